"""Plays minimizers on the same held-out games, and scores their average strategies along the way."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.typing import NDArray
from scipy.special import stdtrit

from l2r.errors import InputError
from l2r.minimizers.base import Minimizer
from l2r.tasks.task import Task
from l2r.tasks.unroll import Average, unroll

Floats = NDArray[np.float64]
_PATH_STEPS = 64


@dataclass(frozen=True)
class Played:
    exploitability: Floats  # [averagings, steps, games]
    seconds: Floats  # [steps], for the whole batch and without the scoring
    path: Floats  # [steps, actions]: the first game's first strategies, if it is one decision


@dataclass(frozen=True, eq=False)
class Curve:
    algo: str
    averaging: str
    steps: list[int]
    seconds: Floats  # [steps]
    by_game: Floats  # [steps, games]
    path: Floats

    @property
    def mean(self) -> Floats:
        return self.by_game.mean(1)

    @property
    def ci95(self) -> Floats:
        """Half the width of Student's interval for the mean. A single game is not a sample, and gets 0."""
        games = self.by_game.shape[1]
        if games == 1:
            return np.zeros(len(self.steps))
        return stdtrit(games - 1, 0.975) * self.by_game.std(1, ddof=1) / math.sqrt(games)

    def reaches(self, target: float) -> tuple[float, float] | None:
        """The steps and seconds from which the mean stays within `target`, interpolated on log-log axes."""
        above = np.flatnonzero(self.mean > target)
        if not above.size:
            return self.steps[0], self.seconds[0]
        if (last := above[-1]) == len(self.steps) - 1:
            return None
        share = math.log(self.mean[last] / target) / math.log(self.mean[last] / max(self.mean[last + 1], 1e-300))
        steps, seconds = (axis[last] * (axis[last + 1] / axis[last]) ** share for axis in (self.steps, self.seconds))
        return math.ceil(steps), seconds

    def ratio_to(self, other: "Curve", step: int) -> tuple[float, float, float] | None:
        """How many times less exploitable this is than `other`, and a 95% interval from resampling the games."""
        own, theirs = (curve.by_game[curve.steps.index(step)] for curve in (self, other))
        rng = np.random.default_rng(0)
        picks = (rng.integers(len(own), size=len(own)) for _ in range(2000))
        sums = np.array([(own[pick].sum(), theirs[pick].sum()) for pick in picks])
        if not sums[:, 0].all():
            return None
        low, high = np.quantile(sums[:, 1] / sums[:, 0], [0.025, 0.975])
        return theirs.sum() / own.sum(), low, high


def scored_steps(horizon: int, ratio: float, *also: int) -> list[int]:
    ladder = (round(ratio**rung) for rung in range(math.ceil(math.log(horizon, ratio)) + 1))
    return sorted({step for step in (*ladder, horizon, *also) if step <= horizon})


@torch.no_grad()
def play(
    minimizer: Minimizer, task: Task, steps: Sequence[int], averagings: Sequence[str], tick: Callable[[], object] = bool
) -> Played:
    averages = [Average(averaging, minimizer) for averaging in averagings]
    scores: list[list[Floats]] = []
    seconds, path, elapsed, start = [], [], 0.0, time.perf_counter()
    for step, (strategy, _) in enumerate(unroll(minimizer, task, steps[-1]), 1):
        elapsed += time.perf_counter() - start
        for average in averages:
            average.add(strategy)
        if step <= _PATH_STEPS and strategy.dim() == 2:
            path.append(strategy[0].numpy())
        if step == steps[len(scores)]:
            scores.append([task.exploitability(average.mean).numpy() for average in averages])
            seconds.append(elapsed)
        tick()
        start = time.perf_counter()
    return Played(np.array(scores, np.float64).swapaxes(0, 1), np.array(seconds), np.array(path))


def compare(
    minimizers: Mapping[str, Minimizer],
    tasks: Sequence[Task],
    steps: list[int],
    averagings: Sequence[str],
    tick: Callable[[], object] = bool,
) -> list[Curve]:
    """`tick` is called after every step of every minimizer on every task."""
    curves = []
    for name, minimizer in minimizers.items():
        with torch.no_grad():
            next(unroll(minimizer, tasks[0], 1))  # loads kernels and warms caches before the clock starts
        runs = [play(minimizer, task, steps, averagings, tick) for task in tasks]
        scores = np.concatenate([run.exploitability for run in runs], -1)
        if not np.isfinite(scores).all():
            raise InputError(f"{name} reached an exploitability that is not finite; check the games' scale")
        seconds = np.sum([run.seconds for run in runs], 0)
        curves += [Curve(name, way, steps, seconds, scores[row], runs[0].path) for row, way in enumerate(averagings)]
    return curves
