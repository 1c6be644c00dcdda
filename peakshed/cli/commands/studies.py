"""The commands that run a study."""

from collections.abc import Mapping
from contextlib import AbstractContextManager, ExitStack, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from peakshed.cli import process
from peakshed.cli.options import Out, StudyFile, Yes, with_settings
from peakshed.cli.terminal import SOME_FAILED, asking, errors, plain, working
from peakshed.errors import InputError
from peakshed.model.settings.catalogue import catalogue
from peakshed.readers.sample import sample_study

if TYPE_CHECKING:
    from peakshed.model.run import Command


BasinsFile = Annotated[
    str, typer.Argument(metavar="BASINS.csv", help="The basins.csv of a run, or one you typed.")
]


def demo(out: Out = "peakshed-demo") -> None:
    """Run the sample study, in Campbell County, Tennessee."""
    execute_and_print("run", {"study": sample_study(), "out": out})


@with_settings("run")
def run(out: Out, study: StudyFile = None, yes: Yes = False, **settings: Any) -> None:
    """Delineate and measure each outlet's basin, and compute its peak flows."""
    execute_and_print("run", {**settings, "study": study, "out": out}, yes)


@with_settings("run")
def corridor(out: Out, study: StudyFile = None, yes: Yes = False, **settings: Any) -> None:
    """Find where streams cross a road (--road), and run the study at each station."""
    if settings["road"] is None and study is None:
        with working():
            raise InputError("road is not given. Give its centreline (--road).")
    execute_and_print("run", {**settings, "study": study, "out": out}, yes)


@with_settings("delineate")
def delineate(out: Out, study: StudyFile = None, yes: Yes = False, **settings: Any) -> None:
    """Delineate and measure each outlet's basin."""
    execute_and_print("delineate", {**settings, "study": study, "out": out}, yes)


@with_settings("peaks")
def peaks(basins: BasinsFile, out: Out, **settings: Any) -> None:
    """Compute peak flows for a table of basins. No GIS is needed."""
    execute_and_print("peaks", {**settings, "basins": basins, "out": out})


@with_settings("streams")
def streams(out: Out, study: StudyFile = None, **settings: Any) -> None:
    """Prepare the terrain, and write its stream network."""
    execute_and_print("streams", {**settings, "study": study, "out": out})


@with_settings("trace")
def trace(out: Out, study: StudyFile = None, **settings: Any) -> None:
    """Follow a raindrop downhill from each of some points."""
    execute_and_print("trace", {**settings, "study": study, "out": out})


def execute_and_print(command: "Command", settings: Mapping[str, Any], yes: bool = False) -> None:
    with ExitStack() as ahead, working() as progress:
        given = with_pairs(settings)
        if command != "peaks":
            with process.numba_without_yaml():
                ahead.enter_context(_head_start(given))
        from rich.console import Console

        from peakshed.cli.summary import print_summary
        from peakshed.pipeline import execute

        done = execute(
            command, given, progress, confirm=asking(yes), excerpt=True, may_spawn=process.is_own()
        )
    kept: list[object] = [done]
    kept.append(kept)  # a cycle outlasts the exit, which is quicker than freeing every estimate
    console = Console(highlight=False)
    print_summary(done, console)
    console.print()
    files = ", ".join(sorted({"".join(name.partition("/")[:2]) for name in done.files}))
    console.print(plain(f"Wrote {files} to {Path(settings['out'])}"), soft_wrap=True)
    if failed := sum(outlet.failed for outlet in done.standings()):
        message = f"{failed:,} of {done.outlet_count:,} outlets failed."
        errors().print(plain(message, "red"))
        raise typer.Exit(SOME_FAILED)


def _head_start(settings: Mapping[str, Any]) -> AbstractContextManager[None]:
    """Get the routing under way, before most of Peakshed is imported."""
    from gis.cores import to_other_cores
    from peakshed.readers.files import hash_ahead
    from peakshed.readers.study import build_study

    given = {name: value for name, value in settings.items() if value is not None}
    file, _ = given.pop("study", None), given.pop("out", None)
    try:
        study = build_study(None if file is None else Path(file), given)
    except InputError:  # the run reports it
        return nullcontext()
    if study.dem:
        hash_ahead(study.dem, to_other_cores())
    from gis.io import ogr
    from peakshed.delineation.ahead import routing_ahead

    if process.is_own():
        ogr.spare_frames()
    return routing_ahead(study)


def with_pairs(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Give the settings with each list of NAME=VALUE as a table."""
    return dict(settings) | {
        name: _pairs(name, settings[name])
        for name, setting in catalogue().items()
        if setting.kind == "pairs" and settings.get(name)
    }


def _pairs(setting: str, items: list[str]) -> dict[str, str]:
    flag = f"--{setting.replace('_', '-')}"
    pairs = [item.partition("=") for item in items]
    for name, _, value in pairs:
        if not value.strip():
            raise InputError(f"{flag} {name}: has no value. Write it like {flag} county=Campbell.")
    return {name.strip(): value for name, _, value in pairs}
