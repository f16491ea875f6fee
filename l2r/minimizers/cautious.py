"""Baselines for the river's root, where actions run from check up to the largest bet and the pot is 2."""

from collections.abc import Callable

import torch
from torch import Tensor

from l2r.minimizers.base import Minimizer, accepts_numpy
from l2r.minimizers.convex import MirrorDescent, StepSize


def cautious_hedge() -> Minimizer:
    """Hedge from a cautious start, with a step that suits river_sampled. An evaluation tunes the step afresh."""
    return MirrorDescent((StepSize(2.0, decay=0),), hedge=True, cautious=True)


@accepts_numpy
class AlwaysCheck:
    """Learns nothing. It shows how much of a result is only caution."""

    def init(self, legal: Tensor, context: Tensor | None = None) -> Tensor:
        return torch.eye(legal.shape[-1])[0].expand(legal.shape)

    def strategy(self, state: Tensor) -> Tensor:
        return state

    def observe(self, state: Tensor, reward: Tensor) -> Tensor:
        return state


BASELINES: dict[str, Callable[[], Minimizer]] = {"tuned-hedge": cautious_hedge, "always-check": AlwaysCheck}
