"""Settings of the flood frequency analysis of a gage's record."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from hydrology_core.units import M_PER_FT
from peakshed.model.quantities import parse_quantity
from peakshed.model.settings.kinds import Settings, quantity

FLOW_CFS = {"cfs": 1.0, "cms": M_PER_FT**-3}


def _years(text: str) -> range:
    match = re.fullmatch(r"\s*(\d{4})?\s*[-\u2013]\s*(\d{4})?\s*", text)
    years = range(int(match[1] or 0), int(match[2] or 9999) + 1) if match else None
    if not years:
        raise ValueError(f"give the first and last year, such as 1950-1990 or 1975-, not {text!r}")
    return years


def _checked_years(text: str) -> str:
    _years(text)
    return text


class GageSettings(Settings):
    regional_skew: Annotated[float, Field(ge=-3, le=3)] | None = None
    regional_skew_mse: Annotated[float, Field(ge=0, le=10)] | None = None
    historic_start: Annotated[int, Field(ge=1, le=9999)] | None = None
    low_outlier_threshold: Annotated[str, quantity(FLOW_CFS, may_be_zero=True)] | None = None
    gage_years: Annotated[str, AfterValidator(_checked_years)] | None = None

    @property
    def low_outlier_threshold_cfs(self) -> float | None:
        text = self.low_outlier_threshold
        return parse_quantity(text, FLOW_CFS) if text else None

    @property
    def water_years(self) -> range:
        return _years(self.gage_years or "-")
