"""A mix of small tree games in self-play."""

import re
from dataclasses import replace

import numpy as np

from l2r.errors import InputError
from l2r.formats.games import load_game
from l2r.games.sequence import CHANCE, Game
from l2r.tasks.matrices import require_level
from l2r.tasks.selfplay_games import SELF_PLAY, PerturbedGame, SelfPlayDistribution

SMALL_LEDUC = ";".join(f"leduc(ranks={ranks},bet={bet})" for ranks in (3, 4, 5, 6) for bet in (1, 2, 3))


class TreeSelfPlay(SelfPlayDistribution):
    """One of `games`, each as `l2r solve` takes it, with ";" between them. Repeat one to weigh it more.

    Each draw perturbs the game as `PerturbedGame` does, at a strength between 0 and the options'. `noise` is a share
    of the payoffs' spread.
    """

    task_kind = replace(SELF_PLAY, recipe="tree_selfplay", games=32)

    def __init__(self, games: str = SMALL_LEDUC, chance_noise: float = 0.3, noise: float = 0.0) -> None:
        names = _listed(games) if isinstance(games, str) else []
        if not names:
            raise InputError(f'games must name at least one game, as in "kuhn_poker;leduc(ranks=4)", not {games!r}')
        self._chance_noise, self._noise = require_level("chance_noise", chance_noise), require_level("noise", noise)
        loaded = {name: load_game(name) for name in dict.fromkeys(names)}
        self._games = [loaded[name] for name in names]
        for game in loaded.values():
            self._perturbed(game, 1.0)  # refuses a noise that is too large

    def held_out_pool(self) -> list[Game] | None:
        fixed = all(self._perturbed(game, 1.0).held_out_pool() for game in self._games)
        return list(dict.fromkeys(self._games)) if fixed else None

    def sample(self, rng: np.random.Generator) -> Game:
        perturbed = self._perturbed(self._games[rng.integers(len(self._games))], rng.random())
        return perturbed.game if perturbed.held_out_pool() else perturbed.sample(rng)

    def _perturbed(self, game: Game, strength: float) -> PerturbedGame:
        has_chance = CHANCE in game.nodes.player
        return PerturbedGame(game, strength * self._chance_noise * has_chance, strength * self._noise * game.spread)


def _listed(games: str) -> list[str]:
    """A ";" in brackets belongs to a game's options, as in Battleship's ship_sizes=[2;1]."""
    return [name.strip() for name in re.split(r";(?![^(]*\))", games) if name.strip()]
