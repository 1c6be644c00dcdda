"""The ponds table: a row for each stage of each pond."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hydrology_core.errors import HydrologyError
from hydrology_core.routing.ponds import (
    ORIFICE_C,
    WEIR_C,
    Orifice,
    Pond,
    Weir,
    rated_pond,
    require_rising,
    storage_of_areas,
)
from hydrology_core.units import FT2_PER_AC, M_PER_FT
from peakshed.errors import InputError
from peakshed.model.columns import Column, in_units
from peakshed.model.columns.kinds import positive
from peakshed.model.messages import Message
from peakshed.readers.tables.tables import (
    Measure,
    Row,
    Table,
    headed_by,
    key_of,
    lacking,
    read_table,
)
from peakshed.readers.values import ID_KEYS
from peakshed.readers.worksheets.worksheet import outlet_rows


def _headings(*names: str, **others: float) -> dict[str, float]:
    """Names in US units, each with its SI twin, and further names with their factors."""
    twins = (in_units(name, "si") for name in names)
    return dict.fromkeys(names, 1.0) | {name: 1 / factor for name, factor in twins} | others


_SQUARE_FEET = {"area_ft2": 1 / FT2_PER_AC, "area_m2": 1 / FT2_PER_AC / M_PER_FT**2}
_CUBIC_FEET = dict.fromkeys(("storage_ft3", "storage_cf"), 1 / FT2_PER_AC)
COLUMNS = {
    "stage_ft": Column("Stage", low=-1e5, high=1e5),
    "area_ac": Column("Surface area", low=0, high=1e9),
    "storage_ac_ft": Column("Storage", low=0, high=1e9),
    "outflow_cfs": Column("Rated outflow", low=0, high=1e9),
    "orifice_diameter_in": Column("Orifice diameter", low=0, high=1e5),
    "orifice_c": positive("Orifice C", 1),
    "weir_length_ft": Column("Weir length", low=0, high=1e6),
    "weir_c": positive("Weir C", 4.5),
}
ELEVATIONS = _headings("elevation_ft")
HEADINGS = {name: _headings(name) for name in COLUMNS}
"""The headings that each column may have, with their factors to its own unit."""
HEADINGS["storage_ac_ft"] |= _CUBIC_FEET
HEADINGS["area_ac"] |= _SQUARE_FEET
HEADINGS["outflow_cfs"] |= _headings("discharge_cfs", outflow_m3_s=M_PER_FT**-3)
HEADINGS["orifice_diameter_in"]["orifice_diameter_ft"] = 12.0
IDS = (*ID_KEYS, "pond", "pond_id")
_STAGES = HEADINGS["stage_ft"] | ELEVATIONS
_NEEDS = {
    "outlet_id": IDS,
    "a stage with its unit (stage_ft, stage_m, elevation_ft or elevation_m)": _STAGES,
}


@dataclass(frozen=True)
class PondPlan:
    """A pond as the table gives it. With no `storage_ac_ft`, that is to come from the DEM.

    Its stages are then measured up from the ground at the outlet, unless they are `elevations`.
    """

    where: str
    elevations: bool
    top_ft: float
    storage_ac_ft: Mapping[float, float]
    rating_cfs: Mapping[float, float]
    openings: Sequence[Orifice | Weir]
    notes: tuple[Message, ...]

    def pond(self, storage_ac_ft: Mapping[float, float], *notes: Message) -> Pond:
        floor = min(storage_ac_ft)
        try:
            flowing = [stage for stage, flow in self.rating_cfs.items() if flow]
            if (low := min([*flowing, *(item.stage_ft for item in self.openings)])) < floor:
                raise HydrologyError(f"it flows at {low:g} ft, below its floor at {floor:g} ft")
            return rated_pond(storage_ac_ft, self.rating_cfs, self.openings, self.notes + notes)
        except HydrologyError as error:
            raise InputError(f"{self.where}: {error}. Correct its stages.") from None


def read_ponds(source: Any, notices: list[Message]) -> dict[tuple[str, str], PondPlan]:
    """Read each pond, by scenario and outlet."""
    table, measures, unused = ponds_table(source, notices)
    return {
        (case, name): _plan(table, name, rows, measures_of(table, rows, measures), unused)
        for (name, case), rows in outlet_rows(table, table.require(IDS)).items()
    }


def ponds_table(source: Any, notices: list[Message]) -> tuple[Table, dict[str, Measure], list[str]]:
    """Find the table, its columns, and the headings that name none."""
    table = read_table(source, "ponds", headed_by(*_NEEDS.values()), lacking(_NEEDS), notices)
    named = HEADINGS | {"elevation_ft": ELEVATIONS}
    measures = {name: Measure(table, factors) for name, factors in named.items()}
    used = {table.require(IDS), table.find(["scenario"]), *(m.index for m in measures.values())}
    return table, measures, table.note_unused(used, notices)


def measures_of(
    table: Table, rows: list[Row], measures: Mapping[str, Measure]
) -> dict[str, Measure]:
    """Give one pond's columns. Its stages are the heights or the elevations, whichever it has."""
    own = dict(measures)
    both = [one for one in (own["stage_ft"], own.pop("elevation_ft")) if one.index is not None]
    filled = [one for one in both if any(one.of(row, signed=True) is not None for row in rows)]
    if len(filled) > 1:
        raise InputError(
            f"{table.where(rows[0])}: its pond has both {both[0].key} and {both[1].key}. Keep one."
        )
    return own | {"stage_ft": (filled or both)[0]}


