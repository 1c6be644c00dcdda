"""The command line."""

import sys
import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from peakshed import options
from peakshed.errors import InputError, PeakshedError
from peakshed.sample import sample_study
from peakshed.version import __version__

if TYPE_CHECKING:
    from peakshed.record import Command

_SOME_FAILED, _UNUSABLE, _OUR_FAULT = 1, 2, 3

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


@app.command()
def demo(out: options.Out = "peakshed-demo") -> None:
    """Run the sample study, in Campbell County, Tennessee."""
    _execute("run", {"study": sample_study(), "out": out})


@app.command()
def run(
    context: typer.Context,
    out: options.Out,
    study: options.StudyFile = None,
    profile: options.Profile = None,
    set: options.Set = None,
    units: options.Units = None,
    title: options.Title = None,
    dem: options.Dem = None,
    z_units: options.ZUnits = None,
    outlets: options.Outlets = None,
    outlets_layer: options.OutletsLayer = None,
    outlets_id_field: options.OutletsIdField = None,
    outlets_crs: options.OutletsCrs = None,
    snap_radius: options.SnapRadius = None,
    stream_area: options.StreamArea = None,
    engine: options.Engine = None,
    cache: options.Cache = None,
    land_cover: options.LandCover = None,
    land_cover_layer: options.LandCoverLayer = None,
    land_cover_field: options.LandCoverField = None,
    land_cover_table: options.LandCoverTable = None,
    soils: options.Soils = None,
    soils_layer: options.SoilsLayer = None,
    soils_field: options.SoilsField = None,
    soils_table: options.SoilsTable = None,
    drained: options.Drained = None,
    impervious: options.Impervious = None,
    rainfall: options.Rainfall = None,
    return_periods: options.ReturnPeriods = None,
    methods: options.Methods = None,
    storm: options.Storm = None,
    time_step: options.TimeStep = None,
) -> None:
    """Delineate and measure each outlet's basin, and compute its peak flows."""
    _execute("run", context.params)


@app.command()
def delineate(
    context: typer.Context,
    out: options.Out,
    study: options.StudyFile = None,
    profile: options.Profile = None,
    set: options.Set = None,
    units: options.Units = None,
    title: options.Title = None,
    dem: options.Dem = None,
    z_units: options.ZUnits = None,
    outlets: options.Outlets = None,
    outlets_layer: options.OutletsLayer = None,
    outlets_id_field: options.OutletsIdField = None,
    outlets_crs: options.OutletsCrs = None,
    snap_radius: options.SnapRadius = None,
    stream_area: options.StreamArea = None,
    engine: options.Engine = None,
    cache: options.Cache = None,
    land_cover: options.LandCover = None,
    land_cover_layer: options.LandCoverLayer = None,
    land_cover_field: options.LandCoverField = None,
    land_cover_table: options.LandCoverTable = None,
    soils: options.Soils = None,
    soils_layer: options.SoilsLayer = None,
    soils_field: options.SoilsField = None,
    soils_table: options.SoilsTable = None,
    drained: options.Drained = None,
    impervious: options.Impervious = None,
) -> None:
    """Delineate and measure each outlet's basin."""
    _execute("delineate", context.params)


@app.command()
def peaks(
    context: typer.Context,
    basins: options.BasinsFile,
    out: options.Out,
    profile: options.Profile = None,
    set: options.Set = None,
    units: options.Units = None,
    title: options.Title = None,
    rainfall: options.Rainfall = None,
    return_periods: options.ReturnPeriods = None,
    methods: options.Methods = None,
    storm: options.Storm = None,
    time_step: options.TimeStep = None,
) -> None:
    """Compute peak flows for a table of basins. No GIS is needed."""
    _execute("peaks", context.params)


def _execute(command: "Command", settings: Mapping[str, Any]) -> None:
    from peakshed.pipeline import execute
    from peakshed.writers.folder import result_files
    from peakshed.writers.summary import plain, print_summary

    console, errors = Console(highlight=False), Console(stderr=True)
    columns = TextColumn("{task.description:32}"), BarColumn(), TaskProgressColumn()
    bar = Progress(
        *columns,
        TimeElapsedColumn(),
        console=errors,
        transient=True,
        disable=not errors.is_terminal,
    )
    task = bar.add_task("Starting", total=1.0)
    try:
        with bar:
            record = execute(
                command,
                {**settings, "set": _pairs(settings.get("set") or [])},
                lambda done, message: bar.update(task, completed=done, description=message),
            )
    except PeakshedError as error:
        errors.print(plain(f"Error: {error}", "red"), soft_wrap=True)
        raise typer.Exit(_UNUSABLE) from None
    print_summary(record, console)
    console.print()
    files = ", ".join(sorted(result_files(record)))
    console.print(plain(f"Wrote {files} to {Path(settings['out'])}"), soft_wrap=True)
    if failed := sum(outlet.failed for outlet in record.outlets):
        errors.print(plain(f"{failed:,} of {len(record.outlets):,} outlets failed.", "red"))
        raise typer.Exit(_SOME_FAILED)


def _pairs(items: list[str]) -> dict[str, str]:
    pairs = [item.partition("=") for item in items]
    for name, _, value in pairs:
        if not value.strip():
            raise InputError(f"--set {name}: has no value. Write it like --set county=Campbell.")
    return {name.strip(): value for name, _, value in pairs}


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # an outlet's name may not fit the console
    try:
        app(prog_name="peakshed")
    except Exception:
        # Python's own status for a crash is 1, which here promises that results were written.
        traceback.print_exc()
        print("This is a fault in Peakshed. Please report it, with the above.", file=sys.stderr)
        sys.exit(_OUR_FAULT)
