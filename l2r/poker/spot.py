"""A river spot: a board, two ranges and a betting tree."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from l2r.errors import InputError
from l2r.poker.betting import BettingTree
from l2r.poker.cards import CARD_NAMES, COMBO_NAMES, COMBOS, strengths, unblocked

Array = NDArray[np.float64]
PLAYERS = ("oop", "ip")


@dataclass(frozen=True, eq=False, repr=False)
class RiverSpot:
    """It holds only the hands that are in either range, from the weakest to the strongest."""

    board: tuple[int, ...]
    combos: NDArray[np.intp]  # [hands], rows of COMBOS
    strength: NDArray[np.int64]  # [hands], ascending
    ranges: Array  # [2, hands], each summing to 1
    tree: BettingTree

    def __repr__(self) -> str:
        board = "".join(CARD_NAMES[card] for card in self.board)
        return f"RiverSpot({board}, pot {self.tree.pot:g}, {len(self.combos)} hands, {len(self.tree.nodes)} nodes)"

    @cached_property
    def cards(self) -> NDArray[np.intp]:
        """[hands, 2]"""
        return COMBOS[self.combos]

    @property
    def hand_names(self) -> list[str]:
        return [COMBO_NAMES[combo] for combo in self.combos]

    @cached_property
    def tie_starts(self) -> NDArray[np.intp]:
        """Where each run of equally strong hands starts, then the number of hands."""
        return np.flatnonzero(np.r_[True, np.diff(self.strength) != 0, True])

    @cached_property
    def deal_mass(self) -> float:
        """The chance that two hands drawn from the ranges share no card."""
        return float(self.ranges[0] @ self.versus(self.ranges[1]).sum(0))

    def versus(self, opposing: Array) -> Array:
        """[3, hands]: how much of the `opposing` weight ([hands]) each hand beats, ties with and loses to."""
        group = np.repeat(np.arange(len(self.tie_starts) - 1), np.diff(self.tie_starts))
        by_card = np.zeros((len(self.tie_starts) - 1, 52))
        np.add.at(by_card, (group[:, None], self.cards), opposing[:, None])
        tables = np.stack([by_card.cumsum(0) - by_card, by_card, by_card[::-1].cumsum(0)[::-1] - by_card])
        met = tables.sum(-1)[:, group] / 2 - tables[:, group[:, None], self.cards].sum(-1)
        met[1] += opposing  # the hand itself was taken away once for each of its cards
        return np.where(met > 1e-14 * opposing.sum(), met, 0.0)


def river_spot(board: Sequence[int], ranges: Array, tree: BettingTree) -> RiverSpot:
    """`ranges` is [2, 1326], at any scale. Combos that the board blocks are dropped."""
    live = ranges * unblocked(board)
    for player, weights in zip(PLAYERS, live, strict=True):
        if not weights.any():
            raise InputError(f"the {player} range is empty once the board's cards are removed; add other hands")
    combos = np.flatnonzero(live.any(axis=0))
    strength = strengths(board, combos)
    # Among ties, neighbours should share no card: the kernel would wait on that card's running sum.
    high, low = COMBOS[combos].T
    order = np.lexsort((high % 4, (high - low) % 4, strength))
    live = live[:, combos[order]] / live.max(axis=1, keepdims=True)
    spot = RiverSpot(tuple(board), combos[order], strength[order], live / live.sum(axis=1, keepdims=True), tree)
    if spot.deal_mass < 1e-12:
        raise InputError("the ranges cannot meet: every oop hand shares a card with every ip hand; widen one of them")
    return spot
