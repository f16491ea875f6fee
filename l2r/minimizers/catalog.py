"""Minimizers by name."""

from l2r.errors import require_count
from l2r.minimizers.base import Minimizer
from l2r.minimizers.classical import rule
from l2r.minimizers.matching import Matching


def minimizer(name: str, *, horizon: int = 1000) -> Minimizer:
    """A classical minimizer, such as "rm" or "dcfr+". Only hs-dcfr reads `horizon`, the planned number of steps."""
    return Matching(rule(name), require_count("horizon", horizon, 10**12))
