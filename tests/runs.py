"""Small training runs, and ways to read them."""

import sys
from pathlib import Path

from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from l2r.training.checkpoint import read_checkpoint

SMALL = ["--hidden", 8, "--horizon", 8, "--games", 8, "--validation-games", 8, "--validate-every", 3]
RPS = ["train", "--dist", "rps_sampled", *SMALL]
TORCHRUN = ["-m", "torch.distributed.run", "--standalone", "--local-addr=127.0.0.1"]


def latest(folder, network=None):
    return read_checkpoint(Path(folder) / "latest.safetensors", network)


def points(folder, name, tag):
    return [(e.step, e.value) for e in EventAccumulator(f"{folder}/tensorboard/{name}").Reload().Scalars(tag)]


def curve(folder, name, tag):
    return [value for _, value in points(folder, name, tag)]


def command(*arguments, processes=1, restarts=0):
    launcher = [*TORCHRUN, f"--nproc-per-node={processes}", f"--max-restarts={restarts}"] if processes > 1 else []
    return [sys.executable, *launcher, "-m", "l2r", *map(str, arguments)]
