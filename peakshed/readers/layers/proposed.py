"""Polygons of proposed land cover, for one scenario or several."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from pyproj import CRS

from gis.io.layers import ProposedCover, ProposedImpervious
from gis.io.polygons import PolygonLayer
from hydrology_core.runoff.land_cover import CoverClass
from hydrology_core.runoff.legends import Legend
from peakshed.errors import InputError, suggestion
from peakshed.model.columns import COLUMNS
from peakshed.model.messages import Message
from peakshed.model.study import Study
from peakshed.readers.layers.features import read_features
from peakshed.readers.layers.lookups import CLASS_KEYS, class_key
from peakshed.readers.layers.maps import Maps, no_class_field
from peakshed.readers.tables.tables import key_of
from peakshed.readers.values import Meaning, row_values

# With the names that a shapefile cuts them down to.
_OWN_VALUES = {
    "curve_number": ("curve_number", "cn", "curve_numb"),
    "runoff_c": ("runoff_c",),
    "impervious_pct": ("impervious_pct", "impervious"),
    "sheet_n": ("sheet_n",),
}


@dataclass(frozen=True)
class Parcel:
    """`values` are the polygon's own, in place of those of its class."""

    where: str
    cover: str
    values: dict[str, float]
    shape: object


@dataclass(frozen=True)
class Proposal:
    name: str
    parcels: list[Parcel]
    crs: CRS

    def over(self, maps: Maps) -> Maps:
        """The maps as they would be."""
        from geopandas import GeoDataFrame

        classes, labels = dict(maps.classes), []
        for parcel in self.parcels:
            label, row = _class_of(parcel, maps.classes, maps.legend)
            labels.append(label)
            classes[label] = row
        frame = GeoDataFrame(geometry=[parcel.shape for parcel in self.parcels], crs=self.crs)
        polygons = PolygonLayer(frame, labels, self.crs, self.name)
        impervious = maps.impervious and ProposedImpervious(
            maps.impervious, polygons, lambda label: classes[label].impervious_pct
        )
        cover = ProposedCover(maps.cover, polygons)
        return replace(maps, cover=cover, classes=classes, impervious=impervious)


def read_proposed_cover(study: Study, crs: CRS) -> dict[str, Proposal]:
    """Read each scenario's polygons, by their `scenario` field where they have one."""
    table, shapes = read_features(study, "proposed_cover", "Polygon", crs)
    field = study.proposed_cover_field
    if study.land_cover is None:
        raise InputError(Message("no_existing_cover", file=table.name))
    keys = [key_of(field)] if field else CLASS_KEYS
    of_class, names = table.find(keys), table.scenarios("proposed")
    meanings = {
        index: Meaning(name, COLUMNS[name])
        for name, headings in _OWN_VALUES.items()
        if (index := table.find(headings)) is not None
    }
    if of_class is None and (field or not meanings):
        raise no_class_field(table.name, "proposed_cover", keys, table.headings)
    parcels, covers = defaultdict(list), table.column(of_class)
    for row, name, cover, shape in zip(table.rows, names, covers, shapes, strict=True):
        with table.reading(row):
            values = {key: float(value) for key, value in row_values(table, row, meanings).items()}
        if shape is not None:
            parcels[name].append(Parcel(table.where(row), cover, values, shape))
    return {name: Proposal(table.name, group, crs) for name, group in parcels.items()}


def _in_legend(where: str, code: str, classes: Mapping[str, CoverClass], legend: Legend) -> str:
    """Over a map in another legend, a code is that legend's or NLCD's, unless both have it."""
    if (label := legend.label(code)) in classes and code in classes:
        names = {"nlcd": classes[code].name.lower(), "other": classes[label].name.lower()}
        raise InputError(
            Message("proposed_class_unclear", where=where, code=code, label=label, **names)
        )
    return label if label in classes else code


def _class_of(
    parcel: Parcel, classes: Mapping[str, CoverClass], legend: Legend | None
) -> tuple[str, CoverClass]:
    """A class is given by its code or by its name. One with values of its own gets a new label."""
    by_name = {row.name.casefold(): code for code, row in classes.items() if row.name}
    code = by_name.get(parcel.cover.casefold(), class_key(parcel.cover) or "")
    if legend and code.isdecimal() and parcel.cover.casefold() not in by_name:
        code = _in_legend(parcel.where, code, classes, legend)
    if code not in classes and not {"curve_number", "runoff_c"} & parcel.values.keys():
        hint = suggestion(parcel.cover.casefold(), by_name)
        raise InputError(
            Message("unknown_proposed_class", where=parcel.where, given=parcel.cover, hint=hint)
        )
    if not parcel.values:
        return code, classes[code]
    own: dict[str, object] = dict(parcel.values)
    if number := own.pop("curve_number", None):
        own |= dict.fromkeys(("cn_a", "cn_b", "cn_c", "cn_d"), number)
    row = classes.get(code) or CoverClass(name=parcel.cover or "Proposed")
    listed = ", ".join(f"{name} {value:g}" for name, value in parcel.values.items())
    return f"{code or 'proposed'} ({listed})", row.model_copy(update=own)
