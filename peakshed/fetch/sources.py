"""The sources that are fetched for the basins, once the elevation has given those."""

from peakshed.fetch.source import Source

SOURCES: tuple[Source, ...] = ()
