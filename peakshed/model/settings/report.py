"""Settings of the report."""

import datetime
from typing import Any

from pydantic import field_validator

from peakshed.model.settings.kinds import Settings


class ReportSettings(Settings):
    report: bool = True
    project: str | None = None
    location: str | None = None
    designer: str | None = None
    checker: str | None = None
    date: str | None = None

    @field_validator("date", mode="before")
    @classmethod
    def _date_as_text(cls, date: Any) -> Any:
        """TOML reads an unquoted 2025-03-01 as a date."""
        return str(date) if isinstance(date, datetime.date) else date
