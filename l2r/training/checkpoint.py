"""Learned minimizers on disk: safetensors with JSON metadata, so that loading one never runs code."""

import json
import os
import zlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import safetensors.torch
import torch
from safetensors import SafetensorError
from torch import Tensor

from l2r.errors import InputError, require_count, require_positive
from l2r.files import read_bytes, write_bytes
from l2r.minimizers.classical import rule
from l2r.minimizers.learned import NOA, NPRM, Network
from l2r.networks.lstm import LSTM
from l2r.networks.river import RiverNetwork
from l2r.storage import FORMAT_VERSION, check_version, find_checkpoint
from l2r.training.config import Config, make_config

MAX_WEIGHTS = 16_000_000  # with Adam's two moments, that fills three quarters of the largest file
MAX_WIDTH = 1_000_000
Learned = Any  # a torch module that is also a Minimizer


@dataclass(frozen=True)
class Fit:
    """What a minimizer was trained to play."""

    setting: str
    actions: int  # of a decision; in self-play, of the whole game
    features: int  # of context
    labels: list[str] = field(default_factory=list)  # the actions' meanings, where they have any
    shift: float = 0.0  # these two bring the rewards to the size that the recipes are tuned for
    scale: float = 1.0

    def __post_init__(self) -> None:
        require_count("the number of actions", self.actions, MAX_WIDTH)
        require_count("the number of context features", self.features, MAX_WIDTH, least=0)
        require_positive("the rewards' scale", self.scale)
        require_positive("the rewards' shift", abs(self.shift) + 1)

    def require(self, setting: str, labels: Sequence[str]) -> None:
        """The minimizer itself checks the numbers of actions and features."""
        if setting != self.setting:
            cause = f"the checkpoint was trained for {self.setting}, and this is {setting}"
            raise InputError(f"{cause}; choose one from `l2r list` that fits, or train one")
        if list(labels) != self.labels:
            cause = f"the checkpoint was trained for the root actions {', '.join(self.labels)}"
            raise InputError(f"{cause}, and this spot has {', '.join(labels)}; use those bets, or train on yours")


@dataclass(frozen=True)
class Checkpoint:
    config: Config
    fit: Fit
    weights: dict[str, Tensor]
    epoch: int = 0
    best_score: float | None = None  # the lowest validation exploitability so far
    optimizer: dict[str, Tensor] = field(default_factory=dict)  # only in a run's latest checkpoint

    def minimizer(self) -> Learned:
        learned = build(self.config, self.fit)
        learned.load_state_dict(self.weights)
        learned.fit = self.fit
        return learned.requires_grad_(False)


def load(name: str | os.PathLike[str]) -> Learned:
    """A learned minimizer, from a shipped checkpoint's name, a checkpoint file or a run folder."""
    return read_checkpoint(find_checkpoint(name)).minimizer()


def build(config: Config, fit: Fit) -> Learned:
    """With the first weights of the config's seed. The caller's random state is left alone."""
    _shapes(config, fit)
    with torch.random.fork_rng(devices=[]):
        torch.default_generator.manual_seed(config.seed)
        return _construct(config, fit)


def _construct(config: Config, fit: Fit) -> Learned:
    network: Network
    if config.network == "selfplay":
        from l2r.networks.selfplay import SelfPlayNPRM

        return SelfPlayNPRM(fit.actions, config.hidden, config.horizon, rule(config.successor), config.damping)
    if config.network == "river":
        network = RiverNetwork(fit.actions, max(fit.features, 2), config.hidden, config.horizon)
    else:
        network = LSTM(fit.actions, fit.features, config.hidden, config.layers, guided=config.network == "guided")
    plus = config.algo.endswith("+")
    if config.algo.startswith("noa"):
        return NOA(network, plus, fit.shift, fit.scale)
    return NPRM(network, plus, fit.shift, fit.scale, config.alpha, config.horizon, hedge=config.algo == "nprm-hedge")


def _shapes(config: Config, fit: Fit) -> dict[str, torch.Size]:
    """Of the weights, without allocating them."""
    with torch.device("meta"):
        shapes = {name: weights.shape for name, weights in _construct(config, fit).state_dict().items()}
    if (count := sum(shape.numel() for shape in shapes.values())) > MAX_WEIGHTS:
        raise InputError(
            f"the network has {count:,} weights, past the limit of {MAX_WEIGHTS:,}; lower hidden or layers"
        )
    return shapes


def write_checkpoint(path: Path, checkpoint: Checkpoint) -> None:
    groups = {"weights": checkpoint.weights, "optimizer": checkpoint.optimizer}
    tensors = {
        f"{group}/{name}": t.detach().cpu().contiguous() for group in groups for name, t in groups[group].items()
    }
    facts = {
        "format_version": FORMAT_VERSION,
        "config": asdict(checkpoint.config),
        "fit": asdict(checkpoint.fit),
        "epoch": checkpoint.epoch,
        "best_score": checkpoint.best_score,
    }
    facts["checksum"] = _checksum(facts, tensors)
    write_bytes(path, safetensors.torch.save(tensors, {"l2r": json.dumps(facts, allow_nan=False)}))


def read_checkpoint(path: Path) -> Checkpoint:
    facts, tensors = _read_file(path)
    check_version(facts.get("format_version"), path)
    try:
        if facts.pop("checksum") != _checksum(facts, tensors):
            raise InputError("its checksum is wrong")
        config, fit = make_config(facts["config"]), Fit(**facts["fit"])
        weights, optimizer = (
            {name.removeprefix(prefix): tensor for name, tensor in tensors.items() if name.startswith(prefix)}
            for prefix in ("weights/", "optimizer/")
        )
        if {name: tensor.shape for name, tensor in weights.items()} != _shapes(config, fit):
            raise InputError("its weights do not have the shapes that its config declares")
        if not all(tensor.isfinite().all() for tensor in tensors.values()):
            raise InputError("some weights are not finite")
        return Checkpoint(config, fit, weights, facts["epoch"], facts["best_score"], optimizer)
    except (InputError, KeyError, TypeError, AttributeError) as error:
        cause = error if isinstance(error, InputError) else "its description is incomplete"
        raise InputError(f"the checkpoint {path} is damaged ({cause}); copy it again or train anew") from None


def _read_file(path: Path) -> tuple[dict[str, Any], dict[str, Tensor]]:
    foreign = InputError(f"{path} is not an l2r checkpoint; give a .safetensors file that `l2r train` wrote")
    data = read_bytes(path)  # in one go, since a run may replace the file at any moment
    try:
        tensors = {name: tensor.clone() for name, tensor in safetensors.torch.load(data).items()}
        # From bytes, safetensors gives no metadata. Its header is JSON, after eight bytes of length.
        facts = json.loads(json.loads(data[8 : 8 + int.from_bytes(data[:8], "little")])["__metadata__"]["l2r"])
    except SafetensorError:
        raise InputError(f"{path} is cut short or is not a checkpoint; copy it again, or give another file") from None
    except (KeyError, TypeError, ValueError, RuntimeError):
        raise foreign from None
    if not isinstance(facts, dict) or any(tensor.dtype != torch.float32 for tensor in tensors.values()):
        raise foreign
    return facts, tensors


def _checksum(facts: dict[str, Any], tensors: dict[str, Tensor]) -> int:
    checksum = zlib.crc32(json.dumps(facts, sort_keys=True).encode())
    for name in sorted(tensors):
        checksum = zlib.crc32(name.encode() + tensors[name].numpy().tobytes(), checksum)
    return checksum
