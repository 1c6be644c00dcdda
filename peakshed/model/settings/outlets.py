"""Settings of the points that a study starts from: outlets, road crossings and raindrops."""

from typing import Annotated

from peakshed.model.quantities import LENGTH_M, parse_quantity, parse_station_m
from peakshed.model.settings.catalogue import Form
from peakshed.model.settings.kinds import (
    Area,
    Crs,
    Length,
    Name,
    Settings,
    Source,
    checked,
    quantity,
)

_Radius = Annotated[str, quantity(LENGTH_M, may_be_zero=True)]
_Station = Annotated[str, checked(parse_station_m)]


class OutletSettings(Settings):
    topic = Form("Outlets", commands=("run", "delineate"))

    outlets: Annotated[Source, Form("Outlets", "points", advanced=False)] = None
    """A layer of points or of lines across streams, or a table with id and x, y or lon, lat. An
    attribute named like a column of basins.csv overrides that value."""
    outlets_layer: str | None = None

    outlets_id_field: Annotated[Name | None, Form("Field that names the outlets")] = None
    """The field that names the outlets. By default it is found by its name."""

    outlets_x_field: Annotated[Name | None, Form("Column of the outlets' x or longitude")] = None
    """The column that holds x or the longitude. By default it is found by its name."""

    outlets_y_field: Annotated[Name | None, Form("Column of the outlets' y or latitude")] = None
    """The column that holds y or the latitude. By default it is found by its name."""

    outlets_crs: Annotated[
        Crs | None, Form("CRS of an outlet table's x and y, such as EPSG:2274")
    ] = None
    """The outlets' CRS, such as EPSG:2274. By default the layer's, or for x and y, the DEM's."""

    snap_radius: Annotated[_Radius | None, Form("Snap radius, such as 100ft", metavar="LENGTH")] = (
        None
    )
    """How far an outlet may move to the nearest stream, in ft or m. The default is 100ft, and at
    least 1.5 cells. 0 takes the cell under the point."""

    outlet_error: Annotated[Length | None, Form("Error in the outlets' places, such as 16ft")] = (
        None
    )
    """How far an outlet usually lies from its stream on the DEM, in ft or m, as a standard error.
    More of it gives more warnings of other basins. The default is 5m, as for a handheld GPS."""

    basin_polygons: Annotated[Source, Form("Your own basin polygons", "polygons")] = None
    """Polygons to use in place of the delineated basins, matched to outlets by id. They may
    overlap, and need no outlets."""
    basin_polygons_layer: str | None = None

    basin_polygons_id_field: Annotated[Name | None, Form("Field that names the polygons")] = None
    """The field that names the polygons. By default it is found by its name."""

    flow_paths: Annotated[Source, Form("Your own flow paths", "lines")] = None
    """Lines to use as the longest flow paths, matched to outlets by id or by place."""
    flow_paths_layer: str | None = None

    outlet_values: Annotated[Source, Form("Values for road crossings and drawn basins", "file")] = (
        None
    )
    """A table of outlet_id and any columns of basins.csv, which override that outlet's. It is for
    the outlets that a road or a polygon makes."""

    @property
    def snap_radius_m(self) -> float | None:
        return parse_quantity(self.snap_radius, LENGTH_M) if self.snap_radius else None

    @property
    def outlet_error_m(self) -> float | None:
        return parse_quantity(self.outlet_error, LENGTH_M) if self.outlet_error else None


class CorridorSettings(Settings):
    topic = Form("Road corridor", commands=("run", "delineate"))

    road: Annotated[Source, Form("Road centreline", "lines")] = None
    """A centreline. Each stream that crosses it gets an outlet, named by its station. Stations rise
    in the direction in which the line was drawn."""
    road_layer: str | None = None

    road_name_field: Annotated[Name | None, Form("Field that names the roads")] = None
    """The field that tells roads apart, if it has no usual name such as road, route or name."""

    start_station: Annotated[
        _Station | None, Form("Station at the road's start, such as 10+00")
    ] = None
    """The station at each road's start: 10+00 is feet, 1+250 is metres, or give a length. The
    default is 0."""

    crossing_area: Annotated[
        Area | None, Form("Least drainage area of a crossing, such as 20ac")
    ] = None
    """The least drainage area of a crossing, in ac, ha, mi2, km2 or m2. The default is
    stream_area."""


class TraceSettings(Settings):
    topic = Form("Raindrops", commands=("trace",))

    starts: Annotated[Source, Form("Where the raindrops fall", "points", advanced=False)] = None
    """The points to trace from: a layer, or a table with id and x, y or lon, lat."""
    starts_layer: str | None = None

    starts_crs: Annotated[Crs | None, Form("CRS of a table's x and y, such as EPSG:2274")] = None
    """The points' CRS, such as EPSG:2274. By default the layer's, or for x and y, the DEM's."""
