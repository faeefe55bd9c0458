"""Expected RESC and the distribution of the stopping time, with no simulation."""

import numpy as np

from ..arrays import Parameter
from ..checks import Unsupported
from ..models import Exponential
from ..planning import leaving_out, line_up
from ..policies import STANDARD, Chosen
from ..problem import Problem
from ..results import Performance, Study, tabulate
from ..worlds import World
from . import lattice, running_sum

EXACT = tuple(name for name in STANDARD if name != "HB")


def evaluate(problem: Problem, truth: Parameter = None, policies: Chosen = None) -> Study:
    r"""Carry the distribution of the belief forward through each policy's stopping region.

    It serves the exponential newsvendor, on a grid that `Model.refined` makes finer, and any model
    whose states can be enumerated. The arguments and the result are those of `simulate`, with standard
    errors of zero. With no `truth` the result is the average over the prior. HB needs whole paths, and
    is left to `simulate`.

    >>> from stopping import Problem, Trial
    >>> problem = Problem(Trial(), initial=0, sample_cost=1, smoothing=1)
    >>> print(f"{evaluate(problem, policies='MM').table.loc['MM', 'resc']:.3f}")
    417.667
    """
    rows, warnings = performances(World.checked(problem, truth), policies)
    return tabulate(problem, rows, np.zeros((len(rows), len(rows))), warnings)


def performances(world: World, policies: Chosen) -> tuple[dict[str, Performance], list[str]]:
    if not (isinstance(world.model, Exponential) or world.model.enumerable):
        raise Unsupported(f"the states of {type(world.model).__name__} cannot be enumerated; use simulate")
    method = running_sum if isinstance(world.model, Exponential) else lattice
    lineup = line_up(world, policies, EXACT)
    rows, warnings = {}, lineup.warnings
    for name in lineup.names:
        with leaving_out(name, warnings, strict=policies is not None):
            if name == "HB":
                raise Unsupported("it has no exact result, as it depends on whole paths; use simulate")
            rows[name] = (
                method.best_fixed_step(world) if name == "HBF" else method.follow(world, lineup.rules[name])
            )
    return rows, warnings
