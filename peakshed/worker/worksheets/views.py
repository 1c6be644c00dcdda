"""One editor as the dock shows it: its columns, its faults, and what its rows come to."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import cast

from hydrology_core.errors import HydrologyError
from hydrology_core.methods.routed import ROUTED
from hydrology_core.model.basin import EXISTING
from hydrology_core.runoff.land_cover import composite
from hydrology_core.tc.segments import timed
from peakshed.errors import InputError
from peakshed.flows.changes import change_rows
from peakshed.model.columns import in_units, label, lowered, unit_symbol
from peakshed.model.columns.units import figures
from peakshed.model.messages import Wording
from peakshed.model.outlet import Outlet
from peakshed.progress import Progress
from peakshed.readers.rainfall.grids import is_grids
from peakshed.readers.worksheets.segments import reach_of
from peakshed.readers.worksheets.subareas import AREA_AGREEMENT
from peakshed.worker.design import amount
from peakshed.worker.details import Reply, Settings
from peakshed.worker.views import kept_outlet
from peakshed.worker.worksheets.checks import faults_of, line_of
from peakshed.worker.worksheets.fields import DURATIONS, Cells, Editors, worded
from peakshed.worker.worksheets.starts import measured_segments, measured_subareas
from peakshed.worker.worksheets.tables import is_filled
from peakshed.worker.worksheets.taking import rainfall_rows

_HIDING = ("subareas_hide_proposed", "scenario_masked")


def worksheet(
    settings: Settings,
    kind: str,
    rows: list[Cells],
    run_id: str,
    selected: str,
    scenario: str,
    progress: Progress,
) -> Reply:
    """Describe an editor. With no `rows`, it shows those of `start`.

    `worked` holds the columns that follow from each row. `summary` and `doubts` are sentences.
    """
    editors, outlet = Editors(settings), kept_outlet(run_id, selected)
    case = outlet and outlet.scenarios.get(scenario, outlet)
    start = [] if rows else _start(kind, case, editors, settings)
    shown = rows or start
    asked = outlet.basin.optional("design_return_period_yr") if outlet else None
    periods = {asked, *(one.return_period_yr for one in outlet.estimates)} if outlet else set()
    fields = editors.fields(kind, [*shown, {f"{years:g}-yr": 0 for years in periods if years}])
    faults = faults_of(kind, rows, editors)
    sound = {
        at: row
        for at, row in enumerate(shown)
        if is_filled(row, fields) and all(fault.row != at for fault in faults)
    }
    reply: Reply = {
        "columns": [one.described() for one in fields.values()],
        "faults": [vars(fault) | {"words": worded(fault, fields)} for fault in faults],
        "start": start,
        "worked": {},
        "summary": "",
        "doubts": [],
        "storms": [],
    }
    if outlet and case and sound and kind == "ponds" and not faults:
        reply |= _storms(outlet, scenario, editors)
    elif case and sound and "area_ac" in case.basin.values and kind in _WORKINGS:
        reply |= _WORKINGS[kind](sound, case, editors)
        reply |= {"summary": "", "doubts": []} if faults else {}
    if (
        outlet
        and case
        and sound
        and not faults
        and (hidden := _hidden(kind, outlet, case, editors))
    ):
        reply["doubts"] = [*hidden, *cast(list[str], reply["doubts"])]
        reply["summary"] = "" if kind == "ponds" else reply["summary"]
    return reply


def _hidden(kind: str, outlet: Outlet, case: Outlet, editors: Editors) -> list[str]:
    """Say what keeps the proposed land use out of the flows, in the editors that it bears on."""
    cases = {"proposed_cover": [*outlet.scenarios.values()], "ponds": [case], "subareas": [case]}
    said = (one for each in cases.get(kind, ()) for one in each.basin.warnings)
    hiding = dict.fromkeys(one for one in said if one.code in _HIDING)
    return [f"{outlet.id}: {text}" for text in Wording(editors.units, in_form=True).texts(hiding)]


def _start(kind: str, case: Outlet | None, editors: Editors, settings: Settings) -> list[Cells]:
    if kind == "rainfall":
        file = Path(settings["rainfall"]) if settings.get("rainfall") else None
        with suppress(InputError):  # the run says why
            if file and not is_grids(file):
                return rainfall_rows(file, [])
        return [{"duration": name} for name in DURATIONS]
    measure = {"segments": measured_segments, "subareas": measured_subareas}.get(kind)
    return measure(case, editors) if measure and case else []


def _times(rows: dict[int, Cells], case: Outlet, editors: Editors) -> Reply:
    basin, rules, fields = case.basin, editors.profile.tc, editors.fields("segments")
    times, doubts = {}, []
    for at, row in rows.items():
        try:
            times[at] = timed(reach_of(line_of(row, fields)), rules, basin).time_min
        except HydrologyError as error:
            needs = Wording(editors.units, in_form=True).text(error.message)
            doubts.append(f"Row {at + 1} {needs}.")
    length = amount(sum(row["length_ft"] for row in rows.values()), "length_ft", editors.units)
    summary = "" if doubts else f"Total {figures(total := sum(times.values()))} min over {length}."
    if summary and total < rules.minimum_min:
        summary += f" The manual's least Tc is {rules.minimum_min:g} min."
    if whole := basin.optional("flow_length_ft"):
        summary += f" The longest flow path is {amount(whole, 'length_ft', editors.units)}."
    if (used := case.featured_tc_min) and case.featured:
        storm = f"{case.featured.return_period_yr:g}-yr"
        summary += f" By the kinematic wave, the {storm} Rational Tc is {figures(used)} min."
    worked = {"Time (min)": {at: figures(time) for at, time in times.items()}}
    doubts += _typed_over(case, ["tc_min"])
    return {"worked": worked, "summary": summary.strip(), "doubts": doubts}


def _composites(rows: dict[int, Cells], case: Outlet, editors: Editors) -> Reply:
    basin, fields = case.copy().basin, editors.fields("subareas")
    patches = {at: editors.subareas.patch(line_of(row, fields), basin) for at, row in rows.items()}
    worked, means, doubts = {}, [], []
    for name, short, style in (("curve_number", "CN", ".1f"), ("runoff_c", "C", ".3f")):
        values = {at: getattr(patch, name) for at, patch in patches.items()}
        worked[f"{short} used"] = {
            at: f"{value:.3g}" for at, value in values.items() if value is not None
        }
        mean, unknown_pct = composite(list(patches.values()), name)
        if not unknown_pct:
            means.append(f"{short} {mean:{style}}")
        elif not basin.is_given(name):
            at = next(at for at, value in values.items() if value is None)
            fix = "Give it your own" if patches[at].soil else "Choose its soil, or give it your own"
            if case.is_left_to_maps(name):
                kept = f"{basin.number(name):{style}}"
                doubts.append(f"No row has a {short}, so the maps' {kept} is used. {fix}.")
            else:
                doubts.append(f"Row {at + 1} has no {short}, so the basin has none. {fix}.")
    total, area = sum(patch.area_ac for patch in patches.values()), basin.number("area_ac")
    both = [amount(acres, "area_ac", editors.units) for acres in (total, area)]
    summary = f"Composite {', '.join(means)}. " * bool(means)
    summary += f"The areas add up to {both[0]}, and the basin is {both[1]}."
    if abs(total / area - 1) > AREA_AGREEMENT:
        doubts.append(f"The areas cover {100 * total / area:.0f} % of the basin. Check them.")
    doubts += _typed_over(case, ["curve_number", "runoff_c"])
    return {"worked": worked, "summary": summary, "doubts": doubts}


def _factor(rows: dict[int, Cells], case: Outlet, editors: Editors) -> Reply:
    factor = case.basin.optional("bdf")
    summary = "" if factor is None else f"The basin development factor is {factor:g}."
    return {"summary": summary, "doubts": _typed_over(case, ["bdf"])}


def _typed_over(case: Outlet, names: Sequence[str]) -> list[str]:
    return [
        f"Your own {lowered(label(name))}, {figures(case.basin.number(name))}, is used in place of "
        "this. Reset it under Results."
        for name in names
        if case.basin.is_given(name)
    ]


def _storms(outlet: Outlet, scenario: str, editors: Editors) -> Reply:
    """Tabulate each storm's routing, beside the existing peak by the same method."""
    units, wording = editors.units, Wording(editors.units, in_form=True)
    before = {
        row["return_period_yr"]: row.get("existing_peak_cfs")
        for row in change_rows(outlet)
        if row["scenario"] == scenario
    }
    flow, height = (unit_symbol(name, units) for name in ("peak_cfs", "stage_ft"))
    to_flow, to_height = (in_units(name, units)[1] for name in ("peak_cfs", "stage_ft"))
    headings = ["Storm", f"Inflow ({flow})", f"Outflow ({flow})"]
    headings += [f"Stage ({height})", f"Freeboard ({height})"]
    headings += [f"Existing, routed ({flow})", "Meets it"] * bool(before)
    lines, over, unrouted = [], [], dict[str, list[str]]()
    for item in outlet.estimates:
        if item.scenario != scenario or item.method.name != ROUTED.name:
            continue
        storm, done = f"{item.return_period_yr:g}-yr", item.calculation
        cells = [storm, "", "", "", ""]
        if done and "peak_stage_ft" in done.working:
            cells[1:3] = (
                figures(to_flow * q) for q in (done.working["inflow_peak_cfs"], done.peak_cfs)
            )
            cells[3:] = (
                f"{to_height * done.working[n]:,.2f}" for n in ("peak_stage_ft", "freeboard_ft")
            )
        elif item.needs:
            cells[3] = "Overtops" if any(p.code == "overtops" for p in item.needs.parts()) else ""
            unrouted.setdefault(wording.text(item.needs), []).append(storm)
        if before:
            limit = before.get(item.return_period_yr)
            meets = "" if not (done and limit) else "Yes" if done.peak_cfs <= limit else "No"
            cells += [
                figures(limit * to_flow) if limit else "",
                "No" if cells[3] == "Overtops" else meets,
            ]
            over += [storm] * (meets == "No")
        lines.append(cells)
    doubts = [f"No routed flow at {', '.join(at)}: {why}." for why, at in unrouted.items()]
    if over:
        doubts.append(f"The outflow is above the existing peak at {', '.join(over)}.")
    summary = ""
    if not lines:
        doubts.append("The pond is not routed. Results says what the outlet lacks.")
    elif scenario == EXISTING:
        summary = "This pond is there already. Put a planned one in a scenario, to compare."
    elif all(cells[-1] == "Yes" for cells in lines):
        summary = "The pond holds every storm to its existing peak."
    storms = [headings, *lines] if lines else []
    return {"storms": storms, "summary": summary, "doubts": doubts}


_WORKINGS = {"segments": _times, "subareas": _composites, "development": _factor}
