"""`l2r evaluate`."""

import itertools
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from l2r.storage import BEST, LATEST, find_checkpoint, newest_run, short_name
from l2r.training.config import merge, parse_game_options, shipped_settings


@dataclass(frozen=True)
class Options:
    """Compare a learned minimizer with the classical ones, on games that it never trained on.

    Example: l2r evaluate --ckpt rps_sampled-nprm
    """

    ckpt: str = ""
    """A shipped checkpoint's name, a checkpoint file or a run folder. With no value, the newest run."""
    dist: str | None = None
    """The games to play. If left out: the checkpoint's own distribution, then games unlike it."""
    game: tuple[str, ...] = ()
    """The distribution's own options, as KEY=VALUE."""
    baselines: tuple[str, ...] = ()
    """Algorithms to compare with; also tuned-hedge, always-check and untrained. If left out, the classical family."""
    games: int | None = None
    """How many games: 256 matrices, 64 sequential games or 32 river spots if left out."""
    horizon: int | None = None
    """How many steps: 4,096, or 1,024 in self-play, or 256 on the river if left out."""
    seed: int = 0
    """Picks the games. No seed picks those of training."""
    out: Path | None = None
    """The folder for the plots, CSV and JSON. If left out, evaluation/ in the run, or else evaluations/<checkpoint>."""
    json: bool = False
    """Print one JSON object, and nothing else."""


def complete_flags(flags: list[str]) -> list[str]:
    """A bare --ckpt is the same as none."""
    pairs = itertools.zip_longest(flags, flags[1:], fillvalue="--")
    return [flag for flag, following in pairs if not (flag == "--ckpt" and following.startswith("-"))]


def run(options: Options) -> None:
    path = find_checkpoint(options.ckpt or newest_run())

    import torch

    from l2r.evaluation.plots import save_plots
    from l2r.evaluation.tables import print_evaluation, save_tables, summary
    from l2r.files import require_writable
    from l2r.report.terminal import console, printable, progress_bar
    from l2r.tasks.distributions import reporting

    torch.set_num_threads(1)  # the tensors are small, and a clock is running
    contests, folder = _contests(path, options), options.out or _default_folder(path, options.dist)
    require_writable(folder)
    evaluations = []
    for contest, role in contests:
        with reporting(contest.name), progress_bar(contest.name, contest.ticks) as show:
            evaluations.append(contest.run(lambda done=itertools.count(1): show(next(done), "")))  # noqa: B008
        save_tables(evaluations, folder)  # as it goes, so that a Ctrl-C keeps what is finished
        save_plots(evaluations[-1], folder)
        if not options.json:
            print_evaluation(evaluations[-1], role)
    if options.json:
        print(json.dumps(summary(evaluations), allow_nan=False))
    notes = console(stderr=options.json)
    notes.print("\nIntervals are 95%, and times are for all the games at once.")
    notes.print(f"Plots, CSV and JSON are in {printable(str(folder))}", soft_wrap=True)


def _contests(path: Path, options: Options) -> list[tuple[Any, str]]:
    from l2r.evaluation.comparison import Contest, strangers
    from l2r.tasks.conformance import check_distribution
    from l2r.tasks.distributions import distribution, is_code, reporting
    from l2r.training.checkpoint import read_checkpoint

    checkpoint = read_checkpoint(path)
    name, own = options.dist or checkpoint.config.dist, checkpoint.config.dist
    usual = {"game": checkpoint.config.game} if name == own else shipped_settings(name)
    game = merge(usual, {"game": parse_game_options(options.game)})["game"]
    baselines = [
        word for listed in options.baselines for word in (listed.split(",") if "(" not in listed else [listed]) if word
    ]

    def contest(name: str, game: dict[str, Any]) -> Contest:
        games = distribution(name, game, trusted=name == options.dist)
        with reporting(name):
            if is_code(name):
                check_distribution(games, name)
            return Contest(checkpoint, name, games, options.games, options.horizon, options.seed, baselines)

    first = contest(name, game)
    unlike = {} if options.dist else strangers(checkpoint, first.tasks[0])
    roles = {"leduc_poker": "the centre of the distribution"} if own == "leduc_selfplay" else {}
    roles[own] = "in distribution"
    contests = [first, *(contest(*stranger) for stranger in unlike.items())]
    return [(each, roles.get(each.name, "out of distribution")) for each in contests]


def _default_folder(checkpoint: Path, dist: str | None) -> Path:
    suffix = f"-{short_name(dist)}" if dist else ""
    if checkpoint.name in (BEST, LATEST):
        return checkpoint.parent / f"evaluation{suffix}"
    return Path("evaluations") / f"{checkpoint.stem}{suffix}"
