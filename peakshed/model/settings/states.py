"""Settings of USGS's equations for the states."""

from typing import Annotated

from pydantic import AfterValidator

from peakshed.model.settings.catalogue import Form
from peakshed.model.settings.kinds import Name, Settings, Source


def _as_code(text: str) -> str:
    from hydrology_core.regression.states import postal_code

    if not (code := postal_code(text)):
        raise ValueError(f"must be a postal code or a state's name, such as NC, not {text!r}")
    return code


State = Annotated[str, AfterValidator(_as_code)]


class StateSettings(Settings):
    topic = Form("USGS regressions", commands=("run", "delineate", "peaks"))

    state: Annotated[State | None, Form("State, such as NC")] = None
    """The state of every outlet that has none of its own, by postal code or name. An outlet with a
    location needs none."""

    usgs_region: Annotated[Name | None, Form("USGS region, such as 2 or GC2015")] = None
    """The region of every outlet that has none of its own: its name in the report, or a set's NSS
    code. Several are weighted by area, as in 1:60 2:40. See peakshed profiles usgs."""

    streamstats: Annotated[
        Source,
        Form(
            "StreamStats download, or a folder of them named for the outlets",
            "file",
            suffixes=("csv", "geojson", "json"),
        ),
    ] = None
    """A basin's report from StreamStats, as CSV or GeoJSON, for its characteristics and regions.
    For several outlets, give a folder with a file named for each."""
