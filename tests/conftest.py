import matplotlib
import numpy as np
import pytest
from hypothesis import settings

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def assert_agree():
    """Check that two study tables lie within four standard errors of each other, on the second's rows."""

    def check(table, other):
        for measure in ("resc", "tau"):
            for policy in other.index:
                error = np.hypot(table[f"{measure}_se"][policy], other[f"{measure}_se"][policy])
                gap = abs(table[measure][policy] - other[measure][policy])
                assert gap <= 4 * error + 1e-4, f"{policy}'s {measure} is off by {gap}, with s.e. {error}"

    return check
