"""Opening a study's land cover, soils and impervious layers."""

import glob
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pyproj import CRS

from gis.io.layers import ClassLayer, PercentLayer, RasterLayer, is_usual_void
from gis.io.polygons import PolygonLayer, Polygons, StoredPolygons
from gis.io.rasters import file_stamp, is_raster
from gis.io.survey import Bounds, Survey
from gis.io.vectors import StoredLayer, choose_layers, read_layers
from hydrology_core.profiles.profile import Profile
from hydrology_core.runoff.land_cover import CoverClass
from hydrology_core.runoff.legends import Legend
from peakshed.errors import InputError
from peakshed.model.cache import Cache
from peakshed.model.messages import Message
from peakshed.model.study import Study
from peakshed.readers.layers import lookups, ssurgo
from peakshed.readers.layers.features import read_frame
from peakshed.readers.layers.legends import choose_legend, is_for_nlcd
from peakshed.readers.layers.lookups import GROUP_KEYS, SOIL_CODE_KEYS, SoilGroups, class_key
from peakshed.readers.layers.soil_properties import SoilProperties
from peakshed.readers.tables.tables import cell_text, has_any, key_of
from peakshed.readers.values import soil_group

_NO_GROUP = "none"
_COVER_KEYS = (*lookups.CLASS_KEYS, "code_18", "code_12", "code_06", "code_00", "code_90", "dn")
_PLAIN_SOIL_CODES = {"0": None, "1": "A", "2": "B", "3": "C", "4": "D"}
_LAST_DUAL_CODE = 14

GroupOf = Callable[[str], str | None]


@dataclass(frozen=True)
class Maps:
    """`classes` is keyed by the cover layer's labels; `group_of` reads the soil layer's.

    `legend` is the land cover's, where that is not NLCD's or the engineer's own. `doubts` are
    for every outlet that is measured on these maps. `soil_properties` are there if the soil
    layer's labels are SSURGO's map units.
    """

    cover: ClassLayer | None
    classes: Mapping[str, CoverClass]
    soils: ClassLayer | None
    group_of: GroupOf
    impervious: PercentLayer | None
    legend: Legend | None = None
    doubts: tuple[Message, ...] = ()
    soil_properties: SoilProperties | None = None


NO_MAPS = Maps(None, {}, None, soil_group, None)


class _LastRead(Cache, threading.local):
    """A click in QGIS or a script's loop runs a study again, and polygons are slow to read."""


_last_read = _LastRead()


def read_maps(
    study: Study, profile: Profile, crs: CRS, notices: list[Message], near: Bounds | None = None
) -> Maps:
    """Open the maps. `near` is the DEM's extent, under which a large raster is looked at."""
    classes = {class_key(key): row for key, row in profile.land_cover.items()}
    if study.land_cover_table is not None:
        classes = lookups.read_cover_classes(study.land_cover_table, notices)
    said: list[Message] = []
    cover, legend, soils, group_of, survey = None, None, None, NO_MAPS.group_of, None
    if study.land_cover is not None:
        cover = _class_layer(study, "land_cover", _COVER_KEYS, crs, [], near)
        if legend := _read_legend(study, cover, classes, said):
            cover.relabel = legend.label
            classes |= legend.cover_classes(classes)
    if study.soils is not None:
        soils, group_of, survey = _read_soils(study, profile, crs, notices, near)
    impervious = PercentLayer(study.impervious, crs, near) if study.impervious else None
    for code, values in impervious.notices if impervious else ():
        said.append(Message(code, **values))
    doubts = tuple(message for message in said if message.declaration.severity == "warning")
    notices += (message for message in said if message not in doubts)
    return Maps(cover, classes, soils, group_of, impervious, legend, doubts, survey)


def refuse_dem_as_map(study: Study) -> None:
    """Refuse one file as both the DEM and a map, by whatever path each names it."""
    for other in ("land_cover", "soils", "impervious"):
        path = getattr(study, other)
        may_hold_both = not isinstance(path, Path) or path.suffix.lower() == ".gpkg"
        if study.dem and not may_hold_both and path.samefile(study.dem):
            raise InputError(Message("dem_is_other_map", file=str(path), other=other))


def _read_legend(
    study: Study,
    layer: RasterLayer | Polygons,
    classes: Mapping[str, CoverClass],
    notices: list[Message],
) -> Legend | None:
    """Find the land cover's legend. None is NLCD's, or that of the engineer's own table."""
    if isinstance(layer, RasterLayer):
        found, file = layer.survey(), layer.path.name
        voids = [
            v for v in found.values if (not v or is_usual_void(v)) and f"{v:.0f}" not in classes
        ]
        codes = _without_voids(layer, found.values, voids, notices)
    else:
        labels, file = layer.labels(), Path(layer.name).name
        found = Survey([], f"{Path(file).stem}\n{layer.field}".casefold(), is_raster=False)
        codes = [label for label in labels if label.isdecimal() and len(label) < 10 and int(label)]
        codes = codes if 2 * len(codes) > len(labels) else []
    if study.land_cover_table is not None and not is_for_nlcd(classes):
        return None
    found = replace(found, values=list(map(float, codes)))
    return choose_legend(file, found, study.land_cover_legend, classes, notices)


def _without_voids(
    layer: RasterLayer, values: list[float], voids: list[float], notices: list[Message]
) -> list[str]:
    """Have a raster take `voids` as nodata, and give its other codes."""
    layer.voids = tuple(voids)
    notices += (Message("nodata_assumed", file=layer.path.name, value=void) for void in voids)
    return [layer.label(value) for value in values if value not in voids]


