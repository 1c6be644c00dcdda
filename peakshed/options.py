"""The CLI's options. Values stay text here: the study checks them, as it does for every way in."""

from typing import Annotated, Any

import typer


def _option(panel: str | None, metavar: str | None, text: str, *flags: str) -> Any:
    return typer.Option(
        *flags, help=text, metavar=metavar, rich_help_panel=panel, show_default=False
    )


_TERRAIN, _COVER, _FLOWS = "Terrain and outlets", "Land cover and soils", "Peak flows"

StudyFile = Annotated[
    str | None,
    typer.Argument(metavar="STUDY.toml", help="A study file. Flags win over it."),
]
BasinsFile = Annotated[
    str, typer.Argument(metavar="BASINS.csv", help="The basins.csv of a run, or one you typed.")
]
Out = Annotated[str, _option(None, "DIR", "The folder for the results.")]
Units = Annotated[str | None, _option(None, "us|si", "Units of the result tables (us).")]
Title = Annotated[str | None, _option(None, "TEXT", "The study's name.")]
Profile = Annotated[
    str | None, _option(None, "NAME|FILE", "The manual: generic (default), tdot, or your own file.")
]
Set = Annotated[
    list[str] | None,
    _option(None, "NAME=VALUE", "A value for every outlet, such as county=Campbell. Repeatable."),
]

Dem = Annotated[str | None, _option(_TERRAIN, "FILE", "The DEM, in any CRS.")]
ZUnits = Annotated[str | None, _option(_TERRAIN, "m|ft", "The DEM's height unit.")]
Outlets = Annotated[
    str | None, _option(_TERRAIN, "FILE", "A point layer, or a table with id and x, y or lon, lat.")
]
OutletsLayer = Annotated[str | None, _option(_TERRAIN, "NAME", "The layer, if there are several.")]
OutletsIdField = Annotated[str | None, _option(_TERRAIN, "NAME", "The column that names outlets.")]
OutletsCrs = Annotated[str | None, _option(_TERRAIN, "CRS", "The CRS of x and y (the DEM's).")]
SnapRadius = Annotated[
    str | None, _option(_TERRAIN, "LENGTH", "How far an outlet may move (100ft). 0 keeps it put.")
]
StreamArea = Annotated[
    str | None, _option(_TERRAIN, "AREA", "The drainage area at which a stream starts (5ac).")
]
Engine = Annotated[str | None, _option(_TERRAIN, "NAME", "auto (default), pysheds or native.")]
Cache = Annotated[
    bool | None, _option(_TERRAIN, None, "Reuse routed terrain (on).", "--cache/--no-cache")
]

LandCover = Annotated[str | None, _option(_COVER, "FILE", "A raster or polygons; NLCD by default.")]
LandCoverLayer = Annotated[str | None, _option(_COVER, "NAME", "The layer, if there are several.")]
LandCoverField = Annotated[str | None, _option(_COVER, "NAME", "The polygons' class field.")]
LandCoverTable = Annotated[str | None, _option(_COVER, "FILE", "Your classes, with CN and C.")]
Soils = Annotated[str | None, _option(_COVER, "FILE", "Soil groups, as a raster or polygons.")]
SoilsLayer = Annotated[str | None, _option(_COVER, "NAME", "The layer, if there are several.")]
SoilsField = Annotated[str | None, _option(_COVER, "NAME", "The polygons' soil group field.")]
SoilsTable = Annotated[str | None, _option(_COVER, "FILE", "The soil group of each code.")]
Drained = Annotated[
    bool | None, _option(_COVER, None, "Take B/D as B, not as D (off).", "--drained/--no-drained")
]
Impervious = Annotated[str | None, _option(_COVER, "FILE", "A raster of percent impervious.")]

Rainfall = Annotated[
    str | None, _option(_FLOWS, "FILE", "A NOAA Atlas 14 export, or a depth-duration table.")
]
ReturnPeriods = Annotated[str | None, _option(_FLOWS, "YEARS", "Such as 10,50,100.")]
Methods = Annotated[
    str | None, _option(_FLOWS, "LIST", "Any of rational, tr55_graphical, nrcs_uh, regression.")
]
Storm = Annotated[str | None, _option(_FLOWS, "NAME", "type-i, type-ia, type-ii or type-iii.")]
TimeStep = Annotated[str | None, _option(_FLOWS, "TIME", "The unit hydrograph's step, like 6min.")]
