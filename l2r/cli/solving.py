"""What the two commands that solve a game share."""

from pathlib import Path
from typing import Any

from l2r.errors import InputError

ITERATIONS, ITERATIONS_TO_TARGET = 1000, 1_000_000


def check_outputs(out: Path | None, plot: Path | None, *inputs: Path | None) -> None:
    from l2r.formats.strategy import solution_format

    if out:
        solution_format(out)
        if out.resolve() in [path.resolve() for path in inputs if path]:
            raise InputError(f"--out would overwrite the input {out}; choose another name")
    if plot and plot.suffix.lower() != ".png":
        raise InputError(f"plots are PNG files; end {plot} with .png")


def solve_with_bar(
    game: Any, name: str, algo: Any, iterations: int | None, target: float | None, **options: Any
) -> Any:
    from l2r.api.solve import solve
    from l2r.report.terminal import progress_bar

    if iterations is None:
        iterations = ITERATIONS if target is None else ITERATIONS_TO_TARGET
    with progress_bar(name, iterations) as show:
        options["progress"] = lambda done, score: show(done, f"exploitability {score.exploitability:.3g}")
        return solve(game, algo, iterations, target, **options)
