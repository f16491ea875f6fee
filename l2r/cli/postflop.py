"""`l2r postflop`."""

import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from l2r.cli.solving import (
    INTERRUPTED,
    check_plot,
    checked_memory,
    protect_inputs,
    solve_with_bar,
    spot_budget,
    state_memory,
)
from l2r.errors import InputError

if TYPE_CHECKING:
    from l2r.api.algorithms import Resolved
    from l2r.poker.solution import PokerSolution
    from l2r.poker.spot import Spot

SEARCH_STEPS = 64


@dataclass(frozen=True)
class Options:
    """Solve a flop, turn or river spot of no-limit hold'em, or read a saved solve.

    Example: l2r postflop --board Td9d6hQc --oop "77+,AK,QJs" --ip "22+,AT+" --pot 200 --stack 600 --target 0.5%
    """

    board: str | None = None
    """Three, four or five cards."""
    oop: str | None = None
    """The range of the player who acts first, or a text file that holds it."""
    ip: str | None = None
    """The other player's range."""
    pot: float | None = None
    """The chips in the middle."""
    stack: float | None = None
    """What each player has behind."""
    endgame: Path | None = None
    """A Libratus endgame file, in place of the board, the ranges and the pot."""
    config: Path | None = None
    """A TOML file that holds the spot. Flags take the place of its settings."""
    bets: str | None = None
    """Sizes such as 50%,120c,2e,allin or none: 100%,allin if left out. A / parts the streets, with the river last."""
    raises: str | None = None
    """Raise sizes, which may also be 2.5x the bet. A raise of 100% first calls, then adds the pot that results."""
    oop_bets: str | None = None
    """In place of --bets, for one player."""
    ip_bets: str | None = None
    """In place of --bets, for one player."""
    oop_raises: str | None = None
    """In place of --raises, for one player."""
    ip_raises: str | None = None
    """In place of --raises, for one player."""
    rake: str | None = None
    """The house's share of the called pot, as 0.05 or 5%."""
    rake_cap: float | None = None
    """The most chips that the house takes."""
    locks: Path | None = None
    """A JSON file of fixed strategies: {line: {range: {action: probability}}}."""
    boards: Path | None = None
    """A file with one board to a line. Each gets a row in --out FILE.csv, and a second run goes on from there."""
    open: Path | None = None
    """Read a solve that --out saved as .safetensors. With --target or --iterations, solve on from it."""
    algo: str | None = None
    """An algorithm or checkpoint from `l2r list`: learned if left out, or river_sampled-nprm with --search."""
    network: str | None = None
    """Your own network, as module:Class, for a checkpoint that was trained with it."""
    iterations: int | None = None
    """The most to run: 1,000,000 with --target, 64 with --search, or else 1,000 (turns and flops stop at 0.05%)."""
    target: str | None = None
    """Stop at this exploitability (NashConv / 2), in chips or as 0.5% of the pot."""
    search: bool = False
    """On a river, learn only the first action, against a value function that solves what follows."""
    averaging: Literal["uniform", "linear", "quadratic", "own"] | None = None
    """How --search averages its strategies: uniformly if left out."""
    line: str | None = None
    """The decision to show, such as check/bet94/call/7c."""
    plot: Path | None = None
    """Draw the grid into this .png file."""
    html: Path | None = None
    """Write a page to click through into this .html file."""
    out: Path | None = None
    """Save the whole solve as .safetensors, or a street's strategy, expected values and equities as .json or .csv."""
    json: bool = False
    """Print one JSON object, and nothing else."""

    def spot_settings(self) -> dict[str, Any]:
        from l2r.poker.spot_settings import SETTINGS

        return {name: value for name in (*SETTINGS, "config") if (value := getattr(self, name)) is not None}

    def algorithm(self) -> "Resolved | None":
        """For self-play. None leaves the choice to `solve`."""
        from l2r.api.algorithms import resolved

        return None if self.algo is None else resolved(self.algo, self.network)

    def refuse(self, names: list[str], reason: str) -> None:
        if given := [name for name in names if getattr(self, name) is not None and getattr(self, name) is not False]:
            raise InputError(f"{reason}; leave out {' and '.join('--' + name.replace('_', '-') for name in given)}")


def complete_flags(flags: list[str]) -> list[str]:
    """A spot's file or a saved solve may come first, with no flag."""
    flag = {".toml": "--config", ".safetensors": "--open"}.get(Path(*flags[:1]).suffix.lower())
    return [flag, *flags] if flag and not flags[0].startswith("-") else flags


def run(options: Options, river_only: bool = False) -> None:
    from l2r.user_code import reporting

    # Everything that can be refused comes before the first iteration.
    _check_flags(options)
    _check_files(options)
    with reporting(options.algo, options.network):
        if options.boards and options.out:
            from l2r.cli.many_boards import solve_boards

            solve_boards(options, options.boards, options.out, river_only)
        else:
            _run_one(options, river_only)


