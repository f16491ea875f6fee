"""NOA and NPRM (Sychrovský et al., "Learning not to Regret"): minimizers in which a network proposes each strategy."""

from dataclasses import dataclass, replace
from typing import Any

import torch
from torch import Tensor, nn

from l2r.errors import InputError
from l2r.minimizers.base import (
    accepts_numpy,
    check_legal,
    instant_regret,
    legal_reward,
    masked_softmax,
    normalize_positive,
)
from l2r.minimizers.hedge import spread
from l2r.networks.base import Network, Observation

_ANCHOR_POWER = 8  # step t weighs about t⁸ in the anchor, so that a poor start is soon forgotten
_ANCHOR_MASS = 6  # per unit of reward spread seen: the heavier the anchor, the smaller the steps around it


@dataclass(frozen=True)
class LearnedState:
    legal: Tensor  # bool [..., actions]
    regret: Tensor  # [..., actions]
    strategy: Tensor  # [..., actions], the one to play next
    memory: Any  # the network's
    spreads: Tensor  # [..., 1], the sum of the rewards' spreads
    anchor: Tensor  # [..., actions], an average of recent strategies
    offset: Tensor  # [..., actions], the regret now or, once past the horizon, then
    steps: int = 0


@accepts_numpy
class NOA(nn.Module):
    """The neural online algorithm plays what the network proposes. It has no guarantee.

    With `plus`, the cumulative regret is clipped at zero. Rewards are first moved by `shift` and divided by `scale`.
    """

    def __init__(self, network: Network, plus: bool, shift: float, scale: float) -> None:
        super().__init__()
        self.network, self.plus, self.shift, self.scale = network, plus, shift, scale

    def init(self, legal: Tensor, context: Tensor | None = None) -> LearnedState:
        check_legal(legal)
        zeros = torch.zeros(legal.shape, device=legal.device, dtype=self.network.placement.dtype)
        memory = self.network.start(self._fitting_context(legal, context).to(self.network.placement))
        return self._choose(LearnedState(legal, zeros, zeros, memory, zeros[..., :1], zeros, zeros), zeros)

    def strategy(self, state: LearnedState) -> Tensor:
        return state.strategy

    def observe(self, state: LearnedState, reward: Tensor) -> LearnedState:
        reward = (legal_reward(reward, state.legal) - self.shift * state.legal) / self.scale
        instant = instant_regret(state.strategy, reward, state.legal)
        regret = (state.regret + instant).relu() if self.plus else state.regret + instant
        spreads = state.spreads + spread(instant.detach())
        return self._choose(replace(state, regret=regret, spreads=spreads, steps=state.steps + 1), reward)

    def _choose(self, state: LearnedState, reward: Tensor) -> LearnedState:
        proposal, memory = self._propose(state, reward)
        return replace(state, strategy=proposal, memory=memory)

    def _propose(self, state: LearnedState, reward: Tensor) -> tuple[Tensor, Any]:
        placement = self.network.placement
        reward, regret, strategy = (tensor.detach().to(placement) for tensor in (reward, state.regret, state.strategy))
        seen = Observation(state.legal.to(placement.device), reward, regret, strategy, state.steps)
        logits, memory = self.network(seen, state.memory)
        return masked_softmax(logits.to(state.regret), state.legal), memory

    def _fitting_context(self, legal: Tensor, context: Tensor | None) -> Tensor:
        actions, features = self.network.actions, self.network.features
        if legal.shape[-1] != actions:
            raise InputError(
                f"this minimizer was trained for {actions} actions, and the game has {legal.shape[-1]}; "
                "train one on games of this size"
            )
        if not features:
            return torch.zeros(*legal.shape[:-1], 0)
        if not isinstance(context, Tensor) or context.shape != (*legal.shape[:-1], features):
            raise InputError(
                f"this minimizer reads {features} context features for each decision; give it the context that it "
                "was trained with (for a river checkpoint, l2r.context(spot))"
            )
        return context


class NPRM(NOA):
    """Neural predictive regret matching plays in proportion to [R + p]⁺, or with `hedge` by softmax(η (R + p)).

    The prediction p is the one that makes it play the network's proposal, cut off at ±alpha. Whatever the weights,
    regret matching therefore keeps its guarantee: max R ≤ (Δ + alpha) √(actions · T) for rewards of spread Δ.

    A network learned nothing about the steps past its `horizon`. From there on p no longer cancels new regret, which
    therefore corrects the proposal. Unless the network is built to last, the recent strategies become the proposal.
    """

    def __init__(
        self,
        network: Network,
        plus: bool,
        shift: float,
        scale: float,
        alpha: float,
        horizon: int,
        hedge: bool,
        prediction: str = "steered",
    ) -> None:
        super().__init__(network, plus, shift, scale)
        self.alpha, self.horizon, self.hedge, self.prediction = alpha, horizon, hedge, prediction

    def _choose(self, state: LearnedState, reward: Tensor) -> LearnedState:
        share = (_ANCHOR_POWER + 1) / (_ANCHOR_POWER + state.steps) if state.steps else 0.0
        anchor = state.anchor + share * (state.strategy.detach() - state.anchor)
        in_horizon = state.steps < self.horizon
        offset = cancelled = state.regret if in_horizon else state.offset
        if in_horizon or self.network.outlasts_horizon:
            wanted, memory = self._propose(state, reward)
            mass: Tensor | float = self.alpha if in_horizon else self.alpha / 4
        else:
            # The anchor keeps gaining on the new regret: by its mass up to a cap, then by cancelling a share of that.
            weight = _ANCHOR_MASS * state.spreads
            wanted, memory, mass = anchor, None, weight.clamp(max=self.alpha / 2)
            cancelled = state.regret + (offset - state.regret) * (self.alpha / 2 / weight).clamp(max=1)

        eta = 8 / (self.alpha * (state.steps + 1)) ** 0.5
        goal = wanted.clamp(min=1e-30).log() / eta if self.hedge else mass * wanted
        prediction = (goal - cancelled).clamp(-self.alpha, self.alpha)
        if self.hedge:
            strategy = masked_softmax(eta * (state.regret + prediction), state.legal)
        else:
            strategy = normalize_positive(state.regret + prediction, state.legal)
        return replace(state, strategy=strategy, memory=memory, anchor=anchor, offset=offset)
