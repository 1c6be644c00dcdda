"""Opening a study's land cover, soils and impervious layers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geopandas import GeoDataFrame
from pyproj import CRS

from gis.layers import ClassLayer, PercentLayer, PolygonLayer, RasterLayer
from gis.rasters import is_raster
from gis.vectors import read_layer
from hydrology_core.land_cover import CoverClass
from hydrology_core.profile import Profile
from peakshed.errors import InputError
from peakshed.readers.lookups import (
    CLASS_KEYS,
    GROUP_KEYS,
    SOIL_CODE_KEYS,
    class_key,
    read_cover_classes,
    read_soil_codes,
)
from peakshed.readers.tables import cell_text, key_of
from peakshed.readers.values import has_any, soil_group
from peakshed.study import Study

_PLAIN_SOIL_CODES = {"0": None, "1": "A", "2": "B", "3": "C", "4": "D"}


@dataclass(frozen=True)
class Maps:
    """`classes` is keyed by the cover layer's labels; `group_of` reads the soil layer's."""

    cover: ClassLayer | None
    classes: Mapping[str, CoverClass]
    soils: ClassLayer | None
    group_of: Callable[[str], str | None]
    impervious: PercentLayer | None


def read_maps(study: Study, profile: Profile, crs: CRS, notices: list[str]) -> Maps:
    classes = {class_key(key): row for key, row in profile.land_cover.items()}
    if study.land_cover_table is not None:
        classes = read_cover_classes(study.land_cover_table, notices)
    cover = _class_layer(study, "land_cover", CLASS_KEYS, crs)

    coded = study.soils_table is not None
    soils = _class_layer(study, "soils", SOIL_CODE_KEYS if coded else GROUP_KEYS, crs)
    group_of: Callable[[str], str | None] = soil_group
    if coded:
        group_of = read_soil_codes(study.soils_table).get
    elif isinstance(soils, RasterLayer):
        group_of = _plain_soil_codes(soils, notices)

    impervious = PercentLayer(study.impervious, crs) if study.impervious else None
    if impervious and impervious.zero_was_nodata:
        notices.append(
            f"{impervious.path.name} declares 0 as nodata. Its zeros are counted as 0 % impervious."
        )
    return Maps(cover, classes, soils, group_of, impervious)


def _plain_soil_codes(layer: RasterLayer, notices: list[str]) -> Callable[[str], str | None]:
    """Rasters with dual groups number them in several orders, so only A to D are taken as read."""

    def group_of(code: str) -> str | None:
        if code not in _PLAIN_SOIL_CODES:
            raise InputError(
                f"{layer.path}: holds the code {code}, and only 1 to 4 are known to mean A to D. "
                "Give soils_table (--soils-table), with the columns code and soil_group."
            )
        return _PLAIN_SOIL_CODES[code]

    for code in layer.preview():
        group_of(layer.label(code))
    notices.append(f"{layer.path.name}: the codes 1 to 4 are taken as soil groups A to D.")
    return group_of


def _class_layer(study: Study, role: str, keys: Sequence[str], crs: CRS) -> ClassLayer | None:
    source: Any = getattr(study, role)
    layer, field = getattr(study, f"{role}_layer"), getattr(study, f"{role}_field")
    if source is None:
        return None
    keys = [key_of(field)] if field else keys
    if isinstance(source, Path):
        if not layer and is_raster(source):
            return RasterLayer(source, crs)
        name = str(source)
        source = read_layer(source, layer, "Polygon", lambda fields: has_any(fields, keys))
    elif isinstance(source, GeoDataFrame):
        name = f"the {role} GeoDataFrame"
    else:
        raise InputError(f"{role}: this DataFrame has no geometry. Give a GeoDataFrame or a path.")
    fields = {key_of(str(heading)): heading for heading in source.columns if heading != "geometry"}
    found = next((fields[key] for key in keys if key in fields), None)
    if found is None:
        raise InputError(
            f"{name}: has no field named {' or '.join(keys[:3])}. Set {role}_field "
            f"(--{role.replace('_', '-')}-field) to one of: {', '.join(map(str, fields.values()))}."
        )
    return PolygonLayer(source, [class_key(cell_text(cell)) for cell in source[found]], crs, name)
