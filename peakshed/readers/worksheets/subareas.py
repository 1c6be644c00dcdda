"""The engineer's own list of a basin's covers and soils, and the composites that follow."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from hydrology_core.methods.rational import PARTIAL_COLUMNS
from hydrology_core.model.basin import EXISTING, Basin, Origin
from hydrology_core.profiles.profile import Profile
from hydrology_core.runoff.curve_number import urban_curve_number
from hydrology_core.runoff.land_cover import (
    C_KEYS,
    COMPOSITES,
    MINOR_COMPOSITES,
    CoverClass,
    Patch,
    composite,
    look_up,
)
from peakshed.errors import suggestion
from peakshed.model.columns import COLUMNS as BASIN_COLUMNS
from peakshed.model.columns import Column
from peakshed.model.columns.kinds import positive
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet
from peakshed.model.study import Study
from peakshed.readers.layers.lookups import class_key, read_cover_classes
from peakshed.readers.tables.tables import key_of
from peakshed.readers.values import soil_group
from peakshed.readers.worksheets.worksheet import Line, read_worksheet

_OWN = ("runoff_c", "impervious_pct", "storage_pct", "lake_pct")
_SHARED = ("area_ac", "area_mi2", "curve_number", "pervious_curve_number", "unconnected_pct", *_OWN)
COLUMNS = {
    "cover": Column("Cover", "text"),
    "soil": Column("Soil", "text"),
    "area_pct": positive("Share of the area", 100),
    "slope_pct": Column("Slope", low=0, high=1000),
    **{name: BASIN_COLUMNS[name] for name in _SHARED},
}
SYNONYMS = {
    **dict.fromkeys(("land_use", "land_cover", "class"), "cover"),
    **dict.fromkeys(("soil_group", "hsg", "soil_name"), "soil"),
    **{"cn": "curve_number", "c": "runoff_c", "acres": "area_ac"},
}
AREAS = ("area_ac", "area_mi2", "area_pct")
AREA_AGREEMENT = 0.02


class Subareas:
    def __init__(self, study: Study, profile: Profile, notices: list[Message]) -> None:
        self.sheet = read_worksheet(study.subareas, "subareas", COLUMNS, AREAS, notices, SYNONYMS)
        self._study, self._profile = study, profile

    @cached_property
    def classes(self) -> Mapping[str, CoverClass]:
        table = self._study.land_cover_table
        return self._profile.land_cover if table is None else read_cover_classes(table, [])

    @cached_property
    def _classes(self) -> dict[str, CoverClass]:
        return {_key(name): row for name, row in self.classes.items()}

    def apply(self, outlet: Outlet, scenario: str) -> None:
        """They take the place of the maps for this outlet."""
        if not (lines := self.sheet.of(outlet.id, scenario)):
            return
        basin = outlet.basin
        outlet.patches = patches = [self.patch(line, basin) for line in lines]
        total, area = sum(patch.area_ac for patch in patches), basin.number("area_ac")
        if abs(total / area - 1) > AREA_AGREEMENT:
            basin.warn(Message("subareas_miss_area", total_ac=total, area_ac=area))
        inherited = scenario != EXISTING and lines is self.sheet.of(outlet.id)
        if inherited and self._study.proposed_cover is not None:
            basin.warn(Message("subareas_hide_proposed"))
        for name in (*COMPOSITES, *MINOR_COMPOSITES):
            mean, unknown_pct = composite(patches, name)
            if not unknown_pct:
                basin.supersede(name, mean, Origin.LOOKED_UP)
            elif mean is not None and name in ("curve_number", "runoff_c", "paved_c"):
                basin.supersede(name, None, Origin.LOOKED_UP)
                if name in COMPOSITES and not basin.is_given(name):
                    basin.warn(_gap(name, lines, patches))
        basin.travel_times, outlet.has_subareas = None, True
        for name in PARTIAL_COLUMNS:
            basin.supersede(name, None, Origin.COMPUTED)

    def patch(self, line: Line, basin: Basin) -> Patch:
        """Look up one row's values."""
        values = line.numbers()
        area = values.get("area_ac") or values.get("area_pct", 0) / 100 * basin.number("area_ac")
        if not area:
            raise line.error("has no area")
        own = {name: values[name] for name in _OWN if name in values}
        row = CoverClass.model_validate({"name": line.text("cover"), **own})
        number = values.get("curve_number")
        unconnected = values.get("unconnected_pct", basin.optional("unconnected_pct"))
        if pervious := values.get("pervious_curve_number"):
            if number or "impervious_pct" not in values:
                raise line.error("pervious_curve_number needs impervious_pct, and no curve_number")
            number = urban_curve_number(pervious, values["impervious_pct"])
        if number:
            row = row.model_copy(update={f"cn_{group}": number for group in "abcd"})
        listed = _listed(line, self._classes, described=bool(number or row.has_c))
        # A row of a curve number table has its C only by likeness, so a row of a C table wins.
        if not row.has_c and (of_c := next((one for one in listed if one.cn_b is None), None)):
            row = row.model_copy(update={key: getattr(of_c, key) for key in (*C_KEYS, "c_source")})
        for one in sorted(listed, key=lambda one: one.cn_b is None):
            row = row.filled_from(one)
        soil = _soil(line, basin, self._profile)
        if soil is None and row.c_needs_soil:
            basin.warn(Message("subarea_without_soil"))
        slope = values.get("slope_pct", basin.optional("basin_slope_pct"))
        if slope is None and row.coefficient(soil, 0) != row.coefficient(soil, 100):
            basin.warn(Message("subarea_without_slope"))
        cover, drained = line.text("cover") or "own values", self._study.drained
        return look_up({cover: row}, cover, soil, area, drained, slope, unconnected)


def _key(name: str) -> str:
    return key_of(class_key(name))


def _listed(line: Line, classes: Mapping[str, CoverClass], described: bool) -> list[CoverClass]:
    """A cover may join classes with +. A row with its own CN or C may call its cover anything."""
    names = [_key(name) for name in line.text("cover").split("+") if name.strip()]
    for name in names:
        if name not in classes and not described:
            hint = suggestion(name, classes).rstrip("?") or " peakshed profiles lists them"
            raise line.error(f"the cover {name!r} is not one of the profile's.{hint}")
    return [classes[name] for name in names if name in classes]


def _soil(line: Line, basin: Basin, profile: Profile) -> str | None:
    text = line.text("soil") or str(basin.values.get("soil_group", ""))
    group = soil_group(text) or profile.soil_group(text)
    if text and not group:
        named = ", or a soil that the profile lists" if profile.soil_names else ""
        raise line.error(f"the soil must be a group from A to D{named}, not {text!r}")
    return group


def _gap(name: str, lines: Sequence[Line], patches: Sequence[Patch]) -> Message:
    where = next(n.where for n, p in zip(lines, patches, strict=True) if getattr(p, name) is None)
    return Message("subarea_gap", where=where, name=name)
