"""The exact values of many small matrix games. One linear program holds them side by side, which is far quicker."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog
from scipy.sparse import block_diag

from l2r.errors import InputError

_CELLS_PER_PROGRAM = 4096


def matrix_values(payoffs: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each value ([games]), from the row player's payoffs ([games, rows, columns])."""
    lowest = payoffs.min(axis=(1, 2), keepdims=True)
    spread = np.ptp(payoffs, axis=(1, 2), keepdims=True)
    scaled = 1 + (payoffs - lowest) / np.where(spread > 0, spread, 1)
    programs = min(len(payoffs), 1 + payoffs.size // _CELLS_PER_PROGRAM)
    values = np.concatenate([_positive_values(batch) for batch in np.array_split(scaled, programs)])
    return (values - 1) * spread.ravel() + lowest.ravel()


def _positive_values(payoffs: NDArray[np.float64]) -> NDArray[np.float64]:
    """With positive payoffs A, the least Σx for which x ≥ 0 and Aᵀx ≥ 1 is one over the value."""
    games, rows, columns = payoffs.shape
    result = linprog(np.ones(games * rows), block_diag([-game.T for game in payoffs]), -np.ones(games * columns))
    if not result.success:
        raise InputError(f"the linear program for a game's value failed ({result.message}); use smaller games")
    return 1 / result.x.reshape(games, rows).sum(1)
