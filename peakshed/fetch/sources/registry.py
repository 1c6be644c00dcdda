"""The sources that are fetched for the basins, once the elevation has given those."""

from peakshed.fetch.sources import atlas14, gages, nlcd, regions, soils, worldcover
from peakshed.fetch.sources.base import Source

SOURCES: tuple[Source, ...] = (
    nlcd.LAND_COVER,
    nlcd.IMPERVIOUS,
    worldcover.WORLDCOVER,
    soils.GROUPS,
    soils.PROPERTIES,
    atlas14.RAINFALL,
    regions.REGIONS,
    gages.PEAKS,
)
