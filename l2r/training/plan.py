"""What to train and where: the flags, over a config file, over the shipped config; or a saved run's own config."""

from dataclasses import asdict, replace
from pathlib import Path

import torch
from torch import Tensor

from l2r.errors import InputError
from l2r.games.context import ACTION_FEATURES
from l2r.minimizers.catalog import minimizer
from l2r.networks.table import NETWORKS
from l2r.storage import DISTRIBUTIONS, LATEST, RUNS, newest_run, short_name
from l2r.tasks.conformance import check_distribution
from l2r.tasks.distributions import distribution, reporting
from l2r.tasks.selfplay_task import SelfPlayTask
from l2r.tasks.task import TRAINING, Distribution, Task, draw, tasks_of
from l2r.tasks.unroll import unroll
from l2r.training.checkpoint import Checkpoint, Compatibility, build, read_checkpoint
from l2r.training.config import Config, Settings, make_config, merge, read_settings, shipped_settings

MAX_UNROLL = 400_000_000  # games × steps × decisions × units; BPTT keeps about 50 bytes for each


def asked_settings(flags: Settings, file: Path | None) -> Settings:
    return merge(read_settings(file, flags.get("algo")) if file else {}, flags)


def run_folder(asked: Settings, out: Path | None, resume: bool) -> Path:
    if out:
        return out
    if resume and not asked.get("dist"):
        return newest_run()
    return RUNS / f"{short_name(_dist(asked))}-{asked.get('algo', Config.algo)}"


def _dist(asked: Settings) -> str:
    if not asked.get("dist"):
        raise InputError(f"say what to train on with --dist; choose from {', '.join(DISTRIBUTIONS)}, or give your own")
    return asked["dist"]


def fresh_start(asked: Settings, trusted: bool) -> tuple[Checkpoint, Distribution]:
    name, algo = _dist(asked), asked.get("algo")
    shipped = shipped_settings(name, algo)
    make_config(shipped, asked)  # a bad value is named before any game is built
    games = distribution(name, merge(shipped, asked)["game"], trusted)
    recipe = shipped or {**shipped_settings(games.task_kind.recipe, algo), "game": {}}
    config = make_config(recipe, asked)
    with reporting(name):
        check_distribution(games, name, min(config.games, 8))
        task = tasks_of(games, draw(games, 1, TRAINING, config.seed))[0]
        _check_size(config, task)
        fit, keys = _fit(config, games, task)
    return Checkpoint(config, fit, {**build(config, fit).state_dict(), **keys}), games


def require_run(folder: Path) -> None:
    if not (folder / LATEST).exists():
        raise InputError(f"{folder} holds no run to resume; leave out --resume to start one")


def resumed_start(folder: Path, asked: Settings, trusted: bool) -> tuple[Checkpoint, Distribution]:
    saved = read_checkpoint(folder / LATEST)
    config = make_config(asdict(saved.config), asked)
    for key, old in asdict(saved.config).items():
        if key != "epochs" and (new := getattr(config, key)) != old:
            raise InputError(
                f"the run in {folder} has {key} = {old!r}, not {new!r}; only --epochs may change on resuming"
            )
    if config.epochs < saved.epoch:
        raise InputError(f"the run in {folder} has done {saved.epoch:,} epochs already; ask for at least as many")
    return replace(saved, config=config), distribution(config.dist, config.game, trusted)


def _check_size(config: Config, task: Task) -> None:
    per_game = task.legal[0].numel() * (config.hidden if config.network in ("river", "selfplay") else 4)
    per_game += task.legal[0, ..., 0].numel() * config.hidden * config.layers
    size = config.games * config.horizon * per_game
    if size > MAX_UNROLL:
        cause = f"one batch would hold {size:,} activations, past the limit of {MAX_UNROLL:,}"
        raise InputError(f"{cause}; lower games, horizon or hidden")


def _fit(config: Config, games: Distribution, task: Task) -> tuple[Compatibility, dict[str, Tensor]]:
    """With it, the keys of the actions that a self-play network will know."""
    setting = games.task_kind
    fitting = [name for name, entry in NETWORKS.items() if setting.name in entry.kinds]
    if config.network not in fitting:
        raise InputError(f"the {config.network} network does not play {setting.name}; use {' or '.join(fitting)}")
    if isinstance(task, SelfPlayTask):
        keys = torch.cat([context[0, :, ::ACTION_FEATURES].flatten() for context in task.contexts]).unique()
        return Compatibility(setting.name, int(keys.count_nonzero()), ACTION_FEATURES), {"keys": keys[keys > 0]}
    features = 0 if task.context is None else task.context.shape[-1]
    units = (0.0, 1.0) if config.dist in DISTRIBUTIONS else _reward_units(games, config.seed)
    return Compatibility(setting.name, task.legal.shape[-1], features, list(task.action_labels), *units), {}


def _reward_units(games: Distribution, seed: int) -> tuple[float, float]:
    """The mean and the standard deviation of the rewards that regret matching meets in a few of the user's games."""
    tasks = tasks_of(games, draw(games, 8, TRAINING, seed))
    with torch.no_grad():
        rewards = torch.cat([reward[task.legal] for task in tasks for _, reward in unroll(minimizer("rm"), task, 8)])
    return rewards.double().mean().item(), rewards.double().std().item() or 1.0
