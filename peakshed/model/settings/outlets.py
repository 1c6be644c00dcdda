"""Settings of the outlets: where they come from, and where they are put."""

from pydantic import field_validator

from peakshed.model.quantities import LENGTH_M, parse_quantity, parse_station_m
from peakshed.model.settings.kinds import Area, Length, Settings, Source


class OutletSettings(Settings):
    outlets: Source = None
    outlets_layer: str | None = None
    outlets_id_field: str | None = None
    outlets_crs: str | None = None
    snap_radius: Length | None = None
    basin_polygons: Source = None
    basin_polygons_layer: str | None = None
    basin_polygons_id_field: str | None = None
    flow_paths: Source = None
    flow_paths_layer: str | None = None
    road: Source = None
    road_layer: str | None = None
    road_name_field: str | None = None
    start_station: str | None = None
    crossing_area: Area | None = None

    @field_validator("start_station")
    @classmethod
    def _is_station(cls, text: str | None) -> str | None:
        if text is not None:
            parse_station_m(text)
        return text

    @property
    def snap_radius_m(self) -> float | None:
        return parse_quantity(self.snap_radius, LENGTH_M) if self.snap_radius else None
