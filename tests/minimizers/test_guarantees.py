"""Each stated bound holds against adversaries at any scale, and fails once its safeguard is taken away."""

import math

import pytest
import torch
from learned import untrained

import l2r
from l2r.games.context import ACTION_FEATURES
from l2r.minimizers.convex import MirrorDescent, StepSize

STEPS, ALPHA = 400, 2.0


def worst_regret(minimizer, steps=STEPS, spread=1.0):
    """Rewards of that spread from adversaries that pay the least likely action, the first, the last, or any."""
    features = getattr(getattr(minimizer, "network", None), "features", 0)
    state = minimizer.init(torch.ones(4, 3, dtype=torch.bool), torch.full((4, features), 1 / 3) if features else None)
    regret, generator = torch.zeros(4, 3), torch.Generator().manual_seed(0)
    for _ in range(steps):
        strategy = minimizer.strategy(state)
        reward = (
            spread * torch.eye(3)[torch.tensor([strategy[0].argmin(), 0, 2, torch.randint(3, (), generator=generator)])]
        )
        regret += reward - (strategy * reward).sum(-1, keepdim=True)
        state = minimizer.observe(state, reward)
    return regret.max().item()


def nprm_bound(spread=1.0, stored_scale=1.0, steps=STEPS):
    return (spread + stored_scale * ALPHA) * math.sqrt(3 * steps)


@pytest.mark.parametrize("name", ["rm", "rm+", "prm", "prm+", "sapcfr+", "apcfr+", "hedge", "ogd"])
@pytest.mark.parametrize("spread", [1e-6, 1e6])
def test_classical_regret_bounds(name, spread):
    assert worst_regret(l2r.minimizer(name), 200, spread) <= 2 * spread * math.sqrt(3 * 200)


@pytest.mark.parametrize("algo", ["nprm", "nprm+", "nprm-hedge"])
@pytest.mark.parametrize(("prediction", "horizon"), [("steered", 16), ("steered", 4096), ("direct", 16)])
def test_nprm_keeps_its_bound_with_arbitrary_weights(algo, prediction, horizon):
    minimizer = untrained(algo, scale=5.0, seed=1, alpha=ALPHA, horizon=horizon, prediction=prediction)
    assert worst_regret(minimizer) <= nprm_bound()


@pytest.mark.parametrize("algo", ["nprm", "nprm+", "nprm-hedge"])
@pytest.mark.parametrize("prediction", ["steered", "direct"])
def test_without_the_bound_on_its_predictions_it_breaks_it(algo, prediction):
    minimizer = untrained(algo, scale=5.0, seed=1, alpha=1e9, horizon=4096, prediction=prediction)
    assert worst_regret(minimizer) > nprm_bound()


@pytest.mark.parametrize("network", ["guided", "recall", "river"])
def test_the_bound_holds_for_every_network(network):
    minimizer = untrained(network=network, scale=5.0, alpha=ALPHA, features=4, horizon=4096)
    assert worst_regret(minimizer) <= nprm_bound()


@pytest.mark.parametrize("prediction", ["steered", "direct"])
@pytest.mark.parametrize(("spread", "stored_scale"), [(1e6, 1e6), (1e-6, 1e-6), (1e3, 1.0), (1.0, 20.0)])
def test_alpha_counts_in_units_of_the_stored_scale(prediction, spread, stored_scale):
    settings = {"alpha": ALPHA, "horizon": 4096, "prediction": prediction, "units": (spread / 2, stored_scale)}
    regret = worst_regret(untrained(scale=5.0, seed=1, **settings), spread=spread)
    assert regret <= nprm_bound(spread, stored_scale)


def test_a_bound_that_left_that_scale_out_would_be_false():
    minimizer = untrained(scale=5.0, seed=1, alpha=ALPHA, horizon=4096, units=(0.0, 1000.0))
    assert worst_regret(minimizer) > nprm_bound(stored_scale=1.0)


