"""What the notebooks stand on. Most of it needs the ``notebooks`` extra."""

from pathlib import Path

from .chapter import Chapter, say

__all__ = ["SOURCES", "Chapter", "say"]

_HERE = Path(__file__).resolve().parent
#: The folder that holds ``notebooks``, ``paper`` and ``examples``: here in a wheel, else the checkout.
SOURCES = _HERE if (_HERE / "notebooks").is_dir() else _HERE.parents[1]
