"""Finds the titles, the labels and the payoffs in a table of text."""

import re
from collections import Counter
from typing import NamedTuple

from l2r.errors import InputError
from l2r.formats.matrix_cells import parse_cells
from l2r.formats.numerals import parse_number
from l2r.formats.payoffs import MatrixFile, checked_matrix
from l2r.formats.places import cell_place

# Loose on purpose: $5 or 1.2.3 is a payoff to refuse, and must not pass for a label.
# The group is not possessive: Python 3.11.2, as in Debian 12, matches such groups wrongly.
_NUMERIC = re.compile(r"[\W_]*+\d(?:[\W\d_]|(?<=[\d.])[eE](?=[-+−]?\d))*")
_MISSING = re.compile(r"[-+−]?(?:nan|inf|infinity|∞)|n/?a|null|none|#[a-z/0]++[!?]?|[-?.]?", re.IGNORECASE)
_CORNER = re.compile(r"[^\\]*+\\.*|#|id|index|labels?|names?|actions?|strateg(?:y|ies)|unnamed: 0", re.IGNORECASE)
_TOTAL = re.compile(r"(?:grand )?totals?:?|sum:?", re.IGNORECASE)
_MARK_CORNER = "write \\ in the corner cell if the first row and column are labels"


class Row(NamedTuple):
    number: int  # in the file, counting from 1
    cells: list[str]


def is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def parse_table(rows: list[Row], separator: str = "") -> MatrixFile:
    """`separator` is what stood between the cells, if they came from text."""
    rows, indent = _trimmed(rows)
    header, body = _split_header(rows)
    width = _common_width(body)
    has_corner = header is not None and len(header.cells) == width and _is_corner(header.cells[0])
    labelled = width > 1 and (has_corner or _are_labels([row.cells[0] for row in body]))
    start = int(labelled)
    row_labels = [row.cells[0] for row in body] if labelled else []
    column_labels = _column_labels(header, body, labelled, separator) if header else []
    _refuse_totals(row_labels, column_labels)

    def place(row: int, column: int) -> str:
        return cell_place(body[row].number, indent + start + column + 1)

    cells = parse_cells([row.cells[start:] for row in body], place, semicolons=separator == ";")
    return checked_matrix(cells, row_labels, column_labels, place)


def _trimmed(rows: list[Row]) -> tuple[list[Row], int]:
    """Without empty rows, trailing separators and the empty columns on the left, whose count comes second."""
    spans = []
    for row in rows:
        if any(row.cells):
            first, from_end = (next(n for n, cell in enumerate(way) if cell) for way in (row.cells, row.cells[::-1]))
            spans.append((row, first, len(row.cells) - from_end))
    indent = min((first for row, first, end in spans if is_numeric(row.cells[end - 1])), default=0)
    return [Row(row.number, row.cells[min(indent, first) : end]) for row, first, end in spans], indent


def _split_header(rows: list[Row]) -> tuple[Row | None, list[Row]]:
    """The row that may label the columns, and the rows of payoffs. Titles are dropped."""
    start = next((n for n, row in enumerate(rows) if not _is_heading(row.cells, rows[-1].cells)), len(rows))
    if start and _is_mistyped(rows[start - 1].cells, rows[-1].cells):
        start -= 1
    headings, body = rows[:start], rows[start:]
    if not body:
        raise InputError("there are no numbers; give a table of payoffs, one row to a line")
    if len(body) > 1 and _is_numeric_header(body[0], body[1:]):
        number, (_, *labels) = body.pop(0)
        headings.append(Row(number, ["", *labels]))  # an empty corner marks the first column as labels
    if len(headings) > 1 and _is_units(headings[-1].cells, headings[-2].cells):
        headings.pop()
    return headings[-1] if headings else None, body


def _is_heading(cells: list[str], last: list[str]) -> bool:
    """Whether a row above the payoffs is a title or a header. `last` is the table's last row."""
    if len(cells) == 1 and len(last) > 1:  # a title, unless it is payoffs with another separator
        pieces = re.split(r"[\s,;()]+", cells[0])
        numbers = sum(parse_number(piece) is not None for piece in pieces)
        return not numbers or numbers < 2 * sum(map(_is_word, pieces))
    words, numbers = sum(map(_is_word, cells)), sum(map(is_numeric, cells))
    if words == numbers > 0:  # "Game 3" between spaces: a title only if it is nothing like the rows below
        return _is_word(cells[0]) and is_numeric(last[0]) and len(cells) != len(last)
    return words > numbers and not is_numeric(cells[0])


