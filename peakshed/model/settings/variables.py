"""Settings of the rasters that give regression variables."""

from pathlib import Path
from typing import Annotated, Literal

from peakshed.model.settings.catalogue import Form
from peakshed.model.settings.kinds import Settings, Source


class VariableSettings(Settings):
    topic = Form("Maps of regression variables", commands=("run", "delineate"))

    precipitation: Annotated[
        Path | None, Form("Mean annual precipitation, such as PRISM's", "raster")
    ] = None
    """A raster of mean annual precipitation, whose basin mean serves a state's equations."""

    precipitation_units: Annotated[
        Literal["mm", "in"] | None, Form("Units of the precipitation raster (no default)")
    ] = None
    """The units of that raster, which must be given with it. PRISM's are mm."""

    variable_maps: Annotated[
        Source, Form("Other variables' rasters: a table of variable, file and units", "file")
    ] = None
    """A table that names a raster for each NSS variable, with its units. A variable is then the
    basin's mean of its raster."""
