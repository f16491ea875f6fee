"""Turns `--dist` and the `game` options into a distribution."""

import importlib
import inspect
import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from l2r.calls import called
from l2r.errors import InputError
from l2r.formats.games import load_game
from l2r.storage import DISTRIBUTIONS
from l2r.tasks.folder import folder_of_games, read_payoffs
from l2r.tasks.matrices import NoisyMatrix, require_level, rock_paper_scissors, uniform_matrix
from l2r.tasks.selfplay_games import MatrixSelfPlay, PerturbedGame
from l2r.tasks.task import Distribution

Factory = Callable[..., Distribution]


def is_code(name: str) -> bool:
    """Whether the name is module:factory. Only a name from the command line may be imported, never one from a file."""
    return bool(re.fullmatch(r"[\w.]+:\w+", name))


def distribution(name: str, options: Mapping[str, Any], trusted: bool = False) -> Distribution:
    """`trusted` says that the user typed this name."""
    if is_code(name) and not trusted:
        raise InputError(f"{name} is code, which no file may run; if you trust it, add --dist {name}")
    with blaming(name):
        factory = _imported(name) if is_code(name) else _factory(name)
        _check_options(name, inspect.signature(factory), options)
        made = factory(**options)
    if not isinstance(made, Distribution):
        raise InputError(f"{name} returned a {type(made).__name__}; return an instance of an l2r.Distribution")
    return made


def _check_options(name: str, signature: inspect.Signature, options: Mapping[str, Any]) -> None:
    try:
        signature.bind(**options)
    except TypeError as error:
        known = ", ".join(signature.parameters) or "none"
        raise InputError(f"{name} {error}; its --game options are: {known}") from None
    for key in options.keys() & signature.parameters.keys():
        # As text, "no" and "False" would count as true.
        if isinstance(signature.parameters[key].default, bool) and not isinstance(options[key], bool):
            raise InputError(f"the game option {key} must be true or false, not {options[key]!r}")


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """An exception in a user's own distribution becomes one line that says where it rose."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        if not is_code(name):
            raise
        frames = [frame for frame in inspect.trace(0) if Path(__file__).parents[1] not in Path(frame.filename).parents]
        own = [frame for frame in frames if "site-packages" not in frame.filename and "<" not in frame.filename]
        place = f" at {Path(own[-1].filename).name}, line {own[-1].lineno}" if own else ""
        raise InputError(f"{name} raised {type(error).__name__}{place}: {error}") from error


def _factory(name: str) -> Factory:
    if name in DISTRIBUTIONS:
        return _built_in(name)
    if os.path.isdir(name):
        return partial(folder_of_games, Path(name))
    if os.path.isfile(name) and Path(name).suffix.lower() != ".efg":
        return partial(_noisy_file, Path(name))
    from l2r.games.openspiel import game_names

    if os.path.isfile(name) or called(name) in ("leduc", *game_names()):
        return partial(PerturbedGame, load_game(name))
    others = "a game file or folder, an OpenSpiel game, or module:factory"
    raise InputError(f"unknown distribution {name!r}; choose from {', '.join(DISTRIBUTIONS)}, or give {others}")


def _built_in(name: str) -> Factory:
    if name.startswith("river"):
        from l2r.tasks import rivers  # numba is slow to import

        return {"river_fixed": rivers.FixedRiver, "river_typed": rivers.TypedRivers}.get(name, rivers.SampledRivers)
    factories: dict[str, Factory] = {
        "rps_fixed": lambda strays=0.0: rock_paper_scissors(0.0, strays),
        "rps_sampled": rock_paper_scissors,
        "uniform_matrix": uniform_matrix,
        "rps_selfplay": lambda noise=1.0: MatrixSelfPlay(rock_paper_scissors(noise)),
        "leduc_selfplay": lambda chance_noise=0.3: PerturbedGame(load_game("leduc_poker"), chance_noise),
    }
    return factories[name]


def _noisy_file(path: Path, noise: float = 0.0, strays: float = 0.0, selfplay: bool = False) -> Distribution:
    payoff = read_payoffs(path)
    matrices = NoisyMatrix(payoff, np.full(payoff.shape, require_level("noise", noise)), strays)
    return MatrixSelfPlay(matrices) if selfplay else matrices


def _imported(name: str) -> Factory:
    module, _, attribute = name.partition(":")
    if os.getcwd() not in sys.path:
        sys.path.insert(0, os.getcwd())  # as `python -m` does
    factory = getattr(importlib.import_module(module), attribute, None)
    if not callable(factory):
        raise InputError(f"the module {module} has no function or class {attribute}; check the name after the colon")
    return factory
