"""The command that writes the report again."""

from typing import Annotated, Any

import typer
from rich.console import Console

from peakshed.cli.options import with_settings
from peakshed.cli.terminal import plain, working

Folder = Annotated[str, typer.Argument(metavar="RESULTS_DIR", help="The folder that a run wrote.")]
Outlets = Annotated[
    list[str] | None, typer.Option(metavar="ID,ID", help="Only these outlets (all). Repeatable.")
]
Out = Annotated[str | None, typer.Option(metavar="DIR", help="Another folder for the report.")]


@with_settings("report")
def report(results_dir: Folder, outlets: Outlets = None, out: Out = None, **settings: Any) -> None:
    """Write the report again from stored results, for all outlets or some."""
    from peakshed.report.files import write_report

    with working() as progress:
        path = write_report(results_dir, outlets, out=out, progress=progress, **settings)
    Console().print(plain(f"Wrote {path}, with its PDF and workbook"), soft_wrap=True)
