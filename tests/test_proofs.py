"""The chapters' own proofs must fail when a statement is altered."""

from functools import cache

import jupytext
import matplotlib.pyplot as plt
import pytest
import sympy as sp

from stopping.compendium import SOURCES
from stopping.compendium.proofs import agree, integrate_terms, prove


@cache
def executed(chapter):
    notebook = jupytext.read(SOURCES / "notebooks" / f"{chapter}.py")
    cells, namespace = [cell.source for cell in notebook.cells if cell.cell_type == "code"], {}
    for cell in cells:
        exec(cell, namespace)
    plt.close("all")
    return cells, namespace


@pytest.mark.parametrize(
    ("chapter", "statement", "right", "wrong"),
    [
        ("02_newsvendor", "lemma_1", "1 - sp.exp", "1 + sp.exp"),
        ("02_newsvendor", "lemma_2", "r / c", "c / r"),
        ("03_learning", "lemma_3", "N + 1", "N"),
        ("03_learning", "lemma_3", "+ lam_k * d", "- lam_k * d"),
        ("03_learning", "lemma_3_flat", "N + 1", "N"),
        ("04_benefit", "proposition_1", "lam - lam_k", "lam_k - lam"),
        ("04_benefit", "proposition_2", "(N + 1)) * sp.log", "N) * sp.log"),
        ("04_benefit", "proposition_2", "- kept", "+ kept"),
        ("04_benefit", "proposition_3", "C = (N + 1)", "C = N"),
        ("04_benefit", "proposition_3", "1 - lam_k * mean", "1 + lam_k * mean"),
    ],
)
def test_a_wrong_statement_is_rejected(chapter, statement, right, wrong):
    cells, namespace = executed(chapter)
    [cell] = [cell for cell in cells if f"{statement} = " in cell]
    assert right in cell
    exec(cell, dict(namespace))
    with pytest.raises(AssertionError, match="not proved"):
        exec(cell.replace(right, wrong, 1), dict(namespace))


x, a = sp.symbols("x a", positive=True)


def test_a_near_miss_is_no_proof():
    with pytest.raises(AssertionError):
        prove(sp.exp(x), sp.exp(x) + sp.Rational(1, 10**40))
    with pytest.raises(AssertionError):
        agree(sp.exp(x), {x: 1}, 2.7182)


def test_termwise_integration_against_sympy_alone():
    integrand = (2 - x) * (sp.sqrt(x) + sp.exp(1 - x) / (a + 1)) * sp.exp(-a * x)
    whole = sp.Integral(integrand.subs(a, 3), (x, 0, sp.oo)).evalf()
    assert float(integrate_terms(integrand, x).subs(a, 3)) == pytest.approx(float(whole))


@pytest.mark.parametrize("integrand", [sp.exp(-x) / x, sp.exp((1 - a) * x), sp.exp(-(x**2)), x])
def test_termwise_integration_refuses_what_it_cannot_justify(integrand):
    with pytest.raises(AssertionError):
        integrate_terms(integrand, x)
