"""A solved spot's root strategy as the 13×13 grid of starting hands, for the terminal and as a picture."""

from typing import TYPE_CHECKING

import numpy as np
from rich.text import Text

from l2r.poker.cards import CARD_NAMES, RANKS
from l2r.poker.solution import RiverSolution
from l2r.poker.spot import Array
from l2r.report.terminal import console

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CELL = 5  # characters
_CHECK, _SMALLEST_BET, _LARGEST_BET = np.array([[67, 150, 98], [232, 140, 84], [128, 24, 40]])


def grid(solution: RiverSolution) -> Array:
    """[13, 13, actions]: range weight on each root action. Aces come first, and suited hands lie above the pairs."""
    spot = solution.spot
    high, low = (12 - spot.cards // 4).T
    suited = spot.cards[:, 0] % 4 == spot.cards[:, 1] % 4
    cells = np.zeros((13, 13, solution.root.shape[1]))
    np.add.at(
        cells, (np.where(suited, high, low), np.where(suited, low, high)), spot.ranges[0][:, None] * solution.root
    )
    return cells


def print_solution(solution: RiverSolution, searched: bool) -> None:
    screen, cells, colours = console(), grid(solution), _colours(solution)
    pot, subject = solution.spot.tree.pot, "the root strategy" if searched else "both strategies"
    screen.print(f"{_title(solution)}, {len(solution.spot.tree.nodes):,} nodes\n")
    screen.print(f"value for oop   {_chips(solution.value, pot, '+.5g')}, net of half the pot")
    screen.print(f"exploitability  {_chips(solution.exploitability, pot, '.3g')}, of {subject}")
    work = f"{solution.iterations:,} {'steps' if searched else 'iterations'} in {solution.seconds:.2f} s"
    screen.print(f"{work}; {'converged' if solution.converged else 'not converged'}\n")

    # With no colour, a cell's bar is drawn with one letter for each action.
    letters = _letters(solution) if screen.color_system is None or screen.no_color else None
    for row in range(13):
        if letters:
            screen.print(" ".join(_label(row, column).ljust(_CELL) for column in range(13)).rstrip())
        screen.print(
            Text(" ").join(_cell(_label(row, column), cells[row, column], colours, letters) for column in range(13))
        )
    legend = [
        Text.assemble(letters[action] if letters else ("  ", f"on {colours[action]}"), f" {name}")
        for action, name in enumerate(_legend(solution, cells))
    ]
    screen.print(Text("\n") + Text("   ").join(legend))


def grid_figure(solution: RiverSolution) -> "Figure":
    from matplotlib.patches import Patch, Rectangle

    from l2r.report.figures import new_figure

    figure, cells, colours = new_figure(7.5, 8.2), grid(solution), _colours(solution)
    axes = figure.subplots()
    for row, column in np.ndindex(13, 13):
        weight, left = cells[row, column].sum(), float(column)
        for share, colour in zip(cells[row, column] / weight, colours, strict=True) if weight else [(1.0, "#eeeeee")]:
            axes.add_patch(Rectangle((left, row), share, 1, facecolor=colour, linewidth=0))
            left += share
        axes.add_patch(Rectangle((column, row), 1, 1, fill=False, edgecolor="white"))
        ink = "white" if weight else "#aaaaaa"
        axes.text(
            column + 0.5, row + 0.5, _label(row, column), color=ink, ha="center", va="center", weight="bold", size=9
        )
    value = _chips(solution.value, solution.spot.tree.pot, "+.4g")
    axes.set(xlim=(0, 13), ylim=(13, 0), aspect="equal", title=f"{_title(solution)}\noop's first action; value {value}")
    axes.set_axis_off()
    patches = [Patch(color=colour, label=name) for colour, name in zip(colours, _legend(solution, cells), strict=True)]
    figure.legend(handles=patches, loc="outside lower center", ncols=min(len(patches), 4), frameon=False)
    return figure


def _cell(label: str, weights: Array, colours: list[str], letters: str | None) -> Text:
    if not weights.any():
        return Text(".".ljust(_CELL) if letters else label.center(_CELL), "dim")
    actions = np.searchsorted(weights.cumsum() / weights.sum(), (np.arange(_CELL) + 0.5) / _CELL)
    if letters:
        return Text("".join(letters[action] for action in actions))
    return Text.assemble(
        *((char, f"bold white on {colours[a]}") for char, a in zip(label.center(_CELL), actions, strict=True))
    )


def _label(row: int, column: int) -> str:
    high, low = (RANKS[12 - rank] for rank in sorted((row, column)))
    return high + low + ("" if row == column else "s" if row < column else "o")


def _colours(solution: RiverSolution) -> list[str]:
    bets = np.linspace(_LARGEST_BET, _SMALLEST_BET, solution.root.shape[1] - 1)[::-1]
    return ["#{:02x}{:02x}{:02x}".format(*map(int, colour)) for colour in (_CHECK, *bets)]


def _letters(solution: RiverSolution) -> str:
    actions = solution.spot.tree.actions(0)
    return "".join({"check": "x", "allin": "A"}.get(name, str(min(index, 9))) for index, name in enumerate(actions))


def _legend(solution: RiverSolution, cells: Array) -> list[str]:
    return [f"{name} {share:.1%}" for name, share in zip(solution.spot.tree.actions(0), cells.sum((0, 1)), strict=True)]


def _title(solution: RiverSolution) -> str:
    board, tree = " ".join(CARD_NAMES[card] for card in solution.spot.board), solution.spot.tree
    return f"{board}, pot {tree.pot:g}, stack {tree.stack:g}"


def _chips(amount: float, pot: float, style: str) -> str:
    return f"{amount:{style}} chips ({100 * amount / pot:.3g}% of the pot)"
