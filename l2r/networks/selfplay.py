"""NPRM for self-play: one small recurrent network at every action of every decision point, for both players."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn

from l2r.errors import InputError
from l2r.games.context import ACTION_FEATURES
from l2r.minimizers.base import check_legal, instant_regret, legal_reward, masked_softmax, normalize_positive
from l2r.minimizers.classical import FLOOR, KEEP_POSITIVE, OPTIMISM, Rule
from l2r.minimizers.matching import Matching, MatchingState

_SIGNALS = 8
_CONTROLS = 5
_UNREACHED = 1e-30


@dataclass(frozen=True)
class SelfPlayState:
    legal: Tensor  # bool [..., actions]
    regret: Tensor  # [..., actions]
    strategy: Tensor  # [..., actions]
    prior: Tensor  # [..., actions], the strategy that the context suggests
    hidden: Tensor  # [..., actions, hidden]
    power: Tensor  # [..., 1], a running mean of squared regrets
    last: Tensor  # [..., actions], the last instantaneous regret
    steps: int


class SelfPlayNPRM(nn.Module):
    """Predictive regret matching+ with a learned start, discount and prediction; after `horizon` steps, `successor`.

    The network's controls are bounded, so the regrets that it hands over are bounded too, whatever the weights.
    The classical guarantee then holds from that start.

    Its inputs are free of scale, and it takes any number of actions. It keeps an embedding for each action of the
    game that it was trained on, which it knows by the key in the context. Any other action gets a zero embedding.
    """

    reads_decision_context = True

    def __init__(self, known_actions: int, hidden: int, horizon: int, successor: Rule, damping: float) -> None:
        super().__init__()
        self.horizon, self.successor, self.damping = horizon, Matching(successor), damping
        self.keys: Tensor
        self.register_buffer("keys", torch.zeros(known_actions))  # sorted
        self.embedding = nn.Parameter(torch.zeros(known_actions, hidden))
        self.traits = nn.Sequential(
            nn.Linear(ACTION_FEATURES - 1, 4 * hidden), nn.Tanh(), nn.Linear(4 * hidden, hidden)
        )
        self.opening = nn.Linear(hidden, 1)
        self.cell = nn.GRUCell(_SIGNALS, hidden)
        self.controls = nn.Linear(hidden, _CONTROLS)
        nn.init.zeros_(self.controls.weight)
        nn.init.zeros_(self.controls.bias)

    def keep_average(self, step: int) -> float:
        return self.successor.keep_average(step)

    def init(self, legal: Tensor, context: Tensor | None = None) -> SelfPlayState:
        check_legal(legal)
        shape = (*legal.shape[:-1], legal.shape[-1] * ACTION_FEATURES)
        if context is None:
            context = torch.zeros(shape)
        if context.shape != shape:
            raise InputError("this minimizer was trained for self-play and reads no other context; use l2r.solve")
        context = context.to(self.embedding).unflatten(-1, (-1, ACTION_FEATURES))
        keys = context[..., 0].contiguous()
        row = torch.searchsorted(self.keys, keys).clamp(max=len(self.keys) - 1)
        traits = self.traits(context[..., 1:]) + self.embedding[row] * (self.keys[row] == keys).unsqueeze(-1)
        prior = masked_softmax(2 * (self.opening(traits).squeeze(-1) + traits[..., 0]).to(legal.device), legal)
        zeros = torch.zeros_like(prior)
        return SelfPlayState(legal, zeros, prior, prior, traits.tanh(), zeros[..., :1], zeros, 0)

    def strategy(self, state: SelfPlayState | MatchingState) -> Tensor:
        return state.strategy

    def observe(self, state: SelfPlayState | MatchingState, reward: Tensor) -> SelfPlayState | MatchingState:
        if isinstance(state, MatchingState):
            return self.successor.observe(state, reward)
        legal, step = state.legal, state.steps + 1
        instant = instant_regret(state.strategy, legal_reward(reward, legal), legal)
        power = state.power + max(1 / step, 0.2) * (instant.square().amax(-1, keepdim=True) - state.power)
        scale = (power + 1e-30).sqrt()
        hidden = self._think(state, instant, scale)
        keep, gain, optimism, pull, push = self.controls(hidden).to(instant).tanh().unbind(-1)

        rule = self.successor.rule.coefficients(step, 1, self.horizon)[0]
        regret = state.regret * (rule[KEEP_POSITIVE] ** (4.0**keep)) + instant * 4.0**gain
        regret = (regret + scale * state.prior * (8 * pull + 1) / step).clamp(min=rule[FLOOR])
        prediction = (rule[OPTIMISM] + 2 * optimism) * instant + scale * push * state.strategy
        weights = _damped(regret + prediction, self.damping)
        has_weight = weights.amax(-1, keepdim=True) > _UNREACHED  # where nothing has been learned, play on as before
        strategy = normalize_positive(torch.where(has_weight, weights, state.strategy), legal)
        if step == self.horizon:
            return MatchingState(legal, regret, strategy, power, step)
        return SelfPlayState(legal, regret, strategy, state.prior, hidden, power, instant, step)

    def _think(self, state: SelfPlayState, instant: Tensor, scale: Tensor) -> Tensor:
        regret, step = state.regret, state.steps + 1
        signals = [
            instant / scale,
            state.last / scale,
            (regret / scale).asinh(),
            (regret.sum(-1, keepdim=True) / scale).asinh(),
            2 * state.strategy - 1,
            2 * state.prior - 1,
            torch.full_like(scale, 2 / step),
            torch.full_like(scale, 2 * step / self.horizon - 1),
        ]
        inputs = torch.stack(torch.broadcast_tensors(*signals), -1).to(self.embedding)
        return self.cell(inputs.view(-1, _SIGNALS), state.hidden.flatten(0, -2)).view(state.hidden.shape)


def _damped(weights: Tensor, damping: float) -> Tensor:
    """The same weights, with the backward pass multiplied by (1 − damping) z / (z + damping · mean z).

    Here z is the sum of a decision point's positive weights, and the mean is over one game's points. In a deep game
    the exact gradient through both players explodes, most of all where z is small.
    """
    if not (damping and weights.requires_grad):
        return weights
    total = weights.detach().relu().sum(-1, keepdim=True)
    mean = total.mean(-min(2, total.dim()), keepdim=True)
    return weights.detach().lerp(weights, (1 - damping) * total / (total + damping * mean + 1e-30))
