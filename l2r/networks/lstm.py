"""The paper's network: an LSTM over all of a decision's actions."""

import torch
from torch import Tensor, nn

from l2r.networks.base import Network, Observation
from l2r.simplex import normalize_positive

_MOST_GAIN = 8.0
_GRADIENT_STEPS = 64  # through many more, the gradient of the memory can overflow
Memory = tuple[Tensor, list[tuple[Tensor, Tensor] | None]]  # the context, and each layer's (h, c) as [batch, hidden]


class LSTM(Network):
    """Reads the last reward, the regret, the last strategy, the time and the context."""

    guided = False

    def __init__(self, actions: int, features: int, hidden: int, layers: int) -> None:
        super().__init__(actions, features)
        inputs = (3 + self.guided) * actions + 1 + features
        self.cells = nn.ModuleList(nn.LSTMCell(hidden if layer else inputs, hidden) for layer in range(layers))
        self.head = nn.Linear(hidden, actions + self.guided)

    def start(self, context: Tensor) -> Memory:
        return context, [None] * len(self.cells)

    def forward(self, seen: Observation, memory: Memory) -> tuple[Tensor, Memory]:
        context, old_layers = memory
        if seen.steps % _GRADIENT_STEPS == 0:
            old_layers = [old and (old[0].detach(), old[1].detach()) for old in old_layers]
        time = torch.full_like(seen.reward[..., :1], 1 / (seen.steps + 1))
        inputs = [seen.reward, seen.regret.asinh(), seen.strategy, time, context]
        if self.guided:
            inputs.append(normalize_positive(seen.regret, seen.legal))
        signal, layers = torch.cat(inputs, -1).reshape(time.numel(), -1), []
        for cell, old in zip(self.cells, old_layers, strict=True):
            layers.append(cell(signal, old))
            signal = layers[-1][0]
        logits = self.head(signal).view(*time.shape[:-1], -1)
        if self.guided:
            logits, gain = logits.split(self.actions, -1)
            logits = logits + gain.sigmoid() * (seen.regret * (_MOST_GAIN / (seen.steps + 1) ** 0.5))
        return logits, (context, layers)


class GuidedLSTM(LSTM):
    """Also sees what regret matching would play, and may add any share of Hedge's logits, R / √t, to its own.

    That gives it something to fall back on in an unfamiliar game.
    """

    guided = True
