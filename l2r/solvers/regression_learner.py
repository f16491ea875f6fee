"""f-RCFR's local minimizers, for `PluggedSelfPlay`."""

import numpy as np

from l2r.games.sequence import Floats, Game
from l2r.minimizers.regression import Regression
from l2r.solvers import tree_passes


class RegressionLearner:
    """Plays in proportion to the link of the estimated regrets."""

    def __init__(self, game: Game, who: int, regression: Regression) -> None:
        self._models = regression.models(game.players[who], who)
        self._link = (regression.exponent, float(regression.temperature or 0))
        self._weights = np.zeros(game.players[who].sequences)

    def weights(self) -> Floats:
        return self._weights

    def learn(self, player: tree_passes.Player) -> None:
        tree_passes.instant_regrets(player)
        for rows, model in self._models:
            self._weights[rows] = model(player.reward[rows])
        tree_passes.apply_link(player.space, self._weights, *self._link)
