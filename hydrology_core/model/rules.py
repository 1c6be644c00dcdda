"""A profile's rules for Tc, curve numbers and design frequency, and those that methods share."""

from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from hydrology_core.messages import Message
from hydrology_core.model.expressions import names_in
from hydrology_core.model.limits import Limits, Model

Names = dict[str, PositiveFloat]
ReachMethod = Literal["lag", "muskingum", "muskingum_cunge"]


class Note(Model):
    """A remark of the manual's, shown on an estimate `when` its conditions hold."""

    when: Limits = Field(default_factory=dict)
    text: str

    @cached_property
    def message(self) -> Message:
        return Message("manual_note", text=self.text)


class Case(Model):
    """Limits that apply only `when` the conditions hold."""

    when: Limits
    limits: Limits


class MethodRules(Model):
    """A manual's rules for one method.

    The method is tried only `when` its conditions hold, and each of `cases` tightens `limits`.
    An `optional` method's missing inputs are reported once for the study, not on each outlet.
    """

    source: str
    when: Limits = Field(default_factory=dict)
    limits: Limits = Field(default_factory=dict)
    cases: list[Case] = Field(default_factory=list)
    notes: list[Note] = Field(default_factory=list)
    optional: bool = False

    @property
    def range_conditions(self) -> list[Limits]:
        return [self.limits, *(part for case in self.cases for part in (case.when, case.limits))]


class GageRules(MethodRules):
    """The rules for a gage, which is combined with the first of `regressions` in range.

    `variance` takes any of the profile's sets if none is listed. `bulletin` is the default one.
    """

    bulletin: Literal["17b", "17c"] = "17b"
    use: Literal["station", "weighted", "transfer", "variance"] = "station"
    regressions: list[str] = Field(default_factory=list)

    @model_validator(mode="after")
    def _check_use(self) -> Self:
        if self.use in ("weighted", "transfer") and not self.regressions:
            raise ValueError(f"use = {self.use!r} needs regressions")
        return self


class Roughness(Model):
    """Manning's n, or Kerby's, by the name of a surface."""

    sheet: Names = Field(default_factory=dict)
    kerby: Names = Field(default_factory=dict)
    gutter: Names = Field(default_factory=dict)
    channel: Names = Field(default_factory=dict)


class TcRules(Model):
    """A manual's rules for the time of concentration.

    `shallow_velocity` holds k of V = k √s, and `kirpich_factors` the multipliers of Kirpich's time.
    """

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
    """Design return periods: `years` by facility and road class, `notes` by facility."""

    source: str
    years: dict[str, Names]
    notes: dict[str, str] = Field(default_factory=dict)

    @property
    def road_classes(self) -> list[str]:
        return list(dict.fromkeys(name for row in self.years.values() for name in row))
