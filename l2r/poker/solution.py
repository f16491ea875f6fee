"""A solved river spot, read out by hand and betting line."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from l2r.files import write_csv
from l2r.formats.strategy import solution_format, write_solution
from l2r.poker.engine import RiverEngine
from l2r.poker.spot import PLAYERS, Array, RiverSpot
from l2r.solvers.solution import Solution

TOLERANCE = 5e-4  # of the pot: with no target, a solution this close has converged


class HandResult(NamedTuple):
    """One hand at one decision. `ev` and `equity` are None where no opposing hand gets there."""

    player: str  # "oop" or "ip"
    hand: str
    line: str
    reach: float  # the hand's share of its range, times the chance that its own play leads here
    ev: float | None  # chips over the whole river, net of half the starting pot
    equity: float | None  # at a showdown now, with ties counting half
    strategy: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class RiverSolution(Solution):
    engine: RiverEngine = field(repr=False, compare=False)
    strategy: list[dict[str, dict[str, float]]] = field(init=False, repr=False)

    def __getattr__(self, name: str) -> Any:
        """Builds `strategy` on first use: naming every information set takes a third as long as the solve."""
        if name != "strategy":
            raise AttributeError(name)
        named: list[dict[str, dict[str, float]]] = [{}, {}]
        for index, _, hand, strategy in self._information_sets():
            key = f"{hand} {self._lines[index]}" if index else hand
            named[self.spot.tree.nodes[index].player][key] = strategy
        object.__setattr__(self, name, named)
        return named

    @property
    def spot(self) -> RiverSpot:
        return self.engine.spot

    @property
    def root(self) -> Array:
        """[hands, actions]: the first player's first decision, with hands as in `spot.hand_names`."""
        return self._by_node[0]

    def save(self, path: str | Path) -> None:
        """The whole strategy, with each hand's expected value and equity, as JSON or CSV by the suffix."""
        if solution_format(path) == ".json":
            hands = [{k: v for k, v in hand._asdict().items() if k != "strategy"} for hand in self.hands()]
            write_solution(path, {**self.to_dict(), "hands": hands})
        else:
            rows = ((*hand[:-1], *choice) for hand in self.hands() for choice in hand.strategy.items())
            write_csv(path, (*HandResult._fields[:-1], "action", "probability"), rows)

    def hands(self) -> Iterator[HandResult]:
        """Every hand of each range, at every decision of its player."""
        spot, nodes = self.spot, self.spot.tree.nodes
        values = [self.engine.node_values(player) * spot.tree.pot for player in (0, 1)]
        reaches, columns = {0: spot.ranges}, {}
        for index, strategy in self._by_node.items():
            player = nodes[index].player
            for action, child in enumerate(nodes[index].children):
                reaches[child] = reaches[index].copy()
                reaches[child][player] *= strategy[:, action]
            beaten, tied, better = spot.versus(reaches[index][1 - player])
            met = beaten + tied + better
            per_deal = np.stack([values[player][:, index], beaten + tied / 2]) / np.where(met > 0, met, 1)
            columns[index] = (reaches[index][player].tolist(), *np.where(met > 0, per_deal, None).tolist())  # type: ignore[call-overload]
        for index, row, hand, chances in self._information_sets():
            reach, ev, equity = (column[row] for column in columns[index])
            yield HandResult(PLAYERS[nodes[index].player], hand, self._lines[index], reach, ev, equity, chances)

    @cached_property
    def _by_node(self) -> dict[int, Array]:
        return self.engine.average_strategy()

    @cached_property
    def _lines(self) -> dict[int, str]:
        return {index: self.spot.tree.line(index) for index in self._by_node}

    def _information_sets(self) -> Iterator[tuple[int, int, str, dict[str, float]]]:
        """(node, the hand's row, its name, its strategy), strongest hands first."""
        names = self.spot.hand_names
        for index, strategy in self._by_node.items():
            actions, rows = self.spot.tree.actions(index), strategy.tolist()
            for row in np.flatnonzero(self.spot.ranges[self.spot.tree.nodes[index].player])[::-1].tolist():
                yield index, row, names[row], dict(zip(actions, rows[row], strict=True))
