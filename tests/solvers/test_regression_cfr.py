import math

import numpy as np
import pytest
from trees import BIASED_RPS, flat, random_tree

import l2r


def one_per_sequence(player, information_set, action):
    return {(information_set, action): 1}


class NormalEquations:
    def fit(self, features, targets):
        self.weights = np.linalg.solve(features.T @ features + 0.5 * np.eye(features.shape[1]), features.T @ targets)

    def predict(self, features):
        return features @ self.weights


class Noisy:
    """Knows the true regrets, and gets them wrong. Its copies log into one list."""

    def __init__(self, noise):
        self.noise, self.random, self.log = noise, np.random.default_rng(0), []

    def __deepcopy__(self, memo):
        return self

    def fit(self, features, targets):
        self.log.append((targets, targets + self.random.normal(0, self.noise, len(targets))))

    def predict(self, features):
        return self.log[-1][1]


def assert_same_strategy(ours, theirs, tolerance):
    for own, other in zip(ours.strategy, theirs.strategy, strict=True):
        assert flat(own) == pytest.approx(flat(other), abs=tolerance)


@pytest.mark.parametrize("game", ["leduc", BIASED_RPS])
def test_one_feature_per_sequence_is_tabular_cfr(game):
    regression = l2r.Regression(features=one_per_sequence)
    assert_same_strategy(l2r.solve(game, regression, 100), l2r.solve(game, "cfr", 100), 1e-9)


@pytest.mark.parametrize("link", [{"power": 3}, {"temperature": 0.3}], ids=str)
def test_the_links_are_those_of_phi_regret_matching(link):
    game, regression = random_tree(3, depth=6), l2r.Regression(features=one_per_sequence, ridge=1e-12, **link)
    assert_same_strategy(l2r.solve(game, regression, 30), l2r.solve(game, l2r.minimizer("external", **link), 30), 1e-5)


@pytest.mark.parametrize("partitions", [1, 8])  # far fewer features than rows, and about as many
def test_adding_up_fits_is_refitting_the_sum(partitions):
    options = {"partitions": partitions, "temperature": 0.5}
    ours = l2r.solve("leduc", l2r.Regression(ridge=0.5, **options), 20)
    assert_same_strategy(ours, l2r.solve("leduc", l2r.Regression(regressor=NormalEquations(), **options), 20), 1e-5)


def test_more_partitions_approximate_better_and_a_seed_fixes_them():
    few, many, again, other = (
        l2r.solve("leduc", f"rcfr(partitions={partitions},seed={seed})", 300).exploitability
        for partitions, seed in ((3, 0), (12, 0), (12, 0), (12, 1))
    )
    assert few > 2 * many and many == again != other


@pytest.mark.parametrize("noise", [0.01, 1])
def test_corollary_3_4_holds_with_a_noisy_regressor(noise):
    regressor, steps, points, most = Noisy(noise), 2000, 6, 2  # `most` is the paper's U
    algo = l2r.Regression(features=lambda *sequence: [1], regressor=regressor)
    solution = l2r.solve("kuhn_poker", algo, steps, simultaneous=True)
    true, estimated = np.array(regressor.log).reshape(steps, 2, 2, points, 2).transpose(2, 0, 1, 3, 4)
    errors = 2 * np.abs(true.clip(min=0) - estimated.clip(min=0)).sum((0, -1))  # [players, points]
    assert (true[-1].max(-1) <= np.sqrt(steps * (2 * most) ** 2 + 2 * most * errors)).all()
    assert solution.exploitability <= true[-1].max(-1).clip(min=0).sum() / steps / 2 + 1e-12  # can be tight
    assert solution.exploitability <= points * math.sqrt(steps * (2 * most) ** 2 + 2 * most * errors.max()) / steps


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"partitions": 10**6}, "partitions"),
        ({"ridge": 0}, "ridge"),
        ({"features": np.eye(3)}, "function"),
        ({"features": lambda *sequence: [math.nan]}, "finite numbers"),
        ({"features": lambda *sequence: 1}, "vector or mapping"),
        ({"features": lambda *sequence: np.ones(6000)}, "limit is 5,000"),
        ({"regressor": object()}, "fit"),
        ({"regressor": Noisy(math.inf)}, "one finite number"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(l2r.InputError, match=message):
        l2r.solve(BIASED_RPS, l2r.Regression(**options))


def test_a_run_does_not_depend_on_the_last_bits_of_the_factorization(monkeypatch):
    """Those differ with the number of threads that the linear algebra library uses."""
    game, regression, svd = l2r.load_game("leduc"), l2r.Regression(partitions=20), np.linalg.svd
    exact = l2r.solve(game, regression, 200).exploitability
    rng = np.random.default_rng(0)

    def disturbed(table, **options):
        return [part * (1 + 2e-16 * rng.integers(-1, 2, part.shape)) for part in svd(table, **options)]

    monkeypatch.setattr(np.linalg, "svd", disturbed)
    assert l2r.solve(game, regression, 200).exploitability == exact
