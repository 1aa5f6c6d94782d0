"""Lifetimes of systems with a random number of components.

The names in `__all__` are the public interface; the subpackages are not.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from compoundlife.distributions.counts import power_series
    from compoundlife.distributions.distribution import distribution
    from compoundlife.estimation.batches import fit_many
    from compoundlife.estimation.fitting import fit

__version__ = "0.1.0"

# Imported on first use, so that a job that only draws a figure does not wait for numba.
_HOMES = {
    "distribution": "distributions.distribution",
    "fit": "estimation.fitting",
    "fit_many": "estimation.batches",
    "power_series": "distributions.counts",
}

__all__ = ["distribution", "fit", "fit_many", "power_series"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'compoundlife' has no attribute {name!r}")
    return getattr(importlib.import_module(f"compoundlife.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
