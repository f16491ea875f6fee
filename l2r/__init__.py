"""Meta-learned regret minimizers, and fast solvers for the games that they play.

The names in `__all__` are the public interface. Modules below this one may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from l2r.api.batch import solve_many as solve_many
    from l2r.api.exploit import exploit as exploit
    from l2r.api.postflop import river as river
    from l2r.api.search import search as search
    from l2r.api.solve import solve as solve
    from l2r.errors import InputError as InputError
    from l2r.formats.games import load_game as load_game
    from l2r.minimizers.catalog import minimizer as minimizer
    from l2r.minimizers.constrained import Polytope as Polytope
    from l2r.minimizers.laminar import Laminar as Laminar
    from l2r.minimizers.regression import Regression as Regression
    from l2r.poker.value_function import ValueFunction as ValueFunction
    from l2r.tasks.conformance import check as check
    from l2r.tasks.task import Distribution as Distribution
    from l2r.tasks.task import Task as Task
    from l2r.training.checkpoint import load as load

# Imported on first use, so that the command line starts at once and classical solves never load torch.
_HOMES = {
    "Distribution": "l2r.tasks.task",
    "InputError": "l2r.errors",
    "Laminar": "l2r.minimizers.laminar",
    "Polytope": "l2r.minimizers.constrained",
    "Regression": "l2r.minimizers.regression",
    "Task": "l2r.tasks.task",
    "ValueFunction": "l2r.poker.value_function",
    "check": "l2r.tasks.conformance",
    "exploit": "l2r.api.exploit",
    "load": "l2r.training.checkpoint",
    "load_game": "l2r.formats.games",
    "minimizer": "l2r.minimizers.catalog",
    "river": "l2r.api.postflop",
    "search": "l2r.api.search",
    "solve": "l2r.api.solve",
    "solve_many": "l2r.api.batch",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'l2r' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
