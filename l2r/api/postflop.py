"""`l2r.postflop` and `l2r.river`: a spot, from the notation that players use."""

import os
from collections.abc import Mapping

import numpy as np

from l2r.errors import InputError
from l2r.formats.places import located
from l2r.poker.betting import betting_tree
from l2r.poker.boards import parse_board
from l2r.poker.endgame import read_endgame
from l2r.poker.locks import Locks, with_locks
from l2r.poker.ranges import parse_range
from l2r.poker.sizes import DEFAULT_SIZES
from l2r.poker.spot import PLAYERS, Array, Spot, build_spot

File = str | os.PathLike[str]
Range = File | Mapping[str, float]


def postflop(
    board: str | None = None,
    oop: Range | None = None,
    ip: Range | None = None,
    pot: float | None = None,
    stack: float | None = None,
    bets: str = DEFAULT_SIZES,
    raises: str = DEFAULT_SIZES,
    *,
    endgame: File | None = None,
    oop_bets: str | None = None,
    ip_bets: str | None = None,
    oop_raises: str | None = None,
    ip_raises: str | None = None,
    rake: float = 0.0,
    rake_cap: float | None = None,
    locks: Locks | None = None,
) -> Spot:
    """A spot on the flop, turn or river, for `solve`. The player out of position, `oop`, acts first on every street.

    Args:
        board: Three, four or five cards, such as "KsTh7s".
        oop, ip: Each a range such as "QQ+,AK" or "all", a text file of one, or a mapping from combos to weights.
        pot: The chips in the middle.
        stack: What each player has behind.
        bets, raises: Sizes such as "50%,120c,2.5x,2e,allin", or "none". A raise of 100% calls, then adds the resulting
            pot. A "/" parts the streets, and the last part is the river's.
        endgame: A Libratus endgame file, in place of the board, the ranges and the pot.
        oop_bets, ip_bets, oop_raises, ip_raises: One player's sizes, in place of `bets` or `raises`.
        rake: The share of the called pot that the house takes, also after a fold.
        rake_cap: The most chips that it takes; no limit if left out.
        locks: Fixed strategies, as {line: {range: {action: probability}}}. Hands that no lock names stay free.
    """
    parts = {"board": board, "oop": oop, "ip": ip, "pot": pot}
    if endgame is not None:
        if given := [name for name, part in parts.items() if part is not None]:
            raise InputError(f"an endgame file holds the board, ranges and pot; leave out {' and '.join(given)}")
        read = read_endgame(os.fspath(endgame))
        cards, ranges, pot, stack = read.board, read.ranges, read.pot, read.stack if stack is None else stack
    elif board is None or oop is None or ip is None or pot is None or stack is None:
        missing = [name for name, part in {**parts, "stack": stack}.items() if part is None]
        raise InputError(f"the spot lacks {', '.join(missing)}; give board, oop, ip, pot and stack, or an endgame file")
    else:
        ranges, cards = np.stack(list(map(_weights, PLAYERS, (oop, ip)))), parse_board(board)
    own_sizes = {"oop_bets": oop_bets, "ip_bets": ip_bets, "oop_raises": oop_raises, "ip_raises": ip_raises}
    spot = build_spot(
        cards, ranges, betting_tree(pot, stack, bets, raises, 6 - len(cards), **own_sizes), rake, rake_cap
    )
    return spot if locks is None else with_locks(spot, locks)


def river(
    board: str | None = None,
    oop: Range | None = None,
    ip: Range | None = None,
    pot: float | None = None,
    stack: float | None = None,
    bets: str = DEFAULT_SIZES,
    raises: str = DEFAULT_SIZES,
    *,
    endgame: File | None = None,
    oop_bets: str | None = None,
    ip_bets: str | None = None,
    oop_raises: str | None = None,
    ip_raises: str | None = None,
    rake: float = 0.0,
    rake_cap: float | None = None,
    locks: Locks | None = None,
) -> Spot:
    """A river spot, for `solve` or `search`. It takes the arguments of `postflop`, with a board of five cards."""
    return require_river(postflop(**locals()))


def require_river(spot: Spot) -> Spot:
    if len(spot.board) != 5:
        street = "flop" if len(spot.board) == 3 else "turn"
        raise InputError(f"a river board has five cards, not {len(spot.board)}; solve a {street} with postflop")
    return spot


def _weights(player: str, notation: Range) -> Array:
    with located(player):
        return parse_range(notation)
