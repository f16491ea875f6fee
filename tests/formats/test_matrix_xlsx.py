import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from damage import damaged, refusal, result_or_none
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from l2r.formats import matrix_xlsx
from l2r.formats.matrix import read_matrix

SHEET = "xl/worksheets/sheet1.xml"


def workbook(*sheets, hidden=()):
    """The parts of a workbook, by name."""
    book = openpyxl.Workbook(write_only=True)
    for index, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{index}")
        sheet.sheet_state = "hidden" if index in hidden else "visible"
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    with zipfile.ZipFile(file) as archive:
        # The properties hold the time of day, which would make each run's samples differ.
        return {name: archive.read(name) for name in archive.namelist() if name != "docProps/core.xml"}


def packed(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def edited(parts, old, new):
    assert old in parts[SHEET]
    return parts | {SHEET: parts[SHEET].replace(old, new)}


PLAIN = workbook([[1, 2], [3, 4]])


@pytest.fixture(scope="module")
def read(saved):
    return lambda parts: read_matrix(saved(packed(parts), ".xlsx"))


def test_a_table_may_stand_anywhere_under_a_title(read):
    rows = [["A game", datetime.date(2031, 5, 4), "draft"], [], [None, None, "L", "R"], [None, "up", 0.5, "1/4"]]
    matrix = read(workbook([*rows, [None, 2, " −1 ", 3, ""]]))
    assert (matrix.payoff.tolist(), matrix.rows, matrix.columns) == ([[0.5, 0.25], [-1, 3]], ("up", "2"), ("L", "R"))


def test_notes_and_hidden_sheets_are_passed_over(read):
    assert read(workbook([["Read me"]], [[9]], [[1, 2]], [], hidden=[1])).payoff.tolist() == [[1, 2]]


def test_a_formula_gives_its_saved_value(read):
    assert read(edited(PLAIN, b"<v>4</v>", b"<f>2+3</f><v>5</v>")).payoff.tolist() == [[1, 2], [3, 5]]


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        (workbook([[1, 2], [3, "=2+2"]]), "formula in B2"),
        (workbook([[], [None, 1, datetime.date(2031, 1, 3)]]), "row 2, column 3 is the date"),
        (workbook([[1, None, 2]]), "row 1, column 2 is empty"),
        (workbook([[1, 2], [3, None]]), "row 2, column 2 is empty"),
        (workbook([[1, "#DIV/0!"]]), "row 1, column 2"),
        (workbook([[1]], [[2]]), "'S0' and 'S1'"),
        (workbook([]), "no numbers"),
        (edited(PLAIN, b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'), "damaged"),
        ({"readme": b""}, "not an .xlsx workbook"),
    ],
)
def test_refusals_name_the_cause(read, parts, words):
    assert words in refusal(read, parts)


@pytest.mark.parametrize(
    ("limit", "name", "piece"),
    [("MAX_WORKBOOK_BYTES", SHEET, b" "), ("MAX_TAGS", SHEET, b"<a/>"), ("MAX_STYLE_TAGS", "xl/styles.xml", b"<a/>")],
)
def test_a_small_file_that_unpacks_past_a_limit_is_refused(read, monkeypatch, limit, name, piece):
    monkeypatch.setattr(matrix_xlsx, limit, 100_000)
    assert "limit" in refusal(read, PLAIN | {name: piece * 100_001})


@settings(max_examples=15)
@given(arrays(float, array_shapes(min_dims=2, max_dims=2), elements=st.floats(-1e99, 1e99, allow_subnormal=False)))
def test_a_written_sheet_reads_back(read, payoff):
    np.testing.assert_allclose(read(workbook(payoff.tolist())).payoff, payoff, rtol=1e-14)


@given(damaged([packed(PLAIN)]) | damaged([PLAIN[SHEET]]).map(lambda sheet: packed(PLAIN | {SHEET: sheet})))
def test_a_damaged_workbook_gives_a_matrix_or_one_line(saved, data):
    matrix = result_or_none(read_matrix, saved(data, ".xlsx"))
    assert matrix is None or np.isfinite(matrix.payoff).all()
