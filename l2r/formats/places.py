"""Saying where in a file a fault lies."""

from collections.abc import Iterator
from contextlib import contextmanager

from l2r.errors import InputError


@contextmanager
def located(place: object) -> Iterator[None]:
    """Puts the place in front of any InputError, so that inner readers need not know it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def cell_place(row: int, column: int) -> str:
    """Both count from 1."""
    return f"row {row}, column {column}"
