"""The one loop that plays a minimizer against a task. Training, evaluation and search all call it."""

from collections.abc import Iterator

from torch import Tensor

from l2r.errors import unknown
from l2r.minimizers.base import Minimizer
from l2r.minimizers.options import usual_averaging
from l2r.tasks.task import Task

_POWERS = {"uniform": 0, "linear": 1, "quadratic": 2}  # step t weighs t to this power
AVERAGINGS = (*_POWERS, "own")


def unroll(minimizer: Minimizer, task: Task, steps: int) -> Iterator[tuple[Tensor, Tensor]]:
    """Each step's strategy and reward, both [games, ..., actions]."""
    minimizer, state = task.begin_play(minimizer)
    for _ in range(steps):
        strategy = minimizer.strategy(state)
        state, reward = task.play_step(minimizer, state, strategy)
        yield strategy, reward


class Average:
    """The running average of strategies, in float64. "own" is the minimizer's usual averaging."""

    mean: Tensor

    def __init__(self, averaging: str, minimizer: Minimizer) -> None:
        if averaging not in AVERAGINGS:
            raise unknown("averaging", averaging, AVERAGINGS)
        power = _POWERS.get(averaging)
        self._keep = usual_averaging(minimizer) if power is None else lambda t: ((t - 1) / t) ** power
        self._steps, self._weight = 0, 0.0

    def add(self, strategy: Tensor) -> None:
        self._steps += 1
        self._weight = self._weight * self._keep(self._steps) + 1
        self.mean = strategy.double() if self._steps == 1 else self.mean.lerp(strategy.double(), 1 / self._weight)
