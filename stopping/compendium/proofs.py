"""Checks that a notebook's claims must pass. Each raises `AssertionError` on a wrong one."""

from functools import cache
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

_SHAPE, _DECAY = sp.symbols("shape decay", positive=True, cls=sp.Dummy)


def prove(derived: Any, stated: Any) -> Any:
    """Return `stated` if SymPy reduces its difference from `derived` to exactly zero. No number is tried.

    >>> x = sp.Symbol("x")
    >>> prove(sp.diff(x * sp.exp(x), x), (x + 1) * sp.exp(x))
    (x + 1)*exp(x)
    """
    difference = sp.expand_log(sp.sympify(derived - stated))
    for rewrite in (_as_exponentials, sp.expand):
        if (left := sp.simplify(rewrite(difference))) == 0:
            return stated
    raise AssertionError(f"not proved: the two sides differ by {left}")


def _as_exponentials(expression: Any) -> Any:
    """Write each symbolic power as an exponential, so that equal powers look alike."""
    return sp.expand(
        sp.expand_func(expression).replace(
            lambda part: part.is_Pow and not part.exp.is_number,
            lambda part: sp.exp(sp.expand(part.exp * sp.expand_log(sp.log(sp.factor(part.base))))),
        )
    )


def integrate_terms(integrand: Any, variable: Any) -> Any:
    """Integrate, from 0 to infinity, a sum of terms that are each a power times a falling exponential.

    SymPy does every integral. Giving it one term at a time, with the rate of decay under a single name,
    turns minutes into moments.

    >>> x, a = sp.symbols("x a", positive=True)
    >>> integrate_terms((1 + x) * sp.exp(-a * x), x)
    1/a + a**(-2)
    """
    total = sp.Integer(0)
    for term in _terms(integrand, variable):
        log_slope = sum(
            sp.cancel(variable * sp.diff(part, variable) / part) for part in sp.Mul.make_args(term)
        )
        power, decay = log_slope.subs(variable, 0), sp.factor(-sp.diff(log_slope, variable))
        if decay.has(variable) or not decay.is_positive or not (power + 1).is_positive:
            raise AssertionError(f"cannot show that the integral of {term} converges")
        constant = sp.powsimp(term / variable**power).subs(variable, 0)
        if not constant.is_finite:
            raise AssertionError(f"cannot read {term} as a power times an exponential")
        total += constant * _gamma_integral().subs({_SHAPE: power + 1, _DECAY: decay})
    return total


def _terms(expression: Any, variable: Any) -> list[Any]:
    """Multiply out the sums that hold the variable. Unlike `expand`, this leaves denominators whole."""
    if not (expression.has(variable) and (expression.is_Add or expression.is_Mul)):
        return [expression]
    parts = [_terms(part, variable) for part in expression.args]
    return sum(parts, []) if expression.is_Add else [sp.Mul(*factors) for factors in product(*parts)]


@cache
def _gamma_integral() -> Any:
    x = sp.Dummy(positive=True)
    return sp.simplify(sp.integrate(x ** (_SHAPE - 1) * sp.exp(-_DECAY * x), (x, 0, sp.oo)))


def agree(expression: Any, values: dict[Any, float], computed: float, digits: int = 9) -> str:
    """A spot check, not a proof: the library's number against the formula in 50-digit arithmetic.

    >>> agree(sp.sqrt(sp.Symbol("x")), {sp.Symbol("x"): 2}, 2**0.5)
    'formula 1.4142136, library 1.4142136'
    """
    exact = float(
        expression.subs({symbol: sp.Float(value, 50) for symbol, value in values.items()}).evalf(50)
    )
    if not np.isclose(computed, exact, rtol=10.0**-digits, atol=0):
        raise AssertionError(f"the formula gives {exact!r}, but the library gives {computed!r}")
    return f"formula {exact:.8g}, library {computed:.8g}"
