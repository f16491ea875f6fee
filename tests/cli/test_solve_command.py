import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib.image import imread

import l2r

GAMBLE = """EFG 2 R "" { "A" "B" }
p "" 1 1 "me" { "safe" "gamble" } 0
t "" 1 "" { 1, -1 }
c "" 1 "" { "" 1/2 "" 1/2 } 0
t "" 2 "" { 5, -5 }
t "" 3 "" { -1, 1 }
"""


def test_json_is_all_that_is_printed(cli):
    outcome = cli("solve", "kuhn_poker", "--target", 1e-5, "--json")
    fields = json.loads(outcome.out)
    assert fields.keys() >= {"value", "exploitability", "unit", "iterations", "seconds", "converged", "strategy"}
    assert fields["converged"] and fields["iterations"] > 1000  # a target lifts the usual cap
    assert fields["value"] == pytest.approx(-1 / 18, abs=2e-5)
    assert fields["strategy"][1]["2b"] == pytest.approx({"0": 0, "1": 1}, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("game.csv", "2,-1\n-1,1\n", 0.2),
        ("game.NFG", 'NFG 1 R "" { "A" "B" } { 2 2 }\n2 -2 -1 1 -1 1 1 -1', 0.2),
        ("game.efg", GAMBLE, 2),
        ("leduc", "7", 7),  # a file comes before a name
    ],
)
def test_files_are_read_by_their_suffix(cli, name, text, value):
    Path(name).write_text(text)
    assert json.loads(cli("solve", name, "--algo", "lp", "--json").out)["value"] == pytest.approx(value)


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        (["--qre", 2, "--tremble", 0.1], {"qre": 2, "tremble": 0.1}),
        (["--l2", 0.1, "--algo", "ogd"], {"l2": 0.1, "algo": "ogd"}),
        (["--simultaneous"], {"simultaneous": True}),
        (["--algo", "rcfr(temperature=0.1)"], {"algo": l2r.Regression(temperature=0.1)}),
    ],
)
def test_flags_mean_what_the_arguments_do(cli, flags, options):
    printed = json.loads(cli("solve", "kuhn_poker", "--iterations", 7, "--json", *flags).out)
    assert printed | {"seconds": 0} == l2r.solve("kuhn_poker", iterations=7, **options).to_dict() | {"seconds": 0}


def test_the_table_names_actions_and_says_what_it_hides(cli):
    printed = cli("solve", "kuhn_poker", "--rows", 2, "--tremble", 0.01).out
    assert "Pass: 0.990, Bet: 0.010" in printed and "8 more information sets" in printed
    assert "modified game" in printed and "conditional regret" in printed


def test_labels_stay_text(cli):
    Path("$\\x$.csv").write_text(",[red]a[/red],b\n=cmd(),1,-1\n\x1b[2J,-1,1\n")
    outcome = cli("solve", "$\\x$.csv", "--out", "s.csv", "--plot", "p.png")
    assert outcome.status == 0 and "[red]a[/red]: 0.500" in outcome.out and "\x1b" not in outcome.out
    with open("s.csv", newline="") as file:
        assert list(csv.reader(file))[1] == ["1", "root", "'=cmd()", "0.5"]


def test_algorithms_are_compared_in_one_plot(cli):
    outcome = cli("solve", "kuhn_poker", "--compare", "cfr", "lp", "--plot", "plots/kuhn.png", "--json")
    compared = json.loads(outcome.out)["compared"]
    assert compared["lp"]["exploitability"] < 1e-9 < compared["cfr"]["exploitability"]
    assert imread("plots/kuhn.png").std() > 0


def test_a_saved_solution_can_be_exploited(cli):
    cli("solve", "kuhn_poker", "--iterations", 1, "--out", "uniform.json")
    assert json.loads(Path("uniform.json").read_text())["format_version"] == 1
    flags = ("solve", "kuhn_poker", "--algo", "lp", "--exploit", "uniform.json", "--player", 2)
    best = json.loads(cli(*flags, "--json").out)["exploits"][-1]
    assert best["alpha"] == 0 and best["strategy"]["0p"] == {"0": 0, "1": 1}  # bluffing pays against a coin
    assert "Player 2 against" in cli(*flags, "--plot", "trade.png").out
    assert imread("trade.png").std() > 0


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--algo", "cfr++"], "dcfr+"),
        (["--compare", "missing.safetensors"], "missing.safetensors"),
        (["--iterations", 0], "iterations"),
        (["--tremble", 0.6], "information set '0'"),
        (["--max-nodes", 10], "--max-nodes"),
        (["--out", "s.txt"], ".json or .csv"),
        (["--plot", "p.pdf"], ".png"),
        (["--rows", -1], "--rows"),
        (["--exploit", "newer.json"], "upgrade"),
        (["--exploit", "broken.json"], "not JSON"),
        (["--exploit", "newer.json", "--qre", 1], "Nash"),
        (["--exploit", "newer.json", "--out", "newer.json"], "overwrite"),
    ],
)
def test_mistakes_get_one_line(cli, flags, message):
    Path("newer.json").write_text('{"format_version": 2, "strategy": [{}, {}]}')
    Path("broken.json").write_text("[" * 100_000)
    assert message in cli("solve", "kuhn_poker", *flags).refusal()


def test_classical_solving_never_imports_torch():
    script = """
import contextlib, sys
from l2r.cli.main import main
with contextlib.suppress(SystemExit):
    main(["solve", "--help"])
assert not {"numpy", "numba", "torch"} & set(sys.modules)
main(["solve", "kuhn_poker", "--compare", "hedge", "lp", "ogd", "rcfr", "--tremble", "0.1"])
assert "torch" not in sys.modules
"""
    finished = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    assert "Example: l2r solve" in finished.stdout
