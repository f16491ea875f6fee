"""One contract suite, on every minimizer, and the guarantees of those that have one."""

import math

import pytest
import torch

import l2r
from l2r.minimizers import catalog
from l2r.minimizers.cautious import BASELINES
from l2r.storage import shipped
from l2r.training.checkpoint import Compatibility, build
from l2r.training.config import ALGORITHMS, Config


def untrained(algo="nprm", network="lstm", scale=None, seed=0, features=0, **settings):
    """With `scale`, every weight is random and of that size."""
    config = Config(algo=algo, network=network, seed=seed, **{"hidden": 8, **settings})
    minimizer = build(config, Compatibility("any", 3, features)).requires_grad_(False)
    generator = torch.Generator().manual_seed(seed)
    for weights in minimizer.parameters() if scale else ():
        weights.copy_(scale * torch.randn(weights.shape, generator=generator))
    return minimizer


CASES = {
    **{name: (lambda name=name: l2r.minimizer(name)) for name in catalog.NAMES},
    **{name: (lambda name=name: l2r.load(name)) for name in shipped("checkpoints")},
    **{
        f"new {algo}": (lambda algo=algo: untrained(algo, scale=0.5, horizon=4))
        for algo in ALGORITHMS
        if algo != "rule"
    },
    "new guided": lambda: untrained(network="guided", scale=0.5, features=2),
    "new selfplay": lambda: untrained(network="selfplay", scale=0.5, horizon=4),
    **BASELINES,
}


def features_of(minimizer):
    return getattr(getattr(minimizer, "network", None), "features", 0)


@pytest.mark.parametrize("name", CASES)
def test_the_contract(name):
    minimizer = CASES[name]()
    l2r.check(minimizer, features=features_of(minimizer))


@pytest.mark.parametrize("name", [name for name in CASES if "river" not in name])
@pytest.mark.parametrize("batch", [(), (5,), (2, 1, 3)])
@pytest.mark.parametrize("dtype", [torch.float32, torch.float64])
def test_any_batch_shape_and_precision(name, batch, dtype):
    minimizer = CASES[name]()
    context = torch.zeros(*batch, features_of(minimizer)) if features_of(minimizer) else None
    state = minimizer.init(torch.ones(*batch, 3, dtype=torch.bool), context)
    for _ in range(6):
        state = minimizer.observe(state, torch.tensor([1, 0, -1], dtype=dtype).expand(*batch, 3))
    strategy = minimizer.strategy(state)
    assert strategy.shape == (*batch, 3) and not strategy.requires_grad
    assert torch.allclose(strategy.sum(-1).float(), torch.ones(batch))


def strategies_after(name, rewards):
    minimizer = l2r.minimizer(name)
    state = minimizer.init(torch.ones(3, dtype=torch.bool))
    for reward in rewards:
        state = minimizer.observe(state, torch.tensor(reward, dtype=torch.float64))
    return minimizer.strategy(state).tolist()


@pytest.mark.parametrize(
    ("name", "weights"),
    [
        # The first regret is (2, −1, −1), so all play the first action, and the second regret is (0, 4, 0.5).
        ("rm", [2, 3, 0]),
        ("rm+", [2, 4, 0.5]),
        ("prm", [2, 7, 0]),
        ("prm+", [2, 8, 1]),
        ("linear", [2, 7, 0]),
        ("dcfr", [1, 3.5, 0]),
        ("dcfr+", [0.8, 4, 0.5]),
        ("sapcfr+", [2, 4 + 4 / 3, 0.5 + 0.5 / 3]),
        ("pdcfr+", [(d := 2**2.3 / (2**2.3 + 1)), 4 * d + 4, 0.5 * d + 0.5]),
    ],
)
def test_two_steps_by_hand(name, weights):
    assert strategies_after(name, [[3, 0, 0], [0, 4, 0.5]]) == pytest.approx([w / sum(weights) for w in weights])


def test_one_step_of_hedge_by_hand():
    lead = math.exp(math.sqrt(8 * math.log(3)))  # η times the spread of the regrets
    assert strategies_after("hedge", [[3, 0, 0]]) == pytest.approx([w / (lead + 2) for w in (lead, 1, 1)])


def worst_regret(minimizer, steps):
    """Rewards of spread 1 from three adversaries: one pays the least likely action, one the first, one is a coin."""
    state, regret = minimizer.init(torch.ones(3, 3, dtype=torch.bool)), torch.zeros(3, 3)
    generator = torch.Generator().manual_seed(0)
    for _ in range(steps):
        strategy = minimizer.strategy(state)
        reward = torch.eye(3)[torch.tensor([strategy[0].argmin(), 0, torch.randint(3, (), generator=generator)])]
        regret += reward - (strategy * reward).sum(-1, keepdim=True)
        state = minimizer.observe(state, reward)
    return regret.max().item()


