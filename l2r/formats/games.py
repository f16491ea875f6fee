"""Any way of naming a game, turned into its sequence form."""

import difflib
import os
import sys
from pathlib import Path
from typing import Any

from l2r.calls import call, called
from l2r.errors import InputError, require_count
from l2r.formats.gambit import read_efg, read_nfg
from l2r.formats.matrix import MatrixFile, as_matrix, read_matrix
from l2r.games.leduc import leduc
from l2r.games.limits import MAX_NODES, MOST_NODES
from l2r.games.matrix import matrix_game
from l2r.games.sequence import Game


def load_game(source: Any, *, max_nodes: int = MAX_NODES) -> Game:
    """Builds a game once, to solve it many times.

    `source` is a 2-D array of the row player's payoffs, the path of a matrix or Gambit file, an OpenSpiel game or
    game string, or "leduc(ranks=N,bet=B)". A game of more than `max_nodes` nodes is refused.
    """
    max_nodes = require_count("max_nodes", max_nodes, MOST_NODES)
    if isinstance(source, Game):
        return source
    if isinstance(source, os.PathLike) or (isinstance(source, str) and _is_path(source)):
        return _read(Path(source), max_nodes)
    if isinstance(source, str) and called(source) == "leduc":
        return call(lambda ranks=3, bet=2: leduc(ranks, bet, max_nodes=max_nodes), source)
    if isinstance(source, str) or ("pyspiel" in sys.modules and isinstance(source, sys.modules["pyspiel"].Game)):
        return _from_openspiel(source, max_nodes)
    return _from_matrix(as_matrix(source), "matrix", max_nodes)


def _is_path(text: str) -> bool:
    """A game's name has no dot or slash, though its options may."""
    return os.path.isfile(text) or any(mark in (called(text) if text.endswith(")") else text) for mark in "./\\")


def _read(path: Path, max_nodes: int) -> Game:
    suffix = path.suffix.lower()
    if suffix == ".efg":
        return read_efg(path, max_nodes)
    return _from_matrix(read_nfg(path) if suffix == ".nfg" else read_matrix(path), str(path), max_nodes)


def _from_matrix(matrix: MatrixFile, name: str, max_nodes: int) -> Game:
    return matrix_game(matrix.payoff, matrix.rows, matrix.columns, name, max_nodes)


def _from_openspiel(source: Any, max_nodes: int) -> Game:
    from l2r.games.openspiel import game_names, openspiel_game

    if isinstance(source, str) and called(source) not in game_names():
        near = difflib.get_close_matches(called(source)[:100], ["leduc", *game_names()], cutoff=0.5)
        such_as = " or ".join(near) or "kuhn_poker"
        raise InputError(f"no game or file is named {source!r}; give a file's path, or a game such as {such_as}")
    return openspiel_game(source.strip() if isinstance(source, str) else source, max_nodes)
