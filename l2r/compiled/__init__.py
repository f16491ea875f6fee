"""What the compiled kernels are written with: numba's decorators, SIMD vectors, and atomic counters."""

LANES = 16  # the numbers in a vector


def padded(count: int) -> int:
    """Rounded up to whole vectors."""
    return count + -count % LANES
