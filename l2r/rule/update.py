"""The learned rule, compiled. `reference.py` states the same in plain numpy, and docs/learned-rule.md in formulas.

Tables are [rows, width]: a row is an action, and a lane is a hand or one of a group of like decision points. The width
is a multiple of LANES, and a padding lane has zeros. One iteration of one player takes three steps:

    `measure`, for each decision: sums over the lanes, which say how play is going
    `steer`, once: the network turns each row's sums into its coefficients, LANES rows at a time
    `update`, for each decision: every lane applies the coefficients

A `decision` is the tuple (regret, play, average, action values, value, actions, width, stride): pointers to its first
row in the three tables; to its actions' counterfactual values, whose rows are `stride` apart; and to their mean under
`play`. What is kept for each row is [quantity, padded], with the rows padded to a multiple of LANES.
"""

from math import log, sqrt
from typing import Any

from l2r.compiled import LANES
from l2r.compiled.jit import inline, routine
from l2r.compiled.vectors import (
    absolute,
    at,
    if_greater,
    lane_sum,
    larger,
    like,
    load,
    on_stack,
    rough_log2,
    smaller,
    square_root,
    store,
)
from l2r.rule.weights import CLOCKS, HIDDEN, LAST_CLOCK, OUTPUTS, SIGNALS

TINY = 1e-30  # weights that sum to less mean "play uniformly"
SUMS, COEFFICIENTS, MEMORY = 9, 11, 5  # the numbers of quantities for each row
WEIGHT, STEP, DRIFT, ONWARD, HOMEWARD, DISTANCE, FREQUENCY, SQUARES, SIZE = range(SUMS)
KEEP, GAIN, LEAN, SKEW, INERTIA, DAMPING, CARRY, PULL, OPTIMISM, HOLD, ANCHOR = range(COEFFICIENTS)
_RUNNING_SUMS = 3 * SUMS


@inline
def normalize(play: Any, lane: int, actions: int, width: int, total: Any) -> None:
    """Turns one vector of weights for each action, whose sum is `total`, into a strategy."""
    scale, shift = if_greater(total, TINY, 1 / total, 0), if_greater(total, TINY, 0, 1 / actions)
    for action in range(actions):
        store(play, action * width + lane, load(play, action * width + lane) * scale + shift)


@inline
def _totals(decision: Any, actions: int, lane: int) -> Any:
    """Over the actions: the regrets, the positive instantaneous regrets, and the average's weights."""
    regret, _, average, action_values, value, _, width, stride = decision
    mass = gain = weight = like(regret, 0)
    for action in range(actions):
        mass = mass + load(regret, action * width + lane)
        gain = gain + larger(load(action_values, action * stride + lane) - load(value, lane), 0)
        weight = weight + load(average, action * width + lane)
    return mass, gain, weight


@inline
def _measure(decision: Any, actions: int, first: int, count: int, sums: Any, padded: int) -> None:
    """For `count` actions from `first` on. Three at most, whose running sums fit the registers."""
    regret, play, average, action_values, value, _, width, stride = decision
    running = on_stack(regret, _RUNNING_SUMS)
    for index in range(count * SUMS):
        store(running, index * LANES, 0)
    for lane in range(0, width, LANES):
        mass, gain, weight = _totals(decision, actions, lane)
        scale = weight / (mass + gain + TINY)
        for action in range(count):
            cell, place = (first + action) * width + lane, at(running, action * SUMS * LANES)
            chance = load(play, cell)
            instant = load(action_values, (first + action) * stride + lane) - load(value, lane)
            instant = if_greater(chance, 0, instant, larger(instant, 0))  # an unplayed action cannot fall further
            move, share = instant * scale, weight * chance
            behind = load(average, cell) - share
            _add(place, WEIGHT, weight)
            _add(place, STEP, absolute(move))
            _add(place, DRIFT, move)
            _add(place, ONWARD, if_greater(mass * chance, load(regret, cell), move, 0))
            _add(place, HOMEWARD, if_greater(behind, 0, move, 0))
            _add(place, DISTANCE, absolute(behind))
            _add(place, FREQUENCY, share)
            _add(place, SQUARES, share * chance)
            _add(place, SIZE, weight * absolute(instant))
    for action in range(count):
        for index in range(SUMS):
            sums[index * padded + first + action] = lane_sum(load(running, (action * SUMS + index) * LANES))


@inline
def _add(running: Any, index: int, term: Any) -> None:
    store(running, index * LANES, load(running, index * LANES) + term)


@routine
def measure(decision: Any, sums: Any, padded: int) -> None:
    """`sums` points to the decision's first row in [SUMS, padded]."""
    actions = decision[5]
    if actions == 2:  # the commonest counts get unrolled loops
        _measure(decision, 2, 0, 2, sums, padded)
    elif actions == 3:
        _measure(decision, 3, 0, 3, sums, padded)
    else:
        for first in range(0, actions - 1, 2):
            _measure(decision, actions, first, 2, sums, padded)
        if actions % 2:
            _measure(decision, actions, actions - 1, 1, sums, padded)


@inline
def _grown(output: Any) -> Any:
    """Like exp(2·output) near zero, and cheaper."""
    root = output + square_root(1 + output * output)
    return root * root


