"""A labelled payoff matrix, and the checks that hold whatever file it came from."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from l2r.arrays import Floats
from l2r.errors import InputError
from l2r.formats.places import cell_place
from l2r.games.limits import MAX_PAYOFF
from l2r.games.tree import distinct

MAX_CELLS = 25_000_000
MAX_WRITTEN_CELLS = 5_000_000  # a cell written as text costs ten times the memory

PAIRS, STACKED = "both payoffs in each cell", "one matrix for each player"

Place = Callable[[int, int], str]  # names the cell at a row and a column, which count from 0


@dataclass(frozen=True)
class MatrixFile:
    payoff: Floats  # [rows, columns], the first player's
    rows: tuple[str, ...]  # all different
    columns: tuple[str, ...]  # all different
    # How it was read, in words.
    source: str = "an array"
    layout: str = ""
    labels: str = "no labels, so actions are numbered from 0"
    doubts: tuple[str, ...] = ()  # the other possible readings, each with the way to ask for it

    def description(self) -> str:
        height, width = self.payoff.shape
        return f"{', '.join(filter(None, (self.source, self.layout)))}: a {height} × {width} matrix; {self.labels}"


def plain_place(row: int, column: int) -> str:
    return cell_place(row + 1, column + 1)


def checked_matrix(
    cells: NDArray, rows: Iterable[str] = (), columns: Iterable[str] = (), place: Place = plain_place
) -> MatrixFile:
    """From the first player's payoffs, [rows, columns], or from both players', [rows, columns, 2]."""
    given = cells
    with np.errstate(all="ignore"):
        cells = np.array(cells, dtype=np.float64, order="C")
    usable = (cells >= -MAX_PAYOFF) & (cells <= MAX_PAYOFF)
    if not usable.all():
        index = np.unravel_index(usable.argmin(), cells.shape)
        raise InputError(
            f"{place(int(index[0]), int(index[1]))} is {cells[index]:g}; give a finite number within ±{MAX_PAYOFF:g}"
        )
    if cells.ndim == 3:
        if not is_constant_sum(given):
            raise _general_sum(cells, place)
        cells = cells[..., 0].copy()
    height, width = cells.shape
    labels = action_labels(list(rows) or [""] * height), action_labels(list(columns) or [""] * width)
    return MatrixFile(cells, *labels, layout=PAIRS if given.ndim == 3 else "")


def is_constant_sum(pairs: NDArray) -> bool:
    """Whether both players' payoffs, [rows, columns, 2], have one sum, up to the rounding of their type."""
    precision = max(1e-14, 4 * float(np.finfo(pairs.dtype).eps)) if pairs.dtype.kind == "f" else 0.0
    with np.errstate(all="ignore"):
        pairs = pairs.astype(np.float64, copy=False)
        return bool(np.ptp(pairs.sum(axis=2)) <= 1e-9 * np.ptp(pairs[..., 0]) + precision * np.abs(pairs).max())


def action_labels(labels: Iterable[str]) -> tuple[str, ...]:
    """All different, with its position for an action that has no label."""
    return distinct(label or str(position) for position, label in enumerate(labels))


def require_size(cells: int, limit: int = MAX_WRITTEN_CELLS) -> None:
    if cells > limit:
        mend = "save it as .npy, or solve a smaller game" if limit < MAX_CELLS else "solve a smaller game"
        raise InputError(f"the matrix has more than the limit of {limit:,} cells; {mend}")


def _general_sum(pairs: Floats, place: Place) -> InputError:
    totals = pairs.sum(axis=2)
    one, other = (
        f"({pairs[cell][0]:.12g}, {pairs[cell][1]:.12g}) at {place(*cell)}"
        for cell in sorted(divmod(int(flat), totals.shape[1]) for flat in (totals.argmin(), totals.argmax()))
    )
    return InputError(
        f"the game is general-sum: the payoffs {one} and {other} have different sums; "
        "only constant-sum games are solved"
    )
