"""Turns the `algo` of `l2r.solve` into something that a solver takes."""

import os
from typing import Any

from l2r.calls import call, called
from l2r.errors import InputError, unknown
from l2r.minimizers import catalog, classical
from l2r.minimizers.options import Descent
from l2r.minimizers.regression import Regression

LP = "lp"
NAMES = (*catalog.NAMES, "rcfr", LP)


def algorithm(algo: Any) -> Any:
    """LP, a `Rule`, a `Descent`, a `Regression` or a minimizer. Only the last needs torch."""
    if isinstance(algo, str) and called(algo) in NAMES:
        return _named(called(algo), algo)
    if isinstance(algo, str | os.PathLike):
        return _checkpoint(algo)
    is_minimizer = all(callable(getattr(algo, name, None)) for name in ("init", "strategy", "observe"))
    if isinstance(algo, type) or not (is_minimizer or isinstance(algo, classical.Rule | Descent | Regression)):
        raise InputError("algo must be a name, a checkpoint's path, or an object with init, strategy and observe")
    return algo


def _named(name: str, text: str) -> Any:
    if name in catalog.PHI_NAMES:
        return catalog.minimizer(text)
    if name in ("ogd", "rcfr"):
        return call(Descent if name == "ogd" else Regression, text)
    return call(lambda: LP if name == LP else classical.rule(name), text)


def _checkpoint(source: str | os.PathLike[str]) -> Any:
    from l2r.training.checkpoint import load

    try:
        return load(os.fspath(source))
    except InputError:
        if not isinstance(source, str) or os.path.exists(source) or any(mark in called(source) for mark in "./\\"):
            raise
    raise unknown("algorithm", source, (*NAMES, "or a checkpoint from `l2r list`"))
