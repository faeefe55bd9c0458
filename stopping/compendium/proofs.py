"""Checks that a notebook's claims must pass. Each raises `AssertionError` on a wrong one."""

from typing import Any

import numpy as np
import sympy as sp


def prove(derived: Any, stated: Any) -> Any:
    """Return `stated` if SymPy reduces its difference from `derived` to exactly zero. No number is tried.

    >>> x = sp.Symbol("x")
    >>> prove(sp.diff(x * sp.exp(x), x), (x + 1) * sp.exp(x))
    (x + 1)*exp(x)
    """
    difference = sp.expand_log(sp.sympify(derived - stated))
    for rewrite in (sp.expand, _as_exponentials):
        if (left := sp.simplify(rewrite(difference))) == 0:
            return stated
    raise AssertionError(f"not proved: the two sides differ by {left}")


def _as_exponentials(expression: Any) -> Any:
    """Write each symbolic power as an exponential, so that equal powers look alike."""
    return sp.expand(
        expression.replace(
            lambda part: part.is_Pow and not part.exp.is_number,
            lambda part: sp.exp(sp.expand(part.exp * sp.expand_log(sp.log(sp.factor(part.base))))),
        )
    )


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
