"""Settings of the study as a whole."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from peakshed.model.settings.catalogue import Form
from peakshed.model.settings.kinds import Settings, name_or_path


class GeneralSettings(Settings):
    topic = Form("Study", commands=("run", "delineate", "peaks"))

    format_version: Literal[1] = 1
    """The version of the study file's format. It has no flag."""

    profile: Annotated[
        str | Path,
        name_or_path(),
        Form(
            "Drainage manual",
            metavar="NAME|FILE",
            advanced=False,
            commands=("run", "delineate", "peaks", "frequency"),
        ),
    ] = "generic"
    """The drainage manual: generic (default), tdot, nashville, indot, fdot, usgs for any state, or
    your own profile file."""

    set: Annotated[
        dict[str, float | str],
        Form("Values for every outlet, such as county=Campbell; region=1", advanced=False),
    ] = Field(default_factory=dict)
    """A column's value for every outlet, such as county=Campbell. An outlet's own value wins over
    it. The flag is repeatable, and in a study file it is a table."""

    units: Annotated[
        Literal["us", "si"],
        Form(
            "Units of the results",
            commands=("run", "delineate", "peaks", "streams", "trace", "frequency", "report"),
        ),
    ] = "us"
    """The units of the result tables and the report: US customary by default (us), or SI. Inputs
    may be in either."""

    title: Annotated[
        str | None, Form("Title of the study", commands=("run", "delineate", "peaks", "report"))
    ] = None
    """The study's name, for the report's cover."""
