"""Tells labels from payoffs, and finds the rows and columns that only look like actions."""

import re
from collections.abc import Sequence

import numpy as np

from l2r.arrays import Floats
from l2r.errors import InputError

# Loose on purpose: $5 or 1.2.3 is a payoff to refuse, and must not pass for a label.
# The group is not possessive: Python 3.11.2, as in Debian 12, matches such groups wrongly.
_NUMERIC = re.compile(r"[\W_]*+\d(?:[\W\d_]|(?<=[\d.])[eE](?=[-+−]?\d))*")
_MISSING = re.compile(r"[-+−]?(?:nan|inf|infinity|∞)|n/?a|null|none|#[a-z/0]++[!?]?|[-?.]?", re.IGNORECASE)
_CORNER = re.compile(r"[^\\]*+\\.*|#|id|index|labels?|names?|actions?|strateg(?:y|ies)|unnamed: 0", re.IGNORECASE)
_NAMES_ROWS = re.compile(r"(?:agent|player|team|model|policy|bot|checkpoint|row|n[or])s?(?:[ _]?id|\.)?", re.IGNORECASE)

_LINE = r"(?:rows?|col(?:umn)?s?|grand|overall)"
_EXTREME = r"(?:min|max)(?:im(?:um|a))?"
_STATISTIC = rf"(?:totals?|sums?|means?|averages?|avg|medians?|{_EXTREME}|maxi?min|mini?max|worst[ _-]case)"
_SUMMARY = re.compile(
    rf"(?:{_LINE}[ ._-]*)?{_STATISTIC}(?:[ ._-]*(?:of |per )?(?:{_LINE}|payoff|win rate))?[.:]?", re.I
)
# These also name actions: the largest bet, a player called Max.
_MAY_BE_ACTION = re.compile(rf"{_EXTREME}|maxi?min|mini?max|median|worst.case", re.IGNORECASE)


def is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def is_word(cell: str) -> bool:
    return not is_numeric(cell) and not _MISSING.fullmatch(cell)


def are_labels(cells: list[str]) -> bool:
    return any(map(is_word, cells)) and not any(map(is_numeric, cells))


def is_corner(cell: str) -> bool:
    return not cell or bool(_CORNER.fullmatch(cell))


def counts(cells: list[str]) -> bool:
    return any(all(cell == str(n) for n, cell in enumerate(cells, start)) for start in (0, 1))


def may_be_labels(cells: list[str], lines: int, heading: str = "") -> bool:
    """Whether the first of so many rows or columns of numbers looks like labels, though it is read as payoffs."""
    if lines < 2 or not all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells):
        return False
    steps = set(np.diff([int(cell) for cell in cells]).tolist())
    rises_evenly = len(cells) > 2 and len(steps) == 1 and min(steps) > 0
    # Many a small game begins with 0, 1 or with 1, 2, so two numbers count only if a square is left without them.
    return rises_evenly or (len(cells) == 2 and lines == 3 and counts(cells)) or bool(_NAMES_ROWS.fullmatch(heading))


def refuse_last_summary(kind: str, labels: Sequence[str]) -> None:
    """By the name alone, since a summary of another table, or a weighted one, is no action either."""
    if len(labels) > 1 and _SUMMARY.fullmatch(labels[-1]) and not _MAY_BE_ACTION.fullmatch(labels[-1]):
        raise _summary(f"the last {kind}", labels[-1])


def refuse_summaries(rows: Sequence[str], columns: Sequence[str], payoff: Floats) -> None:
    """Wherever one stands, if both its name and its numbers say that it sums up the others."""
    down, across = (np.array([not _SUMMARY.fullmatch(label) for label in labels]) for labels in (rows, columns))
    if not (down.any() and across.any()):
        return
    for kind, labels, actions, lines in (
        ("row", rows, down, payoff[:, across]),
        ("column", columns, across, payoff[down].T),
    ):
        for index in np.flatnonzero(~actions).tolist():
            rounding = 0.01 * np.ptp(lines[actions])
            for statistic in (np.min, np.max, np.mean, np.median, np.sum):
                if np.allclose(lines[index], statistic(lines[actions], axis=0), rtol=0, atol=rounding):
                    raise _summary(f"a {kind} that sums up the others", labels[index])


def summary_doubts(rows: Sequence[str], columns: Sequence[str]) -> list[str]:
    return [
        f"the last {kind}, {labels[-1]!r}, was read as an action; delete it if it is a summary, or else rename it"
        for kind, labels in (("row", rows), ("column", columns))
        if len(labels) > 1 and _MAY_BE_ACTION.fullmatch(labels[-1])
    ]


def _summary(place: str, label: str) -> InputError:
    return InputError(f"{place} is called {label!r}; delete it, or rename it if it is an action")
