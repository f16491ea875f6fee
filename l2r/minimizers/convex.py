"""Online gradient descent on the simplex (Zinkevich, 2003). For a convex loss, the reward is minus its gradient."""

from dataclasses import dataclass

import torch
from torch import Tensor

from l2r.minimizers.base import accepts_numpy, check_legal, legal_reward, normalize_positive
from l2r.minimizers.matching import Matching
from l2r.minimizers.options import Descent


@dataclass(frozen=True)
class DescentState:
    legal: Tensor  # bool [..., actions]
    strategy: Tensor  # [..., actions]
    variation: Tensor  # [..., 1], the gradients' sum of squares
    steps: int


@accepts_numpy
@dataclass(frozen=True)
class GradientDescent:
    options: Descent

    def init(self, legal: Tensor, context: Tensor | None = None) -> DescentState:
        check_legal(legal)
        zeros = torch.zeros(legal.shape, device=legal.device)
        return DescentState(legal, normalize_positive(zeros, legal), zeros[..., :1], 0)

    def strategy(self, state: DescentState) -> Tensor:
        return state.strategy

    def observe(self, state: DescentState, reward: Tensor) -> DescentState:
        legal, steps, fixed = state.legal, state.steps + 1, self.options.step
        reward = legal_reward(reward, legal)
        gradient = (reward - reward.sum(-1, keepdim=True) / legal.sum(-1, keepdim=True)) * legal  # along the simplex
        variation = state.variation + gradient.square().sum(-1, keepdim=True)
        step = fixed / steps**0.5 if fixed else (variation + (variation == 0)).rsqrt()
        return DescentState(legal, project(state.strategy + step * gradient, legal), variation, steps)

    def keep_average(self, step: int) -> float:
        return Matching(self.options.averaging).keep_average(step)


def project(values: Tensor, legal: Tensor) -> Tensor:
    """The nearest distribution over the legal actions: [values − θ]⁺, with the θ that makes it sum to 1."""
    values = values.masked_fill(~legal, -torch.inf)
    values = values - values.amax(-1, keepdim=True)  # or a huge step would round the 1 away
    counts = torch.arange(1, values.shape[-1] + 1, device=values.device)
    threshold = ((values.sort(-1, descending=True).values.cumsum(-1) - 1) / counts).amax(-1, keepdim=True)
    return (values - threshold).relu()
