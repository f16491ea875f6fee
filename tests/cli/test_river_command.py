import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

import l2r

SPOT = {"board": "Ts3h2h5c9s", "oop": "AA,QQ", "ip": "KK", "pot": 100, "stack": 100, "bets": "allin"}
DEEP = {"board": "KsTh7s4d2s", "oop": "77+,AK,QJs,98s", "ip": "99+,AQ,KJs", "pot": 200, "stack": 10_000}


def flags(spot=SPOT, **changes):
    return ["river", *(f"--{key}={value}" for key, value in {**spot, **changes}.items() if value is not None)]


def test_json_follows_the_contract_and_stops_at_the_target(cli):
    result = json.loads(cli(*flags(target=0.05), "--json").out)
    assert list(result) == ["value", "exploitability", "unit", "iterations", "seconds", "converged", "strategy"]
    assert result["converged"] and result["exploitability"] <= 0.05 and result["iterations"] < 1000
    assert result["value"] == pytest.approx(25, abs=0.1)
    assert list(result["strategy"][0]["AsAh check/allin"]) == ["fold", "call"]
    assert len(result["strategy"][0]) == 2 * 12 and len(result["strategy"][1]) == 2 * 6


def test_the_grid_shows_each_class_in_its_place(cli, tmp_path):
    lines = cli(*flags(oop="AA,QJs,72o", plot="grid.png")).out.splitlines()
    cells = {}
    for names, bars in zip(lines[6:32:2], lines[7:32:2], strict=True):
        cells.update(zip(names.split(), bars.split(), strict=True))
    assert len(cells) == 169
    assert cells["AA"] == "AAAAA"
    assert {name for name, bar in cells.items() if bar != "."} == {"AA", "QJs", "72o"}
    assert "of the pot" in lines[2]
    assert (tmp_path / "grid.png").read_bytes().startswith(b"\x89PNG")


def test_exports_hold_every_hand_with_its_value_and_equity(cli, tmp_path):
    cli(*flags(out="all.json"))
    cli(*flags(out="all.csv"))
    saved = json.loads((tmp_path / "all.json").read_text())
    rows = list(csv.DictReader((tmp_path / "all.csv").read_text().splitlines()))
    assert len(saved["hands"]) == 36 and len(rows) == 72 and saved["format_version"] == 1
    root = [hand for hand in saved["hands"] if not hand["line"]]
    assert sum(hand["reach"] * hand["ev"] for hand in root) == pytest.approx(saved["value"])
    assert {float(row["equity"]) for row in rows if not row["line"]} == {0.0, 1.0}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"board": "Ts3h2h5cTs"}, "Ts"),
        ({"oop": ""}, "oop"),
        ({"ip": "Ts9s"}, "ip range is empty"),
        ({"oop": "AsAh", "ip": "AsKs"}, "cannot meet"),
        ({"pot": 0}, "pot must be a positive"),
        ({"stack": -5}, "stack must be a positive"),
        ({"pot": "nan"}, "pot must be a positive"),
        ({"stack": 1e30}, "within"),
        ({"stack": None}, "lacks stack"),
        ({"bets": "0%"}, "not positive"),
        ({"raises": "-50%"}, "not positive"),
        ({"bets": "50"}, "not a percentage"),
        ({"bets": "33,5%"}, "decimal comma"),
        ({"bets": "1%,2%,3%", "raises": "1%,2%", "stack": 1e5}, "limit of 10,000 nodes"),
        ({"algo": "cfr++"}, "dcfr+"),
        ({"iterations": 0}, "iterations"),
        ({"endgame": "x.txt"}, "leave out"),
        ({"out": "x.txt"}, ".csv"),
        ({"pot": "many"}, "--pot"),
    ],
)
def test_bad_input_gets_one_line(cli, changes, cause):
    assert cause in cli(*flags(**changes)).refusal()


def test_a_classical_solve_does_not_import_torch():
    arguments = flags(algo="hedge", iterations=5)
    code = f"import sys; from l2r.cli.main import main; main({arguments}); assert 'torch' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_search_scores_the_root_strategy():
    checks = l2r.search(l2r.river(**SPOT), "always-check", steps=2)
    assert (checks.value, checks.exploitability) == pytest.approx((0, 25), abs=0.05)
    assert checks.strategy[0]["AsAh"] == {"check": 1.0, "allin": 0.0}
    assert l2r.search(l2r.river(**SPOT), "rm+", 256, "quadratic").exploitability < 1.5


def test_the_shipped_search_beats_regret_matching_at_any_chip_scale(cli):
    learned, plain = (json.loads(cli(*flags(DEEP, algo=algo), "--search", "--json").out) for algo in (None, "rm"))
    assert learned["iterations"] == 64 and learned["exploitability"] < plain["exploitability"] / 5
    small = l2r.search(l2r.river(**{**DEEP, "pot": 200 / 1024, "stack": 10_000 / 1024}))
    assert small.value * 1024 == pytest.approx(learned["value"], abs=1e-6)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"bets": "50%,allin"}, "check, 100%, allin, and this spot has check, 50%, allin"),
        ({"stack": 150}, "this spot has check, allin"),
        ({"algo": "rps_sampled-nprm"}, "trained for one decision"),
        ({"algo": "lp"}, "only on a whole game"),
        ({"target": 1}, "--iterations"),
    ],
)
def test_a_search_that_does_not_fit_says_why(cli, changes, cause):
    assert cause in cli(*flags(DEEP, **changes), "--search").refusal()


def test_a_search_plays_a_checkpoint_of_the_users_own_network(cli, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2])
    network, game = "examples.attention:Attention", {"training_hands": 16, "value_iterations": 2, "scoring_gap": 0.1}
    quick = {"epochs": 1, "horizon": 3, "games": 2, "validation_games": 1, "pairs": 1}
    trained = l2r.train("river_sampled", network=network, game=game, out="own", **quick)
    arguments = [*flags(DEEP, algo="own", iterations=3), "--search", "--json"]
    assert f"--network {network}" in cli(*arguments).refusal()
    found = json.loads(cli(*arguments, "--network", network).out)
    assert found["value"] == pytest.approx(l2r.search(l2r.river(**DEEP), trained, 3).value)
    assert "--algo" in cli(*flags(network=network)).refusal()
