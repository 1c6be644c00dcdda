"""Settings of the downloads."""

import math
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from peakshed.model.points import parse_points
from peakshed.model.quantities import parse_quantity
from peakshed.model.settings.catalogue import Form
from peakshed.model.settings.kinds import Settings, checked

_Points = Annotated[list[tuple[float, float]], BeforeValidator(parse_points), Field(min_length=1)]
_BYTES = {"kb": 1e3, "mb": 1e6, "gb": 1e9}


def _size_bytes(text: str) -> float:
    return math.inf if text.strip().lower() == "none" else parse_quantity(text, _BYTES)


class FetchSettings(Settings):
    topic = Form("Getting data", commands=("run", "delineate"))

    fetch: Annotated[
        bool,
        Form(
            "Download the inputs that are not given",
            advanced=False,
            commands=("run", "delineate", "frequency"),
        ),
    ] = False
    """Download the inputs that are not given: elevation, land cover, soils, rainfall, regions and
    the peaks of gages that are named by number. Off by default, and then nothing touches the
    network."""

    at: Annotated[
        _Points | None,
        Form("Outlets by longitude and latitude, such as -83.4589,35.0384", metavar="LON,LAT"),
    ] = None
    """An outlet's longitude and latitude, such as -83.4589,35.0384, in place of a file of outlets.
    The flag is repeatable, and elsewhere a semicolon parts the points. Their ids are 1, 2 and so
    on."""

    resolution: Annotated[
        Literal["auto", "1m", "10m", "30m"], Form("Cell size of a downloaded DEM")
    ] = "auto"
    """The cell size of a DEM that is downloaded in the US. The default (auto) is 10m, which is 1/3
    arc-second, and 1m where it exists if every basin is under 50 acres. 30m is the Copernicus
    DEM, which is always used elsewhere."""

    download_limit: Annotated[
        str, checked(_size_bytes), Form("Ask before downloading more than this", metavar="SIZE")
    ] = "200MB"
    """Ask before downloading more than this, in MB or GB, or none. The default is 200MB. Where no
    one can be asked, a larger download is refused."""

    data_folder: Annotated[
        Path | None,
        Form("Folder for the downloads", metavar="DIR", commands=("run", "delineate", "frequency")),
    ] = None
    """The folder in which downloads are kept and looked for. By default it is downloads, in
    Peakshed's cache."""

    addresses: Annotated[
        Path | None,
        Form(
            "Your own addresses of the services",
            "file",
            suffixes=("toml",),
            commands=("run", "delineate", "frequency"),
        ),
    ] = None
    """A file of addresses and time-outs, to use in place of Peakshed's own."""

    @property
    def download_limit_bytes(self) -> float:
        return _size_bytes(self.download_limit)
