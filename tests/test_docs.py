"""The examples run, and the links lead somewhere."""

import re
import runpy
import shlex
from importlib import import_module
from pathlib import Path

import pytest

from l2r.cli.main import _parse

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_parse_and_links_resolve(page):
    commands = r"(?:^|`)(?:l2r|python) (train|evaluate|solve|river)(?:\.py)? ([^`\n]+)"
    for name, flags in re.findall(commands, "\n".join(blocks(page, "(?:sh|bash)")).replace("\\\n", " "), re.MULTILINE):
        module = import_module(f"l2r.cli.{name}")
        _parse(module.Options, name, getattr(module, "complete_flags", list)(shlex.split(flags, comments=True)))
    for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text()):
        assert (page.parent / link).exists(), link


def test_the_example_loop_favours_the_learned_minimizer(capsys):
    runpy.run_path(ROOT / "examples" / "own_loop.py")
    plain, learned = map(float, re.findall(r"exploitability (\S+)", capsys.readouterr().out))
    assert 0 < learned < plain / 5


def test_the_example_distribution_trains(cli, monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    assert cli("train", "--dist", "examples.security_game:Patrol", "--epochs", 1, "--horizon", 4).status == 0
