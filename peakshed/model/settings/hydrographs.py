"""Settings of the storms, hydrographs, networks and scenarios."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, field_validator

from hydrology_core.rainfall.storms import design_storm
from hydrology_core.runoff.unit_hydrograph import TIME_STEP_RANGE_MIN
from hydrology_core.units import MIN_PER_DAY
from peakshed.model.quantities import TIME_MIN, parse_quantity
from peakshed.model.settings.general import is_path
from peakshed.model.settings.kinds import Settings, Source, listed

DURATION_RANGE_MIN = (5.0, 30 * MIN_PER_DAY)
_DURATION_MIN = TIME_MIN | {"d": MIN_PER_DAY}


def _durations(value: Any) -> Any:
    """Only commas part them, since "2 h" is one."""
    return [part for part in value.split(",") if part.strip()] if isinstance(value, str) else value


class HydrographSettings(Settings):
    storm: str | Path | None = None
    storm_durations: Annotated[list[str] | None, BeforeValidator(_durations)] = None
    time_step: str | None = None
    unit_hydrograph: Literal["curvilinear", "triangular"] = "curvilinear"
    hydrographs: Literal["auto", "thinned", "full", "none"] = "auto"
    ponds: Source = None
    routed_runoff: Literal["nrcs_uh", "modified_rational"] = "nrcs_uh"
    export: Annotated[list[Literal["swmm", "hms"]] | None, BeforeValidator(listed)] = None
    proposed_cover: Source = None
    proposed_cover_layer: str | None = None
    proposed_cover_field: str | None = None
    scenarios: Source = None

    @field_validator("time_step")
    @classmethod
    def _check_step(cls, text: str) -> str:
        low, high = TIME_STEP_RANGE_MIN
        if not low <= parse_quantity(text, TIME_MIN) <= high:
            raise ValueError(f"must be from {low:g}min to {high:g}min, not {text}")
        return text

    @field_validator("storm_durations")
    @classmethod
    def _check_durations(cls, texts: list[str]) -> list[str]:
        low, high = DURATION_RANGE_MIN
        for text in texts:
            if not low <= parse_quantity(text, _DURATION_MIN) <= high:
                raise ValueError(f"must be from {low:g}min to {high / MIN_PER_DAY:g}d, not {text}")
        return texts

    @field_validator("storm")
    @classmethod
    def _storm_name_or_path(cls, storm: str | Path) -> str | Path:
        return Path(storm) if is_path(storm) else design_storm(str(storm).lower()).name

    @property
    def time_step_min(self) -> float | None:
        return parse_quantity(self.time_step, TIME_MIN) if self.time_step else None

    @property
    def storm_durations_min(self) -> tuple[float, ...]:
        texts = self.storm_durations or []
        return tuple(sorted({parse_quantity(text, _DURATION_MIN) for text in texts}))
