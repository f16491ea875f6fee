"""What `l2r evaluate` runs: a checkpoint against baselines, on its own games and on games unlike them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from l2r.calls import called
from l2r.errors import require_count, unknown
from l2r.minimizers import catalog
from l2r.minimizers.base import Minimizer
from l2r.minimizers.cautious import BASELINES
from l2r.tasks.curves import Curve, compare, scored_steps
from l2r.tasks.task import EVALUATION, Distribution, MatrixTask, Task, draw, tasks_of
from l2r.tasks.unroll import unroll
from l2r.training.checkpoint import Checkpoint, build
from l2r.training.config import MAX_GAMES, MAX_SEED

MAX_HORIZON = 1_000_000
UNTRAINED = "untrained"  # the checkpoint's own design with its first weights, which shows what learning added
GOOFSPIEL = "goofspiel(imp_info=True,num_cards=4,points_order=descending)"


@dataclass(frozen=True)
class Evaluation:
    dist: str
    unit: str
    games: int
    trained_steps: int  # the training horizon, or the evaluation's if that is shorter
    curves: list[Curve]  # the learned minimizer's come first
    always_shown: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        results = [
            {
                "algo": curve.algo,
                "averaging": curve.averaging,
                "steps": curve.steps,
                "exploitability": curve.mean.tolist(),
                "ci95": curve.ci95.tolist(),
                "seconds": curve.seconds.tolist(),
            }
            for curve in self.curves
        ]
        horizon = self.curves[0].steps[-1]
        return {"dist": self.dist, "games": self.games, "horizon": horizon, "unit": self.unit, "results": results}

    def highlights(self) -> dict[str, list[Curve]]:
        """For each averaging: the learned minimizer, the usual baselines, and the strongest, early and late."""
        shown = {}
        for averaging in dict.fromkeys(curve.averaging for curve in self.curves):
            learned, *others = (curve for curve in self.curves if curve.averaging == averaging)
            strongest = [self.strongest(averaging, step) for step in (self.trained_steps, learned.steps[-1])]
            shown[averaging] = [learned, *(c for c in others if c.algo in self.always_shown or c in strongest)]
        return shown

    def strongest(self, averaging: str, step: int) -> Curve | None:
        _, *others = (curve for curve in self.curves if curve.averaging == averaging)
        rivals = (curve for curve in others if curve.algo != UNTRAINED)
        return min(rivals, key=lambda curve: curve.mean[curve.steps.index(step)], default=None)


class Contest:
    """Building one checks everything that can be refused. Any argument left as None follows the games' setting."""

    def __init__(
        self,
        checkpoint: Checkpoint,
        name: str,
        games: Distribution,
        count: int | None = None,
        horizon: int | None = None,
        seed: int = 0,
        baselines: Sequence[str] | None = None,
    ) -> None:
        config, setting = checkpoint.config, games.task_kind
        count = require_count("--games", setting.games if count is None else count, MAX_GAMES)
        usual_horizon = max(setting.horizon, 2 * config.horizon)
        horizon = require_count("--horizon", usual_horizon if horizon is None else horizon, MAX_HORIZON)
        self.name, self.games, self.trained_steps = name, games, min(config.horizon, horizon)
        self.steps = scored_steps(horizon, setting.score_ratio, config.horizon)
        self.minimizers = {config.algo: checkpoint.minimizer()}
        for baseline in baselines or setting.baselines:
            untrained = baseline == UNTRAINED
            self.minimizers[baseline] = _untrained(checkpoint) if untrained else named(baseline, self.trained_steps)
        is_long_list = not baselines and len(setting.baselines) > 6
        self.always_shown = setting.logged_baselines if is_long_list else tuple(self.minimizers)

        seed = require_count("--seed", seed, MAX_SEED, least=0)
        self.tasks = tasks_of(games, draw(games, count, EVALUATION, seed))
        for task in self.tasks:
            checkpoint.compatibility.require(setting.name, task.action_labels)
        next(unroll(self.minimizers[config.algo], self.tasks[0], 1))

    @property
    def ticks(self) -> int:
        return len(self.minimizers) * len(self.tasks) * self.steps[-1]

    def run(self, tick: Callable[[], object] = bool) -> Evaluation:
        curves = compare(self.minimizers, self.tasks, self.steps, self.games.task_kind.averagings, tick)
        count = curves[0].by_game.shape[1]
        return Evaluation(self.name, self.games.unit, count, self.trained_steps, curves, self.always_shown)


def named(name: str, planned: int) -> Minimizer:
    if name in BASELINES:
        return BASELINES[name]()
    if called(name) not in catalog.NAMES:
        raise unknown("baseline", name, (*catalog.NAMES, *BASELINES, UNTRAINED))
    return catalog.minimizer(name, horizon=planned)


def _untrained(checkpoint: Checkpoint) -> Minimizer:
    return build(checkpoint.config, checkpoint.compatibility).requires_grad_(False)


def strangers(checkpoint: Checkpoint, task: Task) -> Mapping[str, dict[str, Any]]:
    """Distributions that the checkpoint fits but was not trained on, with their options."""
    config, actions = checkpoint.config, checkpoint.compatibility.actions
    if config.network == "selfplay":
        names = ("leduc_poker",) * (config.dist == "leduc_selfplay") + ("kuhn_poker", GOOFSPIEL)
        return {name: {} for name in names if name != config.dist}
    if task.action_labels:
        options = {key: value for key, value in config.game.items() if key != "deal"}
        return {"river_typed" if config.dist == "river_sampled" else "river_sampled": options}
    if not isinstance(task, MatrixTask):
        return {}
    if config.dist != "uniform_matrix":
        return {"uniform_matrix": {"rows": actions, "columns": actions}}
    return {"rps_sampled": {}} if actions == 3 else {}
