"""Regret matching and its relatives, in torch. The coefficients come from the table in `classical`."""

from dataclasses import dataclass
from functools import lru_cache

import torch
from torch import Tensor

from l2r.minimizers.base import (
    accepts_numpy,
    check_legal,
    instant_regret,
    legal_reward,
    normalize_positive,
)
from l2r.minimizers.classical import KEEP_AVERAGE, MAX_ASYMMETRY, NO_FLOOR, Rule
from l2r.minimizers.hedge import adaptive_step, hedge_strategy, spread


@dataclass(frozen=True)
class PredictionErrors:
    """How badly the last regret has predicted the next, beside how far the cumulative regret has moved."""

    last: Tensor | float = 0.0  # [..., actions], the last instantaneous regret
    missed: Tensor | float = 0.0  # [..., 1], Σₜ ‖rₜ − rₜ₋₁‖²
    moved: Tensor | float = 0.0  # [..., 1], Σₜ ‖Rₜ₊₁ − Rₜ‖²

    def after(self, instant: Tensor, move: Tensor) -> tuple["PredictionErrors", Tensor]:
        """With one more step, and APCFR+'s optimism 1 / (1 + α) ([..., 1])."""
        missed = self.missed + (instant - self.last).detach().square().sum(-1, keepdim=True)
        moved = self.moved + move.detach().square().sum(-1, keepdim=True)
        alpha = torch.where(moved > 0, (missed / moved).sqrt(), MAX_ASYMMETRY).clamp(max=MAX_ASYMMETRY)
        return PredictionErrors(instant, missed, moved), 1 / (1 + alpha)


@dataclass(frozen=True)
class MatchingState:
    legal: Tensor  # bool [..., actions]
    regret: Tensor  # [..., actions]
    strategy: Tensor  # [..., actions]
    variation: Tensor  # [..., 1], the sum of squared reward spreads, which sets Hedge's step
    steps: int
    errors: PredictionErrors | None = None  # only APCFR+ keeps them


@accepts_numpy
@dataclass(frozen=True)
class Matching:
    """Plays in proportion to [R + p]⁺, where p is a multiple of the last regret; or by softmax, as Hedge."""

    rule: Rule
    horizon: int = 1000  # the planned number of steps, which only hs-dcfr reads

    def init(self, legal: Tensor, context: Tensor | None = None) -> MatchingState:
        check_legal(legal)
        regret = torch.zeros(legal.shape, device=legal.device)
        return MatchingState(legal, regret, normalize_positive(regret, legal), regret[..., :1], 0)

    def strategy(self, state: MatchingState) -> Tensor:
        return state.strategy

    def observe(self, state: MatchingState, reward: Tensor) -> MatchingState:
        legal, regret, variation = state.legal, state.regret, state.variation
        keep_positive, keep_negative, floor, optimism, _ = _coefficients(self.rule, state.steps + 1, self.horizon)
        reward = legal_reward(reward, legal)
        played = state.strategy
        if state.steps == 0 and reward.dtype == torch.float64:  # the first strategy was rounded to float32
            played = normalize_positive(regret.double(), legal)
        instant = instant_regret(played, reward, legal)

        if (keep_positive, keep_negative) != (1, 1):
            regret = torch.where(regret > 0, regret * keep_positive, regret * keep_negative)
        regret = regret + instant
        if floor != NO_FLOOR:
            regret = regret.clamp(min=floor)

        errors = None
        if self.rule.adaptive:
            errors, trust = (state.errors or PredictionErrors()).after(instant, regret - state.regret)
            strategy = normalize_positive(regret + trust * instant, legal)
        elif self.rule.hedge:
            variation = variation + spread(instant) ** 2
            strategy = hedge_strategy(regret, adaptive_step(variation, legal), legal)
        else:
            strategy = normalize_positive(regret + optimism * instant if optimism else regret, legal)
        return MatchingState(legal, regret, strategy, variation, state.steps + 1, errors)

    def keep_average(self, step: int) -> float:
        """The factor on the running average before this step's strategy joins it, in the rule's usual averaging."""
        return _coefficients(self.rule, step, self.horizon)[KEEP_AVERAGE]


@lru_cache(maxsize=1 << 16)
def _coefficients(rule: Rule, step: int, horizon: int) -> list[float]:
    return rule.coefficients(step, 1, horizon)[0].tolist()
