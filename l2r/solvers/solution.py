"""What every solver returns, and the one loop that runs a solver to its iterations or its target."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from l2r.errors import InputError, require_count, require_positive

MAX_ITERATIONS = 10**9
_LONGEST_CHUNK_SECONDS = 0.25  # compiled code cannot be interrupted, and the progress bar should move


class Score(NamedTuple):
    iterations: int
    seconds: float
    value: float
    exploitability: float


@dataclass(frozen=True, kw_only=True)
class Solution:
    value: float  # the first player's expected payoff
    exploitability: float  # NashConv / 2
    unit: str
    iterations: int
    seconds: float  # without imports, compilation or building the game
    converged: bool  # the target was met or, with none given, the solver's own tolerance
    strategy: list[dict[str, dict[str, float]]] = field(repr=False)  # per player: information set → action → chance
    history: tuple[Score, ...] = field(default=(), repr=False)

    def to_dict(self) -> dict[str, Any]:
        names = ("value", "exploitability", "unit", "iterations", "seconds", "converged", "strategy")
        return {name: getattr(self, name) for name in names}


class Solver(Protocol):
    """Already built and compiled, so that the clock sees only solving."""

    def advance(self, iterations: int) -> None: ...

    def score(self) -> tuple[float, float]:
        """The value and the exploitability of the average strategy."""


def check_budget(iterations: int, target: float | None) -> None:
    require_count("iterations", iterations, MAX_ITERATIONS)
    if target is not None:
        require_positive("target", target)


def run(
    solver: Solver, iterations: int, target: float | None, progress: Callable[[int, Score], None] | None = None
) -> tuple[Score, ...]:
    """Scores at growing intervals; the last is the result. `progress` gets the iterations done and the latest score."""
    check_budget(iterations, target)
    history: list[Score] = []
    done, seconds, chunk = 0, 0.0, 1
    while done < iterations and not (history and target is not None and history[-1].exploitability <= target):
        # A score costs several iterations. With a target, scoring more often stops sooner.
        due = min(iterations, done + (max(min(done, 10), done // 10, 1) if target is not None else max(done // 2, 1)))
        while done < due:
            start, count = time.perf_counter(), min(chunk, due - done)
            solver.advance(count)
            took = time.perf_counter() - start
            done, chunk = done + count, max(1, min(4 * chunk, int(count * _LONGEST_CHUNK_SECONDS / (took + 1e-9))))
            scored = solver.score() if done == due else None
            seconds += time.perf_counter() - start
            if scored:
                history.append(_finite(Score(done, seconds, *map(float, scored))))
            if progress:
                progress(done, history[-1])
    return tuple(history)


def _finite(score: Score) -> Score:
    if not abs(score.value) + abs(score.exploitability) < float("inf"):
        raise InputError(f"the numbers overflowed by iteration {score.iterations}; scale the payoffs closer to 1")
    return score
