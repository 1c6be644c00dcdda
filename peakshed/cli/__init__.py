"""The command line."""

import gc
import sys
import traceback
import warnings
from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import Annotated

import typer

from peakshed.cli import process
from peakshed.cli.options import with_flags
from peakshed.cli.terminal import OUR_FAULT
from peakshed.version import __version__

# Each command and its module in `commands`, in the order of the help.
_COMMANDS = {
    "demo": "studies",
    "run": "studies",
    "fetch": "fetch",
    "corridor": "studies",
    "delineate": "studies",
    "peaks": "studies",
    "frequency": "frequency",
    "fetch-gages": "gages",
    "report": "report",
    "profiles": "profiles",
    "streams": "studies",
    "trace": "studies",
    "doctor": "doctor",
}


def __getattr__(name: str) -> typer.Typer:
    """`app`, which has every command, is built on first use."""
    if name == "app":
        return globals().setdefault(name, _app_of(_COMMANDS))
    raise AttributeError(f"module 'peakshed.cli' has no attribute {name!r}")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"peakshed {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """From a DEM and some outlets to design peak flows. Try: peakshed demo"""


def _app_of(names: Iterable[str], words: Sequence[str] | None = None) -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_root)
    for name in names:
        module = import_module(f"peakshed.cli.commands.{_COMMANDS[name]}")
        app.command()(with_flags(getattr(module, name.replace("-", "_")), words))
    return app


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
        named = _COMMANDS.keys() & sys.argv[1:2]  # typer would build every command that it has
        _app_of(named or _COMMANDS, sys.argv[2:] if named else None)(prog_name="peakshed")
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
