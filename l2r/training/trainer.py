"""The training loop. An epoch's games and noise depend on the seed and the epoch alone, so resuming is exact."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import torch
from torch.nn.utils import clip_grad_norm_

from l2r.errors import InputError
from l2r.minimizers.base import Minimizer
from l2r.minimizers.catalog import minimizer as named_minimizer
from l2r.tasks.curves import play
from l2r.tasks.task import TRAINING, VALIDATION, Distribution, draw, tasks_of
from l2r.training.checkpoint import Checkpoint
from l2r.training.config import Config
from l2r.training.gradients import backpropagate, evolve
from l2r.training.processes import ProcessGroup
from l2r.training.run import Run

_SAVE_SECONDS = 30


@dataclass(frozen=True)
class Status:
    epoch: int
    loss: float | None
    scores: dict[str, float]  # the last validation's exploitability: the learned minimizer's, then the baselines'
    best_score: float | None


class Trainer:
    def __init__(
        self, start: Checkpoint, games: Distribution, group: ProcessGroup, run: Run | None, device: torch.device
    ) -> None:
        """Only the group's leader has a `run`."""
        self.start, self.config, self.games, self.group, self.run = start, start.config, games, group, run
        # A step has a fixed cost, however many games it plays, so sharing whole unrolls scales better.
        shares_unrolls = self.config.method == "es" and 2 * self.config.pairs % group.size == 0
        self._by_perturbation, self._by_game = (group, ProcessGroup()) if shares_unrolls else (ProcessGroup(), group)
        if self.config.games < self._by_game.size:
            raise InputError(f"{group.size} processes cannot share {self.config.games} games; raise --games")
        self.epoch, self.best_score = start.epoch, start.best_score
        self.minimizer = start.minimizer().to(device).requires_grad_()
        self.weights = list(self.minimizer.parameters())
        self.adam = torch.optim.Adam(self.weights, betas=(0.9, 0.99))
        self._restore_adam()
        held_out = draw(games, self.config.validation_games, VALIDATION, self.config.seed)
        self._validation, self._validation_count = tasks_of(games, held_out[group.shard]), len(held_out)

    def train(self, interrupted: Callable[[], bool]) -> Iterator[Status]:
        """Yields after every epoch. Once `interrupted` holds in any process, it saves and ends."""
        config = self.config
        if self.run:
            self.run.begin(self._checkpoint())
        baselines = {name: self._score(named_minimizer(name)) for name in self.games.task_kind.logged_baselines}
        scores, loss, stops, saved_at = baselines, None, False, time.monotonic()
        while True:
            stops = stops or self.epoch == config.epochs
            validates, is_best = self.epoch % config.validate_every == 0 or self.epoch == config.epochs, False
            if validates:
                scores = {config.algo: self._score(self.minimizer), **baselines}
                self._require_finite(scores[config.algo], "the validation score")
                if is_best := self.best_score is None or scores[config.algo] < self.best_score:
                    self.best_score = scores[config.algo]
                for curve, score in scores.items():
                    self._log(curve, exploitability=score)
            if self.run and (validates or stops or time.monotonic() - saved_at > _SAVE_SECONDS):
                self.run.save(self._checkpoint(), is_best)
                saved_at = time.monotonic()
            yield Status(self.epoch, loss, scores, self.best_score)
            if stops:
                return
            loss, stops = self.update(interrupted)

    def update(self, interrupted: Callable[[], bool] = bool) -> tuple[float, bool]:
        """One epoch. Returns the mean loss, and whether any process was interrupted."""
        config, averagings = self.config, self.games.task_kind.averagings
        tasks = tasks_of(
            self.games, draw(self.games, config.games, TRAINING, config.seed, self.epoch)[self._by_game.shard]
        )
        self.adam.zero_grad()
        if config.method == "es":
            loss = evolve(self.minimizer, tasks, config, averagings, self.epoch, self._by_perturbation)
        else:
            loss = backpropagate(self.minimizer, tasks, config, averagings)

        # One message carries the gradient, the loss and the wish to stop.
        parts = [(torch.zeros_like(w) if w.grad is None else w.grad).flatten().cpu() for w in self.weights]
        message = self.group.total(torch.cat([*parts, torch.tensor([loss, interrupted()])])) / config.games
        *gradients, mean_loss, stops = message.split([*map(len, parts), 1, 1])
        for weights, gradient in zip(self.weights, gradients, strict=True):
            weights.grad = gradient.view_as(weights).to(weights)
        norm = clip_grad_norm_(self.weights, config.clip).item()
        self._require_finite(mean_loss.item(), "the loss")
        self._require_finite(norm, "the gradient")

        self.adam.param_groups[0]["lr"] = learning_rate(config, self.epoch)
        self.adam.step()
        self.epoch += 1
        self._log(config.algo, loss=mean_loss.item(), gradient_norm=norm)
        return mean_loss.item(), bool(stops)

    def _score(self, minimizer: Minimizer) -> float:
        """The mean exploitability at the training horizon, under the setting's first averaging."""
        averaging, total = self.games.task_kind.averagings[:1], torch.zeros(1, dtype=torch.float64)
        for task in self._validation:
            total += play(minimizer, task, [self.config.horizon], averaging).exploitability.sum()
        return self.group.total(total).item() / self._validation_count

    def _require_finite(self, number: float, what: str) -> None:
        if not math.isfinite(number):
            cause = f"{what} stopped being finite at epoch {self.epoch}, so training stopped"
            raise InputError(f"{cause} and the last good checkpoint stays; start anew with a lower learning_rate")

    def _log(self, curve: str, **scalars: float) -> None:
        if self.run:
            self.run.log(curve, self.epoch, scalars)

    def _checkpoint(self) -> Checkpoint:
        state = self.adam.state_dict()["state"]
        optimizer = {f"{index}/{name}": tensor for index, moments in state.items() for name, tensor in moments.items()}
        weights = self.minimizer.state_dict()
        self._require_finite(sum(t.abs().max().item() for t in (*weights.values(), *optimizer.values())), "a weight")
        return replace(self.start, weights=weights, epoch=self.epoch, best_score=self.best_score, optimizer=optimizer)

    def _restore_adam(self) -> None:
        state: dict[int, dict[str, torch.Tensor]] = {}
        for key, tensor in self.start.optimizer.items():
            index, name = key.split("/")
            state.setdefault(int(index), {})[name] = tensor
        self.adam.load_state_dict({**self.adam.state_dict(), "state": state})


def learning_rate(config: Config, epoch: int) -> float:
    cosine = (1 + math.cos(math.pi * min(1, epoch / config.decay_epochs))) / 2
    return config.final_learning_rate + cosine * (config.learning_rate - config.final_learning_rate)
