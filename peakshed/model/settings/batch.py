"""Settings of large studies."""

from typing import Annotated, Literal

from pydantic import Field

from peakshed.model.settings.kinds import Settings


class BatchSettings(Settings):
    windows: Literal["auto", "always", "never"] = "auto"
    workers: Annotated[int, Field(ge=1, le=256)] | None = None
    scheduler: str | None = None
