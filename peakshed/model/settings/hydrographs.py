"""Settings of the storms, hydrographs, networks and scenarios."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator

from hydrology_core.units import MIN_PER_DAY
from peakshed.model.quantities import TIME_MIN, parse_quantity
from peakshed.model.settings.catalogue import Form
from peakshed.model.settings.kinds import Name, Settings, Source, checked, listed, name_or_path

DURATION_RANGE_MIN = (5.0, 30 * MIN_PER_DAY)
_DURATION_MIN = TIME_MIN | {"d": MIN_PER_DAY}


def _split_durations(value: object) -> object:
    """Split a text at its commas alone, since "2 h" is one duration."""
    return [part for part in value.split(",") if part.strip()] if isinstance(value, str) else value


def _check_durations(texts: list[str]) -> None:
    low, high = DURATION_RANGE_MIN
    for text in texts:
        if not low <= parse_quantity(text, _DURATION_MIN) <= high:
            raise ValueError(f"must be from {low:g}min to {high / MIN_PER_DAY:g}d, not {text}")


def _check_step(text: str) -> None:
    from hydrology_core.runoff.unit_hydrograph import TIME_STEP_RANGE_MIN

    low, high = TIME_STEP_RANGE_MIN
    if not low <= parse_quantity(text, TIME_MIN) <= high:
        raise ValueError(f"must be from {low:g}min to {high:g}min, not {text}")


def _storm_name(name: str) -> str:
    from hydrology_core.rainfall.storms import design_storm

    return design_storm(name).name


_Storm = Annotated[str | Path, name_or_path(_storm_name)]
_Times = Annotated[list[str], BeforeValidator(_split_durations), checked(_check_durations)]
_Time = Annotated[str, checked(_check_step)]
_Models = Annotated[list[Literal["swmm", "hms"]], BeforeValidator(listed)]


class HydrographSettings(Settings):
    topic = Form("Hydrographs, routing and scenarios", commands=("run", "peaks"))

    storm: Annotated[
        _Storm | None,
        Form("Design storm, such as type-ii, or a file of your own", metavar="NAME|FILE"),
    ] = None
    """The design storm: type-i, type-ia, type-ii, type-iii, noaa-a to noaa-d, mse-1 to mse-6,
    another NRCS storm, nashville, balanced, fdot, a Huff quartile like huff-ii-evansville, or a
    table of your own. The default is the profile's, which under usgs is the county's."""

    storm_durations: Annotated[
        _Times | None, Form("Storm durations to search, such as 1h,2h,6h")
    ] = None
    """The durations among which the critical one is found, such as 30min,2h,3d, from 5min to 30d.
    The default is the storm's own."""

    time_step: Annotated[_Time | None, Form("Hydrograph time step, such as 6min")] = None
    """The unit hydrograph's time step, from 0.1min to 6h. The default is the smaller of 0.133 Tc
    and 6min."""

    unit_hydrograph: Annotated[
        Literal["curvilinear", "triangular"], Form("Shape of the NRCS unit hydrograph")
    ] = "curvilinear"
    """The shape of the NRCS unit hydrograph: that of NEH 630 by default (curvilinear), or a
    triangle."""

    hydrographs: Annotated[
        Literal["auto", "thinned", "full", "none"], Form("Hydrograph ordinates to write")
    ] = "auto"
    """The ordinates in hydrographs.csv: thinned to uneven times, full at even steps, or none. The
    default (auto) is thinned for up to 200 outlets, and none beyond."""

    ponds: Annotated[Source, Form("Ponds: stages, storage and outlet works", "file")] = None
    """A table of each pond's stages, with its storage and its outflow, orifices or weirs."""

    routed_runoff: Annotated[
        Literal["nrcs_uh", "modified_rational"], Form("Method for the runoff that is routed")
    ] = "nrcs_uh"
    """The method that gives each subbasin's hydrograph for routing. The default (nrcs_uh) is the
    NRCS unit hydrograph."""

    export: Annotated[
        _Models | None, Form("Models to export, such as swmm,hms", metavar="LIST")
    ] = None
    """Write the network for EPA SWMM or HEC-HMS, in the folder models: swmm, hms or swmm,hms."""

    proposed_cover: Annotated[
        Source, Form("Proposed land cover", "polygons", commands=("run",))
    ] = None
    """Polygons of proposed land cover, laid over the existing cover as a scenario. A field named
    scenario names it, and otherwise it is called proposed."""
    proposed_cover_layer: str | None = None

    proposed_cover_field: Annotated[
        Name | None, Form("Proposed land cover's class field", commands=("run",))
    ] = None
    """The field that holds the proposed class. The default is class."""

    scenarios: Annotated[
        Source, Form("Scenarios: values that differ from the existing ones", "file")
    ] = None
    """A table with scenario, outlet_id, and the columns of basins.csv that change. A row with no
    outlet is for all."""

    @property
    def time_step_min(self) -> float | None:
        return parse_quantity(self.time_step, TIME_MIN) if self.time_step else None

    @property
    def storm_durations_min(self) -> tuple[float, ...]:
        texts = self.storm_durations or []
        return tuple(sorted({parse_quantity(text, _DURATION_MIN) for text in texts}))
