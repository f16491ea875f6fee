"""`l2r river`."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from l2r.cli.solving import check_outputs, solve_with_bar
from l2r.errors import InputError
from l2r.poker.betting import DEFAULT_SIZES

SEARCH_STEPS = 64


@dataclass(frozen=True)
class Options:
    """Solve a river spot of no-limit hold'em.

    Example: l2r river --board KsTh7s4d2s --oop "77+,AK,QJs" --ip all --pot 200 --stack 1000 --target 0.1
    """

    board: str | None = None
    """Five cards."""
    oop: str | None = None
    """The range of the player who acts first."""
    ip: str | None = None
    """The other player's range."""
    pot: float | None = None
    """The chips in the middle."""
    stack: float | None = None
    """What each player has behind."""
    endgame: Path | None = None
    """A Libratus endgame file, in place of the board, the ranges and the pot."""
    bets: str = DEFAULT_SIZES
    """Bet sizes, as shares of the pot, or none."""
    raises: str = DEFAULT_SIZES
    """Raise sizes. A raise of 100% first calls, then adds the pot that results."""
    algo: str | None = None
    """An algorithm or checkpoint from `l2r list`: dcfr+ if left out, or river_sampled-nprm with --search."""
    iterations: int | None = None
    """The most iterations to run: 1,000 if left out, 1,000,000 with --target, or 64 steps with --search."""
    target: float | None = None
    """Stop at this exploitability (NashConv / 2), in chips."""
    search: bool = False
    """Learn only the first action, against a value function that solves what follows."""
    averaging: Literal["uniform", "linear", "quadratic", "own"] | None = None
    """How --search averages its strategies: uniformly if left out."""
    plot: Path | None = None
    """Draw the grid into this .png file."""
    out: Path | None = None
    """Save the whole strategy, with each hand's expected value and equity, as .json or .csv."""
    json: bool = False
    """Print one JSON object, and nothing else."""


def run(options: Options) -> None:
    from l2r.api.postflop import river
    from l2r.poker.grid import grid_figure, print_solution

    _check(options)
    parts = (options.board, options.oop, options.ip, options.pot, options.stack, options.bets, options.raises)
    spot = river(*parts, endgame=options.endgame)
    if options.search:
        solution = _search(spot, options)
    else:
        algo = options.algo or "dcfr+"
        solution = solve_with_bar(spot, algo, algo, options.iterations, options.target)
    try:
        if options.json:
            print(json.dumps(solution.to_dict(), allow_nan=False))
        else:
            print_solution(solution, options.search)
    finally:  # a closed pipe must not cost the files
        if options.out:
            solution.save(options.out)
        if options.plot:
            from l2r.report.figures import save_figure

            save_figure(grid_figure(solution), options.plot)


def _check(options: Options) -> None:
    check_outputs(options.out, options.plot, options.endgame)
    if options.search and options.target is not None:
        raise InputError("a search does not know its exploitability until it ends; use --iterations, not --target")
    if options.averaging and not options.search:
        raise InputError("--averaging applies only to --search; in self-play each algorithm has its own")


def _search(spot: Any, options: Options) -> Any:
    from l2r.api.search import search
    from l2r.report.terminal import progress_bar

    steps, algo = (
        SEARCH_STEPS if options.iterations is None else options.iterations,
        options.algo or "river_sampled-nprm",
    )
    with progress_bar(algo, steps) as show:
        return search(spot, algo, steps, options.averaging or "uniform", progress=lambda done: show(done, ""))
