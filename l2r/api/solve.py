"""`l2r.solve`: self-play, or a linear program, on a whole game."""

import time
from collections.abc import Callable
from typing import Any

from l2r.api.algorithms import LP, algorithm, require_fit
from l2r.errors import InputError
from l2r.formats.games import load_game
from l2r.games.limits import MAX_NODES
from l2r.games.sequence import Game
from l2r.games.spaces import NO_LOSS, Spaces, Tremble, spaces
from l2r.minimizers.classical import Rule
from l2r.minimizers.options import Descent, usual_averaging
from l2r.minimizers.regression import Regression
from l2r.networks.table import POKER_SELF_PLAY, SELF_PLAY
from l2r.poker.spot import Spot
from l2r.solvers import scores
from l2r.solvers.regression_learner import RegressionLearner
from l2r.solvers.selfplay import CompiledSelfPlay, Learner, LocalMinimizers, PluggedSelfPlay, SelfPlay
from l2r.solvers.solution import Score, check_budget, run
from l2r.solvers.tree_solution import GameSolution, game_solution
from l2r.training.rule_file import is_rule, rule_for

Progress = Callable[[int, Score], None]


def solve(
    game: Any,
    algo: Any = "dcfr+",
    iterations: int = 1000,
    target: float | None = None,
    *,
    qre: float | None = None,
    l2: float | None = None,
    tremble: Tremble | None = None,
    simultaneous: bool = False,
    max_nodes: int = MAX_NODES,
    progress: Progress | None = None,
) -> Any:
    """Solves a two-player constant-sum game, and stops early once the exploitability is at most `target`.

    Args:
        game: A river spot, or anything that `load_game` takes or returns.
        algo: An algorithm's name, a checkpoint's name or path, a `Regression`, or a minimizer object.
        qre: λ, for the logit quantal response equilibrium.
        l2: α, to charge α‖σ‖² at every decision point.
        tremble: A floor on every action's probability, or one {information set: {action: floor}} per player.
        simultaneous: Update both players at once, not in turn.
        max_nodes: The size beyond which a game is refused.
        progress: Called often, with the iterations done and the latest entry of the solution's `history`.
    """
    check_budget(iterations, target)
    chosen = algorithm(algo)
    if is_rule(chosen):
        chosen = rule_for(chosen, POKER_SELF_PLAY if isinstance(game, Spot) else SELF_PLAY)
    require_fit(chosen, SELF_PLAY, solving=True)
    if isinstance(game, Spot):
        if simultaneous or any(option is not None for option in (qre, l2, tremble)):
            raise InputError("qre, l2, tremble and simultaneous do not apply to river spots; leave them out")
        return _solve_river(game, chosen, iterations, target, progress)

    if is_rule(chosen) and (simultaneous or any(option is not None for option in (qre, l2, tremble))):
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


def _solve_river(spot: Spot, chosen: Any, iterations: int, target: float | None, progress: Progress | None) -> Any:
    from l2r.poker.solver import solve_spot

    if chosen is LP or isinstance(chosen, Regression):
        raise InputError("lp and rcfr do not solve river spots; use dcfr+ with a target")
    if isinstance(chosen, Descent):
        from l2r.minimizers.convex import gradient_descent

        chosen = gradient_descent(chosen)
    return solve_spot(spot, chosen, iterations, target, progress)
