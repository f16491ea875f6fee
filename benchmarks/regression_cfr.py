"""Figure 2 of the f-RCFR paper: exploitability by link function and by the number of hashed partitions."""

import time
from pathlib import Path

import numpy as np
import tyro
from matplotlib.axes import Axes

import l2r
from l2r.games.sequence import Game
from l2r.report.figures import new_figure, save_figure

POWERS = (1.2, 2, 3)
GOOFSPIEL = "goofspiel(imp_info=True,num_cards=5,points_order=descending)"
# The game, then its numbers of partitions, its temperatures and its number of seeds.
EXPERIMENTS = {
    "Leduc": ("leduc_poker", (20, 30, 40, 50), (0.01, 0.05, 0.1, 0.5, 1), 3),
    "Goofspiel": (GOOFSPIEL, (40, 50), (0.1, 0.5, 1, 5, 10), 2),
}
LINE_STYLES = {"power": "--", "temperature": "-"}
TUNING_SEED = 100


def tuned(game: Game, partitions: int, option: str, values: tuple[float, ...], iterations: int) -> float:
    """The best of `values` in a shorter run, on a seed that is not reported."""

    def exploitability(value: float) -> float:
        algo = l2r.Regression(partitions=partitions, seed=TUNING_SEED, **{option: value})
        return l2r.solve(game, algo, iterations // 20).exploitability

    return min(values, key=exploitability)


def experiment(title: str, iterations: int, curves: Axes, finals: Axes) -> None:
    name, partition_counts, temperatures, seeds = EXPERIMENTS[title]
    game = l2r.load_game(name)
    tabular = l2r.solve(game, "cfr", iterations)
    steps = [score.iterations for score in tabular.history]
    curves.loglog(steps, [score.exploitability for score in tabular.history], "k:", label="tabular CFR")
    print(f"{title}, tabular CFR: {tabular.exploitability:.3g}")
    for index, partitions in enumerate(partition_counts):
        for option, values, marker, shift in (("power", POWERS, "x", -0.1), ("temperature", temperatures, "o", 0.1)):
            link = {option: tuned(game, partitions, option, values, iterations)}
            start = time.process_time()
            algos = [l2r.Regression(partitions=partitions, seed=seed, **link) for seed in range(seeds)]
            runs = np.array([[s.exploitability for s in l2r.solve(game, algo, iterations).history] for algo in algos])
            label = f"{partitions} partitions, {option} {link[option]:g}"
            curves.loglog(steps, runs.mean(0), LINE_STYLES[option], color=f"C{index}", label=label)
            finals.semilogy([index + shift] * seeds, runs[:, -1], marker, color=f"C{index}")
            each, seconds = " ".join(f"{end:.3g}" for end in runs[:, -1]), (time.process_time() - start) / seeds
            print(f"{title}, {label}: mean {runs[:, -1].mean():.3g} of {each}; {seconds:.0f} s a run", flush=True)
    curves.set(title=title, xlabel="iterations", ylabel="exploitability")
    curves.legend(fontsize="x-small", loc="lower left")
    finals.set(title="At the end: × polynomial, ● exponential", xlabel="partitions", xlim=(-0.5, index + 0.5))
    finals.set_xticks(range(len(partition_counts)), map(str, partition_counts))


def main(iterations: int = 100_000, plot: Path = Path("docs/figures/regression_cfr.png")) -> None:
    figure = new_figure(11, 8)
    for title, row in zip(EXPERIMENTS, figure.subplots(2, 2, width_ratios=(3, 2)), strict=True):
        experiment(title, iterations, *row)
    save_figure(figure, plot)
    print(f"{time.process_time() / 60:.1f} minutes of CPU time")


if __name__ == "__main__":
    tyro.cli(main)
