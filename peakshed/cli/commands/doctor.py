"""The command that says what works on this computer."""

import typer

from peakshed import checkup
from peakshed.cli.terminal import SOME_FAILED


def doctor() -> None:
    """Try each part on this computer, and say how to mend what fails."""
    if checkup.doctor(lambda line: print(line, flush=True)).failed:
        raise typer.Exit(SOME_FAILED)
