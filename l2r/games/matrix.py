"""A payoff matrix as a game: each player has one decision point, "root"."""

from collections.abc import Sequence

import numpy as np

from l2r.arrays import Floats
from l2r.games.limits import MAX_NODES, too_large
from l2r.games.sequence import TERMINAL, Game, Nodes, Treeplex


def matrix_game(
    payoff: Floats, rows: Sequence[str], columns: Sequence[str], name: str = "matrix", max_nodes: int = MAX_NODES
) -> Game:
    """From the row player's `payoff` ([rows, columns]). The nodes are the root, each row, then each cell."""
    height = len(payoff)
    inner = 1 + height
    if inner + payoff.size > max_nodes:
        raise too_large(name, max_nodes)
    row, column = np.indices(payoff.shape, np.int32).reshape(2, -1)

    def per_node(root: int, per_row: np.ndarray | int, per_cell: np.ndarray | int) -> np.ndarray:
        values = np.empty(inner + payoff.size, np.int32)
        values[0], values[1:inner], values[inner:] = root, per_row, per_cell
        return values

    nodes = Nodes(
        parent=per_node(-1, 0, 1 + row),
        player=per_node(0, 1, TERMINAL).astype(np.int8),
        point=per_node(0, 0, -1),
        move=per_node(0, np.arange(height), column),
        probability=np.ones(inner + payoff.size),
        payoff=np.concatenate([np.zeros(inner), payoff.ravel()]),
        sequence=np.stack([per_node(0, 1 + np.arange(height), 1 + row), per_node(0, 0, 1 + column)]),
    )
    return Game(name, (_one_decision(rows), _one_decision(columns)), nodes)


def _one_decision(actions: Sequence[str]) -> Treeplex:
    parent, first, level_starts = (np.array(part, np.int32) for part in ([0], [1, 1 + len(actions)], [0, 1]))
    return Treeplex(parent, first, level_starts, ("root",), (tuple(actions),))
