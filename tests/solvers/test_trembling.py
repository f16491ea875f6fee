import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from trees import BIASED_RPS, extreme_strategies, flat, random_tree, walk

import l2r
from l2r.games.tree import TreeBuilder


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from([0.001, 0.05, 0.2, 1 / 3]))
def test_the_value_is_that_of_the_matrix_game_between_extreme_strategies(seed, floor):
    game = random_tree(seed, depth=3)
    x, y = (np.array([p.plan(flat(pure)) for pure in extreme_strategies(p, floor)]) for p in game.players)
    value = l2r.solve(x @ game.payoff @ y.T, "lp").value
    for algo, tolerance in (("lp", 1e-8), ("cfr+", 1e-4)):
        solution = l2r.solve(game, algo, 10**6, target=tolerance / 2, tremble=floor)
        assert solution.value == pytest.approx(value, abs=tolerance)
        assert min(flat(strategy).min() for strategy in solution.strategy) >= floor


@pytest.mark.parametrize("floor", [0.1, 0.001])
def test_constrained_leduc_matches_its_linear_program(floor):
    exact, solution = (l2r.solve("leduc", algo, 5000, tremble=floor) for algo in ("lp", "cfr+"))
    assert solution.value == pytest.approx(exact.value, abs=1e-4)
    assert exact.exploitability < 1e-8 < floor < exact.ordinary_exploitability
    assert min(flat(strategy).min() for strategy in solution.strategy + exact.strategy) >= floor


@pytest.mark.parametrize("algo", ["cfr+", "lp", "ogd", "rcfr", "external"])
def test_floors_can_be_set_per_action(algo):
    # Heads must come up 80% of the time, and the second player must guess heads 10% of the time.
    floors = [{"root": {"0": 0.8}}, {"root": {0: 0.1}}]
    solution = l2r.solve([[1, -1], [-1, 1]], algo, 1000, tremble=floors)
    assert solution.value == pytest.approx(0.6 * -0.8, abs=5e-3)
    assert solution.strategy[0]["root"]["0"] >= 0.8 and solution.strategy[1]["root"]["0"] >= 0.1


def test_trembling_mends_play_where_the_opponent_should_never_go():
    builder = TreeBuilder("blunder")
    builder.decision(0, 0, "start", ["sound", "blunder"])
    builder.terminal(0, 0)
    builder.decision(1, 0, "after the blunder", ["forgive", "punish"])
    builder.terminal(-1, 1)
    builder.terminal(-5, 5)
    game = builder.build()
    plain, trembling = l2r.solve(game, "cfr+"), l2r.solve(game, "cfr+", tremble=0.01)
    assert plain.conditional_regret == pytest.approx(2)  # it forgives half the time
    assert trembling.conditional_regret == pytest.approx(0.01 * (0.99 * 5 + 0.01), abs=1e-4)  # the blunder's floor
    assert trembling.strategy[1]["after the blunder"]["punish"] == pytest.approx(0.99, abs=1e-4)


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_conditional_regret_is_that_of_trying_every_pure_strategy(seed):
    game = random_tree(seed, depth=3)
    solution, largest = l2r.solve(game, "cfr", 4), 0
    reach, value = walk(game, solution.strategy)
    for player, sign in ((0, 1), (1, -1)):
        for pure in extreme_strategies(game.players[player]):
            gain = sign * (walk(game, [pure, solution.strategy[1 - player]][::sign])[1] - value)
            for point in range(game.players[player].points):
                members = (game.nodes.player == player) & (game.nodes.point == point)
                largest = max(largest, np.average(gain[members], weights=reach[members]))
    assert solution.conditional_regret == pytest.approx(largest)


@pytest.mark.parametrize(
    ("game", "tremble", "message"),
    [
        ("leduc", 0.4, "information set '1 kb' sum to 1.2"),
        (BIASED_RPS, [{}, {"root": {"0": 0.6, "2": 0.5}}], "information set 'root' sum to 1.1"),
        (BIASED_RPS, -0.1, "probability"),
        (BIASED_RPS, float("nan"), "probability"),
        (BIASED_RPS, {"root": {"0": 0.1}}, "one per player"),
        (BIASED_RPS, [{"rot": {}}, {}], "'rot'"),
    ],
)
def test_impossible_floors_are_refused(game, tremble, message):
    with pytest.raises(l2r.InputError, match=message):
        l2r.solve(game, tremble=tremble)
