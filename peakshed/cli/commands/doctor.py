"""The command that says what works on this computer."""

from typing import Annotated

import typer

from peakshed import checkup
from peakshed.cli.terminal import SOME_FAILED


def doctor(
    fetch: Annotated[bool, typer.Option("--fetch", help="Try each data service too.")] = False,
    addresses: Annotated[
        str | None, typer.Option(metavar="FILE", help="Your own addresses of the services.")
    ] = None,
) -> None:
    """Try each part on this computer, and say how to mend what fails."""
    found = checkup.doctor(lambda line: print(line, flush=True), fetch=fetch, addresses=addresses)
    if found.failed:
        raise typer.Exit(SOME_FAILED)