def _class_layer(
    study: Study,
    role: str,
    keys: Sequence[str],
    crs: CRS,
    stored: list[StoredLayer],
    near: Bounds | None,
) -> RasterLayer | Polygons:
    """Open the map in the setting `role`. Its classes are in `<role>_field`, or in `keys`."""
    source: Any = getattr(study, role)
    layer, field = getattr(study, f"{role}_layer"), getattr(study, f"{role}_field")
    keys = [key_of(field)] if field else keys
    if isinstance(source, Path) and not stored:
        if not layer and is_raster(source):
            return RasterLayer(source, crs, near)
        stored = choose_layers(source, layer, "Polygon", lambda fields: has_any(fields, keys))
    blank = _NO_GROUP if role == "soils" and study.default_soil_group else ""

    def label_of(cell: Any) -> str:
        return class_key(cell_text(cell)) or blank

    def read() -> Polygons:
        name = str(source)
        if stored and all(item.reads_by_bbox for item in stored):
            fields = [(item, _field(item.fields, keys, role, name)) for item in stored]
            return StoredPolygons(fields, label_of, crs, name)
        if stored:
            frame = read_layers(stored, "Polygon")
        else:
            frame, name = read_frame(source, role, "Polygon", layer)
        found = _field([column for column in frame if column != "geometry"], keys, role, name)
        polygons = PolygonLayer(frame, list(map(label_of, frame[found])), crs, name)
        polygons.field = str(found)
        return polygons

    if not stored:
        return read()
    stamp = (list(stored), stamps_of(item.path for item in stored), list(keys), blank, crs)
    return _last_read.get(role, stamp, read).afresh()


def stamps_of(paths: Iterable[Path]) -> list[Any]:
    """Give what changes when the files do, or those beside them, such as a shapefile's table."""
    files: set[Path] = set()
    for path in set(paths):
        beside = f"{glob.escape(path.stem)}.*"
        files.update(path.rglob("*") if path.is_dir() else path.parent.glob(beside))
    return [(file, file_stamp(file)) for file in sorted(files) if not file.name.endswith("-shm")]


def _field(fields: Sequence[Any], keys: Sequence[str], role: str, name: str) -> Any:
    by_key = {key_of(str(heading)): heading for heading in fields}
    if (found := next((by_key[key] for key in keys if key in by_key), None)) is None:
        more = Message("needs_soils_table") if "mukey" in by_key else None
        raise no_class_field(name, role, keys, fields, more)
    return found


def no_class_field(
    file: str, role: str, keys: Sequence[str], fields: Sequence[Any], more: Message | None = None
) -> InputError:
    names = {"wanted": tuple(keys[:3]), "fields": tuple(map(str, fields))}
    return InputError(
        Message("no_class_field", file=file, field=f"{role}_field", more=more, **names)
    )


def _read_soils(
    study: Study, profile: Profile, crs: CRS, notices: list[Message], near: Bounds | None
) -> tuple[ClassLayer, GroupOf, SoilProperties | None]:
    source, table, default = study.soils, study.soils_table, study.default_soil_group
    stored = ssurgo.map_units(source, study.soils_layer) if isinstance(source, Path) else []
    keys: Sequence[str] = GROUP_KEYS + (lookups.SOIL_NAME_KEYS if profile.soil_names else ())
    # A field that the user names holds the groups, unless it is the key to the survey's tables.
    own = {key_of(study.soils_field or "")} - {"", "mukey"}
    groups: SoilGroups | None = None
    survey = None
    if isinstance(table, Path) and ssurgo.is_survey_table(table):
        keys, groups = ("mukey", *SOIL_CODE_KEYS), ssurgo.read_groups(table, required=True)
        survey = SoilProperties(table)
    elif table is not None:
        key, groups = lookups.read_soil_codes(table, notices)
        keys = (key, *SOIL_CODE_KEYS)
    elif stored and not has_any(stored[0].fields, {*GROUP_KEYS, *own}):
        groups = ssurgo.read_groups(ssurgo.survey_root(source), required=False) or None
        if groups:
            keys, survey = ("mukey",), SoilProperties(ssurgo.survey_root(source))
    layer = _class_layer(study, "soils", keys, crs, stored, near)
    if default:
        notices.append(Message("default_soil_group", group=default))
    if groups is not None:
        return layer, {code: group or default for code, group in groups.items()}.get, survey
    if isinstance(layer, RasterLayer):
        return layer, _plain_soil_codes(layer, notices), None
    return layer, lambda label: soil_group(label) or profile.soil_group(label) or default, None


def _plain_soil_codes(layer: RasterLayer, notices: list[Message]) -> GroupOf:
    """Rasters with dual groups number them in several orders, so only A to D are taken as read.

    One other value, past the codes of any dual group, is a mark for no data.
    """

    def group_of(code: str) -> str | None:
        if code not in _PLAIN_SOIL_CODES:
            if is_usual_void(float(code)):  # in a part of a large raster that was not surveyed
                return None
            raise InputError(Message("unknown_soil_code", file=str(layer.path), code=code))
        return _PLAIN_SOIL_CODES[code]

    values = layer.survey().values
    voids = list(filter(is_usual_void, values))
    strays = [value for value in values if value > 4 and value not in voids]
    if len(strays) == 1 and strays[0] > _LAST_DUAL_CODE and {1, 2, 3, 4} & {*values}:
        voids += strays
    for code in _without_voids(layer, values, voids, notices):
        group_of(code)
    notices.append(Message("soil_codes_assumed", file=layer.path.name))
    return group_of
