"""Figure 2 of the f-RCFR paper: exploitability by link function and by the number of hashed partitions."""

import time
from concurrent.futures import Executor, ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import tyro
from matplotlib.axes import Axes

import l2r
from l2r.report.figures import new_figure, save_figure

POWERS = (1.2, 2, 3)
GOOFSPIEL = "goofspiel(imp_info=True,num_cards=5,points_order=descending)"
# The game, then its numbers of partitions, its temperatures and its number of seeds.
EXPERIMENTS = {
    "Leduc": ("leduc_poker", (20, 30, 40, 50), (0.01, 0.05, 0.1, 0.5, 1), 3),
    "Goofspiel": (GOOFSPIEL, (40, 50), (0.1, 0.5, 1, 5, 10), 2),
}
STYLES = {"power": ("--", "x", -0.1), "temperature": ("-", "o", 0.1)}  # the line, the marker and its shift
TUNING_SEED = 100


def runs(title: str, partitions: int, option: str, iterations: int) -> tuple[float, np.ndarray, float]:
    """The link's best value in a shorter run on another seed; its curves, [seeds, scores]; and CPU seconds a run."""
    name, _, temperatures, seeds = EXPERIMENTS[title]
    game = l2r.load_game(name)

    def curve(value: float, seed: int, length: int) -> list[float]:
        algo = l2r.Regression(partitions=partitions, seed=seed, **{option: value})
        return [score.exploitability for score in l2r.solve(game, algo, length).history]

    values = POWERS if option == "power" else temperatures
    best = min(values, key=lambda value: curve(value, TUNING_SEED, iterations // 20)[-1])
    start = time.process_time()
    curves = np.array([curve(best, seed, iterations) for seed in range(seeds)])
    return best, curves, (time.process_time() - start) / seeds


def experiment(title: str, iterations: int, pool: Executor, progress: Axes, finals: Axes) -> None:
    name, partition_counts, *_ = EXPERIMENTS[title]
    tabular = l2r.solve(name, "cfr", iterations)
    steps = [score.iterations for score in tabular.history]
    progress.loglog(steps, [score.exploitability for score in tabular.history], "k:", label="tabular CFR")
    print(f"{title}, tabular CFR: {tabular.exploitability:.3g}")
    jobs = {key: pool.submit(runs, title, *key, iterations) for key in product(partition_counts, STYLES)}
    for (partitions, option), job in jobs.items():
        (best, curves, seconds), (line, marker, shift) = job.result(), STYLES[option]
        label, index = f"{partitions} partitions, {option} {best:g}", partition_counts.index(partitions)
        progress.loglog(steps, curves.mean(0), line, color=f"C{index}", label=label)
        finals.semilogy([index + shift] * len(curves), curves[:, -1], marker, color=f"C{index}")
        each = " ".join(f"{end:.3g}" for end in curves[:, -1])
        print(f"{title}, {label}: mean {curves[:, -1].mean():.3g} of {each}; {seconds:.0f} s a run", flush=True)
    progress.set(title=title, xlabel="iterations", ylabel="exploitability")
    progress.legend(fontsize="x-small", loc="lower left")
    finals.set(title="At the end: × polynomial, ● exponential", xlabel="partitions", xlim=(-0.5, index + 0.5))
    finals.set_xticks(range(len(partition_counts)), map(str, partition_counts))


def main(
    iterations: int = 100_000, workers: int | None = None, plot: Path = Path("docs/figures/regression_cfr.png")
) -> None:
    """With no `workers`, uses every core."""
    figure = new_figure(11, 8)
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        for title, row in zip(EXPERIMENTS, figure.subplots(2, 2, width_ratios=(3, 2)), strict=True):
            experiment(title, iterations, pool, *row)
    save_figure(figure, plot)


if __name__ == "__main__":
    tyro.cli(main)
