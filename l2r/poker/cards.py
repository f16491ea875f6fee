"""Cards, the 1,326 two-card combos, and their strength on a board. A card is 4 · rank + suit."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

RANKS = "23456789TJQKA"
SUITS = "cdhs"
CARD_NAMES = tuple(rank + suit for rank in RANKS for suit in SUITS)
COMBOS = np.array([(high, low) for low, high in combinations(range(52), 2)])  # [1326, 2], the higher card first
COMBO_NAMES = tuple(CARD_NAMES[high] + CARD_NAMES[low] for high, low in COMBOS)


def unblocked(board: Sequence[int]) -> NDArray[np.bool_]:
    """[1326]: the combos that share no card with the board."""
    return np.logical_not(np.isin(COMBOS, board).any(axis=1))


def strengths(board: Sequence[int], combos: NDArray[np.intp]) -> NDArray[np.int64]:
    """[combos]: the higher wins at showdown, and equals split the pot."""
    from phevaluator.evaluator import evaluate_cards

    return np.array([-evaluate_cards(*board, *cards) for cards in COMBOS[combos].tolist()], dtype=np.int64)
