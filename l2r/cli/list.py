"""`l2r list`."""

import textwrap
from dataclasses import dataclass


@dataclass(frozen=True)
class Options:
    """List the distributions, networks, algorithms and checkpoints.

    Example: l2r list
    """


def run(options: Options) -> None:
    from l2r.api.algorithms import NAMES
    from l2r.networks.table import NETWORKS
    from l2r.report.terminal import printable
    from l2r.storage import DISTRIBUTIONS, LATEST, RUNS, shipped
    from l2r.training.config import ALGORITHMS

    print("Distributions (train --dist, evaluate --dist)")
    for name, summary in DISTRIBUTIONS.items():
        print(f"  {name:<19}{summary}")
    print("  or a game file, a folder of them, an OpenSpiel game, or module:factory")
    print("\nNetworks (train --network)")
    for name, entry in NETWORKS.items():
        print(f"  {name:<19}{entry.summary}")
    print("  or a checkpoint to start from, or your own as module:Class")
    sections = {
        "Learned algorithms (train --algo)": ALGORITHMS,
        "Other algorithms (--algo of solve, river and postflop)": NAMES,
        "Checkpoints (evaluate --ckpt, --algo, l2r.load)": list(shipped("checkpoints")),
        "Your runs": [str(path.parent) for path in sorted(RUNS.glob(f"*/{LATEST}"))],
    }
    wrapper = textwrap.TextWrapper(78, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
    for title, names in sections.items():
        if names:
            print(f"\n{title}\n{wrapper.fill(', '.join(map(printable, names)))}")
