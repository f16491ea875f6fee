"""Hedge, written once for numpy arrays and torch tensors, so that a solver can run it without importing torch."""

import sys
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

Values = TypeVar("Values", bound=Any)  # a numpy array or a torch tensor


def hedge_strategy(regret: Values, step: Values | float, legal: Values) -> Values:
    """softmax(step · regret) over the legal actions."""
    xp = _library(regret)
    logits = xp.where(legal, step * regret, -np.inf)
    if xp is not np:
        return logits.softmax(-1)
    weights = np.exp(logits - logits.max(-1, keepdims=True))
    return weights / weights.sum(-1, keepdims=True)


def adaptive_step(variation: Values, legal: Values) -> Values:
    """η = √(8 ln(actions) / variation), which needs neither the horizon nor the scale of the rewards."""
    xp = _library(variation)
    actions = xp.zeros_like(variation) + legal.sum(-1, keepdims=True)
    return xp.sqrt(8 * xp.log(actions)) / xp.sqrt(variation + (variation == 0))


def spread(instant: Values) -> Values:
    """[..., 1]: max − min of a regret. The zeros on illegal actions lie between the two, so need no mask."""
    xp = _library(instant)
    return xp.amax(instant, -1, keepdims=True) - xp.amin(instant, -1, keepdims=True)


@dataclass
class ArrayHedge:
    """Hedge's state in numpy, changed in place."""

    legal: np.ndarray  # bool [..., actions]

    def __post_init__(self) -> None:
        self._regret, self._variation = np.zeros(self.legal.shape), np.zeros((*self.legal.shape[:-1], 1))
        self._strategy = hedge_strategy(self._regret, 0.0, self.legal)

    def strategy(self) -> np.ndarray:
        return self._strategy

    def observe(self, reward: np.ndarray) -> None:
        instant = (reward - (self._strategy * reward).sum(-1, keepdims=True)) * self.legal
        self._regret += instant
        self._variation += spread(instant) ** 2
        self._strategy = hedge_strategy(self._regret, adaptive_step(self._variation, self.legal), self.legal)

    def keep_average(self, step: int) -> float:
        return 1.0


def _library(values: Any) -> Any:
    return np if isinstance(values, np.ndarray) else sys.modules["torch"]
