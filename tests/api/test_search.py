"""A user's own value function, and a user's own loop."""

import numpy as np
import pytest
import torch

import l2r

CARDS = {"board": "KsTh7s4d2s", "oop": "77+,AK,QJs", "ip": "99+,AQ", "pot": 200, "stack": 10_000}
SPOT = l2r.river(**CARDS)


def test_a_value_function_of_ones_own_supplies_every_reward():
    built_in = l2r.search(SPOT, steps=6)
    own = l2r.search(SPOT, steps=6, value_function=l2r.ValueFunction([SPOT], iterations=16))
    np.testing.assert_allclose(own.root, built_in.root, atol=1e-6)

    shoving = l2r.search(SPOT, "rm", 4, value_function=lambda roots: [torch.tensor(0 * roots[0] + [0, 0, 1])])
    assert shoving.frequencies() == pytest.approx({"check": 1 / 12, "bet200": 1 / 12, "allin": 5 / 6})
    assert shoving.exploitability > 10 * built_in.exploitability  # the scoring is still exact


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda roots: roots[0], "a list with one array"),
        (lambda roots: [roots[0].T], r"not 1 of the shape \[3, "),
        (lambda roots: None, "not this NoneType"),
        (lambda roots: [roots[0] * np.nan], "NaN"),
        ("values", "must be a function"),
    ],
)
def test_a_faulty_value_function_is_named(function, cause):
    with pytest.raises(l2r.InputError, match=cause):
        l2r.search(SPOT, "rm", 2, value_function=function)


@pytest.mark.parametrize("change", [{"board": "KsTh7s4d"}, {"rake": 0.05}, {"locks": {"": {"AK": {"check": 1}}}}])
def test_search_refuses_what_its_scoring_does_not_cover(change):
    with pytest.raises(l2r.InputError, match="a river with no rake or locks"):
        l2r.search(l2r.postflop(**{**CARDS, **change}), "rm")


def test_an_own_loop_with_the_context_equals_search():
    minimizer, values = l2r.load("river_sampled-nprm"), l2r.ValueFunction([SPOT], iterations=16)
    legal = np.ones((len(SPOT.hand_names), 3), bool)
    state, average = minimizer.init(legal, l2r.context(SPOT)), 0
    for _ in range(6):
        average += (strategy := minimizer.strategy(state)) / 6
        state = minimizer.observe(state, values([strategy])[0] * 2 / 200)
    held = SPOT.ranges[0] > 0
    np.testing.assert_allclose(average[held], l2r.search(SPOT, minimizer, 6).root[held], atol=1e-3)
    with pytest.warns(l2r.InputWarning, match=r"l2r\.context"):
        minimizer.init(legal)


@pytest.mark.parametrize("source", ["kuhn_poker", [[0, -1, 3], [1, 0, -1]]])
def test_an_own_loop_with_the_context_starts_as_solve_does(source):
    game, minimizer = l2r.load_game(source), l2r.load("leduc_selfplay-nprm")
    treeplex = game.players[0]
    opening = minimizer.strategy(minimizer.init(treeplex.legal, l2r.context(game, 0)))
    solved = l2r.solve(game, minimizer, 1).strategy[0]
    np.testing.assert_allclose(opening, [list(solved[name].values()) for name in treeplex.names], atol=1e-6)
    with pytest.warns(l2r.InputWarning, match=r"l2r\.context"):
        assert not np.allclose(minimizer.strategy(minimizer.init(treeplex.legal)), opening, atol=1e-3)
