"""(Φ, f)-regret matching, exact or on estimated regrets (D'Orazio, Morrill, Wright and Bowling, 2020).

Φ is a set of ways to transform the action that was played. The link f turns each one's cumulative regret into a
weight, and the strategy is the fixed point of the weighted mix of transformations.
"""

from collections.abc import Callable
from dataclasses import dataclass

import torch
from torch import Tensor

from l2r.errors import InputError
from l2r.minimizers.base import accepts_numpy, check_legal, instant_regret, legal_reward, normalize_positive
from l2r.minimizers.options import Link

MAX_WEIGHTS = 2**24  # of internal or swap regret, over the whole batch
_RESTART = 1e-10  # picks one fixed point where there are many, and moves it by no more than this


@dataclass(frozen=True)
class PhiState:
    legal: Tensor  # bool [..., actions]
    regret: Tensor  # external: [..., actions]; else [..., actions, actions], for playing b whenever a was played
    strategy: Tensor  # [..., actions]


@accepts_numpy
@dataclass(frozen=True)
class PhiMatching:
    transformations: str  # "external", "internal" or "swap"
    link: Link
    estimator: Callable[[Tensor], Tensor] | None = None  # from the true `regret` to what the minimizer acts on

    def init(self, legal: Tensor, context: Tensor | None = None) -> PhiState:
        check_legal(legal)
        self._check_size(legal)
        zeros = torch.zeros(legal.shape, device=legal.device)
        regret = zeros if self.transformations == "external" else zeros.diag_embed()
        return PhiState(legal, regret, normalize_positive(zeros, legal))

    def strategy(self, state: PhiState) -> Tensor:
        return state.strategy

    def observe(self, state: PhiState, reward: Tensor) -> PhiState:
        legal, played = state.legal, state.strategy
        reward = legal_reward(reward, legal)
        if self.transformations == "external":
            regret = state.regret + instant_regret(played, reward, legal)
        else:
            regret = state.regret + played.unsqueeze(-1) * (reward.unsqueeze(-2) - reward.unsqueeze(-1))
        return PhiState(legal, regret, self._fixed_point(self._estimate(regret), legal))

    def _estimate(self, regret: Tensor) -> Tensor:
        if self.estimator is None:
            return regret
        estimate = self.estimator(regret)
        if not isinstance(estimate, Tensor) or estimate.shape != regret.shape or not estimate.isfinite().all():
            raise InputError(f"the estimator must return a finite tensor of its input's shape, {tuple(regret.shape)}")
        return estimate

    def _fixed_point(self, regret: Tensor, legal: Tensor) -> Tensor:
        if self.transformations == "external":
            return normalize_positive(self._weights(regret, legal), legal)
        pairs = legal.unsqueeze(-1) & legal.unsqueeze(-2)
        moves = pairs & ~torch.eye(legal.shape[-1], dtype=torch.bool, device=legal.device)
        if self.transformations == "internal":
            rates = self._weights(regret.flatten(-2), moves.flatten(-2)).view(regret.shape)
        elif self.link.temperature:  # the weight of a map is a product over the actions, so each row stands alone
            rates = normalize_positive(self._weights(regret, legal.unsqueeze(-2)), legal.unsqueeze(-2))
        else:
            rates = self._swap_rates(regret * pairs, legal)
        return _stationary(rates * moves, legal)

    def _weights(self, regret: Tensor, counted: Tensor) -> Tensor:
        """f(regret), scaled so that the largest is 1, and zero where not `counted`."""
        most = regret.masked_fill(~counted, -torch.inf).amax(-1, keepdim=True).detach()
        if self.link.temperature:
            return (torch.where(counted, regret - most, 0.0) / self.link.temperature).exp() * counted
        positive = counted & (regret > 0)
        return (torch.where(positive, regret, 1.0) / torch.where(positive, most, 1.0)) ** self.link.exponent * positive

    def _swap_rates(self, regret: Tensor, legal: Tensor) -> Tensor:
        """[..., a, b]: the total weight of the maps that send a to b. A map's regret is Σₐ regret[a, map(a)]."""
        actions = legal.shape[-1]
        maps, allowed = regret[..., 0, :], legal
        for action in range(1, actions):
            maps = (maps.unsqueeze(-1) + regret[..., action, None, :]).flatten(-2)
            allowed = (allowed.unsqueeze(-1) & legal.unsqueeze(-2)).flatten(-2)
        weights = self._weights(maps, allowed)
        rows = [weights.unflatten(-1, (actions**action, actions, -1)).sum((-3, -1)) for action in range(actions)]
        return torch.stack(rows, -2)

    def _check_size(self, legal: Tensor) -> None:
        actions = legal.shape[-1]
        every_map = self.transformations == "swap" and not self.link.temperature
        each = actions ** min(actions, 16) if every_map else actions**2
        if self.transformations != "external" and legal[..., 0].numel() * each > MAX_WEIGHTS:
            cause = f"{self.transformations} regret on {actions} actions needs more than {MAX_WEIGHTS:,} weights"
            raise InputError(f"{cause}; use {'swap(temperature=1) or internal' if every_map else 'external'}")


def _stationary(rates: Tensor, legal: Tensor) -> Tensor:
    """[..., actions]: where a chain settles that moves from a to b at rates[..., a, b], started from uniform."""
    largest = rates.double().amax((-2, -1), keepdim=True)
    scaled = rates / (largest + (largest == 0))
    outflow = (scaled.sum(-1) + _RESTART).diag_embed() - scaled
    settled = torch.linalg.solve(outflow.mT, legal.unsqueeze(-1) * torch.full_like(largest, _RESTART))
    return normalize_positive(settled.squeeze(-1), legal).to(rates.dtype)
