"""Settings of the study as a whole."""

from pathlib import Path
from typing import Literal

from pydantic import Field, field_validator

from peakshed.model.columns import Units
from peakshed.model.settings.kinds import Settings


def is_path(profile: str | Path) -> bool:
    return isinstance(profile, Path) or any(mark in profile for mark in "./\\")


class GeneralSettings(Settings):
    format_version: Literal[1] = 1
    title: str | None = None
    profile: str | Path = "generic"
    units: Units = "us"
    set: dict[str, float | str] = Field(default_factory=dict)

    @field_validator("profile")
    @classmethod
    def _name_or_path(cls, profile: str | Path) -> str | Path:
        return Path(profile) if is_path(profile) else str(profile).lower()
