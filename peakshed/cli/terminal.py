"""What every command shares on the terminal: a progress bar, errors and exit statuses."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

from peakshed.errors import LargeDownloadError, PeakshedError
from peakshed.progress import Confirm, Progress, silent

if TYPE_CHECKING:  # rich is imported when there is something to show
    from rich import progress as bars
    from rich.console import Console
    from rich.text import Text

SOME_FAILED, UNUSABLE, OUR_FAULT = 1, 2, 3
_shown: list["bars.Progress"] = []


def plain(text: str, style: str = "") -> "Text":
    """Text with no markup and no terminal control codes."""
    from rich.text import Text

    return Text(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text), style)


def errors() -> "Console":
    from rich.console import Console

    return Console(stderr=True)


@contextmanager
def working() -> Iterator[Progress]:
    """Show a progress bar, and turn an error that the user can mend into its message and status."""
    try:
        with _progress_bar() as progress:
            yield progress
    except PeakshedError as error:
        hint = " Or run it again with --yes." * isinstance(error, LargeDownloadError)
        errors().print(plain(f"Error: {error}{hint}", "red"), soft_wrap=True)
        raise typer.Exit(UNUSABLE) from None


@contextmanager
def _progress_bar() -> Iterator[Progress]:
    _shown.clear()
    is_forced = os.environ.keys() & {"FORCE_COLOR", "TTY_COMPATIBLE"}  # rich's own settings
    if not (is_forced or (sys.stderr and sys.stderr.isatty())):
        yield silent
        return
    from rich import progress as bars

    bar = bars.Progress(
        bars.TextColumn("{task.description:32}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=(console := errors()),
        transient=True,
        disable=not console.is_terminal,
    )
    task = bar.add_task("Starting", total=1.0)
    _shown.append(bar)
    with bar:
        yield lambda done, message: bar.update(task, completed=done, description=message)


def asking(yes: bool) -> Confirm:
    """Ask before a large download, if someone is at the terminal. Used within `working`."""

    def ask(size: int, question: str) -> bool:
        if yes or not (sys.stdin and sys.stdin.isatty()):
            return yes
        for bar in _shown:
            bar.stop()
        try:
            return typer.confirm(plain(question).plain, err=True)
        finally:
            for bar in _shown:
                bar.start()

    return ask
