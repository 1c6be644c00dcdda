"""Settings of the report."""

import datetime
from typing import Annotated

from pydantic import BeforeValidator

from peakshed.model.settings.catalogue import Form
from peakshed.model.settings.kinds import Name, Settings, Source

# TOML reads an unquoted 2025-03-01 as a date.
_AS_TEXT = BeforeValidator(lambda date: str(date) if isinstance(date, datetime.date) else date)


class ReportSettings(Settings):
    topic = Form("Report", commands=("run", "delineate", "peaks", "report"))

    report: Annotated[bool, Form("Write the report", commands=("run", "delineate", "peaks"))] = True
    """Write the report as HTML, PDF and a workbook. On by default, but off for delineate."""

    project: Annotated[str | None, Form("Project name or number")] = None
    """The project's name or number, for the cover."""

    location: Annotated[str | None, Form("Location")] = None
    """Where the project is, such as its route and county, for the cover."""

    designer: Annotated[Name | None, Form("Designer")] = None
    """Who made the study, for the signature block and the head of each page."""

    checker: Annotated[Name | None, Form("Checker")] = None
    """Who will check the study, for the signature block and the head of each page."""

    date: Annotated[str | None, _AS_TEXT, Form("Date")] = None
    """The date to print. The default is the day of the run."""

    base_map: Annotated[
        Source, Form("Base map", "raster", commands=("run", "delineate", "report"))
    ] = None
    """A picture under the maps, such as an aerial photograph or a scanned map, in any CRS."""

    appendix: Annotated[
        bool, Form("Add the working of every method", commands=("run", "peaks", "report"))
    ] = False
    """Add an appendix with the working of the methods that are not adopted. Off by default."""
