"""A network that recognizes its game from the set of rewards seen, and steers its average strategy to the solution."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn

from l2r.networks.base import Network, Observation
from l2r.simplex import masked_softmax

_CORRECTION = 2.0  # logits for each unit of surplus; above 4, the correction can overshoot and oscillate
_HEDGE_STEP = 1.4  # over the root of the rewards' sum of squares


@dataclass(frozen=True)
class _Memory:
    context: Tensor  # [..., features]
    recalled: Tensor  # [..., hidden], each feature's maximum over the rewards seen
    played: Tensor  # [..., actions], the sum of the strategies so far
    hedge: Tensor  # [..., actions], Hedge's logits
    variation: Tensor  # [..., 1], the centred rewards' sum of squares


class RecallNetwork(Network):
    """From the rewards seen, in any order, it estimates the optimal strategy q and how far to trust that estimate.

    Its logits are trust · (log q − c · tanh(Σσ − t·q)) + (1 − trust) · Hedge's. The second term plays more of what
    the average strategy lacks, so it repays the first steps, which had to be played blind. Only a loss on the
    average rewards that. A best responder has few different rewards to show, so the estimate hardly depends on the
    strategies played, and the gradient that holds the rewards constant is nearly exact.
    """

    def __init__(self, actions: int, features: int, hidden: int) -> None:
        super().__init__(actions, features)
        self.embedding = nn.Sequential(nn.Linear(actions, hidden), nn.SiLU(), nn.Linear(hidden, hidden))
        self.body = nn.Sequential(nn.Linear(hidden + features, hidden), nn.SiLU())
        self.head = nn.Linear(hidden, actions + 1)
        for layer in (*self.embedding, *self.body):
            if isinstance(layer, nn.Linear):
                nn.init.kaiming_normal_(layer.weight)
        self.head.weight.data *= 0.1

    def start(self, context: Tensor) -> _Memory:
        zeros = context.new_zeros(*context.shape[:-1], self.actions)
        return _Memory(context, zeros.new_zeros(*zeros.shape[:-1], self.head.in_features), zeros, zeros, zeros[..., :1])

    def forward(self, seen: Observation, memory: _Memory) -> tuple[Tensor, _Memory]:
        legal, recalled = seen.legal, memory.recalled
        if seen.steps:
            recalled = torch.maximum(recalled, self.embedding(seen.reward))
        estimate, trust = self.head(self.body(torch.cat([recalled, memory.context], -1))).split(self.actions, -1)
        surplus = memory.played - seen.steps * masked_softmax(estimate, legal)

        centred = (seen.reward - seen.reward.sum(-1, keepdim=True) / legal.sum(-1, keepdim=True)) * legal
        variation = memory.variation + centred.square().sum(-1, keepdim=True)
        hedge = memory.hedge + _HEDGE_STEP * centred * (variation + 1e-20).rsqrt()

        logits = hedge.lerp(estimate - _CORRECTION * surplus.tanh(), (4 * trust + 2).sigmoid())
        played = memory.played + masked_softmax(logits, legal)
        return logits, _Memory(memory.context, recalled, played, hedge, variation)
