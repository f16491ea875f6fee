"""Self-play on a tree game with the compiled learned rule."""

from collections.abc import Sequence

import numpy as np

from l2r.arrays import Floats
from l2r.games.sequence import Game
from l2r.games.spaces import spaces
from l2r.rule.update import COEFFICIENTS, MEMORY, SUMS
from l2r.rule.weights import LearnedRule
from l2r.solvers import rule_passes, scores
from l2r.solvers.rule_layout import Layout, lay_out, value_unit
from l2r.solvers.rule_passes import Tables


class RuleSelfPlay:
    """The rule alone, with no safeguard. The players update in turn."""

    def __init__(self, game: Game, rule: LearnedRule) -> None:
        self.game, self.rule, self.done = game, rule, 0
        self.layouts = lay_out(game)
        self.tables = tuple(_first_tables(layout, rule) for layout in self.layouts)

    def advance(self, iterations: int) -> None:
        keep_average, mass = self.rule.averaging(self.done + 1, iterations)
        if iterations:
            rule_passes.iterate(self.layouts, self.tables, self.rule.vector, keep_average, mass, self.done)
        self.done += iterations

    def strategies(self) -> list[Floats]:
        """Each player's average strategy."""
        parts = zip(spaces(self.game), self.layouts, self.tables, strict=True)
        return [scores.strategy_of(side, tables.average[layout.cell]) for side, layout, tables in parts]

    def score(self) -> tuple[float, float]:
        return scores.score(self.game, spaces(self.game), self.strategies())

    def quick_exploitability(self) -> float:
        """The same as in `score`, without leaving the rule's tables."""
        return max(rule_passes.gap(self.layouts, self.tables), 0.0) / 2 * value_unit(self.game)


def exploitability_curves(game: Game, vectors: np.ndarray, steps: Sequence[int]) -> Floats:
    """[variants, steps], for the rules with these weights ([variants, size]). It is the inner loop of training."""
    curves = np.empty((len(vectors), len(steps)))
    for vector, curve in zip(vectors, curves, strict=True):
        solver = RuleSelfPlay(game, LearnedRule(vector))
        for point, step in enumerate(steps):
            solver.advance(step - solver.done)
            curve[point] = solver.quick_exploitability()
    return curves


def _first_tables(layout: Layout, rule: LearnedRule) -> Tables:
    regret, play, plan, average, values = np.zeros((5, len(layout.row)))
    rows = layout.traits.shape[1]
    play[:] = rule.first_weights(layout.traits)[layout.row]
    by_row = (np.zeros((count, rows)) for count in (SUMS, MEMORY, COEFFICIENTS))
    return Tables(regret, play, plan, average, values, np.zeros(len(layout.share)), rule.biases(layout.traits), *by_row)
