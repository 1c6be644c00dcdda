"""The command that only downloads."""

from typing import Annotated, Any

import typer
from rich.console import Console

from peakshed.cli.commands.studies import with_pairs
from peakshed.cli.options import StudyFile, Yes, with_settings
from peakshed.cli.terminal import SOME_FAILED, asking, plain, working

Folder = Annotated[
    str,
    typer.Option(metavar="DIR", help="The folder for the data and the study.", show_default=False),
]


@with_settings("run")
def fetch(out: Folder, study: StudyFile = None, yes: Yes = False, **settings: Any) -> None:
    """Download the inputs that are not given, and write a study file beside them."""
    from peakshed.pipeline import download

    with working() as progress:
        given = {**with_pairs(settings), "study": study, "out": out}
        done = download(given, progress, confirm=asking(yes))
    console = Console(highlight=False, soft_wrap=True)
    for said in done.notices:
        is_warning = said.declaration.severity == "warning"
        console.print(
            plain(f"{'Warning' if is_warning else 'Note'}: {said}", "yellow" * is_warning)
        )
    for name, value in done.settings.items():
        console.print(plain(f"{name}: {value}"))
    console.print(plain(f"Wrote {done.study_file}. Give that file to peakshed run."))
    if done.failed:
        message = f"Not downloaded: {', '.join(done.failed)}. The study tries again when it is run."
        Console(stderr=True, soft_wrap=True).print(plain(message, "red"))
        raise typer.Exit(SOME_FAILED)
