"""The command line."""

import copy
import gc
import sys
import traceback
import warnings
from typing import Annotated

import typer

from peakshed.cli import process
from peakshed.cli.commands import studies
from peakshed.cli.commands.doctor import doctor
from peakshed.cli.commands.fetch import fetch
from peakshed.cli.commands.frequency import frequency
from peakshed.cli.commands.gages import fetch_gages
from peakshed.cli.commands.profiles import profiles
from peakshed.cli.commands.report import report
from peakshed.cli.terminal import OUR_FAULT
from peakshed.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"peakshed {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """From a DEM and some outlets to design peak flows. Try: peakshed demo"""


for _command in (
    studies.demo,
    studies.run,
    fetch,
    studies.corridor,
    studies.delineate,
    studies.peaks,
    frequency,
    fetch_gages,
    report,
    profiles,
    studies.streams,
    studies.trace,
    doctor,
):
    app.command()(_command)


def _narrowed(whole: typer.Typer, words: list[str]) -> typer.Typer:
    """Keep only the command that is named, if one is, since typer builds the flags of all."""
    part = copy.copy(whole)
    named = [c for c in whole.registered_commands if [getattr(c.callback, "__name__", "")] == words]
    part.registered_commands = named or whole.registered_commands
    return part


def program() -> None:
    """Run the command line, and end the process."""
    try:
        main()
    except SystemExit as ending:
        process.end(ending.code)
        raise


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # an outlet's name may not fit the console
    process.take_over()
    # rasterio hushes this for its own scratch arrays, but by a filter that another thread can undo,
    # as numba's compiler does on a first run. The readers check a user's raster themselves.
    warnings.filterwarnings("ignore", "Dataset has no geotransform", module="rasterio.warp")
    try:
        _narrowed(app, sys.argv[1:2])(prog_name="peakshed")
    except ImportError as error:
        print(f"Error: a package does not load ({error}). Run: peakshed doctor", file=sys.stderr)
        sys.exit(OUR_FAULT)
    except Exception:
        # Python's own status for a crash is 1, which here promises that results were written.
        traceback.print_exc()
        print("This is a fault in Peakshed. Please report it, with the above.", file=sys.stderr)
        sys.exit(OUR_FAULT)
    finally:
        gc.freeze()  # or the exit would go through them all again
