"""The algorithms that find and measure. Their ids and parameter names are promised to models."""

from __future__ import annotations

from .base import Algorithm

OVERRIDES = (
    "<p>An outlet field named like a result column, such as curve_number or tc_min, overrides "
    "that value. Read each basin's warnings field before you use its numbers.</p>"
)
MAP_SINKS = ("BASINS", "FLOW_PATHS", "SNAPPED_OUTLETS")
MORE_MAP_SINKS = ("STREAMS", "OVERLAY", "ALTERNATIVES", "MISSING_CULVERTS", "NONCONTRIBUTING")


class Streams(Algorithm):
    key = command = "streams"
    title = "Streams"
    heading = "Terrain"
    help = (
        "<p>Draws the stream network of a DEM, as a line for each link with the area that it "
        "drains. A stream starts where the area upstream reaches the one that you give.</p>"
    )
    required = ("dem",)
    first = ("stream_area", "z_units", "culverts")
    page = "methods/terrain"
    sinks: tuple[str, ...] = ("STREAMS",)
    output = ""


class Prepare(Streams):
    key = "prepare"
    title = "Prepare terrain"
    help = (
        "<p>Cuts the culverts, fills or breaches the depressions, and routes the flow of a DEM. "
        "The routing is kept, so the other algorithms and the toolbar start at once when they are "
        "given the same DEM and terrain settings. The DEM's file is not changed.</p>"
        "<p>In a model, pass the prepared DEM on to the next step.</p>"
    )
    sinks = ()
    more_sinks = ("STREAMS",)
    output = "PREPARED_DEM"


class Trace(Algorithm):
    key = command = "trace"
    title = "Trace raindrops downhill"
    heading = "Terrain"
    help = (
        "<p>Follows the water from each point to the DEM's edge or to a sink, and gives the path "
        "with its length and slope.</p>"
    )
    required = ("dem", "starts")
    first = ("culverts",)
    page = "methods/terrain"
    sinks = ("FLOW_PATHS",)


class Delineate(Algorithm):
    key = command = "delineate"
    title = "Delineate basins"
    heading = "Basins"
    help = (
        "<p>Snaps each outlet to a stream, delineates its basin and longest flow path, and "
        "measures them. With land cover and soils, it also gives the curve number and the "
        f"runoff coefficient.</p>{OVERRIDES}"
    )
    first = (
        "outlets",
        "at",
        "fetch",
        "dem",
        "z_units",
        "snap_radius",
        "land_cover",
        "soils",
        "profile",
    )
    page = "methods/basins"
    sinks = MAP_SINKS
    more_sinks = (*MORE_MAP_SINKS, "MESSAGES")


class Characteristics(Algorithm):
    key = "characteristics"
    command = "delineate"
    title = "Characteristics of existing basin polygons"
    heading = "Basins"
    help = (
        "<p>Measures basins that you already have: area, slopes, the longest flow path and, with "
        "land cover and soils, the curve number and the runoff coefficient. The polygons keep "
        f"their shape, and may overlap.</p>{OVERRIDES}"
    )
    required = ("dem", "basin_polygons")
    first = ("z_units", "land_cover", "soils", "profile")
    page = "methods/basins"
    sinks = ("BASINS", "FLOW_PATHS")
    more_sinks = ("SNAPPED_OUTLETS", "OVERLAY")


class Overlay(Algorithm):
    key = "overlay"
    command = "delineate"
    title = "Land use and soil overlay"
    heading = "Basins"
    help = (
        "<p>Gives the area of each pair of land cover and soil group within each basin polygon, "
        "with its curve number and runoff coefficient. The basins get the values weighted by "
        "area. The maps are counted on the DEM's cells.</p>"
    )
    required = ("basin_polygons", "land_cover", "dem")
    first = ("soils", "land_cover_table", "profile")
    page = "formats/cover"
    sinks = ("OVERLAY", "BASINS")
