"""Where rainfall comes from: the tables and curves of a manual, or the user's table."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from hydrology_core.errors import MissingInputError
from hydrology_core.messages import Message
from hydrology_core.model.calculation import Steps
from hydrology_core.model.limits import Model, plain_name
from hydrology_core.rainfall.ddf import RainfallTable

_INTENSITY = "intensity_in_hr = 60 * rain_in / tc_min"
_ON_A_ROW = ("rain_in  # from the rainfall table, at a duration of Tc", _INTENSITY)
_IN_LOGS = (
    "rain_in = shorter_in * (longer_in / shorter_in)^(ln(tc_min / shorter_min) / "
    "ln(longer_min / shorter_min))  # between two rows of the rainfall table"
)
_LINEAR = (
    "rain_in = shorter_in + (longer_in - shorter_in) * (tc_min - shorter_min) / "
    "(longer_min - shorter_min)  # between two rows of the rainfall table"
)
_BETWEEN_ROWS = {False: (_IN_LOGS, _INTENSITY), True: (_LINEAR, _INTENSITY)}
_ON_A_CURVE = (
    "intensity_in_hr = curve_a + curve_b * ln(tc_min) + curve_c * ln(tc_min)^2 + "
    "curve_d * ln(tc_min)^3  # the rainfall zone's curve",
)


class TableSource:
    """Rainfall from a table, interpolated between durations in logarithms unless `linear`."""

    def __init__(self, title: str, table: RainfallTable, linear: bool) -> None:
        self.title, self.table, self.linear = title, table, linear
        self.curve = cache(partial(table.depth_function, linear=linear))

    def explain(self, tc_min: float, period: float) -> tuple[Steps, dict[str, float]]:
        rows, depth = self.table.bracket(tc_min, period), self.curve(period)(tc_min)
        working = {"rain_in": depth, "intensity_in_hr": 60 * depth / tc_min}
        if len(rows) == 1:
            return _ON_A_ROW, working
        working["shorter_min"], working["shorter_in"] = rows[0]
        working["longer_min"], working["longer_in"] = rows[1]
        return _BETWEEN_ROWS[self.linear], working


table_source = lru_cache(maxsize=16)(TableSource)
"""Gives a source that all the sites with that table share."""


class ManualTable(Model):
    """A rainfall table in a profile: for each return period, a depth for each duration."""

    source: str
    durations_min: list[PositiveFloat] = Field(min_length=1)
    depths_in: dict[PositiveFloat, list[PositiveFloat]] = Field(min_length=1)

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        for period, depths in self.depths_in.items():
            if len(depths) != len(self.durations_min):
                raise ValueError(f"the {period:g}-year row needs a depth for each of durations_min")
            rows = sorted(zip(self.durations_min, depths, strict=True))
            if [depth for _, depth in rows] != sorted(depths):
                raise ValueError(f"the {period:g}-year depths must rise with the duration")
        return self

    @cached_property
    def table(self) -> RainfallTable:
        rows = self.depths_in.items()
        return RainfallTable(
            {p: dict(zip(self.durations_min, row, strict=True)) for p, row in rows}
        )


Cubic = Annotated[list[float], Field(min_length=4, max_length=4)]


class Zones(Model):
    """A profile's intensity curves: by zone and return period, in/hr as a cubic in ln(minutes)."""

    source: str
    shortest_min: PositiveFloat
    longest_min: PositiveFloat
    curves: dict[str, dict[PositiveFloat, Cubic]]


@dataclass(frozen=True)
class ZoneSource:
    """Rainfall from one zone's intensity curves."""

    zones: Zones
    zone: str

    @property
    def title(self) -> str:
        return f"{self.zones.source}, zone {self.zone}"

    def curve(self, period: float) -> Callable[[float], float]:
        return lambda duration_min: self._intensity_in_hr(duration_min, period) * duration_min / 60

    def explain(self, tc_min: float, period: float) -> tuple[Steps, dict[str, float]]:
        intensity = self._intensity_in_hr(tc_min, period)
        a, b, c, d = self.zones.curves[self.zone][period]
        working = {"curve_a": a, "curve_b": b, "curve_c": c, "curve_d": d}
        return _ON_A_CURVE, working | {"intensity_in_hr": intensity}

    def _intensity_in_hr(self, tc_min: float, period: float) -> float:
        curves = self.zones.curves[self.zone]
        least, most = self.zones.shortest_min, self.zones.longest_min
        if period not in curves:
            raise MissingInputError(Message("needs_zone_period", periods=tuple(curves)))
        if not least <= tc_min <= most:
            raise MissingInputError(
                Message("needs_zone_duration", shortest=least, longest_min=most)
            )
        (a, b, c, d), x = curves[period], math.log(tc_min)
        return a + b * x + c * x**2 + d * x**3


Source = TableSource | ZoneSource
"""`curve` gives a return period's depths by duration, and `explain` the steps to an intensity."""


class RainfallRules(Model):
    """A profile's own rainfall, and how it interpolates and reduces depths."""

    interpolation: Literal["log", "linear"] = "log"
    areal_reduction: bool = False
    table: ManualTable | None = None
    zones: Zones | None = None


class CountyRainfall(Model):
    """A profile's 24-hour depths: for each county, one for each return period."""

    source: str
    return_periods: list[PositiveFloat]
    depths_24h_in: dict[str, list[PositiveFloat]]

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        for county, depths in self.depths_24h_in.items():
            if len(depths) != len(self.return_periods):
                raise ValueError(f"{county} needs one depth for each of return_periods")
        return self

    @cached_property
    def by_county(self) -> dict[str, dict[float, float]]:
        return {
            plain_name(county): dict(zip(self.return_periods, depths, strict=True))
            for county, depths in self.depths_24h_in.items()
        }