STEPS = 600


@pytest.mark.parametrize("name", ["rm", "rm+", "prm", "prm+", "hedge"])
def test_classical_regret_bounds(name):
    assert worst_regret(l2r.minimizer(name), STEPS) <= 2 * math.sqrt(3 * STEPS)


@pytest.mark.parametrize("algo", ["nprm", "nprm+", "nprm-hedge"])
@pytest.mark.parametrize(("seed", "horizon"), [(0, 16), (1, 4096), (2, 4096)])
def test_nprm_keeps_its_bound_under_adversaries_and_arbitrary_weights(algo, seed, horizon):
    minimizer = untrained(algo, "guided", scale=5.0, seed=seed, alpha=2.0, horizon=horizon)
    assert worst_regret(minimizer, STEPS) <= (1 + 2.0) * math.sqrt(3 * STEPS)


def test_that_bound_has_teeth_since_noa_breaks_it():
    assert worst_regret(untrained("noa", scale=5.0, seed=1), STEPS) > (1 + 2.0) * math.sqrt(3 * STEPS)


def test_the_river_network_keeps_the_bound_too():
    minimizer = untrained(network="river", scale=5.0, alpha=2.0, features=4)
    plain_init = minimizer.init
    minimizer.init = lambda legal: plain_init(legal, torch.full((3, 4), 1 / 3))
    assert worst_regret(minimizer, STEPS) <= (1 + 2.0) * math.sqrt(3 * STEPS)


@pytest.mark.parametrize("successor", ["rm+", "prm+", "dcfr+", "pdcfr+", "sapcfr+"])
@pytest.mark.parametrize("seed", range(2))
def test_selfplay_nprm_has_no_regret_with_arbitrary_weights(successor, seed):
    """The bound of the docs: the network's steps, plus the size of what it hands over, plus the successor's own."""
    minimizer = untrained(network="selfplay", scale=5.0, seed=seed, horizon=8, successor=successor)
    handed_over = math.sqrt(3) * sum(4 + 9 / step for step in range(1, 9))
    bound = 8 + 2 * handed_over + 2 * math.sqrt(3 * 1500)
    assert worst_regret(minimizer, 1500) <= bound < 1500 / 3


def test_zero_regret_gives_a_finite_gradient():
    minimizer, reward = l2r.minimizer("prm+"), torch.zeros(3, requires_grad=True)
    state = minimizer.observe(minimizer.init(torch.ones(3, dtype=torch.bool)), reward)
    minimizer.strategy(state)[0].backward()
    assert reward.grad.tolist() == [0, 0, 0]


@pytest.mark.parametrize("name", ["rm", "new nprm", "new selfplay"])
def test_misuse_is_named(name):
    minimizer, legal = CASES[name](), torch.ones(2, 3, dtype=torch.bool)
    for misuse, cause in (
        (lambda: minimizer.init(torch.ones(3)), "bool tensor"),
        (lambda: minimizer.init(~legal), "no legal action"),
        (lambda: minimizer.observe(minimizer.init(legal), torch.ones(3)), "shape"),
        (lambda: minimizer.observe(minimizer.init(legal), torch.full((2, 3), torch.nan)), "NaN"),
    ):
        with pytest.raises(l2r.InputError, match=cause):
            misuse()


class Forgetful:
    def init(self, legal, context=None):
        return [legal, legal * 1.0]

    def strategy(self, state):
        return state[1] / state[1].sum(-1, keepdim=True)

    def observe(self, state, reward):
        return [state[0], state[1] * reward.exp()]


@pytest.mark.parametrize(
    ("method", "fault", "cause"),
    [
        ("strategy", lambda self, state: state[1].softmax(-1), "illegal action"),
        ("strategy", lambda self, state: state[1], "not a distribution"),
        ("observe", lambda self, state, reward: [state[0], state[1].mul_(reward.exp())], "old state"),
        ("observe", lambda self, state, reward: [state[0], state[1] * (reward * state[0]).mean(0).exp()], "batch"),
        ("observe", lambda self, state, reward: [state[0], state[1] * reward.abs()], "NaN"),
    ],
)
def test_the_check_finds_faults(method, fault, cause):
    l2r.check(Forgetful())
    with pytest.raises(l2r.InputError, match=cause):
        l2r.check(type("Faulty", (Forgetful,), {method: fault})())
