"""Settings of the peak flow methods."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from peakshed.model.settings.catalogue import Form
from peakshed.model.settings.kinds import Settings, Source, listed

ReturnPeriods = Annotated[
    list[Annotated[float, Field(ge=1, le=10_000)]],
    BeforeValidator(listed),
    Field(min_length=1),
    AfterValidator(lambda periods: sorted(set(periods))),
]


def _known_method(name: str) -> str:
    from hydrology_core.profiles.profile import check_method_name

    return check_method_name(name)


_MethodName = Annotated[str, AfterValidator(_known_method)]
MethodNames = Annotated[list[_MethodName], BeforeValidator(listed), Field(min_length=1)]


class FlowSettings(Settings):
    topic = Form("Peak flows", commands=("run", "peaks"))

    rainfall: Annotated[
        Source,
        Form(
            "Rainfall (Atlas 14 export or grids, or a depth table)",
            "file",
            suffixes=("csv", "xlsx", "txt", "tsv", "asc", "tif", "zip"),
            advanced=False,
        ),
    ] = None
    """A NOAA Atlas 14 export, its grids, or a table of depths by duration and return period."""

    return_periods: Annotated[
        ReturnPeriods | None,
        Form(
            "Return periods in years, such as 10,50,100",
            metavar="YEARS",
            advanced=False,
            commands=("run", "peaks", "frequency"),
        ),
    ] = None
    """Return periods of 1 to 10,000 years, such as 10,50,100. The default is the profile's. For
    frequency each is over 1, and the default is 2,5,10,25,50,100,200,500."""

    methods: Annotated[
        MethodNames | None, Form("Methods, such as rational,nrcs_uh", metavar="LIST")
    ] = None
    """Any of the profile's methods, such as rational,regression. The default is the profile's own
    list. See peakshed profiles."""

    detail: Annotated[Literal["full", "summary"], Form("Detail of the results")] = "full"
    """What the results hold: every method's flows with their working by default (full), or only the
    recommended flows and their warnings (summary), which is quicker and smaller."""

    subareas: Annotated[
        Source, Form("Subareas: each outlet's covers and soils, as a table", "file")
    ] = None
    """A table of each outlet's covers, soils and areas, for its curve number and runoff
    coefficient."""

    segments: Annotated[Source, Form("Surveyed flow path segments", "file")] = None
    """A table of the surveyed segments of outlets' flow paths, for their time of concentration."""

    regions: Annotated[
        Source,
        Form("Regression regions, counties or rainfall zones", "polygons", commands=("run",)),
    ] = None
    """Polygons with a field named region, usgs_region, urban_region, county or rainfall_zone."""
    regions_layer: str | None = None

    development: Annotated[
        Source, Form("Drainage works in each third of a basin, for its development factor", "file")
    ] = None
    """A table of the drainage works in each third of a basin, for its development factor, bdf."""

    gages: Annotated[Source, Form("Gages: each gaged outlet's file of annual peaks", "file")] = None
    """A table that names a file of annual peaks, or a gage_id, for each outlet on a gaged
    stream."""

    gage_peaks: Annotated[
        Path | None, Form("Annual peaks of the gages that are named by number", "file")
    ] = None
    """One file with the annual peaks of each gage that has a gage_id and no file of its own. It is
    what fetching downloads."""
