"""Small games, and answers about them that come from walking the tree rather than from the solvers."""

import itertools

import numpy as np

from l2r.games.sequence import CHANCE, TERMINAL
from l2r.games.tree import TreeBuilder

BIASED_RPS = np.array([[0.0, -1, 3], [1, 0, -1], [-1, 1, 0]])  # the value is 2/15


def random_tree(seed, depth=4, scale=1.0, offset=0.0):
    """Both players move first or second, and each sees some of the moves of chance and of the other."""
    random, builder, widths = np.random.default_rng(seed), TreeBuilder(f"tree {seed}"), {}

    def grow(level, memories, movers):
        if level == depth or (level > 1 and random.random() < 0.2):
            payoff = scale * random.uniform(-1, 1) + offset
            return builder.terminal(payoff, 3 * scale - payoff)
        mover = movers[level] if level < 2 else int(random.integers(-1, 2))
        if mover == CHANCE:
            width = int(random.integers(2, 4))
            builder.chance(random.dirichlet(np.ones(width)).tolist())
        else:
            width = widths.setdefault((mover, memories[mover]), int(random.integers(1, 4)))
            builder.decision(mover, memories[mover], str(memories[mover]), "abc"[:width])
        sees = [who == mover or random.random() < 0.4 for who in (0, 1)]
        for move in range(width):
            known = [(*memories[who], (mover, move)) if sees[who] else memories[who] for who in (0, 1)]
            grow(level + 1, known, movers)

    grow(0, [(), ()], random.permutation(2).tolist())
    return builder.build()


def chain(depth):
    """The players take turns to stop or go on. Stopping costs the stopper 1, and the end pays the first 0.25."""
    builder = TreeBuilder("chain")
    for level in range(depth):
        builder.decision(level % 2, level, str(level), ["stop", "go"])
        builder.terminal(*((1, -1) if level % 2 else (-1, 1)))
    builder.terminal(0.25, -0.25)
    return builder.build()


def walk(game, strategy):
    """[nodes] twice: the probability of reaching each node, and the first player's expected payoff from there."""
    nodes = game.nodes
    chance = nodes.probability.copy()
    for node, parent in enumerate(nodes.parent[1:], start=1):
        if (mover := nodes.player[parent]) not in (CHANCE, TERMINAL):
            treeplex, point = game.players[mover], nodes.point[parent]
            chance[node] = strategy[mover][treeplex.names[point]][treeplex.actions[point][nodes.move[node]]]
    reach, value = chance.copy(), nodes.payoff.copy()
    for node in range(1, len(chance)):
        reach[node] *= reach[nodes.parent[node]]
    for node in range(len(chance) - 1, 0, -1):
        value[nodes.parent[node]] += chance[node] * value[node]
    return reach, value


def extreme_strategies(treeplex, floor=0.0):
    """Every strategy that, at each decision point, gives one action all that the floor leaves."""
    for choices in itertools.product(*treeplex.actions):
        yield {
            name: {action: floor + (1 - floor * len(actions)) * (action == choice) for action in actions}
            for name, actions, choice in zip(treeplex.names, treeplex.actions, choices, strict=True)
        }


def flat(strategy):
    """[sequences], from a strategy by name."""
    return np.array([1.0, *(chance for by_action in strategy.values() for chance in by_action.values())])
