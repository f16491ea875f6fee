"""No-limit hold'em after the flop: spots, the solver and its solutions."""
