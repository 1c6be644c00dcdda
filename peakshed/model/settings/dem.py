"""Settings of the DEM and its routing."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator

from peakshed.model.quantities import AREA_M2, parse_quantity
from peakshed.model.settings.catalogue import Form
from peakshed.model.settings.kinds import Area, Crs, Settings

_SPELT_OUT = {"metres": "m", "meters": "m", "feet": "ft"}


class DemSettings(Settings):
    topic = Form("Terrain", commands=("run", "delineate", "streams", "trace"))

    dem: Annotated[Path | None, Form("DEM", "raster", advanced=False)] = None
    """The DEM, in any CRS: a raster with one band, a VRT or a folder of tiles."""

    dem_crs: Annotated[
        Crs | None, Form("The DEM's CRS, if its own is missing or wrong, such as EPSG:26916")
    ] = None
    """The DEM's CRS, such as EPSG:26916, if the file's is missing or wrong."""

    z_units: Annotated[
        Literal["m", "ft"] | None,
        BeforeValidator(lambda unit: _SPELT_OUT.get(str(unit).lower(), unit)),
        Form("The DEM's elevation unit", advanced=False),
    ] = None
    """The DEM's elevation unit. By default it is the one that the file states, or else feet on a
    grid in feet and metres on any other."""

    stream_area: Annotated[Area | None, Form("Area at which a stream starts, such as 5ac")] = None
    """The drainage area at which a stream starts, in ac, ha, mi2, km2 or m2. The default is 5ac,
    and at least 10 cells."""

    engine: Annotated[Literal["auto", "pysheds", "native"], Form("Routing engine")] = "auto"
    """The routing engine. The default (auto) is pysheds up to 2 million cells, and native above.
    Both give the same result, and native is faster."""

    cache: Annotated[bool, Form("Reuse routed terrain")] = True
    """Reuse routed terrain, and let an interrupted large study resume. On by default."""

    @property
    def stream_area_m2(self) -> float | None:
        return parse_quantity(self.stream_area, AREA_M2) if self.stream_area else None
