"""Settings of the changes made to the DEM before it is routed."""

from typing import Annotated, Literal

from peakshed.model.quantities import LENGTH_M
from peakshed.model.settings.kinds import Area, Settings, Source, quantity

_Size = Annotated[str, quantity(LENGTH_M)]


class EditSettings(Settings):
    culverts: Source = None
    culverts_layer: str | None = None
    burn_streams: Source = None
    burn_streams_layer: str | None = None
    burn_depth: _Size | None = None
    walls: Source = None
    walls_layer: str | None = None
    wall_height: _Size | None = None
    depressions: Literal["fill", "breach"] | None = None
    breach_length: _Size | None = None
    sinks: Source = None
    sinks_layer: str | None = None
    sink_depth: _Size | None = None
    sink_area: Area | None = None
