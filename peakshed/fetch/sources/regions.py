"""Each basin's regression regions, from USGS's National Streamflow Statistics (NSS)."""

from collections.abc import Mapping
from typing import Any

import geopandas
import shapely
from shapely.geometry import mapping
from shapely.geometry.polygon import orient

from gis.io import ogr
from hydrology_core.place.basins import state_of
from hydrology_core.place.regions import Listed, Shares, shares_listed
from hydrology_core.regression.states import State, find_state
from peakshed.fetch.bodies import read_json, unexpected
from peakshed.fetch.client import Reply, ServiceError
from peakshed.fetch.downloads import Downloads
from peakshed.fetch.sources.base import Site, SiteBasin, Source
from peakshed.fetch.store import Draft
from peakshed.model.regions import current_region_columns
from peakshed.readers.layers.nss_regions import NSS_FIELDS
from peakshed.readers.layers.regions import described_shares

_TOLERANCE = 0.003  # of the square root of a basin's area
_PROBED = shapely.box(-86.80, 36.10, -86.79, 36.11)


def _lacking(site: Site) -> list[tuple[SiteBasin, State]]:
    """List the basins whose equations need a region that is not given."""
    found = []
    for basin in site.basins:
        own = basin.outlet.basin
        if (state := find_state(state_of(own) or basin.state)) and state.regions and basin.state:
            columns = current_region_columns(site.profile, state.code)
            if any(not own.is_given(c) and c not in site.profile.assumed for c in columns):
                found.append((basin, state))
    return found


def _fetch(site: Site, downloads: Downloads) -> Mapping[str, Any]:
    basins = _lacking(site)
    asked = [(state, _outline(basin.polygon)) for basin, state in basins]
    keys = [[_address(state.code, downloads), outline] for state, outline in asked]

    def make(draft: Draft) -> None:
        found = []
        for key, (state, outline), (basin, _) in zip(keys, asked, basins, strict=True):
            body = downloads.store.piece(key) or _ask(state.code, outline, downloads)
            highest_ft = basin.outlet.basin.optional("max_elevation_ft") or 0.0
            found.append(shares := shares_listed(state, _listed(body), highest_ft))
            if shares.is_usable and len(asked) > 1:  # so that a long list of basins can resume
                downloads.store.keep_piece(key, body)
            draft.urls.append(_address(state.code, downloads))
        if not any(shares.is_usable for shares in found):
            raise ServiceError(_why_none(asked[0][0], found[0]))
        rows = [_row(state, shares) for (state, _), shares in zip(asked, found, strict=True)]
        shapes = [basin.polygon for basin, _ in basins]
        frame = geopandas.GeoDataFrame(rows, columns=NSS_FIELDS, geometry=shapes, crs=4326)
        ogr.for_frames().write_dataframe(frame, draft.file("regions.gpkg"), promote_to_multi=True)

    return {"regions": downloads.keep("regions", keys, make).path}


def _row(state: State, shares: Shares) -> tuple[str, str, float, str]:
    text = described_shares(shares.pcts) if shares.is_usable else ""
    covered_pct = 100.0 if shares.is_whole else shares.total_pct
    return text, state.code, covered_pct, "current" if shares.is_current else "other"


def _why_none(state: State, shares: Shares) -> str:
    if shares.overlap:
        return f"it puts the basin in regions {' and '.join(shares.pcts)}, which overlap"
    part = "most of " if shares.is_current else "all of " * bool(shares.pcts)
    return f"it names no region of {state.name}'s current equations for {part}the basin"


def _outline(polygon: Any) -> dict[str, Any]:
    """Give a basin as a bare GeoJSON polygon, without the steps of its cells."""
    largest = max(shapely.get_parts(polygon), key=lambda part: part.area)
    simple = orient(shapely.Polygon(largest.exterior).simplify(_TOLERANCE * largest.area**0.5))
    (ring,) = mapping(simple)["coordinates"]
    return {"type": "Polygon", "coordinates": [[[round(x, 6), round(y, 6)] for x, y in ring]]}


def _address(state: str, downloads: Downloads) -> str:
    return f"{downloads.services['regions'].url}/regions/{state}/regressionregions/bylocation"


def _ask(state: str, outline: Mapping[str, Any], downloads: Downloads) -> bytes:
    def judge(reply: Reply) -> bytes:
        _listed(reply.body)
        return reply.body

    return downloads.client.request(_address(state, downloads), judge, json=outline)


def _listed(body: bytes) -> list[Listed]:
    reply = read_json(body, "a list of regions")
    try:
        listed = [
            Listed(item["code"].upper(), str(item.get("name")), float(item["percentWeight"]))
            for item in reply
            if item.get("percentWeight") is not None
        ]
        if isinstance(reply, list) and all(0 <= item.pct < 110 for item in listed):
            return listed
    except (AttributeError, KeyError, TypeError, ValueError):
        pass
    raise unexpected(body, "a list of regions")


def _probe(downloads: Downloads) -> None:
    if not _listed(_ask("TN", _outline(_PROBED), downloads)):
        raise ServiceError("it names no region for a place that has one")


REGIONS = Source(
    "regions",
    "usgs_region",
    lambda site: site.has_flows and site.study.regions is None and bool(_lacking(site)),
    _fetch,
    _probe,
    moves_flows=False,  # an outlet whose region is lacking, or is assumed, says so itself
)
