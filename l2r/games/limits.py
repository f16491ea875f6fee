"""How large a game may be, and how near a solution must come."""

from l2r.errors import InputError

MAX_NODES = 5_000_000  # the default, which the user can raise
MOST_NODES = 2**31 - 1  # nodes are numbered in 32 bits
MAX_PAYOFF = 1e100  # sums of squared regrets must stay finite

# With no target, a solution has converged within this share of the payoff spread; a quantal response equilibrium,
# within this distance of the logit response to it.
TOLERANCE, LOGIT_TOLERANCE = 1e-4, 1e-3


def too_large(name: str, max_nodes: int) -> InputError:
    return InputError(
        f"{name} has more than the limit of {max_nodes:,} nodes; "
        "choose a smaller game, or raise --max-nodes (max_nodes in Python)"
    )
