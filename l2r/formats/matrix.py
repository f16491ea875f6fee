"""Payoff matrices from files and from Python."""

from pathlib import Path

from l2r.errors import InputError
from l2r.files import read_bytes, read_text
from l2r.formats.matrix_arrays import as_matrix, parse_json, parse_npy
from l2r.formats.matrix_table import parse_table
from l2r.formats.matrix_text import split_rows
from l2r.formats.matrix_xlsx import MAX_WORKBOOK_BYTES, sheet_rows
from l2r.formats.payoffs import MatrixFile
from l2r.formats.places import located

__all__ = ["MATRIX_SUFFIXES", "MatrixFile", "as_matrix", "read_matrix"]

MATRIX_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".json", ".npy")
MAX_TEXT_BYTES = 128 * 2**20


def read_matrix(path: str | Path) -> MatrixFile:
    """The suffix tells the format. A file with an unknown suffix is read as text."""
    suffix = Path(path).suffix.lower()
    if suffix in (".xls", ".ods", ".numbers", ".npz", ".mat", ".pkl", ".pt"):
        raise InputError(f"{path}: {suffix} files are not read; save the matrix as .csv, .xlsx or .npy")
    if suffix in (".npy", ".xlsx"):
        data = read_bytes(path) if suffix == ".npy" else read_bytes(path, MAX_WORKBOOK_BYTES)
        with located(path):
            return parse_npy(data) if suffix == ".npy" else parse_table(sheet_rows(data))
    text = read_text(path, MAX_TEXT_BYTES)
    with located(path):
        return parse_json(text) if suffix == ".json" else parse_table(*split_rows(text))
