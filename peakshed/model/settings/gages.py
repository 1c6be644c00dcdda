"""Settings of the flood frequency analysis of a gage's record."""

import re
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from hydrology_core.units import M_PER_FT
from peakshed.model.quantities import parse_quantity
from peakshed.model.settings.catalogue import Form
from peakshed.model.settings.kinds import Settings, Source, checked, quantity

FLOW_CFS = {"cfs": 1.0, "cms": M_PER_FT**-3}


def _years(text: str) -> range:
    match = re.fullmatch(r"\s*(\d{4})?\s*[-\u2013]\s*(\d{4})?\s*", text)
    years = range(int(match[1] or 0), int(match[2] or 9999) + 1) if match else None
    if not years:
        raise ValueError(f"give the first and last year, such as 1950-1990 or 1975-, not {text!r}")
    return years


def _place(text: str) -> tuple[float, float]:
    match = re.fullmatch(r"\s*([+-]?\d+\.?\d*)\s*[,; ]\s*([+-]?\d+\.?\d*)\s*", text)
    if not match or abs(float(match[1])) > 180 or abs(float(match[2])) > 90:
        raise ValueError(
            f"give the longitude and then the latitude, such as -86.8,36.1, not {text!r}"
        )
    return float(match[1]), float(match[2])


def _bulletin(value: object) -> object:
    return value.strip().lower().removeprefix("b") if isinstance(value, str) else value


_Place = Annotated[str, checked(_place)]
_Flow = Annotated[str, quantity(FLOW_CFS, may_be_zero=True)]
_Years = Annotated[str, checked(_years)]


class GageSettings(Settings):
    topic = Form("Gage records", commands=("run", "peaks", "frequency"))

    bulletin: Annotated[
        Literal["17b", "17c"] | None, BeforeValidator(_bulletin), Form("Bulletin for gage records")
    ] = None
    """The procedure: 17c, the current federal guideline, or 17b. By default it is the manual's,
    which is 17c for usgs and 17b for the others."""

    regional_skew: Annotated[
        float | None, Field(ge=-3, le=3), Form("Regional skew", metavar="G")
    ] = None
    """The regional skew, from -3 to 3, to weight with the gage's own. Without it the gage's is used
    alone, with a warning."""

    regional_skew_mse: Annotated[
        float | None,
        Field(ge=0, le=10),
        Form("Mean square error of the regional skew", metavar="M"),
    ] = None
    """The mean square error of the regional skew. The default is 0.302, that of the Bulletin 17B
    map, and 0 uses the regional skew alone."""

    regional_skew_from: Annotated[
        Literal["location", "map"] | None, Form("Look up the regional skew")
    ] = None
    """Where no regional skew is given: location takes that of USGS's study of the gage's region, or
    else Bulletin 17B's map, and map takes the map's."""

    gage_location: Annotated[
        _Place | None,
        Form(
            "Location of the gage, such as -86.8,36.1", metavar="LON,LAT", commands=("frequency",)
        ),
    ] = None
    """The gage's longitude and latitude, for its regional skew. By default they come from its
    file."""

    gage_id: Annotated[
        str | None, Form("Number of the gage", metavar="NUMBER", commands=("frequency",))
    ] = None
    """The gage's USGS number, to choose it from a file of several."""

    thresholds: Annotated[
        Source,
        Form(
            "Perception thresholds",
            "file",
            suffixes=("csv", "xlsx", "txt", "tsv", "psf"),
            commands=("frequency",),
        ),
    ] = None
    """Perception thresholds for Bulletin 17C: a table of first_year, last_year and threshold_cfs,
    or PeakFQ's .psf file."""

    historic_start: Annotated[
        int | None, Field(ge=1, le=9999), Form("First year of the historic period", metavar="YEAR")
    ] = None
    """The water year since which no flood as large as the historic peaks and high outliers was
    missed. By default it comes from the gage's file."""

    low_outlier_threshold: Annotated[_Flow | None, Form("Low outlier threshold, such as 50cfs")] = (
        None
    )
    """The low outlier threshold, such as 50cfs or 1.4cms, in place of the Grubbs-Beck test. 0 keeps
    every peak."""

    gage_years: Annotated[
        _Years | None, Form("Water years to use, such as 1950-1990", metavar="FIRST-LAST")
    ] = None
    """Use only these water years, such as 1950-1990 or 1975-. By default all are used."""

    @property
    def low_outlier_threshold_cfs(self) -> float | None:
        text = self.low_outlier_threshold
        return parse_quantity(text, FLOW_CFS) if text else None

    @property
    def gage_place(self) -> tuple[float, float] | None:
        return _place(self.gage_location) if self.gage_location else None

    @property
    def water_years(self) -> range:
        return _years(self.gage_years or "-")
