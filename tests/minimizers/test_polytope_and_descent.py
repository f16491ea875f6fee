import math

import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st

import l2r
from l2r.minimizers.convex import project

ALL = torch.ones(3, dtype=torch.bool)


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.integers(1, 7))
def test_regret_over_a_polytope_meets_theorem_4(seed, count):
    random, steps = torch.Generator().manual_seed(seed), 400
    vertices = torch.randn(count, 3, generator=random).mul(3).softmax(-1)
    minimizer, regret = l2r.Polytope(vertices), 0
    state = minimizer.init(ALL)
    for reward in torch.rand(steps, 3, generator=random) * torch.tensor([1, 0.5, 0.1]):
        played = minimizer.strategy(state)
        assert (played >= vertices.amin(0) - 1e-6).all() and (played <= vertices.amax(0) + 1e-6).all()
        regret, state = regret + (vertices - played) @ reward, minimizer.observe(state, reward)
    assert regret.max() <= math.sqrt(count * steps)


def test_a_vertex_with_an_illegal_action_is_left_out():
    minimizer = l2r.Polytope([[0.5, 0.5, 0], [0, 0.5, 0.5]])
    assert minimizer.strategy(minimizer.init(torch.tensor([True, True, False]))).tolist() == [0.5, 0.5, 0]
    with pytest.raises(l2r.InputError, match="every vertex"):
        minimizer.init(torch.tensor([True, False, True]))


@pytest.mark.parametrize("vertices", [[1, 0, 0], [[1, 0]], [[1, 0, 0], [1]], [[math.nan, 0, 0]], [[[1, 0, 0]]] * 2])
def test_bad_vertices_are_refused(vertices):
    with pytest.raises(l2r.InputError, match="vertices"):
        l2r.Polytope(vertices).init(ALL)


@given(st.lists(st.floats(-5, 5), min_size=3, max_size=3))
def test_projection_is_the_nearest_distribution(values):
    point = torch.tensor([*values, 99.0], dtype=torch.float64)
    nearest = project(point, torch.tensor([True, True, True, False]))
    assert nearest.min() == 0 == nearest[3] and nearest.sum() == pytest.approx(1)
    assert ((torch.eye(4)[:3] - nearest) @ (point - nearest) <= 1e-9).all()  # no vertex lies on the point's side


@pytest.mark.parametrize("name", ["ogd", "rm+"])
def test_following_the_gradient_minimizes_a_convex_loss(name):
    minimizer, goal = l2r.minimizer(name), torch.tensor([0.9, 0.3, -0.5])
    state = minimizer.init(ALL)
    for _ in range(300):
        state = minimizer.observe(state, -2 * (minimizer.strategy(state) - goal))
    assert minimizer.strategy(state).tolist() == pytest.approx([0.8, 0.2, 0], abs=1e-3)
