"""The two ways to find which way the weights should move. Each leaves, in `.grad`, a sum over the games given."""

import math
from collections.abc import Sequence
from copy import deepcopy

import numpy as np
import torch
from torch import Tensor
from torch.nn.utils import parameters_to_vector, vector_to_parameters

from l2r.errors import InputError
from l2r.networks.base import moved
from l2r.tasks.task import Task
from l2r.tasks.unroll import Average, unroll
from l2r.training.checkpoint import Learned
from l2r.training.config import Config
from l2r.training.processes import ProcessGroup


def losses(minimizer: Learned, task: Task, config: Config, averagings: Sequence[str]) -> Tensor:
    """Each game's loss after one unroll: [games]."""
    strategies, rewards = zip(*unroll(minimizer, task, config.horizon), strict=True)
    if config.loss == "regret":
        return task.external_regret(torch.stack(strategies), torch.stack(rewards))
    scored = {math.ceil(config.horizon * (point + 1) / config.loss_points) for point in range(config.loss_points)}
    terms = []
    for average in (Average(averaging, minimizer) for averaging in averagings):
        for step, strategy in enumerate(strategies, 1):
            average.add(strategy)
            if step in scored:
                terms.append(task.training_loss(average.mean))
    return torch.stack(terms).mean(0)


def backpropagate(minimizer: Learned, tasks: Sequence[Task], config: Config, averagings: Sequence[str]) -> float:
    """Through time. Returns the summed loss."""
    total = 0.0
    for task in tasks:
        loss = losses(minimizer, task, config, averagings).sum()
        if not loss.requires_grad:
            raise InputError("these games give no gradient of exploitability; use --loss regret, or --method es")
        loss.backward()
        total += loss.item()
    return total


@torch.no_grad()
def evolve(
    minimizer: Learned,
    tasks: Sequence[Task],
    config: Config,
    averagings: Sequence[str],
    epoch: int,
    group: ProcessGroup,
) -> float:
    """Evolution strategies with antithetic pairs, which need no gradient from the game. Returns the summed loss.

    The `group` holds the same tasks, and shares the perturbations. Its results add up to those of one process.
    """
    centre, variant = parameters_to_vector(minimizer.parameters()), deepcopy(minimizer)
    rng = np.random.default_rng([config.seed, epoch])
    directions = moved(torch.from_numpy(rng.standard_normal((config.pairs, len(centre)))), centre)

    def losses_at(step: Tensor) -> Tensor:
        vector_to_parameters(centre + config.noise * step, variant.parameters())
        return torch.cat([losses(variant, task, config, averagings) for task in tasks])

    steps = torch.cat([directions, -directions])
    played = torch.stack([losses_at(step) for step in steps[group.shard]])
    table = played.new_zeros(len(steps), played.shape[1])
    table[group.shard] = played
    ahead, behind = group.total(table)[:, group.shard].chunk(2)  # [pairs, games]
    slopes = (ahead - behind) / (2 * config.noise)
    # A few sensitive games would drown the rest, so each game's slopes shrink to the root of their size.
    slopes = slopes / (slopes.square().mean(0) ** 0.25 + 1e-12)
    gradient = moved(slopes.sum(1), centre) @ directions / config.pairs
    for weights, part in zip(
        minimizer.parameters(), gradient.split([w.numel() for w in minimizer.parameters()]), strict=True
    ):
        weights.grad = part.view_as(weights)
    return (ahead + behind).sum().item() / (2 * config.pairs)
