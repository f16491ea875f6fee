"""Self-play on a whole river spot."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from l2r.minimizers.classical import FLOOR, KEEP_AVERAGE, NO_FLOOR, Rule, rule
from l2r.minimizers.options import usual_averaging
from l2r.poker.engine import RiverEngine
from l2r.poker.kernel import BEST, FOLLOW, LEARN
from l2r.poker.layout import from_blocks, to_blocks
from l2r.poker.solution import TOLERANCE, RiverSolution
from l2r.poker.spot import Array, RiverSpot
from l2r.solvers.solution import Score, check_budget, run

if TYPE_CHECKING:
    from l2r.minimizers.base import Minimizer

Learner = Callable[[Array], Array]  # instantaneous regrets → the next strategy, both [hands, decisions, actions]


class RiverSolver:
    """Regret matching and its relatives, wholly inside the kernel."""

    def __init__(self, spot: RiverSpot, algorithm: Rule, planned: int) -> None:
        predicts = bool(np.any(algorithm.optimism(np.ones(1), np.ones(1))))
        self.engine = RiverEngine(spot, separate_play=predicts or algorithm.hedge)
        self.rule, self.planned, self.done = algorithm, planned, 0

    def advance(self, iterations: int) -> None:
        self.engine.iterate(self.rule.coefficients(self.done + 1, iterations, self.planned))
        self.done += iterations

    def score(self) -> tuple[float, float]:
        chips = self.engine.spot.tree.pot / self.engine.spot.deal_mass
        value, *best = (self.engine.exact_values(*turn)[0] for turn in ((0, FOLLOW), (0, BEST), (1, BEST)))
        return chips * value, chips * max(0.0, sum(best) / 2)  # at an exact equilibrium, rounding may dip below 0


class _PluggedSolver(RiverSolver):
    """Any other minimizer: the kernel finds the regrets and keeps the average, and a learner picks the strategies."""

    def __init__(self, spot: RiverSpot, minimizer: "Minimizer | None") -> None:
        super().__init__(spot, rule("hedge"), planned=1)
        self.keep_average = usual_averaging(minimizer)
        self.legal, self.learners = [], []
        for player in (0, 1):
            counts = np.array([len(spot.tree.nodes[index].children) for index in spot.tree.decisions(player)])
            legal = np.arange(counts.max()) < counts[:, None]  # [decisions, actions], in the order of the rows
            batch = np.tile(legal, (len(spot.combos), 1, 1))
            first, learner = _hedge(batch) if minimizer is None else _torch_learner(minimizer, batch)
            self.legal.append(legal)
            self.learners.append(learner)
            self._play(player, first)

    def advance(self, iterations: int) -> None:
        only_instant = np.zeros((1, 5))
        only_instant[0, FLOOR] = NO_FLOOR
        for _ in range(iterations):
            self.done += 1
            only_instant[0, KEEP_AVERAGE] = self.keep_average(self.done)
            for player, legal in enumerate(self.legal):
                self.engine.iterate(only_instant, [(player, LEARN, True)])
                rows = from_blocks(self.engine.tables.regret[player], len(self.engine.spot.combos))
                instant = np.zeros((len(rows), *legal.shape))
                instant[:, legal] = rows[:, : legal.sum()]
                self._play(player, self.learners[player](instant))

    def _play(self, player: int, strategy: Array) -> None:
        rows = strategy[:, self.legal[player]]
        self.engine.tables.play[player, :, : rows.shape[1]] = to_blocks(rows)


def _hedge(legal: np.ndarray) -> tuple[Array, Learner]:
    regret, variation = np.where(legal, 0.0, -np.inf), np.full((*legal.shape[:-1], 1), 1e-200)
    log_actions = np.log(legal.sum(-1, keepdims=True))

    def learn(instant: Array) -> Array:
        regret[:] += instant
        variation[:] += np.ptp(instant, axis=-1, keepdims=True) ** 2
        lead = np.where(legal, regret - regret.max(-1, keepdims=True), 0.0)
        return np.exp(np.maximum(np.sqrt(8 * log_actions / variation) * lead, -60))

    return legal.astype(np.float64), learn


def _torch_learner(minimizer: "Minimizer", legal: np.ndarray) -> tuple[Array, Learner]:
    import torch

    state = minimizer.init(torch.from_numpy(legal))

    @torch.no_grad()
    def learn(instant: Array) -> Array:
        nonlocal state
        state = minimizer.observe(state, torch.from_numpy(instant).float())
        return minimizer.strategy(state).numpy()

    return minimizer.strategy(state).detach().numpy(), learn


def river_solver(spot: RiverSpot, algorithm: "Rule | Minimizer", planned: int) -> RiverSolver:
    if not isinstance(algorithm, Rule):
        return _PluggedSolver(spot, algorithm)
    if algorithm.adaptive:
        from l2r.minimizers.matching import Matching

        return _PluggedSolver(spot, Matching(algorithm, planned))
    return _PluggedSolver(spot, None) if algorithm.hedge else RiverSolver(spot, algorithm, planned)


def solve_spot(
    spot: RiverSpot,
    algorithm: "Rule | Minimizer",
    iterations: int,
    target: float | None = None,
    progress: Callable[[int, Score], None] | None = None,
) -> RiverSolution:
    check_budget(iterations, target)
    solver = river_solver(spot, algorithm, iterations)
    solver.engine.iterate(np.empty((0, 5)))  # loads both kernels before the clock starts
    solver.engine.exact_values(0, BEST)
    history = run(solver, iterations, target, progress)
    return RiverSolution(
        **history[-1]._asdict(),
        unit="chips",
        converged=history[-1].exploitability <= (TOLERANCE * spot.tree.pot if target is None else target),
        history=history,
        engine=solver.engine,
    )