def _plan(
    table: Table, name: str, rows: list[Row], measures: Mapping[str, Measure], unused: list[str]
) -> PondPlan:
    where = f"{table.name}, the pond at {name}"
    stages = []
    for row in rows:
        if (stage := measures["stage_ft"].of(row, signed=True)) is None:
            raise InputError(f"{table.where(row)}: has no {measures['stage_ft'].key}. Give it.")
        stages.append(stage)

    def by_stage(kind: str, may_be_flat: bool) -> dict[float, float]:
        """Checked in the table's own units, so that a message shows the engineer's numbers."""
        measure, of_stage = measures[kind], measures["stage_ft"]
        pairs = zip(stages, map(measure.of, rows), strict=True)
        found = sorted((stage, value) for stage, value in pairs if value is not None)
        shown = [stage / of_stage.factor for stage, _ in found]
        try:
            require_rising(of_stage.key, shown, shown, flat=False)
            require_rising(measure.key, shown, [v / measure.factor for _, v in found], may_be_flat)
        except HydrologyError as error:
            raise InputError(f"{where}: {error}. Correct that row.") from None
        if len(found) == 1:
            raise InputError(f"{where}: has {measure.key} at one stage. Give two or more.")
        return dict(found)

    storage, rating = by_stage("storage_ac_ft", False), by_stage("outflow_cfs", True)
    if not storage and (areas := by_stage("area_ac", True)):
        storage = storage_of_areas(areas)
    if rating and rating[min(rating)]:
        raise InputError(f"{where}: its outflow starts above 0. Add the stage at which it is 0.")
    openings, notes = _openings(table, rows, stages, measures)
    known = ", ".join(list(COLUMNS)[1:])
    hint = f" It has {', '.join(unused)}, but the names are {known}." if unused else ""
    if not openings and not any(rating.values()):
        raise InputError(
            f"{where}: has no way out. Give outflow_cfs, orifice_diameter_in or weir_length_ft."
            + hint
        )
    if not storage and any(word in key_of(h) for h in unused for word in ("stor", "area", "vol")):
        raise InputError(f"{where}: its storage cannot be read.{hint}")
    elevations = measures["stage_ft"].key.startswith("elevation")
    return PondPlan(where, elevations, max(stages), storage, rating, openings, notes)


def _openings(
    table: Table, rows: list[Row], stages: list[float], measures: Mapping[str, Measure]
) -> tuple[list[Orifice | Weir], tuple[Message, ...]]:
    """Each has its invert or crest at the stage of its row."""
    found: list[Orifice | Weir] = []
    assumed: dict[str, float] = {}
    # A weir's coefficient has a unit, so it goes with the unit of the weir's length.
    weir_unit = measures["weir_length_ft"].factor ** 0.5
    for row, stage in zip(rows, stages, strict=True):
        orifice_c, weir_c = measures["orifice_c"].of(row), measures["weir_c"].of(row)
        if orifice_c is not None and not 0 < orifice_c <= 1:
            raise InputError(f"{table.where(row)}: orifice_c must be above 0 and at most 1.")
        if weir_c is not None and not 0 < weir_c * weir_unit <= 4.5:
            raise InputError(
                f"{table.where(row)}: weir_c must be above 0 and at most {4.5 / weir_unit:.2g}. "
                "Give it in the same system of units as the weir's length."
            )
        if diameter := measures["orifice_diameter_in"].of(row):
            found.append(Orifice(stage, diameter / 12, orifice_c or ORIFICE_C))
            assumed |= {} if orifice_c else {"orifice_c": ORIFICE_C}
        if length := measures["weir_length_ft"].of(row):
            found.append(Weir(stage, length, weir_c * weir_unit if weir_c else WEIR_C))
            assumed |= {} if weir_c else {"weir_c": WEIR_C / weir_unit}
    said = tuple(Message(name, value=value) for name, value in assumed.items())
    if said:
        return found, (Message("free_outfall_assumed", coefficients=said),)
    return found, (Message("free_outfall"),) if found else ()
