"""The compiled river sweep: one player's counterfactual values over the whole tree, and the update of its regrets.

Tree passes hold a block of hands in a vector. Terminal values need running sums over the hands in order of strength,
which do not vectorize that way, so they hold eight terminals in a vector instead. 8×8 transposes join the two.
Nothing here allocates; `river_layout` describes the arrays.
"""

from typing import Any

from numba import njit

from l2r.minimizers.classical import FLOOR, KEEP_AVERAGE, KEEP_NEGATIVE, KEEP_POSITIVE, OPTIMISM
from l2r.solvers.compiled import kernel
from l2r.solvers.lanes import BLOCK, LANES, filled, if_greater, load_block, load_lanes, store, transpose

LEARN, FOLLOW, BEST = range(3)  # the sweeping player updates its regrets, keeps its strategy, or best-responds
TINY = 1e-30  # weights that sum to less mean "play uniformly"

# Without reference counting, passing arrays to a helper costs nothing.
_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_helper: Any = njit(forceinline=True, error_model="numpy", **_OPTIONS)


@_helper
def _larger(left: Any, right: Any) -> Any:
    return if_greater(left, right, left, right)


@_helper
def _normalizer(play: Any, row: int, count: int, zero: Any) -> Any:
    """(scale, shift), so that an action's probability is [its weight]⁺ · scale + shift."""
    total = zero
    for action in range(count):
        total = total + _larger(load_block(play, row + action * BLOCK), zero)
    tiny = filled(zero, TINY)
    scale = if_greater(total, tiny, filled(zero, 1) / total, zero)
    return scale, if_greater(total, tiny, zero, filled(zero, 1 / count))


