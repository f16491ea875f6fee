"""Any torch minimizer at every decision point, for `PluggedSelfPlay`."""

import numpy as np
import torch

from l2r.errors import InputError
from l2r.games.sequence import Floats, Game
from l2r.minimizers.base import Minimizer
from l2r.minimizers.convex import GradientDescent
from l2r.minimizers.matching import Matching
from l2r.minimizers.phi import PhiMatching
from l2r.solvers.tree_passes import Player

MAX_SLOTS = 20_000_000  # one player's decision points × the most actions at any of them


class TorchLearner:
    """Calls the minimizer once per iteration, with the player's decision points as the batch."""

    @torch.no_grad()
    def __init__(self, game: Game, who: int, minimizer: Minimizer) -> None:
        treeplex = game.players[who]
        if treeplex.points * int(treeplex.widths.max(initial=0)) > MAX_SLOTS:
            cause = f"{game.name} has more than {MAX_SLOTS:,} information sets × actions, the limit for this minimizer"
            raise InputError(f"{cause}; use a classical algorithm")
        self._minimizer, self._legal, self._state = minimizer, treeplex.legal, None
        # Ours follow the reward's precision. A network may take only that of its weights.
        exact = isinstance(minimizer, Matching | GradientDescent | PhiMatching)
        self._dtype = torch.float64 if exact else torch.get_default_dtype()
        if treeplex.points:
            self._state = minimizer.init(torch.tensor(self._legal), _context(game, who, minimizer))

    @torch.no_grad()
    def weights(self) -> Floats:
        if not self._legal.size:
            return np.ones(1)
        strategy = self._minimizer.strategy(self._state)
        if not isinstance(strategy, torch.Tensor) or strategy.shape != self._legal.shape:
            raise InputError(f"the minimizer's strategy must be a tensor of shape {self._legal.shape}, like legal")
        probabilities = strategy.detach().cpu().double().numpy() * self._legal
        if not ((probabilities >= 0).all() and (abs(probabilities.sum(-1) - 1) < 1e-3).all()):
            raise InputError("the minimizer's strategy must be at least 0, and sum to 1 over the legal actions")
        return np.concatenate([[1.0], probabilities[self._legal]])

    @torch.no_grad()
    def learn(self, player: Player) -> None:
        if self._legal.size:
            reward = np.zeros(self._legal.shape)
            reward[self._legal] = player.reward[1:]
            self._state = self._minimizer.observe(self._state, torch.from_numpy(reward).to(self._dtype))


def _context(game: Game, who: int, minimizer: Minimizer) -> torch.Tensor | None:
    if not getattr(minimizer, "reads_decision_context", False):
        return None
    from l2r.games.context import decision_context

    return torch.tensor(decision_context(game, who), dtype=torch.get_default_dtype())
