"""`l2r train`. Its flags are the fields of the config."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, fields, make_dataclass
from pathlib import Path
from typing import Annotated, Any

import tyro

from l2r.errors import InputError
from l2r.training.config import Config, parse_game_options

_HELP = """Meta-learn a regret minimizer for a distribution of games.

Flags override the --config file, which overrides the distribution's shipped config. Ctrl-C saves.

Example: l2r train --dist rps_sampled --algo nprm"""


def _flag(setting: Any) -> tuple[str, Any, Any]:
    allowed = setting.metadata["allowed"] if setting.type is str else None
    metavar = "|".join(allowed) if allowed else setting.type.__name__.upper()
    flag = tyro.conf.arg(help=setting.metadata["help"], metavar=metavar, help_behavior_hint="")
    return setting.name, Annotated[setting.type | None, flag], field(default=None)


@dataclass(frozen=True)
class _RunOptions:
    config: Path | None = None
    """A TOML file with any of these settings."""
    game: tuple[str, ...] = ()
    """The distribution's own options, as KEY=VALUE, such as rows=5 columns=4."""
    out: Path | None = None
    """The run's folder. By default runs/<dist>-<algo>."""
    resume: bool = False
    """Continue the run exactly where it stopped. Alone, it means the newest run."""
    device: str = "cpu"
    """Where the network lives. Games stay on the CPU."""


_SETTINGS = [setting for setting in fields(Config) if setting.name != "game"]
_ConfigFlags = make_dataclass("_ConfigFlags", [_flag(setting) for setting in _SETTINGS], frozen=True)
Options = make_dataclass("Options", [], bases=(_RunOptions, _ConfigFlags), frozen=True, namespace={"__doc__": _HELP})


def run(options: Any) -> None:
    flags = {s.name: value for s in _SETTINGS if (value := getattr(options, s.name)) is not None}
    flags["game"] = parse_game_options(options.game)

    import torch

    from l2r.tasks.distributions import distribution, reporting
    from l2r.training import plan
    from l2r.training.processes import joined_group
    from l2r.training.run import opened_run
    from l2r.training.trainer import Trainer

    torch.set_num_threads(1)  # the tensors are small, and results should not depend on the number of cores
    device, trusted = _device(options.device), "dist" in flags
    with joined_group() as group, ExitStack() as held:
        start, saved_run = None, None
        if group.is_main:
            asked = plan.asked_settings(flags, options.config)
            folder = plan.run_folder(asked, options.out, options.resume)
            if options.resume:
                plan.require_run(folder)
                saved_run = held.enter_context(opened_run(folder, resume=True))
                start, games = plan.resumed_start(folder, asked, trusted)
            else:
                start, games = plan.fresh_start(asked, trusted)
                saved_run = held.enter_context(opened_run(folder, resume=False))
        start = group.from_main(start)
        if not group.is_main:
            games = distribution(start.config.dist, start.config.game, trusted)
        with reporting(start.config.dist), _deferred_interrupt() as interrupted:
            _follow(Trainer(start, games, group, saved_run, device), interrupted)


def _follow(trainer: Any, interrupted: Callable[[], bool]) -> None:
    from l2r.report.terminal import printable, progress_bar

    config, statuses = trainer.config, trainer.train(interrupted)
    if not trainer.run:
        for _ in statuses:
            pass
        return
    folder = printable(str(trainer.run.folder))
    print(f"Training {config.algo} on {printable(config.dist)} in {folder}. Watch it: tensorboard --logdir {folder}")
    with progress_bar("training", config.epochs) as show:
        shown = None
        for status in statuses:
            show(status.epoch, "" if status.loss is None else f"loss {status.loss:.4g}")
            if status.scores is not shown and config.algo in status.scores:
                shown = status.scores
                scores = "  ".join(f"{name} {score:.2e}" for name, score in shown.items())
                print(f"epoch {status.epoch:>6}  exploitability after {config.horizon} steps:  {scores}", flush=True)
    if status.epoch < config.epochs:
        print(f"Saved at epoch {status.epoch}. Continue with the same command and --resume.")
        raise KeyboardInterrupt
    print(f"Best validation exploitability {status.best_score:.2e}. Next: l2r evaluate --ckpt {folder}")


@contextmanager
def _deferred_interrupt() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C or SIGTERM only asks to stop after the epoch. A second Ctrl-C stops at once."""
    asked: list[int] = []

    def handle(number: int, _: object) -> None:
        if asked and number == signal.SIGINT:
            raise KeyboardInterrupt
        asked.append(number)

    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    previous = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield lambda: bool(asked)
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _device(name: str) -> Any:
    import torch

    try:
        device = torch.device(name)
        torch.ones(1, device=device).item()
    except (RuntimeError, AssertionError, ImportError):
        raise InputError(f"torch cannot use the device {name!r} here; try --device cpu") from None
    return device
