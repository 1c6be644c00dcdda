"""Settings of the DEM and its routing."""

from pathlib import Path
from typing import Literal

from peakshed.model.quantities import AREA_M2, parse_quantity
from peakshed.model.settings.kinds import Area, Settings


class DemSettings(Settings):
    dem: Path | None = None
    dem_crs: str | None = None
    z_units: Literal["m", "ft"] | None = None
    stream_area: Area | None = None
    engine: Literal["auto", "pysheds", "native"] = "auto"
    cache: bool = True

    @property
    def stream_area_m2(self) -> float | None:
        return parse_quantity(self.stream_area, AREA_M2) if self.stream_area else None
