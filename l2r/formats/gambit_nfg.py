"""Gambit's .nfg files: games in normal form."""

from array import array
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from l2r.formats.gambit_tokens import Tokens
from l2r.formats.payoffs import MatrixFile, checked_matrix, plain_place, require_size
from l2r.formats.places import located


def read_nfg(path: str | Path, text: str | None = None) -> MatrixFile:
    """`text` is the file's, if it has been read already."""
    tokens = Tokens(path, text)
    tokens.prologue("NFG", "1")
    line = tokens.line
    tokens.one_of(("{",), "a { before the players' strategies")
    (height, rows), (width, columns) = _strategies(tokens), _strategies(tokens)
    tokens.one_of(("}",), "a } after the strategies of two players")
    with located(f"{path}, line {line}"):
        require_size(height * width)
    tokens.optional_label()

    payoffs, lines = array("d"), array("i")
    for line, pair in _cells(tokens, height * width):
        payoffs.extend(pair)
        lines.append(line)

    def place(row: int, column: int) -> str:
        return f"{plain_place(row, column)} (line {lines[column * height + row]})"

    # The first player's strategy varies fastest.
    pairs = np.frombuffer(payoffs).reshape(width, height, 2).swapaxes(0, 1)
    with located(path):
        matrix = checked_matrix(pairs, rows, columns, place)
    return replace(matrix, layout="", labels="labels from the file" if any(rows + columns) else matrix.labels)


def _strategies(tokens: Tokens) -> tuple[int, list[str]]:
    """How many one player has, and their labels if the file gives them."""
    line = tokens.line
    if tokens.next == "{":
        labels = [tokens.label("a strategy's name") for _ in tokens.braced("the strategies")]
        count = len(labels)
    else:
        count, labels = tokens.integer("a count of strategies, or their names in braces"), []
    if not count:
        raise tokens.error("a player has no strategy; give each at least one", line)
    return count, labels


def _cells(tokens: Tokens, count: int) -> Iterator[tuple[int, tuple[float, float]]]:
    """Each cell's line and payoffs, which the file gives directly or as the number of an outcome."""
    outcomes = [(0.0, 0.0), *(tokens.payoffs() for _ in tokens.braced("the outcomes"))] if tokens.next == "{" else None
    needed = (
        f"{count:,} outcome numbers, one for each cell" if outcomes else f"{2 * count:,} payoffs, two for each cell"
    )
    more = f"more of the {needed}"
    for _ in range(count):
        line = tokens.line
        if outcomes is None:
            yield line, (tokens.number(more), tokens.number(more))
        elif (number := tokens.integer(more)) < len(outcomes):
            yield line, outcomes[number]
        else:
            raise tokens.error(f"there is no outcome {number}; give a number from 0 to {len(outcomes) - 1}", line)
    if tokens.next:
        raise tokens.expected(f"the file to end after {needed}")
