"""The river kernel as an object: one spot's tables, to iterate on and to score."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from l2r.poker.kernel import BEST, FOLLOW, LEARN, TINY, iterate
from l2r.poker.layout import Floats, Layout, Tables, allocate, first_rows, from_blocks, lay_out, to_blocks
from l2r.poker.spot import Array, RiverSpot
from l2r.solvers.lanes import BLOCK

Turns = Sequence[tuple[int, int, bool]]  # (player, mode, whether the opponent's strategy joins its average)
ALTERNATE: Turns = ((0, LEARN, True), (1, LEARN, True))
_NO_RULE = np.zeros((1, 5))


class RiverEngine:
    """Iterates in float32 and scores in float64. Values are in pots, and are not divided by `spot.deal_mass`."""

    def __init__(self, spot: RiverSpot, below_root: bool = False, separate_play: bool = False) -> None:
        self.spot, self.below_root = spot, below_root
        self.layout = lay_out(spot, np.float32, below_root)
        self.tables = allocate(self.layout, separate_play)
        self.entry = np.repeat(spot.ranges[:, :, None], len(self.layout.tops), axis=2)  # [2, hands, tops]
        for player in (0, 1):
            self.enter(player, self.entry[player])

    def enter(self, player: int, reach: Array) -> None:
        """Sets the player's reach ([hands, tops]) where play begins."""
        self.entry[player] = reach
        self.tables.entry[player] = to_blocks(reach)

    def iterate(self, rules: Array, turns: Turns = ALTERNATE) -> None:
        self._run(self.layout, self.tables, rules, turns, nodes=0)

    def quick_best_values(self, player: int) -> Floats:
        """[hands, tops], in float32: a best response to the opponent's average strategy."""
        averaged = self.tables._replace(play=self.tables.average)
        return self._values(self.layout, averaged, player, BEST, self._top_count)[:, -len(self.layout.tops) :]

    def exact_values(self, player: int, mode: int) -> Array:
        """[tops]: what the player's range wins against the opponent's average strategy, in float64."""
        values = self._values(*self._exact(), player, mode, self._top_count)[:, -len(self.layout.tops) :]
        return (values * self.entry[player]).sum(0)

    def node_values(self, player: int) -> Floats:
        """[hands, nodes]: counterfactual values under the average strategies, in float64."""
        return self._values(*self._exact(), player, FOLLOW, len(self.spot.tree.nodes))

    def average_strategy(self) -> dict[int, Array]:
        """Decision node → [hands, actions]. Uniform for a hand that never gets there."""
        by_hand = [from_blocks(table, len(self.spot.combos)).astype(np.float64) for table in self.tables.average]
        strategy = {}
        for index, row in first_rows(self.spot)[0].items():
            node = self.spot.tree.nodes[index]
            weights = by_hand[node.player][:, row : row + len(node.children)]
            weights = np.where(weights.sum(1, keepdims=True) > TINY, weights, 1.0)
            strategy[index] = weights / weights.sum(1, keepdims=True)
        return strategy

    @property
    def _top_count(self) -> int:
        return int(self.layout.tops[-1]) // BLOCK + 1

    @cached_property
    def _exact_layout(self) -> Layout:
        return lay_out(self.spot, np.float64, self.below_root)

    def _exact(self) -> tuple[Layout, Tables]:
        tables = allocate(self._exact_layout)
        tables.play[:] = self.tables.average
        tables.entry[:] = [to_blocks(reach) for reach in self.entry]
        return self._exact_layout, tables

    def _values(self, layout: Layout, tables: Tables, player: int, mode: int, nodes: int) -> Floats:
        return from_blocks(self._run(layout, tables, _NO_RULE, [(player, mode, False)], nodes), len(self.spot.combos))

    @staticmethod
    def _run(layout: Layout, tables: Tables, rules: Array, turns: Turns, nodes: int) -> Floats:
        dtype = layout.stakes.dtype
        values = np.empty((len(layout.cards) // BLOCK, nodes, BLOCK), dtype)
        iterate(layout, tables, rules.astype(dtype), np.array(turns, np.int64), values)
        return values
