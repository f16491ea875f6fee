"""NOA and NPRM (Sychrovský et al., "Learning not to Regret"): minimizers that a network guides."""

from dataclasses import dataclass, replace
from typing import Any

import torch
from torch import Tensor, nn

from l2r.errors import InputError, warn
from l2r.minimizers.base import (
    accepts_numpy,
    check_legal,
    instant_regret,
    legal_reward,
    masked_softmax,
    normalize_positive,
)
from l2r.minimizers.hedge import hedge_strategy, spread
from l2r.networks.base import Network, Observation, moved

_RECENCY = 8  # step t weighs about t⁸ in the recent strategies' mean, so that a poor start is soon forgotten
_WEIGHT_PER_SPREAD = 6  # of that mean against new regret, for each unit of reward spread seen


@dataclass(frozen=True)
class LearnedState:
    legal: Tensor  # bool [..., actions]
    regret: Tensor  # [..., actions]
    strategy: Tensor  # [..., actions], the one to play next
    memory: Any  # the network's
    # Only steered NPRM reads the next three, and only past its horizon.
    spreads: Tensor  # [..., 1], the sum of the rewards' spreads
    recent: Tensor  # [..., actions], a mean of the recent strategies
    horizon_regret: Tensor  # [..., actions], the regret at the horizon, or the latest before then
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
        memory = self.network.start(moved(self._fitting_context(legal, context), self.network.placement))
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
        logits, state = self._consult(state, reward)
        return replace(state, strategy=masked_softmax(logits, state.legal))

    def _consult(self, state: LearnedState, reward: Tensor) -> tuple[Tensor, LearnedState]:
        """The network's output ([..., actions]), and the state with its next memory."""
        placement = self.network.placement
        reward, regret, strategy = (
            moved(tensor.detach(), placement) for tensor in (reward, state.regret, state.strategy)
        )
        seen = Observation(state.legal.to(placement.device), reward, regret, strategy, state.steps)
        output, memory = self.network(seen, state.memory)
        return moved(output, state.regret), replace(state, memory=memory)

    def _fitting_context(self, legal: Tensor, context: Tensor | None) -> Tensor:
        actions, features = self.network.actions, self.network.features
        if legal.shape[-1] != actions:
            raise InputError(
                f"this minimizer was trained for {actions} actions, and the game has {legal.shape[-1]}; "
                "train one on games of this size"
            )
        if not features:
            return torch.zeros(*legal.shape[:-1], 0)
        if context is None and (context := self.network.default_context(legal)) is not None:
            warn("this minimizer was trained with a context, and plays worse without one; give init l2r.context(spot)")
        if not isinstance(context, Tensor) or context.shape != (*legal.shape[:-1], features):
            raise InputError(
                f"this minimizer reads {features} context features for each decision; give it the context that it "
                "was trained with (for a river checkpoint, l2r.context(spot))"
            )
        return context


class NPRM(NOA):
    """Neural predictive regret matching: σ ∝ [R + p]⁺, or with `hedge` σ = softmax(η (R + p)), for a p within ±alpha.

    Whatever the weights, max R ≤ (Δ + scale · alpha) √(actions · T) for rewards of spread Δ: the paper's Theorem 1.

    With the "direct" `prediction`, which is the paper's, the network outputs p. With "steered" it proposes a
    strategy, and p is the prediction that makes NPRM play it. Within `horizon` steps, and while R is small beside
    alpha, steered NPRM therefore plays exactly as NOA does.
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
        """NextStrategy, in the paper's Algorithm 1."""
        prediction, state = self._predict(state, reward) if self.prediction == "direct" else self._steer(state, reward)
        predicted_regret = state.regret + prediction.clamp(-self.alpha, self.alpha)
        if self.hedge:
            return replace(state, strategy=hedge_strategy(predicted_regret, self._eta(state), state.legal))
        return replace(state, strategy=normalize_positive(predicted_regret, state.legal))

    def _predict(self, state: LearnedState, reward: Tensor) -> tuple[Tensor, LearnedState]:
        """p = alpha · tanh(the network's output)."""
        output, state = self._consult(state, reward)
        return self.alpha * output.tanh(), state

    def _steer(self, state: LearnedState, reward: Tensor) -> tuple[Tensor, LearnedState]:
        """p = weight · q − C, which cancels the regret C and plays the proposal q in its place.

        Up to the horizon H, C = R. The network learned nothing about later steps, so from then on C = R_H, and the
        newer regret corrects q: σ ∝ [weight · q + R − R_H]⁺.
        """
        share = (_RECENCY + 1) / (_RECENCY + state.steps) if state.steps else 0.0
        state = replace(state, recent=state.recent + share * (state.strategy.detach() - state.recent))
        if in_horizon := state.steps < self.horizon:
            state = replace(state, horizon_regret=state.regret)
        cancelled = state.horizon_regret
        if in_horizon or self.network.outlasts_horizon:
            logits, state = self._consult(state, reward)
            proposal = masked_softmax(logits, state.legal)
            weight: Tensor | float = self.alpha if in_horizon else self.alpha / 4
        else:
            # An LSTM would stall here, so q is the recent strategies' mean. Its weight w grows with the rewards seen,
            # which shrinks the steps around q. Since p is bounded, w stops at alpha / 2, and R − R_H shrinks instead.
            wanted_weight = _WEIGHT_PER_SPREAD * state.spreads
            proposal, weight = state.recent, wanted_weight.clamp(max=self.alpha / 2)
            cancelled = state.regret + (cancelled - state.regret) * (self.alpha / 2 / wanted_weight).clamp(max=1)
        steering = proposal.clamp(min=1e-30).log() / self._eta(state) if self.hedge else weight * proposal
        return steering - cancelled, state

    def _eta(self, state: LearnedState) -> float:
        return 8 / (self.alpha * (state.steps + 1)) ** 0.5
