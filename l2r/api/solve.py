"""`l2r.solve`: self-play, or a linear program, on a whole game."""

import time
from collections.abc import Callable
from typing import Any, overload

from l2r.api.algorithms import LP, Algorithm, algorithm, require_fit, resolved
from l2r.errors import InputError
from l2r.formats.games import load_game
from l2r.games.limits import MAX_NODES
from l2r.games.sequence import Game
from l2r.games.spaces import NO_LOSS, Spaces, Tremble, spaces
from l2r.minimizers import classical
from l2r.minimizers.classical import Rule
from l2r.minimizers.options import Descent, usual_averaging
from l2r.minimizers.regression import Regression
from l2r.networks.table import POKER_SELF_PLAY, SELF_PLAY
from l2r.poker.solution import PokerSolution
from l2r.poker.spot import Spot
from l2r.solvers import scores
from l2r.solvers.regression_learner import RegressionLearner
from l2r.solvers.selfplay import CompiledSelfPlay, Learner, LocalMinimizers, PluggedSelfPlay, SelfPlay
from l2r.solvers.solution import Score, check_budget, run
from l2r.solvers.tree_solution import GameSolution, game_solution
from l2r.training.rule_file import LEARNED, is_rule, rule_for

Progress = Callable[[int, Score], None]


@overload
def solve(  # type: ignore[overload-overlap]
    game: Spot | PokerSolution,
    algo: Algorithm | None = None,
    iterations: int = 1000,
    target: float | None = None,
    *,
    progress: Progress | None = None,
) -> PokerSolution: ...


@overload
def solve(
    game: object,
    algo: Algorithm | None = None,
    iterations: int = 1000,
    target: float | None = None,
    *,
    qre: float | None = None,
    l2: float | None = None,
    tremble: Tremble | None = None,
    simultaneous: bool = False,
    max_nodes: int = MAX_NODES,
    progress: Progress | None = None,
) -> GameSolution: ...


def solve(
    game: object,
    algo: Algorithm | None = None,
    iterations: int = 1000,
    target: float | None = None,
    *,
    qre: float | None = None,
    l2: float | None = None,
    tremble: Tremble | None = None,
    simultaneous: bool = False,
    max_nodes: int = MAX_NODES,
    progress: Progress | None = None,
) -> GameSolution | PokerSolution:
    """Solves a two-player constant-sum game, and stops early once the exploitability is at most `target`.

    Args:
        game: A poker spot, a poker solution to solve on from, or anything that `load_game` takes or returns.
        algo: An algorithm's name, a checkpoint's name or path, module:factory, a `Regression`, or a minimizer.
            By default "learned" for poker, and "dcfr+" for other games.
        iterations: The most to run; when solving on, the most to add.
        target: An exploitability, in the game's payoffs or in chips.
        qre: λ, for the logit quantal response equilibrium.
        l2: α, to charge α‖σ‖² at every decision point.
        tremble: A floor on every action's probability, or one {information set: {action: floor}} per player.
        simultaneous: Update both players at once, not in turn.
        max_nodes: The size beyond which a game is refused.
        progress: Called often, with the iterations done and the latest entry of the solution's `history`.
    """
    check_budget(iterations, target)
    is_modified = simultaneous or any(option is not None for option in (qre, l2, tremble))
    if isinstance(game, Spot | PokerSolution):
        if is_modified:
            raise InputError("qre, l2, tremble and simultaneous do not apply to poker spots; leave them out")
        return _solve_poker(game, algo, iterations, target, progress)

    chosen = _fitting(algorithm("dcfr+" if algo is None else algo), SELF_PLAY)
    if is_rule(chosen) and is_modified:
        cause = "the learned rule was trained for plain equilibria, with the players updating in turn"
        raise InputError(f"{cause}; use dcfr+ with qre, l2, tremble or simultaneous")
    built = load_game(game, max_nodes=max_nodes)
    sides = spaces(built, qre, l2, tremble)
    if chosen is LP:
        return _solve_exactly(built, sides, target)
    if is_rule(chosen):
        from l2r.solvers.rule_selfplay import solve_with_rule

        return game_solution(built, sides, *solve_with_rule(built, chosen, iterations, target, progress), target)
    solver = _self_play(built, sides, not simultaneous, chosen, iterations)
    solver.warm_up()
    history = run(solver, iterations, target, progress)
    return game_solution(built, sides, solver.strategies(), history, target)


def _self_play(game: Game, sides: Spaces, alternate: bool, chosen: Any, planned: int) -> SelfPlay:
    if isinstance(chosen, Rule | Descent):
        return CompiledSelfPlay(game, sides, alternate, chosen, planned)
    learners: list[Learner]
    if isinstance(chosen, Regression):
        learners = [RegressionLearner(game, who, chosen) for who in (0, 1)]
    else:
        learners = [LocalMinimizers(game, who, chosen) for who in (0, 1)]
    return PluggedSelfPlay(game, sides, alternate, learners, usual_averaging(chosen))


def _solve_exactly(game: Game, sides: Spaces, target: float | None) -> GameSolution:
    from l2r.solvers.linear_program import solve_exactly

    if sides[0].loss != NO_LOSS:
        raise InputError("with qre or l2 the game is not a linear program; use dcfr+ in place of lp")
    scores.warm_up(game, sides)
    start = time.perf_counter()
    strategies, pivots = solve_exactly(game, sides)
    last = Score(max(pivots, 1), time.perf_counter() - start, *scores.score(game, sides, strategies))
    return game_solution(game, sides, strategies, (last,), target)


def poker_algorithm(algo: Any, start: PokerSolution | None = None) -> Any:
    """What `solve_spot` takes. None means the classical algorithm of `start`, if it has one, or else the default."""
    chosen = algorithm(_poker_default(start) if algo is None else algo)
    if chosen is LP or isinstance(chosen, Regression):
        raise InputError("lp and rcfr do not solve poker spots; use learned or dcfr+ with a target")
    return _fitting(chosen, POKER_SELF_PLAY)


def _poker_default(start: PokerSolution | None) -> str:
    from l2r.poker.selfplay import is_compiled

    if start and start.algo in classical.NAMES and is_compiled(classical.rule(start.algo)):
        return start.algo
    return LEARNED


def _fitting(chosen: Any, kind: str) -> Any:
    if is_rule(chosen):
        return rule_for(chosen, kind)
    require_fit(chosen, SELF_PLAY, solving=True)
    return chosen


def _solve_poker(
    game: Spot | PokerSolution, algo: Any, iterations: int, target: float | None, progress: Progress | None
) -> PokerSolution:
    from l2r.poker.solver import solve_spot

    spot, start = (game, None) if isinstance(game, Spot) else (game.spot, game)
    named = resolved(_poker_default(start) if algo is None else algo)
    return solve_spot(spot, poker_algorithm(named), iterations, target, progress, start, name=named.name)
