import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import softmax, xlogy
from trees import BIASED_RPS, extreme_strategies, flat, random_tree, walk

import l2r


def logit_residual(matrix, x, y, rationality):
    return max(abs(x - softmax(rationality * matrix @ y)).max(), abs(y - softmax(-rationality * x @ matrix)).max())


def mixed(solution):
    return [flat(strategy)[1:] for strategy in solution.strategy]


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from([0.5, 2, 10, 30]), st.sampled_from(["dcfr+", "cfr+", "pcfr+", "ogd"]))
def test_the_logit_fixed_point_holds_on_matrices(seed, rationality, algo):
    random = np.random.default_rng(seed)
    matrix = random.uniform(-3, 3, random.integers(2, 8, size=2))
    solution = l2r.solve(matrix, algo, 50_000, qre=rationality)
    assert logit_residual(matrix, *mixed(solution), rationality) < 1e-3
    assert solution.converged


@pytest.mark.parametrize("algo", ["dcfr+", "cfr", "hedge", "ogd"])
@pytest.mark.parametrize("iterations", [3, 30, 3000])
@pytest.mark.parametrize("rationality", [1, 30, 1e6])
def test_converged_is_truthful_and_nothing_overflows(algo, iterations, rationality):
    solution = l2r.solve(BIASED_RPS, algo, iterations, qre=rationality)
    residual = logit_residual(BIASED_RPS, *mixed(solution), rationality)
    assert residual <= 1e-3 if solution.converged else residual > 1e-4
    if rationality == 1e6 and iterations == 3000:
        assert solution.value == pytest.approx(2 / 15, abs=1e-2)


@pytest.mark.parametrize("seed", range(4))
def test_a_trees_qre_is_that_of_its_reduced_normal_form(seed):
    game = random_tree(seed)
    solution, pure_plans, chances = l2r.solve(game, iterations=3000, qre=4), [], []
    for player, strategy in zip(game.players, solution.strategy, strict=True):
        pure_plans.append(np.unique([player.plan(flat(pure)) for pure in extreme_strategies(player)], axis=0))
        chances.append((flat(strategy) ** pure_plans[-1]).prod(-1))
    assert logit_residual(pure_plans[0] @ game.payoff @ pure_plans[1].T, *chances, 4) < 1e-6


@pytest.mark.parametrize("floor", [0, 0.2])
@pytest.mark.parametrize(
    ("option", "loss"),
    [({"qre": 5}, lambda x: xlogy(x, x).sum() / 5), ({"l2": 0.3}, lambda x: 0.3 * x @ x)],
    ids=["qre", "l2"],
)
def test_the_gap_is_what_a_general_optimizer_finds(option, loss, floor):
    def gain(played, reward):
        simplex = {"bounds": [(floor + 1e-12, 1)] * 3, "constraints": {"type": "eq", "fun": lambda x: x.sum() - 1}}
        best = minimize(lambda x: loss(x) - x @ reward, np.full(3, 1 / 3), tol=1e-13, **simplex)
        return -best.fun - (played @ reward - loss(played))

    early = l2r.solve(BIASED_RPS, iterations=2, tremble=floor, **option)
    x, y = mixed(early)
    assert early.exploitability == pytest.approx((gain(x, BIASED_RPS @ y) + gain(y, -x @ BIASED_RPS)) / 2, abs=1e-7)
    assert early.exploitability > 1e-3
    for algo in ("dcfr+", "ogd"):
        assert l2r.solve("leduc", algo, 3000, tremble=floor, **option).exploitability < 1e-5


@pytest.mark.parametrize("player", [0, 1])
def test_exploitation_runs_from_the_equilibrium_to_the_best_response(player):
    equilibrium, weak = l2r.solve("kuhn_poker", "lp"), l2r.solve("kuhn_poker", "cfr", 2).strategy[1 - player]
    game, sign = equilibrium.game, 1 - 2 * player

    def payoff(own, other):
        return sign * walk(game, [own, other][::sign])[1][0]

    exploits, safe = l2r.exploit(equilibrium, weak, player), payoff(equilibrium.strategy[player], weak)
    for exploit in exploits[::6]:
        guarantee = min(payoff(exploit.strategy, pure) for pure in extreme_strategies(game.players[1 - player]))
        assert exploit.gain == pytest.approx(payoff(exploit.strategy, weak) - safe)
        assert exploit.exploitability == pytest.approx(sign * -1 / 18 - guarantee)
    best = max(payoff(pure, weak) for pure in extreme_strategies(game.players[player]))
    assert exploits[-1].gain == pytest.approx(best - safe)
    assert (np.diff([exploit.gain for exploit in exploits]) >= -1e-12).all()
    assert exploits[0].exploitability < exploits[-1].exploitability / 10


@pytest.mark.parametrize(
    ("opponent", "message"),
    [
        ({}, "at 'root' sum to 0"),
        ({"root": {"0": 0.5}}, "sum to 0.5"),
        ({"flop": {"0": 1}}, "no information set"),
        ({"root": {"rock": 1}}, "no action 'rock'"),
        ({"root": {"0": "1"}}, "probability"),
        ({"root": [1, 0, 0]}, "must map"),
    ],
)
def test_a_bad_opponent_is_refused(opponent, message):
    with pytest.raises(l2r.InputError, match=message):
        l2r.exploit(l2r.solve(BIASED_RPS, "lp"), opponent)
