"""Figures 4 to 6 of the laminar regret paper: quantal response, l2 regularization and opponent exploitation."""

from pathlib import Path
from typing import Any

import tyro
from matplotlib.axes import Axes

import l2r
from l2r.report.figures import new_figure, save_figure
from l2r.report.solving_plots import draw_convergence, draw_exploits

LEDUC_5, GOOFSPIEL = "leduc(ranks=5,bet=1)", "goofspiel(num_cards=4,imp_info=True)"
ALPHAS = (1e-1, 1e-2, 1e-3, 1e-4)


def panel(axes: Axes, title: str, solutions: dict[str, Any]) -> None:
    draw_convergence(axes, solutions)
    axes.set(title=title, ylabel="half the saddle-point gap", ylim=(1e-11, 1e2))
    axes.legend(fontsize="small", loc="lower left")
    print(title, *(f"  {name}: {solution.exploitability:.2g}" for name, solution in solutions.items()), sep="\n")


def main(iterations: int = 10_000, plot: Path = Path("docs/figures/laminar_regret.png")) -> None:
    figure = new_figure(14, 8)
    (leduc_qre, goofspiel_qre, exploitation), (paper_l2, adaptive_l2, matching_l2) = figure.subplots(2, 3)
    leduc = l2r.load_game(LEDUC_5)
    equilibrium = l2r.solve(leduc, "cfr+", iterations)

    def regularized(game: Any, algo: str, **regularizer: float) -> Any:
        return l2r.solve(game, algo, iterations, simultaneous=True, **regularizer)  # the paper does not alternate

    for axes, title, game in ((leduc_qre, "Leduc-5", leduc), (goofspiel_qre, "Goofspiel", l2r.load_game(GOOFSPIEL))):
        curves = {f"QRE, {algo}": regularized(game, algo, qre=1) for algo in ("ogd", "cfr+")}
        panel(axes, f"{title}, λ = 1", {"Nash, cfr+": l2r.solve(game, "cfr+", iterations)} | curves)

    for axes, title, algo in (
        (paper_l2, "Leduc-5, l2, the paper's step 1/(2α√t)", lambda alpha: f"ogd(step={1 / (2 * alpha)})"),
        (adaptive_l2, "Leduc-5, l2, ogd", lambda alpha: "ogd"),
        (matching_l2, "Leduc-5, l2, cfr+", lambda alpha: "cfr+"),
    ):
        curves = {f"α = {alpha:g}": regularized(leduc, algo(alpha), l2=alpha) for alpha in ALPHAS}
        panel(axes, title, {"Nash, cfr+": equilibrium} | curves)

    opponent = l2r.solve(leduc, "cfr+", target=0.05).strategy[1]  # a gap of 0.1, as in the paper
    exploits = l2r.exploit(equilibrium, opponent)
    draw_exploits(exploitation, exploits, leduc.unit)
    exploitation.set_title("Leduc-5, exploiting a weak opponent")
    print(*exploits, sep="\n")
    save_figure(figure, plot)


if __name__ == "__main__":
    tyro.cli(main)
