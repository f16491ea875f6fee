"""The river kernel beside its plain reference; its growth with the tree and the ranges; and its use of two cores."""

import os
import time
import tracemalloc
from collections.abc import Callable

from river_reference import ReferenceRiver

import l2r
from l2r.minimizers.classical import rule
from l2r.poker.solver import RiverSolver
from l2r.poker.spot import RiverSpot

BOARD = "KsTh7s4d2s"


def fastest(work: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def kernel_cost(spot: RiverSpot) -> tuple[float, float]:
    """Milliseconds per iteration, and MiB."""
    RiverSolver(spot, rule("dcfr+"), 1).advance(1)
    tracemalloc.start()
    solver = RiverSolver(spot, rule("dcfr+"), 1)
    memory = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    return 1000 * fastest(lambda: solver.advance(500)) / 500, memory


def main() -> None:
    full = l2r.river(BOARD, "all", "all", 200, 10_000)
    spots = {
        "full ranges": full,
        "narrow ranges": l2r.river(BOARD, "77+, AJs+, KQs, AK", "22+, ATs+, KJs+, AQ", 200, 10_000),
        "a larger tree": l2r.river(BOARD, "all", "all", 200, 10_000, "33%,75%,150%,allin", "100%,allin"),
        "ten times the tree": l2r.river(BOARD, "all", "all", 200, 10_000, "33%,75%,150%,allin", "60%,120%,allin"),
    }
    costs = {name: kernel_cost(spot) for name, spot in spots.items()}
    for name, (milliseconds, memory) in costs.items():
        nodes, hands = len(spots[name].tree.nodes), len(spots[name].combos)
        print(f"{name:<20}{nodes:>5} nodes {hands:>5} hands {milliseconds:8.3f} ms per iteration {memory:6.2f} MiB")

    reference = ReferenceRiver(full, rule("dcfr+"))
    plain = 1000 * fastest(lambda: reference.advance(5), 3) / 5
    print(f"plain reference: {plain:.1f} ms per iteration, {plain / costs['full ranges'][0]:.0f} times the kernel's")

    seconds = {}
    for cores in ("1", "2"):
        os.environ["OMP_NUM_THREADS"] = cores
        seconds[cores] = fastest(lambda: l2r.solve_many([full] * 8, iterations=1000), 3)
    print(f"8 spots: {seconds['1']:.2f} s on one core, {seconds['1'] / seconds['2']:.2f} times faster on two")


if __name__ == "__main__":
    main()
