"""A river spot and its working memory, as the flat arrays that the kernel reads.

Hands are padded to whole blocks. A "slot" is a node's offset in `Tables.nodes`; a "row" is one action of one
decision, counted for each player apart. Chips are in pots, so the kernel sees every spot at one scale.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from l2r.poker.betting import Kind
from l2r.poker.spot import RiverSpot
from l2r.solvers.lanes import BLOCK, LANES

Index = NDArray[np.int32]
Floats = NDArray[np.floating[Any]]


class Layout(NamedTuple):
    cards: NDArray[np.uint16]  # [padded hands, 2], as offsets in a row of `Tables.card_sums`
    tie_starts: Index  # [ties + 1]
    tops: Index  # the slots where play begins: the root or, with the root strategy fixed, its children
    decisions: Index  # [decisions, 5], parents first: slot, player, first child's slot, actions, first row's offset
    stride: int  # the size of one block of hands in a table of rows
    reach_slots: Index  # [2, nodes]: for each sweeping player, the slot that holds the opponent's reach
    terminals: Index  # [groups, LANES] slots, showdowns first; the padding points to a spare slot
    terminal_reach: Index  # [2, groups, LANES]: `reach_slots` of the terminals
    showdown_groups: int
    stakes: Floats  # [2, groups, 2, LANES]: what each player wins at a showdown, and at a fold


class Tables(NamedTuple):
    entry: Floats  # [2, blocks, tops, BLOCK]: each player's reach where play begins
    regret: Floats  # [2, blocks, rows, BLOCK]
    play: Floats  # the same shape: strategies are in proportion to the positive part of this
    average: Floats  # the same shape: weighted sums of reach
    nodes: Floats  # [nodes + 1, BLOCK]: one block's reach on the way down, and values on the way up
    terminals: Floats  # [groups, padded hands, LANES]
    card_sums: Floats  # [groups, 52, LANES]
    before_ties: Floats  # [padded hands, LANES]


def first_rows(spot: RiverSpot) -> tuple[dict[int, int], int]:
    """Each decision node's first row, and the number of rows of the player with the most."""
    rows, used = {}, [0, 0]
    for index, node in enumerate(spot.tree.nodes):
        if node.children:
            rows[index] = used[node.player]
            used[node.player] += len(node.children)
    return rows, max(used)


def lay_out(spot: RiverSpot, dtype: DTypeLike, below_root: bool = False) -> Layout:
    tree, nodes = spot.tree, spot.tree.nodes
    rows, row_count = first_rows(spot)
    tops = nodes[0].children if below_root else range(1)
    decisions = [
        (index * BLOCK, nodes[index].player, nodes[index].children[0] * BLOCK, len(nodes[index].children), row * BLOCK)
        for index, row in rows.items()
        if index >= tops[0]
    ]
    reach_slots = np.tile(np.arange(len(nodes) + 1, dtype=np.int32) * BLOCK, (2, 1))
    for index in range(tops[-1] + 1, len(nodes)):
        parent = nodes[index].parent
        reach_slots[nodes[parent].player, index] = reach_slots[nodes[parent].player, parent]

    showdowns, folds = ([i for i, node in enumerate(nodes) if node.kind == kind] for kind in (Kind.SHOWDOWN, Kind.FOLD))
    terminals = np.array(showdowns + folds + [len(nodes)] * (-len(showdowns + folds) % LANES), np.int32)
    stakes = np.zeros((2, 2, len(terminals)), dtype)
    for lane, index in enumerate(showdowns + folds):
        stake = tree.stake(nodes[index]) / tree.pot
        if nodes[index].kind == Kind.SHOWDOWN:
            stakes[:, 0, lane] = stake
        else:
            stakes[:, 1, lane] = (stake, -stake) if nodes[index].player else (-stake, stake)
    terminals = terminals.reshape(-1, LANES)
    return Layout(
        cards=np.pad(spot.cards * LANES, ((0, -len(spot.cards) % BLOCK), (0, 0))).astype(np.uint16),
        tie_starts=spot.tie_starts.astype(np.int32),
        tops=np.array(tops, np.int32) * BLOCK,
        decisions=np.array(decisions, np.int32),
        stride=row_count * BLOCK,
        reach_slots=reach_slots,
        terminals=terminals * BLOCK,
        terminal_reach=np.ascontiguousarray(reach_slots[:, terminals]),
        showdown_groups=-(-len(showdowns) // LANES),
        stakes=np.ascontiguousarray(stakes.reshape(2, 2, -1, LANES).swapaxes(1, 2)),
    )


def allocate(layout: Layout, separate_play: bool = False) -> Tables:
    def zeros(*shape: int) -> Floats:
        """On a cache line, so that no vector straddles two."""
        size = int(np.prod(shape)) * layout.stakes.itemsize
        raw = np.zeros(size + 64, np.uint8)
        start = -raw.ctypes.data % 64
        return raw[start : start + size].view(layout.stakes.dtype).reshape(shape)

    hands, groups = len(layout.cards), len(layout.terminals)
    by_row = (2, hands // BLOCK, layout.stride // BLOCK, BLOCK)
    regret = zeros(*by_row)
    return Tables(
        entry=zeros(2, hands // BLOCK, len(layout.tops), BLOCK),
        regret=regret,
        play=zeros(*by_row) if separate_play else regret,
        average=zeros(*by_row),
        nodes=zeros(layout.reach_slots.shape[1], BLOCK),
        terminals=zeros(groups, hands, LANES),
        card_sums=zeros(groups, 52, LANES),
        before_ties=zeros(hands, LANES),
    )


def to_blocks(by_hand: Floats) -> Floats:
    """[hands, n] → [blocks, n, BLOCK]"""
    padded = np.zeros((len(by_hand) + -len(by_hand) % BLOCK, by_hand.shape[1]), by_hand.dtype)
    padded[: len(by_hand)] = by_hand
    return padded.reshape(-1, BLOCK, by_hand.shape[1]).swapaxes(1, 2)


def from_blocks(blocked: Floats, hands: int) -> Floats:
    """[blocks, n, BLOCK] → [hands, n]"""
    return blocked.swapaxes(1, 2).reshape(-1, blocked.shape[1])[:hands]
