"""What was released keeps working: the public names, the flags, and stored files. Add to these pins; never edit one."""

import ast
import inspect
import json
import shutil
import subprocess
import sys
from dataclasses import fields
from importlib import import_module
from pathlib import Path

import pytest
import torch

import l2r
from l2r.cli.main import COMMANDS
from l2r.training.checkpoint import read_checkpoint

STORED = Path(__file__).parent / "stored" / "version-1"
PINS = json.loads((STORED / "interface.json").read_text())


def parameters(name):
    try:
        return list(inspect.signature(getattr(l2r, name)).parameters)
    except ValueError:  # an exception class
        return []


def test_public_names_and_their_parameters():
    assert set(PINS["python"]) <= set(l2r.__all__)
    for name, pinned in PINS["python"].items():
        assert parameters(name)[: len(pinned)] == pinned


def test_flags():
    assert set(COMMANDS) >= set(PINS["flags"])
    for command, pinned in PINS["flags"].items():
        assert set(pinned) <= {field.name for field in fields(import_module(f"l2r.cli.{command}").Options)}


@pytest.mark.parametrize("name", PINS["strategies"])
def test_a_stored_checkpoint_still_plays_the_same(name):
    minimizer = l2r.load(STORED / name)
    features = getattr(getattr(minimizer, "network", None), "features", 0)
    state = minimizer.init(torch.ones(1, 3, dtype=torch.bool), torch.full((1, features), 0.5) if features else None)
    for step in range(8):  # twice its horizon
        state = minimizer.observe(state, torch.tensor([[1.0, -0.5, 0.25]]).roll(step // 2))
    assert minimizer.strategy(state)[0].tolist() == pytest.approx(PINS["strategies"][name], abs=1e-4)


def test_a_stored_run_resumes_and_its_config_still_trains_it(cli):
    shutil.copytree(STORED / "run", "old")
    assert cli("train", "--resume", "--out", "old", "--epochs", 4).status == 0
    assert cli("train", "--config", STORED / "run" / "config.toml", "--out", "new", "--epochs", 4).status == 0
    old, new = (read_checkpoint(Path(folder, "latest.safetensors")) for folder in ("old", "new"))
    assert old.epoch == 4
    torch.testing.assert_close(old.weights, new.weights, atol=1e-4, rtol=0)


def test_help_has_examples_and_imports_nothing_slow():
    code = f"""
import contextlib, sys
from l2r.cli.main import main
for arguments in [["--help"], *([command, "--help"] for command in {list(COMMANDS)})]:
    with contextlib.suppress(SystemExit):
        main(arguments)
assert not {{"torch", "numba", "numpy", "matplotlib"}} & set(sys.modules)
"""
    shown = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout
    assert shown.lower().count("example: l2r") == 1 + len(COMMANDS)


def test_list_names_everything(cli):
    assert all(name in cli("list").out for name in ("uniform_matrix", "nprm-hedge", "pdcfr+", "river_sampled-noa"))
    assert "train, evaluate" in cli("trian").refusal()


_FROM_THE_FLOOR = (
    "compiled games rule networks minimizers formats solvers report poker tasks training evaluation api cli"
)
LAYERS = {name: level for level, name in enumerate(_FROM_THE_FLOOR.split(), 1)}


def test_imports_point_down():
    edges = set()
    for path in Path(l2r.__file__).parent.glob("*/*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("l2r."):
                edges.add((path.parent.name, node.module.split(".")[1]))
    assert len(edges) > 20
    for importer, imported in edges:
        assert LAYERS[importer] >= LAYERS.get(imported, 0), (importer, imported)
        assert importer == imported or (imported, importer) not in edges
