"""Seconds per river epoch with one process on one core, and with two under torchrun.

The two take turns, and every round counts, since a shared machine's speed drifts.
"""

import os
import subprocess
import sys
import tempfile

from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

ROUNDS = 4
TRAIN = "-m l2r train --dist river_sampled --epochs 9 --validation-games 2".split()
TORCHRUN = "-m torch.distributed.run --standalone --local-addr=127.0.0.1 --nproc-per-node=2".split()


def seconds_per_epoch(launcher: list[str]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        environment = {**os.environ, "OMP_NUM_THREADS": "1"}
        subprocess.run(
            [sys.executable, *launcher, *TRAIN, "--out", folder], env=environment, check=True, capture_output=True
        )
        first, *_, last = EventAccumulator(f"{folder}/tensorboard/nprm").Reload().Scalars("loss")
    return (last.wall_time - first.wall_time) / (last.step - first.step)


if __name__ == "__main__":
    rounds = [(seconds_per_epoch([]), seconds_per_epoch(TORCHRUN)) for _ in range(ROUNDS)]
    one, two = (sum(times) / ROUNDS for times in zip(*rounds, strict=True))
    each = ", ".join(f"{alone / paired:.2f}" for alone, paired in rounds)
    print(f"one process {one:.2f} s per epoch, two {two:.2f} s: {one / two:.2f} times as fast (by round: {each})")
