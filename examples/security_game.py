"""Your own distribution: one patrol guards one of five sites, whose worth changes from day to day.

python train.py --dist examples.security_game:Patrol --epochs 600 --decay-epochs 600
python evaluate.py --ckpt --dist examples.security_game:Patrol
"""

import numpy as np

import l2r


class Patrol(l2r.Distribution):
    """The defender picks a row and the attacker a column. An attack costs the site's worth, unless it is stopped."""

    unit = "damage"
    bounds = (-5.0, 0.0)

    def __init__(self, sites: int = 5, stop_chance: float = 0.9) -> None:  # set with --game sites=8
        self.usual_worth, self.stop_chance = np.linspace(2, 4, sites), stop_chance

    def sample(self, rng: np.random.Generator) -> np.ndarray:
        worth = self.usual_worth * rng.uniform(0.75, 1.25, len(self.usual_worth))
        return -worth * (1 - self.stop_chance * np.eye(len(worth)))


if __name__ == "__main__":
    l2r.check(Patrol())
    print("Patrol keeps the contract of a distribution.")
