"""Every river minimizer after 64 steps on the same 128 unseen games, and what a step costs with each value function.

Further checkpoints or run folders can be given as arguments.
"""

import sys
import time

import torch

import l2r
from l2r.evaluation.comparison import named
from l2r.storage import find_checkpoint
from l2r.tasks.curves import compare
from l2r.tasks.rivers import RIVER_ROOT, SampledRivers
from l2r.tasks.search import RiverTask
from l2r.tasks.task import EVALUATION, draw
from l2r.tasks.unroll import unroll
from l2r.training.checkpoint import build, read_checkpoint

GAMES, STEPS, LEARNED = 128, 64, "river_sampled-nprm"


@torch.no_grad()
def main() -> None:
    torch.set_num_threads(1)
    spots, shipped = draw(SampledRivers(), GAMES, EVALUATION, 0), read_checkpoint(find_checkpoint(LEARNED))
    minimizers = {
        **{name: l2r.load(name) for name in (LEARNED, "river_sampled-noa", *sys.argv[1:])},
        "untrained": build(shipped.config, shipped.compatibility),
        **{name: named(name, STEPS) for name in RIVER_ROOT.baselines},
    }
    curves = compare(minimizers, [RiverTask(spots)], [STEPS], RIVER_ROOT.averagings)
    for curve in curves:
        learned = next(each for each in curves if each.averaging == curve.averaging)
        ratio = "{:.3g} times nprm's ({:.3g} to {:.3g})".format(*learned.ratio_to(curve, STEPS))
        score = f"{curve.mean[0]:.4f} ± {curve.ci95[0]:.4f}, worst {curve.by_game[0].max():.3f}"
        print(f"{curve.algo:<24}{curve.averaging:<10}{score}, {ratio}")

    for label, task, steps in (
        ("16 warm", RiverTask(spots[:1]), 64),
        ("1,000 cold", RiverTask(spots[:1], 1000, False), 16),
    ):
        for name in (LEARNED, "rm"):
            start = time.process_time()
            list(unroll(minimizers[name], task, steps))
            print(f"{label} iterations, {name}: {1000 * (time.process_time() - start) / steps:.1f} ms a step")


if __name__ == "__main__":
    main()
