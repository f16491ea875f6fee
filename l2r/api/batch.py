"""`l2r.solve_many`."""

from collections.abc import Iterable
from typing import Any

from l2r.api.algorithms import Algorithm, resolved
from l2r.api.solve import solve
from l2r.errors import InputError
from l2r.formats.games import load_game
from l2r.poker.solution import PokerSolution
from l2r.poker.spot import Spot
from l2r.solvers.parallel import on_all_cores
from l2r.solvers.tree_solution import GameSolution


def solve_many(
    games: Iterable[Any], algo: Algorithm | None = None, iterations: int = 1000, target: float | None = None
) -> list[GameSolution | PokerSolution]:
    """`solve` for each game, spread over all cores. OMP_NUM_THREADS caps their number."""
    if isinstance(games, str) or not isinstance(games, Iterable):
        raise InputError("solve_many takes a list of games; for a single one use solve")
    chosen: Any = None if algo is None else resolved(algo)
    built = [game if isinstance(game, Spot | PokerSolution) else load_game(game) for game in games]
    return on_all_cores(lambda game: solve(game, chosen, iterations, target), built)
