"""Settings of the peak flow methods."""

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from hydrology_core.profiles.profile import MethodName
from peakshed.model.settings.kinds import Settings, Source, listed

ReturnPeriods = Annotated[
    list[Annotated[float, Field(ge=1, le=10_000)]],
    BeforeValidator(listed),
    Field(min_length=1),
    AfterValidator(lambda periods: sorted(set(periods))),
]
MethodNames = Annotated[list[MethodName], BeforeValidator(listed), Field(min_length=1)]


class FlowSettings(Settings):
    rainfall: Source = None
    subareas: Source = None
    segments: Source = None
    regions: Source = None
    regions_layer: str | None = None
    development: Source = None
    gages: Source = None
    return_periods: ReturnPeriods | None = None
    methods: MethodNames | None = None
