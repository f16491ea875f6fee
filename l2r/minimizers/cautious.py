"""Baselines for the river's root, where actions run from check up to the largest bet and the pot is 2."""

from dataclasses import dataclass, replace

import torch
from torch import Tensor

from l2r.minimizers.base import Minimizer, check_legal, legal_reward
from l2r.networks.river import cautious_logits
from l2r.simplex import instant_regret, masked_softmax


@dataclass(frozen=True)
class LogitState:
    legal: Tensor  # bool [..., actions]
    logits: Tensor  # [..., actions]


class TunedHedge:
    """The strongest simple baseline: Hedge from a cautious start, on squashed regrets. It has no guarantee."""

    def init(self, legal: Tensor, context: Tensor | None = None) -> LogitState:
        check_legal(legal)
        return LogitState(legal, cautious_logits(legal.shape[-1]).expand(legal.shape))

    def strategy(self, state: LogitState) -> Tensor:
        return masked_softmax(state.logits, state.legal)

    def observe(self, state: LogitState, reward: Tensor) -> LogitState:
        instant = instant_regret(self.strategy(state), legal_reward(reward, state.legal), state.legal)
        return replace(state, logits=state.logits + 2 * 0.3 * (instant / 0.3).asinh())


class AlwaysCheck:
    """Learns nothing. It shows how much of a result is only caution."""

    def init(self, legal: Tensor, context: Tensor | None = None) -> Tensor:
        return torch.eye(legal.shape[-1])[0].expand(legal.shape)

    def strategy(self, state: Tensor) -> Tensor:
        return state

    def observe(self, state: Tensor, reward: Tensor) -> Tensor:
        return state


BASELINES: dict[str, type[Minimizer]] = {"tuned-hedge": TunedHedge, "always-check": AlwaysCheck}
