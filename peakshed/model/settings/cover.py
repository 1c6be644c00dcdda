"""Settings of the land cover and soils."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator

from peakshed.model.settings.catalogue import Form
from peakshed.model.settings.kinds import Name, Settings, Source

_ANY_CASE = BeforeValidator(lambda value: str(value).upper())
_LOWER_CASE = BeforeValidator(lambda value: str(value).lower())


class CoverSettings(Settings):
    topic = Form("Land cover and soils", commands=("run", "delineate"))

    land_cover: Annotated[Source, Form("Land cover", "map", advanced=False)] = None
    """Land cover as a raster or polygons. NLCD, ESA WorldCover, Esri and CORINE are recognised."""
    land_cover_layer: str | None = None

    land_cover_legend: Annotated[
        Annotated[Literal["nlcd", "worldcover", "esri", "corine"], _LOWER_CASE] | None,
        Form("Land cover legend"),
    ] = None
    """Whose codes the land cover holds. By default that is recognised from its codes, its colour
    table and its metadata."""

    land_cover_field: Annotated[Name | None, Form("Land cover class field")] = None
    """The field that holds the polygons' class. By default it is found by its name."""

    land_cover_table: Annotated[Source, Form("Land cover lookup table", "file")] = None
    """A table of your own classes, with their curve numbers and runoff coefficients."""

    soils: Annotated[Source, Form("Soils", "map", advanced=False)] = None
    """Hydrologic soil groups as a raster or polygons, or SSURGO as downloaded."""
    soils_layer: str | None = None

    soils_field: Annotated[Name | None, Form("Soil group field")] = None
    """The field that holds the polygons' soil group. By default it is found by its name."""

    soils_table: Annotated[Source, Form("Soil code lookup table", "file")] = None
    """A table of the soil group of each code, such as SSURGO's component table."""

    default_soil_group: Annotated[
        Annotated[Literal["A", "B", "C", "D"], _ANY_CASE] | None,
        Form("Soil group of urban land and other soils with none"),
    ] = None
    """The group of mapped soils that have none, such as urban land. By default they are left out
    of the composites."""

    drained: Annotated[bool, Form("Dual soil groups are drained")] = False
    """Take a dual group such as B/D as B, not as D. Off by default."""

    impervious: Annotated[Path | None, Form("Percent impervious", "raster")] = None
    """A raster of percent impervious, in place of the land cover's. It changes neither the curve
    number nor the runoff coefficient."""
