"""Consoles and progress bars that print users' text as text."""

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn
from rich.table import Column, Table

from l2r.errors import InputWarning


def printable(text: str) -> str:
    """With control characters spelled out, so that a label cannot move the cursor or break the line."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Prints each different InputWarning once, as a line on standard error that begins with `warning:`."""
    shown: set[str] = set()
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **options: Any) -> None:
        if not issubclass(category, InputWarning):
            show_others(message, category, *place, **options)
        elif str(message) not in shown:
            shown.add(str(message))
            print(f"warning: {printable(str(message))}", file=sys.stderr)

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


def console(stderr: bool = False) -> Console:
    """Reads no markup. Into a pipe or a file it prints wide, so that no number is cut short."""
    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not made.is_terminal:
        made.width = 200
    return made


def new_table(labels: Sequence[str], numbers: Sequence[str]) -> Table:
    """With columns of text on the left, then columns of numbers."""
    columns = [Column(name, overflow="fold") for name in labels]
    columns += [Column(name, justify="right", overflow="fold") for name in numbers]
    return Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)


@contextmanager
def progress_bar(title: str, total: int) -> Iterator[Callable[..., None]]:
    """A bar on standard error, if that is a terminal.

    Call what it yields with the count done, a short note and, if it has changed, the total.
    """
    screen = console(stderr=True)
    if not screen.is_terminal:  # early releases of rich print an empty line even for a disabled bar
        yield lambda *_, **__: None
        return
    title_column, note_column = (
        TextColumn(text, markup=False) for text in ("{task.description}", "{task.fields[note]}")
    )
    columns = (title_column, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), note_column)
    with Progress(*columns, console=screen, transient=True) as bar:
        task = bar.add_task(printable(title), total=total, note="")
        yield lambda done, note, total=None: bar.update(task, completed=done, note=note, total=total)
