"""Settings of the land cover and soils."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator

from peakshed.model.settings.kinds import Settings, Source


def _upper(value: object) -> str:
    return str(value).upper()


class CoverSettings(Settings):
    land_cover: Source = None
    land_cover_layer: str | None = None
    land_cover_field: str | None = None
    land_cover_table: Source = None
    soils: Source = None
    soils_layer: str | None = None
    soils_field: str | None = None
    soils_table: Source = None
    default_soil_group: Annotated[Literal["A", "B", "C", "D"], BeforeValidator(_upper)] | None = (
        None
    )
    drained: bool = False
    impervious: Path | None = None