@routine
def steer(weights: Any, biases: Any, sums: Any, memory: Any, coefficients: Any, padded: int, t: int, mass: Any) -> None:
    """The network, at iteration `t`. `mass` is what the average's weights would sum to if play always came here.

    All are pointers: to `LearnedRule.vector`, to `LearnedRule.biases`, and to [SUMS], [MEMORY] and [COEFFICIENTS] rows.
    """
    signal, hidden, output = on_stack(sums, SIGNALS), on_stack(sums, HIDDEN), on_stack(sums, OUTPUTS)
    second = at(weights, HIDDEN * SIGNALS)
    output_bias = at(second, OUTPUTS * HIDDEN)
    clocks = at(output_bias, OUTPUTS)
    clock, youth, before = like(sums, log(min(t, LAST_CLOCK)) / 2 - 1.5), like(sums, 4 / (t + 1)), max(t - 1, 1)
    discount, fading = 1.5 / (before * sqrt(before) + 1.5), 2 / sqrt(t + 3)
    for row in range(0, padded, LANES):
        weight, step = load(sums, WEIGHT * padded + row), load(sums, STEP * padded + row)
        per_weight, per_step = 1 / (weight + TINY), 1 / (step + TINY)
        pace, size = rough_log2(step * per_weight + 1e-7) * 0.25 + 1.5, load(sums, SIZE * padded + row) * per_weight
        drift, frequency = (
            load(sums, DRIFT * padded + row) * per_step,
            load(sums, FREQUENCY * padded + row) * per_weight,
        )
        onward = 2 * load(sums, ONWARD * padded + row) * per_step - drift
        mixing = larger(frequency - load(sums, SQUARES * padded + row) * per_weight, 0)
        old_pace, old_onward = load(memory, row), load(memory, 2 * padded + row)
        signals = (
            pace,
            2 * (pace - old_pace),
            drift,
            drift * load(memory, padded + row),
            onward,
            old_onward,
            2 * load(sums, HOMEWARD * padded + row) * per_step - drift,
            rough_log2(load(sums, DISTANCE * padded + row) * per_weight + 1e-5) * 0.25 + 1.5,
            2 * frequency - 1,
            rough_log2(mixing + 1e-4) * 0.25 + 1.25,
            rough_log2(weight * (1 / mass) + 1e-6) * 0.125 + 0.5,
            rough_log2(size + 1e-9) * 0.125 + 1.25,
            load(memory, 3 * padded + row),
            load(memory, 4 * padded + row),
        )
        for index in range(SIGNALS):
            store(signal, index * LANES, signals[index])
        for unit in range(HIDDEN):
            total = (
                load(biases, unit * padded + row) + clocks[unit * CLOCKS] * clock + clocks[unit * CLOCKS + 1] * youth
            )
            for index in range(SIGNALS):
                total = total + weights[unit * SIGNALS + index] * load(signal, index * LANES)
            store(hidden, unit * LANES, total / (1 + absolute(total)))
        for index in range(OUTPUTS):
            total = like(sums, output_bias[index])
            for unit in range(HIDDEN):
                total = total + second[index * HIDDEN + unit] * load(hidden, unit * LANES)
            store(output, index * LANES, smaller(larger(total, -4), 4))

        keep = 1 - smaller(discount * _grown(load(output, 0)), 1) + load(output, LANES) * (2 / (t + 2))
        gain = _grown(load(output, 2 * LANES))
        steering = (
            smaller(larger(keep, 0), 1.2),
            gain,
            gain * (_grown(1.5 * load(output, 3 * LANES)) - 1),
            load(output, 4 * LANES),
            2 * load(output, 5 * LANES),
            2 * load(output, 6 * LANES) * size,
            load(output, 7 * LANES),
            load(output, 8 * LANES) * (0.5 * fading),
            2 * load(output, 9 * LANES),
            load(output, 10 * LANES),
            load(output, 11 * LANES) * fading,
        )
        for index in range(COEFFICIENTS):
            store(coefficients, index * padded + row, steering[index])
        store(memory, row, 0.5 * (old_pace + pace))
        store(memory, padded + row, drift)
        store(memory, 2 * padded + row, 0.75 * old_onward + 0.25 * onward)
        store(memory, 3 * padded + row, 0.5 * signals[12] + 2 * load(output, 12 * LANES))
        store(memory, 4 * padded + row, 0.875 * signals[13] + 0.5 * load(output, 13 * LANES))


@inline
def _update(decision: Any, actions: int, coefficients: Any, padded: int) -> None:
    regret, play, average, action_values, value, _, width, stride = decision
    for lane in range(0, width, LANES):
        mass, gain, weight = _totals(decision, actions, lane)
        to_mass, total = if_greater(weight, TINY, mass / weight, 0), like(regret, 0)
        for action in range(actions):
            cell, c = action * width + lane, at(coefficients, action)
            old, chance = load(regret, cell), load(play, cell)
            instant = load(action_values, action * stride + lane) - load(value, lane)
            instant = instant * (c[GAIN * padded] + c[LEAN * padded] * chance)
            instant = instant + c[SKEW * padded] * absolute(instant)
            played = mass * chance
            ahead, behind = played - old, if_greater(weight, TINY, load(average, cell) * to_mass - played, 0)
            new = c[KEEP * padded] * old + instant + (c[INERTIA * padded] * gain + c[DAMPING * padded]) * chance
            new = smaller(larger(new + c[CARRY * padded] * ahead + c[PULL * padded] * behind, 0), 1e15)
            store(regret, cell, new)
            new = new + c[OPTIMISM * padded] * instant + c[HOLD * padded] * ahead + c[ANCHOR * padded] * behind
            new = larger(new, 0)
            store(play, cell, new)
            total = total + new
        normalize(play, lane, actions, width, total)


@routine
def update(decision: Any, coefficients: Any, padded: int) -> None:
    """New regrets and strategy. `coefficients` points to the decision's first row in [COEFFICIENTS, padded]."""
    if decision[5] == 2:
        _update(decision, 2, coefficients, padded)
    elif decision[5] == 3:
        _update(decision, 3, coefficients, padded)
    else:
        _update(decision, decision[5], coefficients, padded)