def test_within_its_horizon_steered_nprm_is_noa_and_the_direct_one_is_not():
    rewards = torch.rand(16, 5, 3, generator=torch.Generator().manual_seed(0))

    def last_strategy(minimizer):
        state = minimizer.init(torch.ones(5, 3, dtype=torch.bool))
        for reward in rewards:
            state = minimizer.observe(state, reward)
        return minimizer.strategy(state)

    noa = last_strategy(untrained("noa", scale=0.5))
    assert torch.allclose(last_strategy(untrained(scale=0.5)), noa, atol=1e-5)
    assert not torch.allclose(last_strategy(untrained(scale=0.5, prediction="direct")), noa, atol=0.05)


def test_the_direct_network_outputs_the_prediction():
    minimizer = untrained(scale=1e-30, prediction="direct", alpha=4.0)
    minimizer.network.head.bias.copy_(torch.tensor([0.5, 0.25, -0.5]).atanh())  # p = (2, 1, −2)
    state = minimizer.init(torch.ones(3, dtype=torch.bool))
    assert minimizer.strategy(state).tolist() == pytest.approx([2 / 3, 1 / 3, 0])
    state = minimizer.observe(state, torch.tensor([0.0, 3.0, 6.0]))  # R = (−1, 2, 5)
    assert minimizer.strategy(state).tolist() == pytest.approx([1 / 7, 3 / 7, 3 / 7])


def misled_regret(successor, horizon, spread, steps=1200):
    """The network's controls overweigh every gain of the worst action and every loss of the others."""
    minimizer, favours = untrained(network="selfplay", horizon=horizon, successor=successor), torch.tensor([9, -9, -9])

    def controls(signals, hidden):
        gain = signals[0].sign() * favours
        return torch.stack([0 * gain, gain, *[0 * gain] * 3], -1), hidden

    minimizer.read_signals = controls
    generator, regret = torch.Generator().manual_seed(0), torch.zeros(3)
    state = minimizer.init(torch.ones(3, dtype=torch.bool), torch.zeros(3 * ACTION_FEATURES))
    for _ in range(steps):
        reward = spread * torch.bernoulli(torch.tensor([0.3, 0.75, 0.3]), generator=generator)
        regret += reward - minimizer.strategy(state) @ reward
        state = minimizer.observe(state, reward)
    return regret.max().item() / spread


# The docs' bound for 8 steps: the network's own steps, the size of what it hands over, and the successor's regret.
SELF_PLAY_BOUND = 8 + 2 * math.sqrt(3) * sum(4 + 9 / step for step in range(1, 9)) + 2 * math.sqrt(3 * 1200)


@pytest.mark.parametrize(
    ("successor", "spread"), [("rm+", 1.0), ("prm+", 1e-6), ("dcfr+", 1e6), ("pdcfr+", 1.0), ("sapcfr+", 1.0)]
)
def test_selfplay_nprm_has_no_regret_whatever_its_network_says(successor, spread):
    assert misled_regret(successor, 8, spread) <= SELF_PLAY_BOUND


def test_without_the_hand_over_it_has():
    assert misled_regret("rm+", 4096, 1.0) > SELF_PLAY_BOUND


@pytest.mark.parametrize(
    ("form", "weights"),
    [
        # Steps of 0.1 and 0.05, along (2, −1, −1) and (−1, 2, −1).
        ({}, [1 / 3 + 0.15, 1 / 3, 1 / 3 - 0.15]),
        ({"optimistic": True}, [1 / 3 + 0.1, 1 / 3 + 0.1, 1 / 3 - 0.2]),
        ({"hedge": True}, [math.exp(0.15), 1, math.exp(-0.15)]),
        ({"hedge": True, "optimistic": True}, [math.exp(0.1), math.exp(0.1), math.exp(-0.2)]),
    ],
)
def test_the_tuned_baselines_take_two_steps_by_hand(form, weights):
    minimizer = MirrorDescent((StepSize(0.1, decay=1),), **form)
    l2r.check(minimizer)
    state = minimizer.init(torch.ones(3, dtype=torch.bool))
    for reward in 3 * torch.eye(3)[:2]:
        state = minimizer.observe(state, reward)
    assert minimizer.strategy(state).tolist() == pytest.approx([weight / sum(weights) for weight in weights])
