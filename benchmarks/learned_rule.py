"""The learned rule beside DCFR+ in the same kernel, on unseen spots: iterations and wall time to each target.

    python benchmarks/learned_rule.py --spots 256 --plot docs/figures/learned_rule.png
    python benchmarks/learned_rule.py --streets 2 --spots 32 --targets 0.1
    python benchmarks/learned_rule.py --endgames subgame3.txt subgame4.txt

Set OMP_NUM_THREADS=1 for one core. Times are those of `l2r.solve` with a target, its scoring included.
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import l2r
from l2r.poker.engine import Engine
from l2r.poker.sampling import random_spot

SEED = 20_260_101  # of no stream that training or validation draws from
ENDGAME_SIZES = {"bets": "50%,100%,allin", "raises": "100%,allin"}
FIELDS = ("iterations", "seconds", "whole call", "scoring")


def unseen_spots(count: int, streets: int = 1) -> list[Any]:
    rng = np.random.default_rng([SEED, streets])
    return [random_spot(rng, streets) for _ in range(count)]


def ratio(numerators: Any, denominators: Any) -> str:
    """The geometric mean, with its 95% interval."""
    logs = np.log(np.divide(numerators, denominators))
    mean, half = logs.mean(), 1.96 * logs.std() / np.sqrt(max(len(logs) - 1, 1))
    return f"{np.exp(mean):.2f} ({np.exp(mean - half):.2f} to {np.exp(mean + half):.2f})"


def timed(spot: Any, algo: str, share: float) -> list[float]:
    """FIELDS, for one solve to that share of the pot."""
    scoring, score = [], Engine.score

    def clocked(engine: Engine) -> Any:
        start, scored = time.perf_counter(), score(engine)
        scoring.append(time.perf_counter() - start)
        return scored

    with patch.object(Engine, "score", clocked):
        start = time.perf_counter()
        solution = l2r.solve(spot, algo, 100_000, share * spot.tree.pot)
        whole = time.perf_counter() - start
    return [solution.iterations, solution.seconds, whole, sum(scoring)]


def race(spots: list[Any], algos: list[str], share: float, repeats: int) -> np.ndarray:
    """[algos, FIELDS, spots]: the least of the repeats, which take turns so that drift meets all alike."""
    runs = [[[timed(spot, algo, share) for algo in algos] for _ in range(repeats)] for spot in spots]
    return np.min(runs, axis=1).transpose(1, 2, 0)


def report(spots: list[Any], algos: list[str], percents: list[float], repeats: int) -> None:
    for percent in percents:
        baseline, *others = race(spots, algos, percent / 100, repeats)
        print(f"to {percent}% of the pot: {algos[0]} takes {_typical(baseline)}")
        for algo, result in zip(algos[1:], others, strict=True):
            gains = "; ".join(
                f"{name} {ratio(*pair)}" for name, *pair in zip(FIELDS[:3], baseline, result, strict=False)
            )
            slower = result[1] / baseline[1]
            print(f"  {algo} takes {_typical(result)}\n    times fewer: {gains}")
            print(f"    slower on {(slower > 1).sum()} of {len(spots)}; at worst {slower.max():.2f} times the time")


def _typical(result: np.ndarray) -> str:
    iterations, seconds = np.exp(np.log(result[:2]).mean(1))
    return (
        f"{iterations:.0f} iterations and {1000 * seconds:.2f} ms; scoring is {result[3].sum() / result[1].sum():.1%}"
    )


def long_runs(spots: list[Any], algos: list[str], iterations: int) -> None:
    floor = 1e-7  # of the pot: below this, float32's rounding decides
    baseline, *others = (
        np.array([max(l2r.solve(spot, algo, iterations).exploitability / spot.tree.pot, floor) for spot in spots])
        for algo in algos
    )
    for algo, result in zip(algos[1:], others, strict=True):
        worse = result / baseline
        print(f"at {iterations:,} iterations {algo} is {ratio(baseline, result)} times less exploitable; ", end="")
        print(f"worse on {(worse > 1).sum()}, at worst {worse.max():.2f} times, at {result[worse.argmax()]:.1e} pots")


def plot(spots: list[Any], path: Path) -> None:
    from l2r.poker.solver import spot_solver
    from l2r.report.figures import new_figure, save_figure
    from l2r.tasks.compiled import timed_scores

    figure, steps = new_figure(7, 4.2), np.unique(np.geomspace(4, 1024, 25).astype(int))
    axes = figure.subplots()
    for name, algorithm in _contenders().items():
        spot_solver(spots[0], algorithm, 1)
        scores, seconds = np.log([timed_scores(spot, algorithm, steps) for spot in spots] + np.array(1e-9)).swapaxes(
            0, 1
        )
        middle, half = scores.mean(0), 1.96 * scores.std(0) / np.sqrt(len(spots))
        milliseconds = 1000 * np.exp(seconds.mean(0))
        (line,) = axes.loglog(
            milliseconds, 100 * np.exp(middle), label=name, linewidth=2.5 if name == "learned" else 1.5
        )
        axes.fill_between(
            milliseconds, *(100 * np.exp([middle - half, middle + half])), color=line.get_color(), alpha=0.2
        )
    title = f"{len(spots)} unseen rivers on one core: geometric means, with 95% intervals"
    axes.set(xlabel="wall time (ms)", ylabel="exploitability (% of the pot)", title=title, ylim=(3e-3, 30))
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    save_figure(figure, path)


def _contenders() -> dict[str, Any]:
    from l2r.minimizers.classical import rule
    from l2r.networks.table import POKER_SELF_PLAY
    from l2r.training.rule_file import rule_for

    classical: dict[str, Callable[..., Any] | Any] = {name.upper(): rule(name) for name in ("dcfr+", "pdcfr+", "cfr+")}
    return {"learned": rule_for("learned", POKER_SELF_PLAY), **classical}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--algos", nargs="+", default=["dcfr+", "learned"], help="the first is the baseline")
    parser.add_argument("--streets", type=int, default=1, help="1 for rivers, 2 for turns, 3 for flops")
    parser.add_argument("--spots", type=int, default=128)
    parser.add_argument("--targets", type=float, nargs="*", default=[0.3, 0.1, 0.03], help="in %% of the pot")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--long", type=int, help="also compare after this many iterations")
    parser.add_argument("--endgames", nargs="*", help="time the 57-node spot and these Libratus files instead")
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()

    if options.endgames is not None:
        named = {"57 nodes, full ranges": l2r.river("KsTh7s4d2s", "all", "all", 200, 10_000)}
        named |= {path: l2r.postflop(endgame=path, **ENDGAME_SIZES) for path in options.endgames}
        for name, spot in named.items():
            print(name)
            report([spot], options.algos, options.targets, options.repeats)
        return
    spots = unseen_spots(options.spots, options.streets)
    report(spots, options.algos, options.targets, options.repeats)
    if options.long:
        long_runs(spots, options.algos, options.long)
    if options.plot:
        plot(spots, options.plot)


if __name__ == "__main__":
    main()
