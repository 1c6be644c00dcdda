"""A study: the inputs and settings that every way in builds."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
)

from hydrology_core.profile import MethodName
from hydrology_core.storms import design_storm
from hydrology_core.unit_hydrograph import TIME_STEP_RANGE_MIN
from peakshed.columns import Units
from peakshed.errors import InputError, explain
from peakshed.quantities import AREA_M2, LENGTH_M, TIME_MIN, parse_quantity
from peakshed.readers.files import existing, read_toml

SOURCES = (
    "dem",
    "outlets",
    "land_cover",
    "land_cover_table",
    "soils",
    "soils_table",
    "impervious",
    "rainfall",
)


def as_source(value: Any) -> Any:
    """A path, or a (Geo)DataFrame."""
    if isinstance(value, str | os.PathLike):
        return Path(value)
    if value is None or hasattr(value, "columns"):
        return value
    raise ValueError(f"give a path or a DataFrame, not {type(value).__name__}")


def _listed(value: Any) -> Any:
    if isinstance(value, str):
        return value.replace(",", " ").split()
    return [value] if isinstance(value, int | float) else value


def _distinct(values: list[Any]) -> list[Any]:
    return sorted(set(values))


Source = Annotated[Any, BeforeValidator(as_source)]
ReturnPeriods = Annotated[
    list[Annotated[float, Field(ge=1, le=10_000)]],
    BeforeValidator(_listed),
    Field(min_length=1),
    AfterValidator(_distinct),
]
MethodNames = Annotated[list[MethodName], BeforeValidator(_listed), Field(min_length=1)]


class Study(BaseModel):
    """Each field is a key of the study file, a flag of the CLI and a keyword of the API."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    format_version: Literal[1] = 1
    title: str | None = None
    dem: Path | None = None
    z_units: Literal["m", "ft"] | None = None
    outlets: Source = None
    outlets_layer: str | None = None
    outlets_id_field: str | None = None
    outlets_crs: str | None = None
    snap_radius: str | None = None
    stream_area: str | None = None
    engine: Literal["auto", "pysheds", "native"] = "auto"
    cache: bool = True
    land_cover: Source = None
    land_cover_layer: str | None = None
    land_cover_field: str | None = None
    land_cover_table: Source = None
    soils: Source = None
    soils_layer: str | None = None
    soils_field: str | None = None
    soils_table: Source = None
    drained: bool = False
    impervious: Path | None = None
    rainfall: Source = None
    profile: str | Path = "generic"
    return_periods: ReturnPeriods | None = None
    methods: MethodNames | None = None
    storm: str | None = None
    time_step: str | None = None
    units: Units = "us"
    set: dict[str, float | str] = Field(default_factory=dict)

    @field_validator("snap_radius")
    @classmethod
    def _check_radius(cls, text: str) -> str:
        parse_quantity(text, LENGTH_M)
        return text

    @field_validator("stream_area")
    @classmethod
    def _check_area(cls, text: str) -> str:
        if not parse_quantity(text, AREA_M2):
            raise ValueError("must be above 0")
        return text

    @field_validator("time_step")
    @classmethod
    def _check_step(cls, text: str) -> str:
        low, high = TIME_STEP_RANGE_MIN
        if not low <= parse_quantity(text, TIME_MIN) <= high:
            raise ValueError(f"must be from {low:g}min to {high:g}min, not {text}")
        return text

    @field_validator("storm")
    @classmethod
    def _check_storm(cls, name: str) -> str:
        return design_storm(name.lower()).name

    @field_validator("profile")
    @classmethod
    def _name_or_path(cls, profile: str | Path) -> str | Path:
        return Path(profile) if _is_path(profile) else str(profile).lower()

    @property
    def snap_radius_m(self) -> float | None:
        return parse_quantity(self.snap_radius, LENGTH_M) if self.snap_radius else None

    @property
    def stream_area_m2(self) -> float | None:
        return parse_quantity(self.stream_area, AREA_M2) if self.stream_area else None

    @property
    def time_step_min(self) -> float | None:
        return parse_quantity(self.time_step, TIME_MIN) if self.time_step else None


def build_study(file: Path | None, settings: Mapping[str, Any]) -> Study:
    """`settings` win over the study file, whose paths are relative to it."""
    given = dict(settings)
    stored: dict[str, Any] = {}
    if file:
        stored = read_toml(existing(file, "study"))
        for key, value in stored.items():
            if isinstance(value, str) and (
                key in SOURCES or (key == "profile" and _is_path(value))
            ):
                stored[key] = file.parent / Path(value.replace("\\", "/")).expanduser()
        _checked(stored, f"{file}: ")
        if isinstance(given.get("set"), Mapping):
            given["set"] = {**stored.get("set", {}), **given["set"]}
    return _checked(stored | given, "")


def _checked(data: Mapping[str, Any], where: str) -> Study:
    try:
        return Study.model_validate(data)
    except ValidationError as error:
        raise InputError(where + explain(error, Study.model_fields)) from None


def _is_path(profile: str | Path) -> bool:
    return isinstance(profile, Path) or any(mark in profile for mark in "./\\")
