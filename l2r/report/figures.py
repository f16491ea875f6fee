"""What all plots share: no display, no global state, and atomic PNG files."""

import io
from pathlib import Path

from matplotlib.figure import Figure

from l2r.files import write_bytes
from l2r.report.terminal import printable


def new_figure(width: float = 7.0, height: float = 4.5) -> Figure:
    return Figure(figsize=(width, height), dpi=110, layout="constrained")


def literal(text: str) -> str:
    """A label as matplotlib must get it: it reads $...$ as a formula, and hides legend entries that begin with _."""
    escaped = printable(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def save_figure(figure: Figure, path: str | Path) -> None:
    image = io.BytesIO()
    figure.savefig(image, format="png", bbox_inches="tight")  # the layout alone can clip the title of square axes
    write_bytes(path, image.getvalue())
