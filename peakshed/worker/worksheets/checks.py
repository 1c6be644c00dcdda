"""What is wrong in an editor's rows: by the readers, and where a row is only half filled."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise

from hydrology_core.errors import HydrologyError
from hydrology_core.model.basin import EXISTING, Basin
from hydrology_core.tc.segments import TIMERS, timed
from hydrology_core.units import AC_PER_MI2
from peakshed.errors import InputError
from peakshed.model.columns import in_units, lowered
from peakshed.model.messages import Wording
from peakshed.readers.rainfall.layouts import duration_min
from peakshed.readers.rainfall.tables import read_point_rainfall
from peakshed.readers.tables.tables import Row, Table
from peakshed.readers.values import Meaning, row_values
from peakshed.readers.worksheets import development, subareas
from peakshed.readers.worksheets.ponds import read_ponds
from peakshed.readers.worksheets.segments import reach_of
from peakshed.readers.worksheets.worksheet import Line
from peakshed.worker.worksheets.fields import Cells, Editors, Fault, Field, cell
from peakshed.worker.worksheets.tables import is_filled, outlet_table, rainfall_table

Numbered = Mapping[int, Cells]
"""The rows that hold anything, by their place in the editor."""

# What a segment's formula may ask of its basin. Any will do to find what the row itself lacks.
_ANY_BASIN = {"rain_2yr_24h_in": 3.0, "runoff_c": 0.5, "basin_slope_pct": 5.0, "curve_number": 70.0}
_COEFFICIENTS = {"orifice_c": "orifice_diameter_in", "weir_c": "weir_length_ft"}
_STORAGE = ("storage_ac_ft", "area_ac")
_WIDEST_STEP = 4  # the ratio of two short durations, between which a depth is interpolated
_sound: set[int] = set()


def faults_of(kind: str, rows: Sequence[Cells], editors: Editors) -> list[Fault]:
    """Judge each cell, and then what the cells that can be read make together."""
    fields = editors.fields(kind, rows)
    filled = {
        at: row
        for at, row in enumerate(rows)
        if "points" in row or (is_filled(row, fields) and "part" not in row)
    }
    faults = [
        Fault(at, name, text)
        for at, row in filled.items()
        for name, value in row.items()
        if name in fields and (text := _cell_fault(value, fields[name]))
    ]
    if faults or not filled or kind not in _CHECKS:
        return faults
    return [
        Fault(fault.row, fault.column, _in_plain_words(fault.text, fields, editors))
        for fault in _CHECKS[kind](filled, editors)
    ]


def known_faults(kind: str, rows: Sequence[Cells], editors: Editors) -> list[Fault]:
    """As `faults_of`, but rows that were sound under this manual are not judged again."""
    study = editors.study
    if not isinstance(study.profile, str) or study.land_cover_table is not None:
        return faults_of(kind, rows, editors)  # those files may have changed
    key = hash((kind, study.profile, study.units, repr(rows)))
    if key in _sound:
        return []
    if not (faults := faults_of(kind, rows, editors)):
        _sound.add(key)
    return faults


def line_of(row: Cells, fields: Mapping[str, Field]) -> Line:
    """Give a row whose cells are sound as the readers would."""
    values = {name: value for name, value in row.items() if name in fields}
    if "area_mi2" in values:
        values.setdefault("area_ac", values.pop("area_mi2") * AC_PER_MI2)
    return Line("", values)


def _cell_fault(value: object, field: Field) -> str:
    if field.column.kind == "text":
        return ""
    if isinstance(value, str):
        return f"“{value}” cannot be read as a number. Type it again, with no unit"
    row = Row(0, [cell(value, field.factor)])
    meaning = Meaning(field.name, field.column, 1 / field.factor)
    try:
        row_values(Table("", [""], [row]), row, {0: meaning})
    except ValueError as error:
        return str(error).strip()
    return ""


def _in_plain_words(text: str, fields: Mapping[str, Field], editors: Editors) -> str:
    labels = {name: lowered(one.label) for name, one in fields.items() if "_" in name}
    labels |= {"elevation_ft": "elevation"}
    labels |= {in_units(name, editors.units)[0]: label for name, label in labels.items()}
    return re.sub(r"\w+", lambda word: labels.get(word[0], word[0]), text)


def _cause(error: HydrologyError, editors: Editors) -> str:
    return Wording(editors.units, in_form=True).text(error.message).removeprefix(": ")


def _segments(rows: Numbered, editors: Editors) -> Iterator[Fault]:
    fields = editors.fields("segments")
    for at, row in rows.items():
        if row.get("kind") not in TIMERS:
            yield Fault(at, "kind", "choose one from the list")
            continue
        if "length_ft" not in row:
            yield Fault(at, "length_ft", "is needed")
            continue
        try:
            timed(reach_of(line_of(row, fields)), editors.profile.tc, Basin(dict(_ANY_BASIN)))
        except HydrologyError as error:
            code, name = error.message.code, error.message.values.get("name", "")
            if code == "needs_surface" or name == "velocity_k":
                yield Fault(at, "surface", "choose one from the list")
            elif code == "needs_on_segment":
                name = {"slope_ft_ft": "slope_pct"}.get(name, name)
                other = ", or else a surface" if name in ("manning_n", "kerby_n") else ""
                yield Fault(at, name, f"is needed for this kind of flow{other}")
            else:
                yield Fault(at, "", _cause(error, editors))


def _subareas(rows: Numbered, editors: Editors) -> Iterator[Fault]:
    fields = editors.fields("subareas")
    for at, row in rows.items():
        if not row.keys() & subareas.AREAS:
            yield Fault(at, "area_ac", "is needed")
        elif not row.keys() & {"cover", "curve_number", "pervious_curve_number", "runoff_c"}:
            yield Fault(at, "cover", "choose one, or give your own CN or C")
        else:
            try:
                editors.subareas.patch(line_of(row, fields), Basin({"area_ac": 1.0}))
            except HydrologyError as error:
                text = _cause(error, editors)
                column = next((n for n in ("cover", "soil") if text.startswith(f"the {n}")), "")
                if column == "cover":
                    text = "is not in the list. Choose one that is, or give your own CN or C"
                yield Fault(at, column, text)


def _development(rows: Numbered, editors: Editors) -> Iterator[Fault]:
    fields = editors.fields("development")
    lacking = [(at, name) for at in rows for name in development.LENGTHS if name not in rows[at]]
    yield from (Fault(at, name, "is needed. Type 0 if there is none") for at, name in lacking)
    if len(rows) != 3:
        yield Fault(None, "", "there must be three rows, one for each third of the basin")
    for at, row in rows.items() if not lacking else ():
        try:
            development.record_development(Basin(), [line_of(row, fields)] * 3)
        except HydrologyError as error:
            yield Fault(at, "", _cause(error, editors))


def _ponds(rows: Numbered, editors: Editors) -> Iterator[Fault]:
    if halves := list(_half_a_pond(rows)):
        yield from halves
        return
    sheet = [rows.get(at, {}) for at in range(max(rows) + 1)]
    table = outlet_table("ponds", {("pond", EXISTING): sheet}, editors)
    try:
        [plan] = read_ponds(table, []).values()
        if plan.storage_ac_ft:
            plan.pond(plan.storage_ac_ft)
    except InputError as error:
        yield _fault_in(table.places, error)


def _half_a_pond(rows: Numbered) -> Iterator[Fault]:
    """Find what the reader would pass, though it makes another pond than was meant."""
    if lacking := [at for at, row in rows.items() if "stage_ft" not in row]:
        yield from (Fault(at, "stage_ft", "is needed") for at in lacking)
        return
    held = {name for row in rows.values() for name in row}
    storage = next((name for name in _STORAGE if name in held), "")
    if "from_dem" in held and storage:
        at = next(at for at, row in rows.items() if storage in row)
        yield Fault(at, storage, "the storage is to come from the DEM. Empty this, or untick that")
    elif "from_dem" not in held:
        stages = {at: row["stage_ft"] for at, row in rows.items()}
        known = {stages[at] for at, row in rows.items() if storage in row}
        for end, word in ((min(stages.values()), "lowest"), (max(stages.values()), "highest")):
            if end not in known:
                at = next(at for at, stage in stages.items() if stage == end)
                other = "" if storage else ". Or give the storage, or take it from the DEM"
                yield Fault(at, storage or "area_ac", f"is needed at the {word} stage{other}")
    for at, row in rows.items():
        for coefficient, size in _COEFFICIENTS.items():
            is_alone = size not in held or not row.keys() & {*_STORAGE, *_COEFFICIENTS.values()}
            if coefficient in row and size not in row and is_alone:
                yield Fault(at, size, "is needed, since the row has its C")


def _rainfall(rows: Numbered, editors: Editors) -> Iterator[Fault]:
    minutes = {}
    for at, row in rows.items():
        try:
            minutes[at] = minutes_of(row.get("duration", ""))
        except InputError:
            yield Fault(at, "duration", "write it with its unit, like 15-min or 24-hr")
    if len(minutes) < len(rows):
        return
    ordered = sorted(rows, key=minutes.__getitem__)
    faults = []
    for name in [name for name in editors.fields("rainfall", rows.values()) if name != "duration"]:
        given = [at for at in ordered if name in rows[at]]
        for short, long in pairwise(given):
            ends = [rows[at]["duration"] for at in (short, long)]
            if rows[long][name] < rows[short][name]:
                faults.append(_out_of_order(rows, name, given, given.index(long)))
            elif skipped := ordered[ordered.index(short) + 1 : ordered.index(long)]:
                faults += [
                    Fault(at, name, "is needed, as in the rest of the row") for at in skipped
                ]
            elif minutes[short] < 60 and minutes[long] > _WIDEST_STEP * minutes[short]:
                faults.append(Fault(long, name, f"give the depths between {ends[0]} and this too"))
    yield from faults
    table = rainfall_table([rows.get(at, {}) for at in range(max(rows) + 1)], editors)
    try:
        if not faults:
            read_point_rainfall(table, [])
    except InputError as error:
        fault = _fault_in(table.places, error)
        yield Fault(fault.row, "", fault.text.partition(" If the ")[0])  # it is about a file


def _out_of_order(rows: Numbered, name: str, given: Sequence[int], fall: int) -> Fault:
    """Blame the likelier of two depths that fall. The second is at `fall` among those `given`."""
    depths = [rows[at][name] for at in given]
    short, long = given[fall - 1 : fall + 1]
    less = f"is less than for {rows[short]['duration']}"
    if depths == sorted(depths, reverse=True):
        return Fault(long, name, f"{less}. Type depths, which rise, and not intensities")
    rest = depths[: fall - 1] + depths[fall:]
    if rest == sorted(rest) and depths[fall + 1 :] and depths[fall - 1] > depths[fall + 1]:
        return Fault(short, name, f"is more than for {rows[long]['duration']}. Check it")
    return Fault(long, name, f"{less}. Check both")


def minutes_of(duration: str) -> float:
    row = Row(0, [duration])
    return duration_min(Table("", ["duration"], [row]), row, duration)


def _fault_in(places: Mapping[int, str], error: InputError) -> Fault:
    """Give a reader's refusal to the row that it names."""
    where, _, text = str(error).partition(": ")
    at = next((line for line, said in places.items() if said == where), None)
    return Fault(at, "", f"it {text}" if text.startswith("has ") else text)


def _proposed_cover(rows: Numbered, editors: Editors) -> Iterator[Fault]:
    for at, row in rows.items():
        if row.get("class") not in editors.covers and not row.keys() & {"curve_number", "runoff_c"}:
            yield Fault(at, "class", "choose one from the list, or give your own CN or C")
        if row.get("scenario", "").casefold() == EXISTING:
            yield Fault(at, "scenario", "give it another name, such as proposed")


_CHECKS: dict[str, Callable[[Numbered, Editors], Iterator[Fault]]] = {
    "segments": _segments,
    "subareas": _subareas,
    "development": _development,
    "ponds": _ponds,
    "rainfall": _rainfall,
    "proposed_cover": _proposed_cover,
}
