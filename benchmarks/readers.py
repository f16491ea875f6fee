"""Time and memory of each reader, on an input of the usual size and on one ten times as large."""

import json
import resource
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import openpyxl

from l2r.formats.gambit import read_efg, read_nfg
from l2r.formats.matrix import read_matrix

COLUMNS = 200
USUAL_ROWS = 100
READERS: dict[str, Callable[[Path], object]] = {
    **dict.fromkeys((".csv", ".json", ".npy", ".xlsx"), read_matrix),
    ".nfg": read_nfg,
    ".efg": read_efg,
}


def write(path: Path, payoff: np.ndarray) -> None:
    """The same game, in the format that the suffix names."""
    prologue = 'R "" { "1" "2" }'
    match path.suffix:
        case ".csv":
            np.savetxt(path, payoff, fmt="%g", delimiter=",")
        case ".json":
            path.write_text(json.dumps(payoff.tolist()))
        case ".npy":
            np.save(path, payoff)
        case ".xlsx":
            workbook = openpyxl.Workbook()
            for row in payoff.tolist():
                workbook.active.append(row)
            workbook.save(path)
        case ".nfg":
            body = "\n".join(f"{value} {-value}" for value in payoff.T.flat)
            path.write_text(f"NFG 1 {prologue} {{ {len(payoff)} {COLUMNS} }}\n{body}")
        case ".efg":
            rows, columns = ('"" ' * count for count in payoff.shape)
            lines = [f"EFG 2 {prologue}", f'p "" 1 1 "" {{ {rows}}} 0']
            for cell, value in enumerate(payoff.flat):
                if cell % COLUMNS == 0:
                    lines.append(f'p "" 2 1 "" {{ {columns}}} 0')
                lines.append(f't "" {cell + 1} "" {{ {value} {-value} }}')
            path.write_text("\n".join(lines))


def measure(path: Path) -> tuple[float, float]:
    """Processor seconds, and the peak MiB of the whole process, with its imports."""
    start = time.process_time()
    READERS[path.suffix](path)
    return time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    print(f"{'format':8}{'cells':>10}{'seconds':>10}{'MiB':>8}")
    # A fresh process for each job keeps one job's peak memory from hiding the next one's.
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        for suffix in READERS:
            for rows in (USUAL_ROWS, 10 * USUAL_ROWS):
                path = Path(folder, "game" + suffix)
                pool.submit(write, path, np.random.default_rng(0).normal(size=(rows, COLUMNS)).round(4)).result()
                seconds, mebibytes = pool.submit(measure, path).result()
                print(f"{suffix:8}{rows * COLUMNS:>10,}{seconds:>10.3f}{mebibytes:>8.0f}")


if __name__ == "__main__":
    main()
