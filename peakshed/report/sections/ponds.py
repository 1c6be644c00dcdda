"""A pond's outlet works, its rating, and how high it rises in each storm."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from hydrology_core.routing.ponds import Orifice, Weir
from peakshed.model.record import OpeningEntry
from peakshed.report.blocks import Beside, Block, Figure, Heading, Paragraph, Row, Table, Text
from peakshed.report.figures.charts import stage_chart
from peakshed.report.quantities import NONE, exact, label, significant
from peakshed.report.results import OutletResults
from peakshed.report.sections.comparison import quantity_tables
from peakshed.report.working import US, Worksheet, parse

_COLUMNS = ("stage_ft", "storage_ac_ft", "outflow_cfs")
_BY_STORM = ("inflow_peak_cfs", "outflow_peak_cfs", "peak_stage_ft", "peak_storage_ac_ft")
_MOST_STAGES = 18
_AGREEMENT = 0.02  # between the openings' equations and the table's straight lines


def pond_blocks(
    case: OutletResults, routed: Mapping[str, Mapping[float, object]]
) -> Iterator[Block]:
    """The pond at an outlet in one scenario. `routed` is its routing, by column and storm."""
    units = case.units
    rows = [row for row in case.entry["stage_storage"] if row["scenario"] == case.scenario]
    if not rows:
        return
    table = np.array([[row[name] for name in _COLUMNS] for row in rows], dtype=np.float64).T
    stored = case.results.document.get("outlet_works", [])
    key = case.id, case.scenario
    works = [one for one in stored if (one["outlet_id"], one["scenario"]) == key]
    yield Heading(f"Pond at {case.id}{case.when}", outlet=case.id)
    if works:
        yield _works(case, works)
    charts = (stage_chart(table[0], table[at], _COLUMNS[at], units) for at in (1, 2))
    captions = "Stage and storage.", "Rating: stage and outflow."
    yield Beside(*map(Figure, charts, captions))
    some = [rows[index] for index in _telling(table)]
    lines = [Row([_rounded(case, name, row[name]) for name in _COLUMNS]) for row in some]
    yield Table("Ponds", list(map(units.heading, _COLUMNS)), "w", lines).folded(3)
    if len(some) < len(rows):
        yield Paragraph(f"These are {len(some)} of the {len(rows)} rows that were routed.", "note")
    names = [name for name in (*_BY_STORM, "freeboard_ft") if name in routed]
    yield from quantity_tables(case, "Pond levels", [(label(n), n, routed[n]) for n in names])
    stage, flow = (routed.get(n, {}).get(case.featured_period) for n in _BY_STORM[2:0:-1])
    if works and isinstance(stage, float) and isinstance(flow, float):
        yield from _at_peak(case, works, stage, flow)


def _rounded(case: OutletResults, name: str, value: object) -> str:
    number = float(str(value)) * case.units.factor(name)
    return exact(round(number, 3), 7) if name == "stage_ft" else significant(number, 4)


def _telling(table: np.ndarray) -> list[int]:
    """The rows between which straight lines keep closest to the storage and the outflow."""
    stages, kept = table[0], [0, table.shape[1] - 1]
    while len(kept) < min(_MOST_STAGES, len(stages)):
        lines = [np.interp(stages, stages[kept], column[kept]) for column in table[1:]]
        misses = (np.abs(lines - table[1:]) / table[1:, -1:]).max(axis=0)
        misses[kept] = -1
        kept = sorted([*kept, int(misses.argmax())])
    return kept


def _works(case: OutletResults, works: Sequence[OpeningEntry]) -> Table:
    units = case.units
    sizes = (units.heading("_ft", words) for words in ("Invert or crest", "Diameter", "Length"))
    table = Table("Outlet works", ["Outlet works", *sizes, "Coefficient, US units"], "w")
    for one in works:
        size, is_weir = units.number("_ft", one["size_ft"], 4), one["kind"] == "weir"
        cells: list[Text] = ["Weir, level crest" if is_weir else "Round orifice"]
        cells += [
            units.number("stage_ft", one["stage_ft"]),
            *((NONE, size) if is_weir else (size, NONE)),
        ]
        table.rows.append(Row([*cells, exact(one["coefficient"], 4)]))
    return table


def _at_peak(
    case: OutletResults, works: Sequence[OpeningEntry], stage_ft: float, routed_cfs: float
) -> Iterator[Block]:
    """The flow through each opening at the highest stage, as a check on the routed outflow."""
    sheet, total = Worksheet("Working", case.units), 0.0
    for one in works:
        if (depth := stage_ft - one["stage_ft"]) <= 0:
            continue
        is_weir, size = one["kind"] == "weir", one["size_ft"]
        opening = (Weir if is_weir else Orifice)(one["stage_ft"], size, one["coefficient"])
        total += (flow := float(opening.flow_cfs(np.array(stage_ft))))
        step = _WEIR if is_weir else _ORIFICE if depth >= size else _PART_FULL
        values = {"opening_c": one["coefficient"], "crest_ft" if is_weir else "diameter_ft": size}
        values |= {"head_ft": depth, "flow_cfs": flow}
        level, storm = US.amount("stage_ft", stage_ft), f"{case.featured_period:g}-year"
        title = f"The {one['kind']}, at the {storm} stage of {level}"
        sheet.add([parse(step)], values, {"head_ft": "over the invert or crest"}, title)
    if sheet.table.rows:
        yield sheet.table
        flows = (case.units.amount("peak_cfs", flow) for flow in (total, routed_cfs))
        words = "The openings pass {}, and the routed outflow is {}.".format(*flows)
        if abs(total - routed_cfs) > _AGREEMENT * routed_cfs:
            words += " That also allows for any rating or diversion that was given."
        yield Paragraph(words)


_WEIR = "flow_cfs = opening_c * crest_ft * head_ft^1.5"
_THROUGH = "flow_cfs = opening_c * 0.7854 * diameter_ft^2 * "
_ORIFICE = _THROUGH + "sqrt(64.348 * (head_ft - diameter_ft / 2))"
_PART_FULL = _THROUGH + "sqrt(32.174 * diameter_ft) * (head_ft / diameter_ft)^1.5  # part full"
