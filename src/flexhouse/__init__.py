"""A house with PV, a heat pump, heat stores, a battery and shiftable appliances, simulated over a year.

`simulate`, `sweep` and `InputError` are the public interface. All modules are private.
"""

from typing import TYPE_CHECKING, Any

from flexhouse.errors import InputError

if TYPE_CHECKING:
    from flexhouse.api import simulate, sweep

__all__ = ["InputError", "simulate", "sweep"]
__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    """Import numba and xarray on first use, so that jobs and `--help` start quickly."""
    if name in ("simulate", "sweep"):
        from flexhouse import api

        return getattr(api, name)
    raise AttributeError(f"module 'flexhouse' has no attribute {name!r}")