def _run_one(options: Options, river_only: bool) -> None:
    from l2r.api.postflop import require_river
    from l2r.poker.lines import find_line
    from l2r.poker.solution import load_solution
    from l2r.poker.spot_settings import spot_from
    from l2r.solvers.solution import held_interrupts

    saved = load_solution(options.open) if options.open else None
    spot = saved.spot if saved else spot_from(options.spot_settings())
    if river_only:
        require_river(spot.board)
    find_line(spot, options.line or "")

    if options.search:
        solution = _search(spot, options)
    elif saved and options.target is None and options.iterations is None:
        solution = saved
    else:
        solution = _solve(spot, saved, options)
    with held_interrupts():  # saving a flop takes seconds, and an impatient Ctrl-C must not cost the solve
        try:
            _print(solution, options, with_gains=not river_only)
        finally:  # nor must a closed pipe
            _save(solution, options)
    if solution.interrupted and solution is not saved:
        kept = options.out and options.out.suffix.lower() == ".safetensors"
        mend = "--open with --target goes on from the saved file" if kept else "--out FILE.safetensors would save it"
        print(f"interrupted after {solution.iterations:,} iterations; {mend}", file=sys.stderr)
        sys.exit(INTERRUPTED)


def _check_flags(options: Options) -> None:
    if options.search and options.target is not None:
        raise InputError("a search does not know its exploitability until it ends; use --iterations, not --target")
    if options.averaging and not options.search:
        raise InputError("--averaging applies only to --search; in self-play each algorithm has its own")
    if options.network and not options.algo:
        raise InputError("--network serves a checkpoint that was trained with it; name that with --algo")
    if options.boards:
        options.refuse(["board", "endgame", "open"], "--boards gives the boards")
        options.refuse(["search", "line", "plot", "html"], "--boards writes one row for each board, and no more")
        if not options.out or options.out.suffix.lower() != ".csv":
            raise InputError("--boards writes a table; add --out FILE.csv")
    if options.open:
        options.refuse([*options.spot_settings(), "search"], "a saved solve holds its own spot")
        if options.algo and options.target is None and options.iterations is None:
            raise InputError("--open alone only reads; add --target or --iterations to solve on with --algo")


def _check_files(options: Options) -> None:
    """That each output can be written, and is none of the inputs. A saved solve may replace the one that it opened."""
    from l2r.files import require_writable
    from l2r.poker.solution import save_format
    from l2r.poker.spot_settings import files_of

    check_plot(options.plot)
    if options.html and options.html.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"the page is an HTML file; end {options.html} with .html")
    if options.out:
        opened = None if save_format(options.out) == ".safetensors" else options.open
        protect_inputs(options.out, opened, options.boards, *files_of(options.spot_settings()))
    for path in filter(None, (options.out, options.plot, options.html)):
        if path.is_dir():
            raise InputError(f"{path} is a folder; give the name of a file")
        require_writable(path.parent)


def _solve(spot: "Spot", saved: "PokerSolution | None", options: Options) -> "PokerSolution":
    from l2r.api.solve import poker_algorithm
    from l2r.solvers.solution import Interrupted

    budget, algo = spot_budget(spot.tree, options.iterations, options.target), options.algorithm()
    state_memory(checked_memory(spot, poker_algorithm(algo, saved)), spot.tree)
    try:
        return solve_with_bar(saved or spot, options.algo or "solving", algo, *budget, pot=spot.tree.pot)
    except Interrupted as stop:
        return stop.solution


def _search(spot: "Spot", options: Options) -> "PokerSolution":
    from l2r.api.algorithms import Resolved, as_minimizer
    from l2r.api.search import search
    from l2r.report.terminal import progress_bar

    steps = SEARCH_STEPS if options.iterations is None else options.iterations
    name = options.algo or "river_sampled-nprm"
    algo: Any = Resolved(name, as_minimizer(name, steps, options.network)) if options.network else name
    with progress_bar(name, steps) as show:
        return search(spot, algo, steps, options.averaging or "uniform", progress=lambda done: show(done, ""))


def _print(solution: "PokerSolution", options: Options, with_gains: bool) -> None:
    if options.json:
        both = {"values": solution.values, "gains": solution.gains} if with_gains else {}
        print(json.dumps(solution.to_dict(options.line) | both, allow_nan=False))
    else:
        from l2r.poker.grid import print_solution

        print_solution(solution, options.search, options.line)


def _save(solution: "PokerSolution", options: Options) -> None:
    for path in filter(None, (options.out, options.plot)):
        solution.save(path, options.line)
    if options.html:
        from l2r.poker.page import write_page

        if note := write_page(solution, options.html, options.line):
            print(note, file=sys.stderr)
