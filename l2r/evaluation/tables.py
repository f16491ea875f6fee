"""An evaluation as tables for the terminal, and as CSV and JSON files."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rich.table import Table

from l2r.evaluation.comparison import Evaluation
from l2r.files import write_csv, write_json
from l2r.report.terminal import console, new_table, printable
from l2r.storage import FORMAT_VERSION
from l2r.tasks.curves import Curve

_TARGETS = 4


def print_evaluation(evaluation: Evaluation, role: str) -> None:
    screen = console()
    for averaging, curves in evaluation.highlights().items():
        games = f"{evaluation.games:,} games" if evaluation.games > 1 else "1 game"
        screen.print(f"\n{printable(evaluation.dist)} ({role}), {games}, {averaging} average", style="bold")
        screen.print(_exploitability_table(evaluation, curves))
        screen.print("", _targets_table(curves), "")
        for step in dict.fromkeys((evaluation.trained_steps, curves[0].steps[-1])):
            strongest = evaluation.strongest(averaging, step)
            for rival in (curve for curve in curves[1:] if curve is strongest or curve.algo == "rm"):
                screen.print(_verdict(curves[0], rival, step, rival is strongest))


def _exploitability_table(evaluation: Evaluation, curves: Sequence[Curve]) -> Table:
    steps, trained = curves[0].steps, evaluation.trained_steps
    middle = min(steps, key=lambda step: abs(math.log(step**2 / (trained * steps[-1]))))
    columns = sorted({steps.index(step) for step in (trained, middle, steps[-1])})
    shown = new_table(
        [f"exploitability ({printable(evaluation.unit)})"], [f"{steps[column]:,} steps" for column in columns]
    )
    for curve in curves:
        intervals = [f" ± {width:.0e}" * (evaluation.games > 1) for width in curve.ci95]
        shown.add_row(curve.algo, *(f"{curve.mean[column]:.2e}{intervals[column]}" for column in columns))
    return shown


def _targets_table(curves: Sequence[Curve]) -> Table:
    """Round targets, from one that a baseline reaches too down to the last that some minimizer reaches."""
    lowest = max(min(curve.mean[-1] for curve in curves), 1e-7 * max(curve.mean[0] for curve in curves), 1e-300)
    highest = max(curves[0].mean[0], 10 * lowest, 10 * min(curve.mean[-1] for curve in curves[1:]))
    ladder = (digit * 10.0**power for power in range(math.floor(math.log10(lowest)), 300) for digit in (1, 3))
    reached = [target for target in ladder if lowest <= target <= highest]
    rungs = {round(column * (len(reached) - 1) / (_TARGETS - 1)) for column in range(_TARGETS)}
    targets = [reached[rung] for rung in sorted(rungs, reverse=True)]
    shown = new_table(["steps (time) to"], [f"{target:.0e}" for target in targets])
    for curve in curves:
        cells = (curve.reaches(target) for target in targets)
        shown.add_row(curve.algo, *(f"{cell[0]:,} ({_duration(cell[1])})" if cell else "not reached" for cell in cells))
    return shown


def _verdict(learned: Curve, rival: Curve, step: int, is_strongest: bool) -> str:
    name = rival.algo + ", the strongest baseline" * is_strongest
    if not (found := learned.ratio_to(rival, step)) or not found[1]:
        return f"At {step:,} steps {learned.algo} or {name} is exact on nearly every game."
    ratio, low, high = found
    word, ratio, low, high = ("below", ratio, low, high) if ratio >= 1 else ("ABOVE", 1 / ratio, 1 / high, 1 / low)
    interval = f" ({_times(low)} to {_times(high)})" if learned.by_game.shape[1] > 1 else ""
    return f"At {step:,} steps {learned.algo} is {_times(ratio)}×{interval} {word} {name}."


def _times(ratio: float) -> str:
    return f"{float(f'{ratio:.3g}'):,.0f}" if 100 <= ratio < 1e9 else f"{ratio:.3g}"


def _duration(seconds: float) -> str:
    return (
        f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s" if seconds < 999 else f"{seconds:.0f} s"
    )


def summary(evaluations: Sequence[Evaluation]) -> dict[str, Any]:
    first, *others = (evaluation.to_dict() for evaluation in evaluations)
    return {**first, "out_of_distribution": others}


def save_tables(evaluations: Sequence[Evaluation], folder: Path) -> None:
    write_json(folder / "results.json", {"format_version": FORMAT_VERSION, **summary(evaluations)})
    rows = (
        (evaluation.dist, curve.algo, curve.averaging, *point)
        for evaluation in evaluations
        for curve in evaluation.curves
        for point in zip(curve.steps, curve.seconds.tolist(), curve.mean.tolist(), curve.ci95.tolist(), strict=True)
    )
    write_csv(folder / "results.csv", ("dist", "algo", "averaging", "steps", "seconds", "exploitability", "ci95"), rows)
