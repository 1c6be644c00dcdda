"""What was drawn on the map as a layer, with the features of any that is chosen as well."""

from collections.abc import Sequence

import shapely
from geopandas import GeoDataFrame
from pyproj import CRS

from peakshed.errors import InputError
from peakshed.readers.layers.features import read_features
from peakshed.readers.layers.proposed import read_proposed_cover
from peakshed.readers.layers.roads import read_roads
from peakshed.readers.map_inputs import refusing_bad_maps
from peakshed.readers.study import build_study
from peakshed.worker.details import Settings
from peakshed.worker.worksheets.fields import TITLES, Cells

_ALWAYS = {"proposed_cover": {"class": "", "scenario": "proposed"}}


def drawn_layer(kind: str, rows: Sequence[Cells], crs: str, settings: Settings) -> GeoDataFrame:
    """Make the layer for a setting, and take from `settings` those that it replaces."""
    if kind == "proposed_cover" and not settings.get("land_cover"):
        raise InputError(
            f"{TITLES[kind]}: is drawn over the land cover, and none is chosen. Choose one under "
            "Inputs, or remove the drawing and type the scenario's subareas."
        )
    names = [name for name in settings if name == kind or name.startswith(f"{kind}_")]
    names = [name for name in names if name == kind or name.endswith(("_layer", "_field"))]
    replaced = {name: settings.pop(name) for name in names}
    with refusing_bad_maps():
        features = _chosen(kind, replaced, CRS(crs), settings) if replaced.get(kind) else []
    shape = shapely.Polygon if kind == "proposed_cover" else shapely.LineString
    for row in rows:  # last, so that they lie on top
        own = {name: value for name, value in row.items() if name != "points"}
        features.append(_ALWAYS.get(kind, {"name": ""}) | own | {"geometry": shape(row["points"])})
    frame = GeoDataFrame(features, crs=crs)
    frame.attrs["title"] = TITLES[kind]
    return frame


def _chosen(kind: str, own: Settings, crs: CRS, settings: Settings) -> list[Cells]:
    study = build_study(None, own | {"land_cover": settings.get("land_cover")})
    if kind == "road":
        return [{"name": name, "geometry": line} for name, line in read_roads(study, crs, [])]
    if kind == "walls":
        lines = shapely.get_parts(read_features(study, kind, "LineString", crs)[1])
        return [{"name": "", "geometry": line} for line in lines]
    return [
        {"class": parcel.cover, "scenario": name, **parcel.values, "geometry": parcel.shape}
        for name, proposal in read_proposed_cover(study, crs).items()
        for parcel in proposal.parcels
    ]
