"""What every command shares on the terminal: a progress bar, errors and exit statuses."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import typer
from rich import progress as bars
from rich.console import Console
from rich.text import Text

from peakshed.errors import LargeDownloadError, PeakshedError
from peakshed.progress import Confirm, Progress

SOME_FAILED, UNUSABLE, OUR_FAULT = 1, 2, 3
_shown: list[bars.Progress] = []


def plain(text: str, style: str = "") -> Text:
    """Text with no markup and no terminal control codes."""
    return Text(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text), style)


@contextmanager
def working() -> Iterator[Progress]:
    """Show a progress bar, and turn an error that the user can mend into its message and status."""
    errors = Console(stderr=True)
    bar = bars.Progress(
        bars.TextColumn("{task.description:32}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=errors,
        transient=True,
        disable=not errors.is_terminal,
    )
    task = bar.add_task("Starting", total=1.0)
    _shown[:] = [bar]
    try:
        with bar:
            yield lambda done, message: bar.update(task, completed=done, description=message)
    except PeakshedError as error:
        hint = " Or run it again with --yes." * isinstance(error, LargeDownloadError)
        errors.print(plain(f"Error: {error}{hint}", "red"), soft_wrap=True)
        raise typer.Exit(UNUSABLE) from None


def asking(yes: bool) -> Confirm:
    """Ask before a large download, if someone is at the terminal. Used within `working`."""

    def ask(size: int, question: str) -> bool:
        if yes or not (sys.stdin and sys.stdin.isatty()):
            return yes
        [bar] = _shown
        bar.stop()
        try:
            return typer.confirm(plain(question).plain, err=True)
        finally:
            bar.start()

    return ask
