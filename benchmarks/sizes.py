"""Time and peak memory of whole commands, at the usual sizes and at ten times those."""

import os
import subprocess
import sys
import tempfile
import time

TRAIN = "train --dist rps_sampled --epochs 30"
EVALUATE = "evaluate --ckpt rps_sampled-nprm --dist rps_sampled --baselines rm"
COMMANDS = (
    TRAIN,
    f"{TRAIN} --games 960",
    f"{TRAIN} --horizon 640",
    EVALUATE,
    f"{EVALUATE} --games 2560",
    f"{EVALUATE} --horizon 40960",
)


def cost(command: str) -> tuple[float, float]:
    """Seconds, and MiB on Linux."""
    with tempfile.TemporaryDirectory() as folder:
        arguments, start = [sys.executable, "-m", "l2r", *command.split(), "--out", folder], time.perf_counter()
        process = subprocess.Popen(arguments, env={**os.environ, "OMP_NUM_THREADS": "1"}, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        assert not status, command
    return time.perf_counter() - start, usage.ru_maxrss / 1024


if __name__ == "__main__":
    for command in COMMANDS:
        print("{:6.1f} s {:6.0f} MiB".format(*cost(command)), command)
