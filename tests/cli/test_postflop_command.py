import json
import os
import re
import signal
import subprocess
import sys
from contextlib import nullcontext

import pytest

import l2r

SPOT = {"board": "Ks9s6h2h", "oop": "AA,QQ,A5s", "ip": "KK,JJ,AQs", "pot": 180, "stack": 400, "bets": "52%/70%"}
TOML = "".join(f"{name} = {json.dumps(value)}\n" for name, value in SPOT.items())


def flags(**changes):
    given = {**SPOT, "raises": "allin", "algo": "dcfr+", **changes}
    return ["postflop", *(f"--{key.replace('_', '-')}={value}" for key, value in given.items() if value is not None)]


def result(outcome):
    assert outcome.status == 0, outcome
    return json.loads(outcome.out)


def test_a_turn_states_its_memory_and_stops_at_a_share_of_the_pot(cli):
    outcome = cli(*flags(target="0.5%", algo=None), "--json")
    solved = result(outcome)
    assert re.fullmatch(r"memory needed: [\d.]+ [kM]B\n", outcome.err)
    assert solved["converged"] and 0.1 < solved["exploitability"] <= 0.9
    assert solved["values"] == pytest.approx([solved["value"], -solved["value"]], abs=1e-4)
    assert {key.partition(" ")[2] for key in solved["strategy"][1]} == {"check", "bet93.6", "check/bet93.6/allin"}


def test_with_no_budget_a_turn_stops_once_it_has_converged(cli):
    solved = result(cli(*flags(), "--json"))
    assert solved["converged"] and solved["iterations"] < 1000 and solved["exploitability"] <= 0.09


def test_flags_and_files_make_the_spot_that_python_does(cli, tmp_path):
    locks = {"check/bet94": {"QQ": {"fold": 0.25, "call": 0.75}}}
    more = {"oop_bets": "2e", "ip_bets": "52%", "oop_raises": "2.5x", "ip_raises": "none", "rake": "5%", "rake_cap": 20}
    expected = l2r.solve(l2r.postflop(**SPOT, **more, locks=locks), "dcfr+", 20)
    (tmp_path / "locks.json").write_text(json.dumps(locks))
    (tmp_path / "oop.txt").write_text(SPOT["oop"])
    (tmp_path / "spot.toml").write_text(TOML.replace("180", "999"))
    by_flags = flags(**more, oop="oop.txt", locks="locks.json", iterations=20)
    by_file = ["postflop", "spot.toml", *flags(**dict.fromkeys(SPOT) | more | {"pot": 180})[1:], *by_flags[-2:]]
    for arguments in (by_flags, by_file):
        solved = result(cli(*arguments, "--json"))
        assert (solved["values"], solved["gains"]) == (list(expected.values), list(expected.gains))
        assert solved["strategy"][0]["QsQh check/bet93.6"]["call"] == 0.75
    assert -20 <= sum(expected.values) < -9
    shown = cli(*by_flags).out
    assert "value for ip" in shown and "would gain" in shown


def test_a_saved_solve_is_read_at_any_line_and_solved_on(cli, tmp_path):
    line = "--line=check/bet94/call/7c"
    first = result(cli(*flags(target="2%", out="a.safetensors"), line, "--json"))
    read = cli("postflop", "a.safetensors", line, "--json", "--html=a.html", "--plot=a.png", "--out=a.csv")
    assert result(read)["decision"] == first["decision"] and not read.err
    assert all((tmp_path / name).stat().st_size > 1000 for name in ("a.html", "a.png", "a.csv"))
    assert "after check/bet93.6/call/7c" in cli("postflop", "--open=a.safetensors", line).out

    further = result(cli("postflop", "--open=a.safetensors", "--target=0.1%", "--out=a.safetensors", "--json"))
    assert further["exploitability"] <= 0.18 < first["exploitability"] and further["iterations"] > first["iterations"]
    assert l2r.load_solution(tmp_path / "a.safetensors").exploitability == further["exploitability"]


def test_river_takes_the_same_options(cli):
    arguments = [*flags(board="Ks9s6h2h3d", rake=0.05, ip_bets="a", target="0.1%", line="check")[1:], "--json"]
    river, postflop = (result(cli(command, *arguments)) | {"seconds": 0} for command in ("river", "postflop"))
    assert river == postflop and sum(river["values"]) < -9
    assert "solve a turn with postflop" in cli("river", *flags()[1:]).refusal()


