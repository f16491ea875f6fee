"""Meta-learned regret minimizers, and fast solvers for the games that they play.

The names in `__all__` are the public interface. Modules below this one may change in any release.
"""

from importlib import import_module
from typing import Any

# Imported on first use, so that the command line starts at once and classical solves never load torch.
_HOMES = {
    "InputError": "l2r.errors",
    "Laminar": "l2r.minimizers.laminar",
    "Polytope": "l2r.minimizers.constrained",
    "Regression": "l2r.minimizers.regression",
    "exploit": "l2r.api.exploit",
    "load": "l2r.meta.checkpoint",
    "load_game": "l2r.formats.games",
    "minimizer": "l2r.minimizers.catalog",
    "river": "l2r.api.river",
    "solve": "l2r.api.solve",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'l2r' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
