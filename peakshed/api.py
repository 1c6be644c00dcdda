"""The Python way in. Each keyword is a setting, named as in a study file."""

import os
from typing import Any

from peakshed import pipeline
from peakshed.pipeline import Downloaded, execute
from peakshed.progress import Confirm, Progress
from peakshed.readers.profile_inputs import describe_profiles
from peakshed.results import Results

__all__ = [
    "Downloaded",
    "Results",
    "delineate",
    "download",
    "peaks",
    "profiles",
    "run",
    "streams",
    "trace",
]

PathLike = str | os.PathLike[str]


def run(
    study: PathLike | None = None,
    *,
    out: PathLike | None = None,
    progress: Progress | None = None,
    confirm: Confirm | None = None,
    **settings: Any,
) -> Results:
    """Delineate and measure each outlet's basin, and compute its peak flows.

    Args:
        study: A study file. Keywords win over it.
        out: A folder to write the results to. Without it, none are written.
        progress: Called with the fraction done and a message. It may raise to cancel.
        confirm: With `fetch`, is given the bytes and a question before a download that is over
            `download_limit`, and says whether to go on. Without it, such a download is refused.
        **settings: `dem`, `outlets`, `land_cover`, `soils`, `impervious`, `rainfall`, `profile`,
            `return_periods`, `set` and the rest. Rasters are paths; layers and tables are paths
            or (Geo)DataFrames.

    Raises:
        InputError: An input cannot be used. A fault in one outlet only fails that outlet.
        OutputError: `out` cannot be written.
    """
    given = {**settings, "study": study, "out": out}
    return Results(execute("run", given, progress, confirm=confirm, excerpt=True))


def download(
    study: PathLike | None = None,
    *,
    out: PathLike | None = None,
    progress: Progress | None = None,
    confirm: Confirm | None = None,
    **settings: Any,
) -> Downloaded:
    """Only download what `run` would with `fetch`. `out` gets the data and a study file."""
    return pipeline.download({**settings, "study": study, "out": out}, progress, confirm=confirm)


def delineate(
    dem: PathLike | None = None,
    outlets: Any = None,
    *,
    study: PathLike | None = None,
    out: PathLike | None = None,
    progress: Progress | None = None,
    confirm: Confirm | None = None,
    **settings: Any,
) -> Results:
    """Like `run`, but it stops at the basins and their characteristics."""
    given = {**settings, "dem": dem, "outlets": outlets, "study": study, "out": out}
    return Results(execute("delineate", given, progress, confirm=confirm, excerpt=True))


def peaks(
    basins: Any,
    *,
    out: PathLike | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Results:
    """Compute peak flows for a table of basins: a path or a DataFrame. No GIS is used.

    It takes `run`'s `profile`, `rainfall`, `return_periods`, `methods`, `storm`, `time_step`,
    `units` and `set`.
    """
    return Results(execute("peaks", {**settings, "basins": basins, "out": out}, progress))


def streams(
    dem: PathLike | None = None,
    *,
    study: PathLike | None = None,
    out: PathLike | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Results:
    """Route the DEM, which leaves it in the cache, and give its `streams`."""
    given = {**settings, "dem": dem, "study": study, "out": out}
    return Results(execute("streams", given, progress))


def trace(
    dem: PathLike | None = None,
    starts: Any = None,
    *,
    study: PathLike | None = None,
    out: PathLike | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Results:
    """Follow a raindrop downhill from each point. The lines are the `flow_paths`."""
    given = {**settings, "dem": dem, "starts": starts, "study": study, "out": out}
    return Results(execute("trace", given, progress))


def profiles() -> list[dict[str, Any]]:
    """Each built-in profile's `name`, `title`, `methods`, `regressions` and `inputs`."""
    return describe_profiles()
