"""`l2r.river`: a spot, from the notation that players use."""

import os
from collections.abc import Mapping

import numpy as np

from l2r.errors import InputError
from l2r.poker.betting import DEFAULT_SIZES, betting_tree
from l2r.poker.boards import parse_board
from l2r.poker.endgame import read_endgame
from l2r.poker.ranges import parse_range
from l2r.poker.spot import PLAYERS, Array, RiverSpot, river_spot

Range = str | Mapping[str, float]


def river(
    board: str | None = None,
    oop: Range | None = None,
    ip: Range | None = None,
    pot: float | None = None,
    stack: float | None = None,
    bets: str = DEFAULT_SIZES,
    raises: str = DEFAULT_SIZES,
    *,
    endgame: str | os.PathLike[str] | None = None,
) -> RiverSpot:
    """A river spot for `solve` or `search`. The player out of position, `oop`, acts first.

    Args:
        board: Five cards, such as "KsTh7s4d2s".
        oop, ip: Each a range such as "QQ+,AK" or "all", or a mapping from combos to weights.
        pot: The chips in the middle.
        stack: What each player has behind.
        bets, raises: Sizes such as "50%,100%,allin", or "none". A raise of 100% calls, then adds the resulting pot.
        endgame: A Libratus endgame file, in place of the board, the ranges and the pot.
    """
    parts = {"board": board, "oop": oop, "ip": ip, "pot": pot}
    if endgame is not None:
        if given := [name for name, part in parts.items() if part is not None]:
            raise InputError(f"an endgame file holds the board, ranges and pot; leave out {' and '.join(given)}")
        read = read_endgame(os.fspath(endgame))
        return river_spot(
            read.board, read.ranges, betting_tree(read.pot, read.stack if stack is None else stack, bets, raises)
        )
    if board is None or oop is None or ip is None or pot is None or stack is None:
        missing = [name for name, part in {**parts, "stack": stack}.items() if part is None]
        raise InputError(f"the spot lacks {', '.join(missing)}; give board, oop, ip, pot and stack, or an endgame file")
    ranges = np.stack(list(map(_weights, PLAYERS, (oop, ip))))
    return river_spot(parse_board(board), ranges, betting_tree(pot, stack, bets, raises))


def _weights(player: str, notation: Range) -> Array:
    try:
        return parse_range(notation)
    except InputError as error:
        raise InputError(f"{player}: {error}") from None
