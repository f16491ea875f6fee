"""A solved spot: read out by line and by hand, saved, and opened again."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from l2r.arrays import Floats
from l2r.errors import InputError, warn
from l2r.files import write_csv
from l2r.formats.strategy import write_solution
from l2r.poker.betting import Kind
from l2r.poker.decisions import Cards, Reader, SolvedTables, frequencies, held
from l2r.poker.information_sets import Choices, LazyStrategy, choices_by_hand, named_strategies
from l2r.poker.lines import find_line
from l2r.poker.spot import PLAYERS, Spot
from l2r.solvers.solution import Solution

TOLERANCE = 5e-4  # of the pot: with no target, a solution this close has converged
SUFFIXES = (".safetensors", ".html", ".png", ".json", ".csv")


class HandResult(NamedTuple):
    """One hand at one decision. `ev` and `equity` are None where no opposing hand gets there."""

    player: str  # "oop" or "ip"
    hand: str
    line: str
    reach: float  # the hand's share of its range, times the chance that its own play leads here
    ev: float | None  # chips over the whole hand, net of half the starting pot
    equity: float | None  # at a showdown with no more betting, with ties counting half
    strategy: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class PokerSolution(Solution):
    """A line is the actions and cards that lead to a decision, such as "check/bet94/call/7c"; the root's is ""."""

    engine: SolvedTables = field(repr=False, compare=False)
    strategy: list[Mapping[str, Choices]] = field(init=False, repr=False)  # type: ignore[assignment]
    values: tuple[float, ...] = ()  # oop's and ip's, which differ from opposites by the rake
    gains: tuple[float, ...] | None = None  # what each would gain by a best response; a search does not find them
    algo: str = ""
    interrupted: bool = False  # Ctrl-C ended the solve

    def __post_init__(self) -> None:
        if not self.values:
            object.__setattr__(self, "values", (self.value, -self.value))

    def __getattr__(self, name: str) -> Any:
        """Builds `strategy` on first use, since naming every information set takes longer than solving."""
        if name != "strategy":
            raise AttributeError(name)
        if self.spot.tree.streets == 1:
            object.__setattr__(self, name, self._round_strategies(0, ()))
        else:
            object.__setattr__(self, name, [LazyStrategy(self.reader, player) for player in (0, 1)])
        return self.strategy

    @property
    def spot(self) -> Spot:
        return self.engine.spot

    @cached_property
    def reader(self) -> Reader:
        """The arrays behind the methods below. It is not part of the public interface."""
        return Reader(self.engine)

    @cached_property
    def root(self) -> Floats:
        """[hands, actions]: the first player's first decision, with hands as in `spot.hand_names`."""
        return self.reader.strategy(0, ())

    def at(self, line: str = "") -> dict[str, Choices]:
        """Combo → action → probability, for whoever acts after `line`."""
        return choices_by_hand(self.reader, *find_line(self.spot, line))

    def frequencies(self, line: str = "") -> dict[str, float]:
        """Action → the share of the acting range's combos that takes it, after `line`."""
        index, cards = find_line(self.spot, line)
        reach = self.reader.reach(index, cards)[self.spot.tree.nodes[index].player]
        shares = frequencies(reach, self.reader.strategy(index, cards))
        return dict(zip(self.spot.tree.actions(index), shares, strict=True))

    def decision(self, line: str = "") -> dict[str, Any]:
        """All about the decision after `line`: each action's frequency and value, and both ranges combo by combo."""
        return self.reader.decision(*find_line(self.spot, line)).to_dict()

    def hands(self, line: str = "") -> Iterator[HandResult]:
        """Every hand of each range, at every decision of its player in the betting round that holds `line`."""
        return self._hands(*self._round(line))

    def to_dict(self, line: str | None = None) -> dict[str, Any]:
        """The fields, with the first street's strategy alone. With a `line`, that `decision` too."""
        fields = super().to_dict()
        if self.spot.tree.streets > 1:
            fields["strategy"] = self._round_strategies(0, ())
        if self.spot.tree.streets > 1 or self.spot.raked:
            fields |= {"values": list(self.values), "gains": self.gains and list(self.gains)}
        return fields if line is None else fields | {"decision": self.decision(line)}

    def save(self, path: str | os.PathLike[str], line: str | None = None) -> None:
        """Writes the format that the suffix names.

        - .safetensors: the whole solve, for `load_solution`.
        - .html: a page to click through, which opens at `line`.
        - .png: the grid of the decision after `line`.
        - .json or .csv: the rows of `hands(line)`, which on a river are the whole strategy.
        """
        suffix, path = save_format(path), Path(path)
        if suffix == ".safetensors":
            from l2r.poker.solution_file import write_solution_file

            write_solution_file(path, self)
        elif suffix == ".html":
            from l2r.poker.page import write_page

            if note := write_page(self, path, line):
                warn(note)
        elif suffix == ".png":
            from l2r.poker.grid_figure import grid_figure
            from l2r.report.figures import save_figure

            save_figure(grid_figure(self, line), path)
        elif suffix == ".json":
            hands = [{k: v for k, v in hand._asdict().items() if k != "strategy"} for hand in self.hands(line or "")]
            strategy = self._round_strategies(*self._round(line or ""))
            write_solution(path, {**self.to_dict(line), "strategy": strategy, "hands": hands})
        else:
            rows = ((*hand[:-1], *choice) for hand in self.hands(line or "") for choice in hand.strategy.items())
            write_csv(path, (*HandResult._fields[:-1], "action", "probability"), rows)

    def _round(self, line: str) -> tuple[int, Cards]:
        index, cards = find_line(self.spot, line)
        return self.reader.round_start(index), cards

    def _round_strategies(self, top: int, cards: Cards) -> list[dict[str, Choices]]:
        decisions = [index for index in self.reader.below(top) if self.spot.tree.nodes[index].kind == Kind.DECISION]
        return named_strategies(self.reader, decisions, cards)

    def _hands(self, top: int, cards: Cards) -> Iterator[HandResult]:
        names = self.spot.hand_names
        for decision in self.reader.decisions(top, cards):
            player, line, actions = decision.player, decision.line, decision.actions
            measures = np.stack([decision.ev[player], decision.equity[player]])
            ev, equity = np.where(decision.met[player] > 0, measures, None).tolist()  # type: ignore[call-overload]
            reach, strategy = decision.reach[player].tolist(), decision.strategy.tolist()
            for hand in held(self.spot, player, cards):
                choices = dict(zip(actions, strategy[hand], strict=True))
                yield HandResult(PLAYERS[player], names[hand], line, reach[hand], ev[hand], equity[hand], choices)


def save_format(path: str | os.PathLike[str]) -> str:
    if not isinstance(path, str | os.PathLike) or (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(f"cannot tell which format to write to {path}; end the name with one of {', '.join(SUFFIXES)}")
    return suffix


def load_solution(path: str | os.PathLike[str]) -> PokerSolution:
    """Opens what `solution.save` wrote to a .safetensors file, to read it or to pass it to `solve`.

    Tables stay on disk until a line needs them, so a flop opens as quickly as a river.
    """
    from l2r.poker.solution_file import SolutionFile

    file = SolutionFile(path)
    return PokerSolution(engine=file, **file.fields)
