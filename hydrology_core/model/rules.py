"""What a profile says of the time of concentration, and of each method."""

from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from hydrology_core.model.expressions import names_in
from hydrology_core.model.limits import Limit, Limits, Model

Names = dict[str, PositiveFloat]
HydrographMethodName = Literal[
    "nrcs_uh", "tr55_tabular", "rational_hydrograph", "modified_rational", "inman", "routed"
]
NOT_CHOICES = ("inman", "routed")
"""These are made after the manual's choice of method, so it cannot name them."""

ReachMethod = Literal["lag", "muskingum", "muskingum_cunge"]

WORKING_NUMBERS = (
    *("ia_over_p", "runoff_in", "rain_24h_in", "time_step_over_lag", "storm_duration_min"),
    "subarea_ratio",
)
"""Results of the working that a profile's limits and notes may ask about."""


class Note(Model):
    when: Limits = Field(default_factory=dict)
    text: str


class Case(Model):
    when: Limits
    limits: Limits


class MethodRules(Model):
    """The method is tried only `when` its conditions hold, and each of `cases` tightens `limits`.

    What an `optional` method lacks is told once for the study, and not on each outlet.
    """

    source: str
    when: Limits = Field(default_factory=dict)
    limits: Limits = Field(default_factory=dict)
    cases: list[Case] = Field(default_factory=list)
    notes: list[Note] = Field(default_factory=list)
    optional: bool = False

    @cached_property
    def conditions(self) -> list[tuple[str, Limit]]:
        parts = [self.when, self.limits, *(note.when for note in self.notes)]
        parts += [part for case in self.cases for part in (case.when, case.limits)]
        return [condition for part in parts for condition in part.items()]


class RationalRules(MethodRules):
    sheet_flow: Literal["tr55", "kinematic_wave"] = "tr55"
    frequency_factors: dict[PositiveFloat, Annotated[float, Field(ge=1, le=2)]] = Field(
        default_factory=dict
    )
    frequency_factor_on: Literal["all", "pervious"] = "all"
    partial_areas: bool = False


class GraphicalRules(MethodRules):
    """`storm` serves where the study's storm is not one that TR-55 has curves for."""

    storm: Literal["type-i", "type-ia", "type-ii", "type-iii"] | None = None


class GageRules(MethodRules):
    """The first of `regressions` that is in range is the one that the gage is combined with."""

    use: Literal["station", "weighted", "transfer"] = "station"
    regressions: list[str] = Field(default_factory=list)

    @model_validator(mode="after")
    def _check_use(self) -> Self:
        if self.use != "station" and not self.regressions:
            raise ValueError(f"use = {self.use!r} needs regressions")
        return self


class Roughness(Model):
    """Manning's n, or Kerby's, by the name of a surface."""

    sheet: Names = Field(default_factory=dict)
    kerby: Names = Field(default_factory=dict)
    gutter: Names = Field(default_factory=dict)
    channel: Names = Field(default_factory=dict)


class TcRules(Model):
    """`shallow_velocity` holds k of V = k √s, and `kirpich_factors` what multiplies his time."""

    minimum_min: PositiveFloat
    sheet_length_ft: PositiveFloat
    sheet_length_max_ft: PositiveFloat
    sheet_n: PositiveFloat
    channel_n: PositiveFloat
    slope_min_ft_ft: PositiveFloat
    kinematic_wave_coefficient: PositiveFloat
    kinematic_wave_duration: Literal["sheet", "tc"] = "sheet"
    kinematic_wave_excess: bool = False
    manning_coefficient: PositiveFloat = 1.49
    gutter_spread_share: Annotated[float, Field(gt=0, le=1)] = 1.0
    shallow_velocity: Names = Field(default={"unpaved": 16.1345, "paved": 20.3282})
    kirpich_factors: Names = Field(default={"natural": 1.0})
    kirpich_flat_adjustment: bool = False
    roughness: Roughness = Roughness()

    @model_validator(mode="after")
    def _check_surfaces(self) -> Self:
        if not {"paved", "unpaved"} <= self.shallow_velocity.keys():
            raise ValueError("shallow_velocity needs paved and unpaved")
        return self


class CurveNumberEquation(Model):
    source: str
    formula: str

    @model_validator(mode="after")
    def _check_formula(self) -> Self:
        names_in(self.formula)
        return self


class DesignFrequency(Model):
    """`years` goes by facility, then by road class. `notes` goes by facility."""

    source: str
    years: dict[str, Names]
    notes: dict[str, str] = Field(default_factory=dict)

    @property
    def road_classes(self) -> list[str]:
        return list(dict.fromkeys(name for row in self.years.values() for name in row))


class RationalHydrographRules(MethodRules):
    duration_min: PositiveFloat = 120


class LagEquation(Model):
    """Lag in hours = coefficient × (flow length in miles)^a × (percent impervious)^b."""

    name: str
    when: Limits = Field(default_factory=dict)
    coefficient: PositiveFloat
    length_exponent: float
    impervious_exponent: float = 0
    limits: Limits = Field(default_factory=dict)


class InmanRules(MethodRules):
    lags: list[LagEquation] = Field(min_length=1)


class RoutedRules(MethodRules):
    reach_method: ReachMethod = "muskingum_cunge"


class HydrographMethods(Model):
    nrcs_uh: MethodRules | None = None
    tr55_tabular: MethodRules | None = None
    rational_hydrograph: RationalHydrographRules | None = None
    modified_rational: MethodRules | None = None
    inman: InmanRules | None = None
    routed: RoutedRules | None = None
