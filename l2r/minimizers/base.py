"""The interface of every regret minimizer, and the few operations that they share."""

from typing import Any, Protocol, runtime_checkable

import torch
from torch import Tensor

from l2r.errors import InputError


@runtime_checkable
class Minimizer(Protocol):
    """Pure functions over an explicit state. Leading dimensions are a batch; rewards are maximized."""

    def init(self, legal: Tensor, context: Tensor | None = None) -> Any:
        """The first state, from `legal` (bool [..., actions]) and `context` ([..., features])."""

    def strategy(self, state: Any) -> Tensor:
        """[..., actions], zero on illegal actions."""

    def observe(self, state: Any, reward: Tensor) -> Any:
        """The state after `reward` ([..., actions]). The old state stays valid."""


def check_legal(legal: Tensor) -> None:
    if not isinstance(legal, Tensor) or legal.dtype != torch.bool or legal.dim() == 0:
        raise InputError("legal must be a bool tensor [..., actions], such as torch.ones(3, dtype=torch.bool)")
    if not legal.any(-1).all():
        raise InputError("some decision has no legal action; mark at least one in every row of legal")


def legal_reward(reward: Tensor, legal: Tensor) -> Tensor:
    """The reward, checked, and zero on illegal actions whatever it held there."""
    if not isinstance(reward, Tensor) or reward.shape != legal.shape:
        found = tuple(reward.shape) if isinstance(reward, Tensor) else type(reward).__name__
        raise InputError(f"reward must be a tensor of shape {tuple(legal.shape)}, like legal, not {found}")
    reward = torch.where(legal, reward, 0.0)
    if not reward.detach().sum().isfinite():
        raise InputError("a legal action's reward is NaN or infinite; rewards must be finite")
    return reward


def instant_regret(strategy: Tensor, reward: Tensor, legal: Tensor) -> Tensor:
    """r = x − ⟨σ, x⟩, zero on illegal actions."""
    return (reward - (strategy * reward).sum(-1, keepdim=True)) * legal


def normalize_positive(weights: Tensor, legal: Tensor) -> Tensor:
    """In proportion to [weights]⁺ over the legal actions, and uniform where that is zero."""
    positive = weights.relu() * legal
    # Mending the weights before the division keeps 0/0 out of the gradient as well.
    positive = positive + (legal & (positive.sum(-1, keepdim=True) == 0))
    return positive / positive.sum(-1, keepdim=True)


def masked_softmax(logits: Tensor, legal: Tensor) -> Tensor:
    return logits.masked_fill(~legal, -torch.inf).softmax(-1)
