"""The classical family, as one table. The torch minimizers and the compiled kernels both read it.

At iteration t = 1, 2, ..., with instantaneous regret r, every algorithm does this:

    average ← average · keep_average + (the strategy that was played)
    R ← max(R · (keep_positive if R > 0 else keep_negative) + r, floor)
    next strategy ∝ [R + optimism · r]⁺, uniform where that is zero

Hedge differs in the last line: it plays softmax(η R), with η = √(8 ln(actions) / Σₜ (max rₜ − min rₜ)²).
APCFR+ sets the optimism at each decision, to 1 / (1 + α) with α = min(5, √(Σₜ ‖rₜ − rₜ₋₁‖² / Σₜ ‖Rₜ₊₁ − Rₜ‖²)).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from l2r.arrays import Floats
from l2r.errors import unknown

Schedule = Callable[[Floats, Floats], Floats | float]  # of the iteration t, and the share t / n of the planned run

KEEP_POSITIVE, KEEP_NEGATIVE, FLOOR, OPTIMISM, KEEP_AVERAGE = range(5)
NO_FLOOR = -1e38  # finite in float32, since the kernels are compiled to assume finite numbers
MAX_ASYMMETRY = 5.0  # APCFR+'s cap on α


def _constant(value: float) -> Schedule:
    return lambda t, progress: value


_ZERO, _ONE = _constant(0.0), _constant(1.0)


def _discount(t: Floats, power: Floats | float, offset: float = 1.0) -> Floats:
    """tᵃ / (tᵃ + offset). At t = 0 there is nothing to discount yet, so any finite value does."""
    grown = np.maximum(t, 1.0) ** power
    return grown / (grown + offset)


@dataclass(frozen=True)
class Rule:
    keep_positive: Schedule = _ONE
    keep_negative: Schedule = _ONE
    floor: float = NO_FLOOR
    optimism: Schedule = _ZERO
    gamma: Schedule = _ZERO  # iteration t weighs t^γ in the average
    hedge: bool = False
    adaptive: bool = False  # APCFR+'s optimism

    @property
    def tabular(self) -> bool:
        """Whether `coefficients` alone defines the update, with no further state at each decision."""
        return not (self.hedge or self.adaptive)

    def coefficients(self, first: int, count: int, planned: int) -> Floats:
        """[count, 5]: the rows for iterations first, first + 1, ... of a run of `planned` iterations."""
        t = np.arange(first, first + count, dtype=np.float64)
        progress = np.minimum(t / planned, 1.0)
        table = np.empty((count, 5))
        table[:, KEEP_POSITIVE] = self.keep_positive(t, progress)
        table[:, KEEP_NEGATIVE] = self.keep_negative(t, progress)
        table[:, FLOOR] = self.floor
        table[:, OPTIMISM] = self.optimism(t, progress)
        table[:, KEEP_AVERAGE] = ((t - 1) / t) ** self.gamma(t, progress)
        return table


RULES = {
    "rm": Rule(),
    "rm+": Rule(floor=0.0, gamma=_ONE),
    "prm": Rule(optimism=_ONE),
    "prm+": Rule(floor=0.0, optimism=_ONE, gamma=_constant(2)),
    "hedge": Rule(hedge=True),
    # R + t·r, divided by t so that it does not grow.
    "linear": Rule(lambda t, _: (t - 1) / t, lambda t, _: (t - 1) / t, gamma=_ONE),
    "dcfr": Rule(lambda t, _: _discount(t - 1, 1.5), _constant(0.5), gamma=_constant(2)),
    "dcfr+": Rule(lambda t, _: _discount(t - 1, 1.5, offset=1.5), floor=0.0, gamma=_constant(4)),
    # Plays from R·d + r, which points the same way as R + r / d.
    "pdcfr+": Rule(
        lambda t, _: _discount(t - 1, 2.3), floor=0.0, optimism=lambda t, _: 1 / _discount(t, 2.3), gamma=_constant(5)
    ),
    "sapcfr+": Rule(floor=0.0, optimism=_constant(1 / 3), gamma=_constant(2)),
    "apcfr+": Rule(floor=0.0, optimism=_ONE, gamma=_constant(2), adaptive=True),
    "hs-dcfr": Rule(
        lambda t, progress: _discount(t - 1, 1 + 3 * progress),
        lambda t, progress: _discount(t - 1, -1 - 2 * progress),
        gamma=lambda _, progress: 30 - 5 * progress,
    ),
}
ALIASES = {"cfr": "rm", "cfr+": "rm+", "pcfr+": "prm+"}
NAMES = (*RULES, *ALIASES)


def rule(name: str) -> Rule:
    if name not in NAMES:
        raise unknown("algorithm", name, NAMES)
    return RULES[ALIASES.get(name, name)]