def test_ctrl_c_prints_and_saves_what_has_been_solved(cli, tmp_path, monkeypatch):
    presses = [signal.SIGINT]

    def press(done, *_):
        if done > 20 and presses:
            os.kill(os.getpid(), presses.pop())

    monkeypatch.setattr("l2r.report.terminal.progress_bar", lambda *_: nullcontext(press))
    outcome = cli(*flags(target=1e-9, iterations=2000, out="kept.safetensors"), "--json")
    printed, kept = json.loads(outcome.out), l2r.load_solution(tmp_path / "kept.safetensors")
    assert outcome.status == 130 and f"interrupted after {kept.iterations} iterations" in outcome.err
    assert not printed["converged"] and printed["value"] == kept.value
    assert kept.exploitability == pytest.approx(l2r.solve(kept.spot, "dcfr+", kept.iterations).exploitability)


def test_ctrl_c_while_saving_does_not_cost_the_solve(cli, tmp_path, monkeypatch):
    sync = os.fsync

    def press_once(descriptor):
        monkeypatch.setattr(os, "fsync", sync)
        os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr(os, "fsync", press_once)
    assert cli(*flags(iterations=5, out="kept.safetensors")).status == 0
    assert os.fsync is sync and l2r.load_solution(tmp_path / "kept.safetensors").iterations == 5


def test_the_bar_shows_the_exploitability_on_a_terminal(cli, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "120")
    outcome = cli(*flags(iterations=20), "--json")
    gap = result(outcome)["exploitability"]
    assert f"exploitability {gap:.3g} ({gap / 1.8:.3g}% of the pot)" in outcome.err and "20/20" in outcome.err


def test_a_libratus_turn_is_the_spot_that_it_describes(cli, tmp_path):
    reach = [0] * 2652
    reach[1325], reach[1326] = 0.5, 0.25  # the last hand of the first player, and the first of the second
    (tmp_path / "turn.txt").write_text(f"-round 3\n-board Ks9s6h2c\n-pot 500\n-reach {' '.join(map(str, reach))}")
    solved = result(cli("postflop", "--endgame=turn.txt", "--bets=allin", "--algo=dcfr+", "--target=0.01", "--json"))
    # A set of twos against aces, with both in plain sight: the aces fold to a shove.
    assert solved["value"] == pytest.approx(-250, abs=0.02)
    assert "solve a turn with postflop" in cli("river", "--endgame=turn.txt").refusal()


def test_a_solve_imports_no_torch_and_reading_one_no_numba(tmp_path):
    for arguments, absent in (
        (flags(algo=None, iterations=3, out="a.safetensors"), "torch"),
        (["postflop", "a.safetensors"], "numba"),
    ):
        code = f"import sys; from l2r.cli.main import main; main({arguments}); assert {absent!r} not in sys.modules"
        ran = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
        assert ran.returncode == 0, ran.stderr


HUGE = {"board": "Ks9h6d", "oop": "all", "ip": "all", "stack": 9000, "bets": "30%,70%,150%", "raises": "100%"}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"board": "Ks9s"}, "three, four or five"),
        ({"line": "bet50"}, "choose from check, bet93.6"),
        ({"line": "check/check/Ks"}, "any card but Ks, 9s, 6h, 2h"),
        ({"oop_bets": "50"}, "oop_bets"),
        ({"rake": 5}, "0.05"),
        ({"rake": "some"}, "0.05"),
        ({"target": "half"}, "0.5%"),
        ({"target": "0%"}, "positive"),
        ({"target": "nan"}, "positive"),
        ({"algo": "lp"}, "dcfr+"),
        ({"oop": "missing.txt"}, "cannot read missing.txt"),
        ({"locks": "missing.json"}, "cannot read missing.json"),
        ({"locks": "locks.json", "out": "locks.json"}, "overwrite"),
        ({"html": "page.png"}, ".html"),
        ({"out": "a.txt"}, ".safetensors"),
        ({"out": "locks.json/a.csv"}, "cannot write"),
        ({"open": "a.safetensors"}, "leave out --board and --oop"),
        (HUGE, "GB"),
    ],
)
def test_bad_input_gets_one_line_before_any_solving(cli, tmp_path, changes, cause):
    (tmp_path / "locks.json").write_text("{}")
    assert cause in cli(*flags(**changes)).refusal()


def test_search_is_for_rivers(cli):
    assert "river" in cli(*flags(algo="rm"), "--search").refusal()
