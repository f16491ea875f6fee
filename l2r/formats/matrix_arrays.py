"""Matrices that come without labels: arrays, nested lists, JSON and .npy."""

import io
import json
import math
import reprlib
import warnings
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from l2r.errors import InputError
from l2r.formats.numerals import parse_number
from l2r.formats.payoffs import MAX_CELLS, MatrixFile, checked_matrix, plain_place, require_size

_EXAMPLE = "[[1, -1], [-1, 1]]"


def as_matrix(array_like: Any) -> MatrixFile:
    """A checked copy of an array, a tensor, a data frame or nested lists. Cells hold one payoff each, or a pair."""
    if isinstance(array_like, list | tuple):
        return _from_lists(array_like)
    if not hasattr(array_like, "shape"):
        raise InputError(f"a matrix is an array or a list of rows such as {_EXAMPLE}, not {reprlib.repr(array_like)}")
    _require_shape(tuple(array_like.shape))
    if hasattr(array_like, "detach"):  # a torch tensor, which may track gradients or lie on another device
        array_like = array_like.detach().cpu()
    elif hasattr(array_like, "toarray"):  # a sparse matrix
        array_like = array_like.toarray()
    array = np.asanyarray(array_like)
    if array.dtype.kind not in "biuf" or np.ma.is_masked(array):
        return _from_lists(array.tolist())
    return checked_matrix(array)


def parse_json(text: str) -> MatrixFile:
    require_size(max(text.count(","), text.count("["), text.count("{")))
    try:
        content = json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}, column {error.colno} is not JSON ({error.msg})"
        raise InputError(f"{cause}; write a list of rows such as {_EXAMPLE}") from None
    except RecursionError:
        raise InputError(f"the lists are nested too deeply; write a list of rows such as {_EXAMPLE}") from None
    return as_matrix(content)


def parse_npy(data: bytes) -> MatrixFile:
    """Reads the header first, so that a declared shape allocates nothing and no pickle is opened."""
    file = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            major, _ = np.lib.format.read_magic(file)
            read_header = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
            shape, by_column, dtype = read_header(file)
    except Exception:  # numpy lets through whatever Python's own parser raises
        raise InputError("this is not a .npy file, or its header is damaged; write it with numpy.save") from None
    if dtype.kind not in "biuf":
        raise InputError("the array holds other things than real numbers; save array.astype(float), without pickle")
    _require_shape(shape)
    if len(data) - file.tell() != math.prod(shape) * dtype.itemsize:
        raise InputError(f"the file's length does not fit its shape {shape}; write one array with numpy.save")
    return checked_matrix(
        np.frombuffer(data, dtype, offset=file.tell()).reshape(shape, order="F" if by_column else "C")
    )


def _require_shape(shape: tuple[int, ...]) -> None:
    if len(shape) < 2 or shape[2:] not in ((), (2,)) or min(shape) < 1 or bool in map(type, shape):
        raise InputError(
            f"a matrix has two dimensions and at least one cell, not the shape {reprlib.repr(shape)}; "
            "a single row has the shape (1, n) and a single column (n, 1)"
        )
    require_size(shape[0] * shape[1], MAX_CELLS)


def _from_lists(rows: list | tuple) -> MatrixFile:
    for number, row in enumerate(rows, 1):
        if not _is_list(row):
            raise InputError(f"row {number} is {reprlib.repr(row)}; give a list for each row, as in {_EXAMPLE}")
        if len(row) != len(rows[0]):
            raise InputError(f"row {number} has {len(row)} columns and row 1 has {len(rows[0])}; make them equal")
    _require_shape((len(rows), len(rows[0]) if rows else 0))

    pairs = _is_list(rows[0][0])
    cells = np.empty((len(rows), len(rows[0]), 2) if pairs else (len(rows), len(rows[0])))
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            payoff = _pair(value) if pairs else _number(value)
            if payoff is None:
                mend = "give each cell one finite number, or each cell a pair of them"
                raise InputError(f"{plain_place(row, column)} is {reprlib.repr(value)}; {mend}")
            cells[row, column] = payoff
    return checked_matrix(cells)


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def _pair(value: Any) -> tuple[float, float] | None:
    if not _is_list(value) or len(value) != 2:
        return None
    first, second = map(_number, value)
    return None if first is None or second is None else (first, second)


def _number(value: Any) -> float | None:
    if isinstance(value, float):
        return value
    if isinstance(value, str):
        return parse_number(value.strip())
    if getattr(value, "ndim", None) == 0:  # a scalar of numpy or torch
        value = value.item()
    try:
        return float(value) if isinstance(value, Real | Decimal) else None
    except (OverflowError, ValueError):
        return math.inf