def _is_mistyped(cells: list[str], last: list[str]) -> bool:
    """Whether a row that is mostly words is still one of payoffs, which must not vanish as a title."""
    return len(cells) == len(last) > 1 and not _is_corner(cells[0]) and not _are_labels(cells[1:])


def _is_units(cells: list[str], above: list[str]) -> bool:
    """Whether a row only repeats one word, such as "chips", under each of the real labels."""
    return len(cells) == len(above) > 2 and len(set(cells[1:])) == 1


def _is_numeric_header(first: Row, rest: list[Row]) -> bool:
    """Numbers label the columns only where the corner or a running count shows it."""
    corner, *across = first.cells
    down = [row.cells[0] for row in rest]
    if not across:
        return False
    numbered = len(across) + len(down) > 2 and ((_counts(across) and _counts(down)) or across == down)
    if not corner:
        if numbered or _are_labels(down) or any(map(_is_word, across)):
            return True
        raise InputError(f"row {first.number} begins with an empty cell in column 1; fill it in, or {_MARK_CORNER}")
    if (
        _is_corner(corner)
        or (_is_word(corner) and numbered)
        or ("/" in corner and _is_word(corner) and _counts(across))
    ):
        return True
    indices = across if _is_word(corner) else first.cells
    if len(indices) > 2 and _counts(indices) and all("." in cell for row in rest for cell in row.cells[1:]):
        raise InputError(
            f"row {first.number} counts up, so it could be labels or payoffs; "
            "delete it if it is labels, or else write its numbers with a decimal point"
        )
    return False


def _common_width(body: list[Row]) -> int:
    [(width, _)] = Counter(len(row.cells) for row in body).most_common(1)
    for row in body:
        if len(row.cells) != width:
            usual = next(other.number for other in body if len(other.cells) == width)
            raise InputError(
                f"row {row.number} ends at column {len(row.cells)} and row {usual} at column {width}; "
                "give every row the same number of cells, and begin a title or a note with '# '"
            )
    return width


def _column_labels(header: Row, body: list[Row], labelled: bool, separator: str) -> list[str]:
    """Empty, if the header is only a title."""
    width, count = len(body[0].cells), len(header.cells)
    if count == width or (labelled and count == width - 1 and header.cells[0]):
        return header.cells[labelled - width :]
    one_too_many = count - 1 == width > 1 and separator != " "  # between spaces, a title's words look like labels
    if one_too_many or (not header.cells[0] and sum(map(bool, header.cells)) > 1):
        raise InputError(
            f"the labels in row {header.number} end at column {count} and row {body[0].number} at column {width}; "
            "give every column one label and its payoffs, or begin a title with '# '"
        )
    if not labelled and count == width - 1 > 1 and len(body) > 1 and _counts([row.cells[0] for row in body]):
        raise InputError(
            f"row {header.number} is one cell short, so column 1 could be labels or payoffs; "
            f"{_MARK_CORNER}, or begin a title with '# '"
        )
    return []


def _refuse_totals(row_labels: list[str], column_labels: list[str]) -> None:
    for kind, labels in (("row", row_labels), ("column", column_labels)):
        if len(labels) > 1 and _TOTAL.fullmatch(labels[-1]):
            raise InputError(f"the last {kind} is called {labels[-1]!r}; delete it, or rename it if it is an action")


def _is_word(cell: str) -> bool:
    return not is_numeric(cell) and not _MISSING.fullmatch(cell)


def _are_labels(cells: list[str]) -> bool:
    return any(map(_is_word, cells)) and not any(map(is_numeric, cells))


def _is_corner(cell: str) -> bool:
    return not cell or bool(_CORNER.fullmatch(cell))


def _counts(cells: list[str]) -> bool:
    return any(all(cell == str(n) for n, cell in enumerate(cells, start)) for start in (0, 1))
