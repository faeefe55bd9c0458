"""Read demand observations from files, standard input and Python objects (see docs/files.md)."""

from .arrays import as_demand
from .common import MAX_BYTES, MAX_ROWS, Demand
from .files import read_demand

__all__ = ["MAX_BYTES", "MAX_ROWS", "Demand", "as_demand", "read_demand"]
