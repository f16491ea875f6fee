"""The few tensor operations on strategies that networks and minimizers share. The last dimension is the actions."""

import torch
from torch import Tensor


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
