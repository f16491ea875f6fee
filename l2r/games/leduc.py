"""Leduc hold'em with any number of ranks. Suits never matter, so cards are dealt by rank."""

from typing import NamedTuple

from l2r.errors import require_count, require_positive
from l2r.games.limits import MAX_NODES, too_large
from l2r.games.sequence import Game
from l2r.games.tree import TreeBuilder

_COPIES = 2  # of each rank
_BETS_PER_ROUND = 2


class _Hand(NamedTuple):
    cards: tuple[int, ...] = ()  # the first player's rank, the second's, then the board's
    rounds: tuple[str, ...] = ("",)  # each round's moves so far: k(check), b(et), r(aise), c(all), f(old)
    stakes: tuple[float, float] = (1.0, 1.0)


def leduc(ranks: int = 3, bet: float = 2, *, max_nodes: int = MAX_NODES) -> Game:
    """Both ante 1. Bets are `bet` before the board card and twice that after. A chance outcome's id is its rank.

    An information set reads "2|1 kbc/b": own rank, board rank, then each round's moves. Ranks count from 1 there.
    """
    ranks, bet = require_count("ranks", ranks, 1000, least=2), require_positive("bet", bet)
    name = f"leduc(ranks={ranks},bet={bet:g})"
    builder = TreeBuilder(name, max_nodes)
    if 1 + ranks + 15 * ranks**2 + 75 * (ranks**3 - ranks) > max_nodes:  # a round has 15 nodes, and 5 go on
        raise too_large(name, max_nodes)
    waiting = [_Hand()]
    while waiting:
        waiting += _expand(waiting.pop(), builder, ranks, bet)[::-1]
    return builder.build(unit="chips")


def _expand(hand: _Hand, builder: TreeBuilder, ranks: int, bet: float) -> list[_Hand]:
    """Adds this node, and returns its children."""
    cards, rounds, stakes = hand
    moves = rounds[-1]
    player, round_over = len(moves) % 2, moves.endswith(("c", "kk"))
    if moves.endswith("f") or (round_over and len(cards) == 3):
        winner = player if moves.endswith("f") else _showdown(*cards)
        won = 0.0 if winner is None else -stakes[0] if winner else stakes[1]
        builder.terminal(won, -won)
        return []
    if len(cards) < 2 or round_over:
        left = {rank: count for rank in range(ranks) if (count := _COPIES - cards.count(rank))}
        builder.chance([count / (_COPIES * ranks - len(cards)) for count in left.values()], list(left))
        return [_Hand((*cards, rank), (*rounds, "") if round_over else rounds, stakes) for rank in left]

    called, raised = max(stakes), max(stakes) + bet * len(rounds)
    if "b" not in moves:
        options = {"check": called, "bet": raised}
    else:
        options = {"fold": stakes[player], "call": called}
        if 1 + moves.count("r") < _BETS_PER_ROUND:
            options["raise"] = raised
    seen = "|".join(str(rank + 1) for rank in (cards[player], *cards[2:]))
    known = f"{seen} {'/'.join(rounds)}".rstrip()
    builder.decision(player, known, known, tuple(options))
    return [
        _Hand(
            cards,
            (*rounds[:-1], moves + ("k" if action == "check" else action[0])),
            (stakes[0], stake) if player else (stake, stakes[1]),
        )
        for action, stake in options.items()
    ]


def _showdown(first: int, second: int, board: int) -> int | None:
    """The winner: a pair with the board, else the higher rank."""
    return None if first == second else int((second == board, second) > (first == board, first))
