"""Settings of a raindrop trace."""

from peakshed.model.settings.kinds import Settings, Source


class TraceSettings(Settings):
    starts: Source = None
    starts_layer: str | None = None
    starts_crs: str | None = None
