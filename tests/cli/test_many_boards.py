import csv
import json
import os
import signal
import subprocess
import sys
import time

import pytest

import l2r

SPOT = {"oop": "AA,QQ,A5s", "ip": "KK,JJ,AQs", "pot": 100, "stack": 200, "bets": "50%", "raises": "allin"}
BOARDS = ["Ks9s6h2h", "AhAd7c3s", "Qd8c5c3s", "JcTc4d4h"]


def flags(**changes):
    given = {**SPOT, "boards": "boards.txt", "out": "all.csv", "algo": "dcfr+", "iterations": 30, **changes}
    return ["postflop", *(f"--{key}={value}" for key, value in given.items() if value is not None)]


def rows(folder):
    return list(csv.DictReader((folder / "all.csv").read_text().splitlines()))


@pytest.fixture(autouse=True)
def boards(tmp_path):
    (tmp_path / "boards.txt").write_text("# turns\n\n" + "\n".join(BOARDS))


@pytest.mark.parametrize("threads", ["1", "2"])
def test_each_row_is_its_board_solved_alone(cli, tmp_path, monkeypatch, threads):
    monkeypatch.setenv("OMP_NUM_THREADS", threads)
    assert cli(*flags(rake=0.05)).status == 0
    assert [row["board"] for row in rows(tmp_path)] == BOARDS
    for row in rows(tmp_path):
        alone = l2r.solve(l2r.postflop(row["board"], **SPOT, rake=0.05), "dcfr+", 30)
        assert (float(row["oop_value"]), float(row["ip_value"])) == alone.values
        assert (float(row["oop_gain"]), float(row["ip_gain"])) == alone.gains
        assert {action: float(row[action]) for action in ("check", "bet50")} == alone.frequencies()


def test_a_second_run_solves_only_what_is_missing(cli, tmp_path):
    cli(*flags())
    whole = (tmp_path / "all.csv").read_bytes()
    header, first, _, third, last = whole.splitlines(keepends=True)
    (tmp_path / "all.csv").write_bytes(header + first + third + last[:-20])
    (tmp_path / "oop.txt").write_text("QQ AA A5s")  # the same range, in other words
    assert json.loads(cli(*flags(oop="oop.txt"), "--json").out)["solved"] == 2
    again = (tmp_path / "all.csv").read_bytes().splitlines(keepends=True)
    assert (again[1], again[3]) == (first, third) and [row["board"] for row in rows(tmp_path)] == BOARDS
    assert json.loads(cli(*flags(), "--json").out)["solved"] == 0


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_run_goes_on(cli, tmp_path, stop):
    boards = [f"Ks9s6h{rank}{suit}" for rank in "234578TJQ" for suit in "cdh"]
    (tmp_path / "boards.txt").write_text("\n".join(boards))
    command, threads = [sys.executable, "-m", "l2r", *flags(iterations=300)], {"OMP_NUM_THREADS": "2"}
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | threads, stderr=subprocess.PIPE, text=True) as run:
        while run.poll() is None and not (tmp_path / "all.csv").exists():
            time.sleep(0.005)
        run.send_signal(stop)
        said = run.communicate()[1]
    kept = rows(tmp_path)
    assert 0 < len(kept) < len(boards)
    assert stop == signal.SIGKILL or (run.returncode == 130 and f"after {len(kept)} of 27 boards" in said)
    assert json.loads(cli(*flags(iterations=300), "--json").out)["solved"] == len(boards) - len(kept)
    assert [row["board"] for row in rows(tmp_path)] == boards and all(row in rows(tmp_path) for row in kept)


@pytest.mark.parametrize(
    "changes", [{"ip": "KK"}, {"stack": 201}, {"ip-bets": "60%"}, {"rake": 0.01}, {"iterations": 31}, {"algo": "rm+"}]
)
def test_one_table_never_mixes_settings(cli, tmp_path, changes):
    cli(*flags())
    before = (tmp_path / "all.csv").read_bytes()
    assert "other ranges, sizes or settings" in cli(*flags(**changes)).refusal()
    assert (tmp_path / "all.csv").read_bytes() == before


def test_the_default_algorithm_is_the_same_setting_as_its_name(cli, tmp_path):
    assert cli(*flags(algo=None)).status == 0 and {row["algo"] for row in rows(tmp_path)} == {"learned"}
    assert json.loads(cli(*flags(algo="learned"), "--json").out)["solved"] == 0


def test_boards_run_side_by_side_only_as_memory_allows(cli, monkeypatch):
    monkeypatch.setattr("l2r.cli.many_boards.cores", lambda: 3)
    assert "3 boards at a time" in cli(*flags()).err
    monkeypatch.setattr("l2r.cli.many_boards.memory_available", lambda: 1000)
    assert "at a time" not in cli(*flags(out="other.csv")).err


def test_a_repeated_board_gets_a_warning_and_one_row(cli, tmp_path):
    (tmp_path / "boards.txt").write_text("Ks9s6h2h\nks 9s 6h 2h")
    assert "warning: boards.txt repeats Ks9s6h2h" in cli(*flags()).err and len(rows(tmp_path)) == 1


@pytest.mark.parametrize(
    ("files", "changes", "cause"),
    [
        ({"boards.txt": "Ks9s6h2h\nKs9s6hXx"}, {}, "boards.txt, line 2: card 4"),
        ({"boards.txt": "Ks9s6h2h\nKs9s6h"}, {}, "line 2: this board has 3 cards"),
        ({"boards.txt": "# none"}, {}, "no board"),
        ({}, {"oop": "AhKh"}, "line 4: the oop range is empty"),
        ({}, {"out": None}, "--out FILE.csv"),
        ({}, {"board": "Ks9s6h2h"}, "leave out --board"),
        ({}, {"line": ""}, "leave out --line"),
        ({}, {"pot": None}, "lacks pot"),
        ({"all.csv": "my,own\n1,2\n"}, {}, "not a table of boards"),
        ({"all.csv": "board,settings,format_version\nKs9s6h2h,s1,2\n"}, {}, "upgrade l2r"),
        ({"all.csv": "Ks9s6h2h"}, {"boards": "all.csv"}, "overwrite"),
    ],
)
def test_bad_input_gets_one_line_and_costs_no_file(cli, tmp_path, files, changes, cause):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert cause in cli(*flags(**changes)).refusal()
    assert all((tmp_path / name).read_text() == text for name, text in files.items())
    assert (tmp_path / "all.csv").exists() == ("all.csv" in files)