@_helper
def _descend(layout: Any, tables: Any, me: int, block: int, keep_average: float, averages: bool) -> None:
    """The opponent's reach at each node, for one block of hands. A node that `me` led to shares its parent's slot."""
    other, nodes = 1 - me, tables.nodes
    play, average, slots = tables.play[other], tables.average[other], layout.reach_slots[me]
    for top in range(len(layout.tops)):
        store(nodes, layout.tops[top], load_block(tables.entry[other], (block * len(layout.tops) + top) * BLOCK))
    zero = filled(load_block(nodes, 0), 0)
    keep = filled(zero, keep_average)
    for index in range(len(layout.decisions)):
        node, player, first, count, row = _decision(layout, index, block)
        if player == other:
            reach = load_block(nodes, slots[node // BLOCK])
            scale, shift = _normalizer(play, row, count, zero)
            scale, shift = scale * reach, shift * reach
            for action in range(count):
                at = row + action * BLOCK
                onward = _larger(load_block(play, at), zero) * scale + shift
                store(nodes, first + action * BLOCK, onward)
                if averages:
                    store(average, at, load_block(average, at) * keep + onward)


@_helper
def _decision(layout: Any, index: int, block: int) -> Any:
    table = layout.decisions
    row = block * layout.stride + table[index, 4]
    return table[index, 0], table[index, 1], table[index, 2], table[index, 3], row


@_helper
def _to_terminal_lanes(layout: Any, tables: Any, me: int, block: int) -> None:
    nodes = tables.nodes
    for group in range(len(layout.terminals)):
        s = layout.terminal_reach[me, group]
        for hand in range(0, BLOCK, LANES):
            # fmt: off
            columns = transpose((
                load_lanes(nodes, s[0] + hand), load_lanes(nodes, s[1] + hand), load_lanes(nodes, s[2] + hand),
                load_lanes(nodes, s[3] + hand), load_lanes(nodes, s[4] + hand), load_lanes(nodes, s[5] + hand),
                load_lanes(nodes, s[6] + hand), load_lanes(nodes, s[7] + hand),
            ))
            # fmt: on
            for lane in range(LANES):
                store(tables.terminals[group], (block * BLOCK + hand + lane) * LANES, columns[lane])


@_helper
def _scan(layout: Any, tables: Any, me: int, group: int) -> None:
    """Replaces the reach at eight terminals by their values, short of a term that needs the finished sums.

    With W, E and S the opposing reach that is weaker, equal and stronger, and shares no card with the hand,
    a showdown is worth W − S = W + (W + E) − (W + E + S), and a fold ±(W + E + S). `_met` adds the last term.
    """
    cells, sums, cards, before = tables.terminals[group], tables.card_sums[group], layout.cards, tables.before_ties
    showdown, fold = load_lanes(layout.stakes[me, group, 0], 0), load_lanes(layout.stakes[me, group, 1], 0)
    total = filled(fold, 0)
    for card in range(52):
        store(sums, card * LANES, total)
    has_showdown = group < layout.showdown_groups
    for tie in range(len(layout.tie_starts) - 1 if has_showdown else 1):
        start, stop = layout.tie_starts[tie], layout.tie_starts[tie + 1 if has_showdown else -1]
        if has_showdown:
            for hand in range(start, stop):
                store(before, (hand - start) * LANES, total - _blocked(sums, cards, hand))
        for hand in range(start, stop):
            reach, high, low = load_lanes(cells, hand * LANES), cards[hand, 0], cards[hand, 1]
            total = total + reach
            store(sums, high, load_lanes(sums, high) + reach)
            store(sums, low, load_lanes(sums, low) + reach)
            store(cells, hand * LANES, fold * reach)  # the hand itself is blocked twice, so comes back once
        if has_showdown:
            for hand in range(start, stop):
                weaker = load_lanes(before, (hand - start) * LANES) + total - _blocked(sums, cards, hand)
                store(cells, hand * LANES, load_lanes(cells, hand * LANES) + showdown * weaker)
    half = total * filled(total, 0.5)
    for card in range(52):
        store(sums, card * LANES, (fold - showdown) * (half - load_lanes(sums, card * LANES)))


@_helper
def _blocked(sums: Any, cards: Any, hand: int) -> Any:
    return load_lanes(sums, cards[hand, 0]) + load_lanes(sums, cards[hand, 1])


@_helper
def _met(cells: Any, sums: Any, cards: Any, hand: int) -> Any:
    return load_lanes(cells, hand * LANES) + _blocked(sums, cards, hand)


@_helper
def _from_terminal_lanes(layout: Any, tables: Any, block: int) -> None:
    cards = layout.cards
    for group in range(len(layout.terminals)):
        cells, sums = tables.terminals[group], tables.card_sums[group]
        for offset in range(0, BLOCK, LANES):
            h = block * BLOCK + offset
            # fmt: off
            rows = transpose((
                _met(cells, sums, cards, h), _met(cells, sums, cards, h + 1), _met(cells, sums, cards, h + 2),
                _met(cells, sums, cards, h + 3), _met(cells, sums, cards, h + 4), _met(cells, sums, cards, h + 5),
                _met(cells, sums, cards, h + 6), _met(cells, sums, cards, h + 7),
            ))
            # fmt: on
            for lane in range(LANES):
                store(tables.nodes, layout.terminals[group, lane] + offset, rows[lane])


@_helper
def _ascend(layout: Any, tables: Any, me: int, block: int, mode: int, rule: Any) -> None:
    """The value of each node to `me`, for one block of hands, and the new regrets."""
    nodes, play, regret = tables.nodes, tables.play[me], tables.regret[me]
    zero = filled(load_block(nodes, 0), 0)
    for index in range(len(layout.decisions) - 1, -1, -1):
        node, player, first, count, row = _decision(layout, index, block)
        if player != me or mode == BEST:
            value = load_block(nodes, first)
            for action in range(1, count):
                onward = load_block(nodes, first + action * BLOCK)
                value = _larger(value, onward) if player == me else value + onward
            store(nodes, node, value)
            continue
        scale, shift = _normalizer(play, row, count, zero)
        value = zero
        for action in range(count):
            chance = _larger(load_block(play, row + action * BLOCK), zero) * scale + shift
            value = value + chance * load_block(nodes, first + action * BLOCK)
        store(nodes, node, value)
        for action in range(count if mode == LEARN else 0):
            at = row + action * BLOCK
            old, instant = load_block(regret, at), load_block(nodes, first + action * BLOCK) - value
            keep = if_greater(old, zero, filled(zero, rule[KEEP_POSITIVE]), filled(zero, rule[KEEP_NEGATIVE]))
            new = _larger(old * keep + instant, filled(zero, rule[FLOOR]))
            store(regret, at, new)
            if rule[OPTIMISM]:  # otherwise `play` and `regret` are one array
                store(play, at, new + filled(zero, rule[OPTIMISM]) * instant)


@_helper
def _sweep(layout: Any, tables: Any, me: int, mode: int, rule: Any, averages: bool, values: Any) -> None:
    """One pass for `me`. `rule` is a row of coefficients; `values` ([blocks, n, BLOCK]) gets the first n nodes' values.

    The opponent's strategy joins its average on the way down, if `averages` is set.
    """
    blocks = len(layout.cards) // BLOCK
    for block in range(blocks):
        _descend(layout, tables, me, block, rule[KEEP_AVERAGE], averages)
        _to_terminal_lanes(layout, tables, me, block)
    for group in range(len(layout.terminals)):
        _scan(layout, tables, me, group)
    for block in range(blocks):
        _from_terminal_lanes(layout, tables, block)
        _ascend(layout, tables, me, block, mode, rule)
        for node in range(values.shape[1]):
            store(values[block, node], 0, load_block(tables.nodes, node * BLOCK))


@kernel(_nrt=False)
def iterate(layout: Any, tables: Any, rules: Any, turns: Any, values: Any) -> None:
    """For each row of coefficients, one sweep for each row of `turns`: (player, mode, whether to average)."""
    for iteration in range(len(rules)):
        for turn in range(len(turns)):
            _sweep(layout, tables, turns[turn, 0], turns[turn, 1], rules[iteration], turns[turn, 2] != 0, values)
