"""One outlet as the dock shows it: in the study's units, and with its numbers as text too."""

from pathlib import Path
from typing import Any

import numpy as np

from hydrology_core.model.basin import EXISTING
from hydrology_core.model.hydrograph import Floats
from hydrology_core.model.limits import Value
from hydrology_core.units import M_PER_FT
from peakshed.model.columns import COLUMNS, Units, design, in_units, unit_symbol
from peakshed.model.columns.units import figures
from peakshed.model.design import Flow
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.readers.coded import own_code
from peakshed.readers.profile_inputs import profile_inputs
from peakshed.readers.values import Vocabulary
from peakshed.report.results import OutletResults, Series, StudyResults
from peakshed.worker.calibration import calibration_line
from peakshed.worker.design import adoptable_methods, amount, design_details, storm_advice
from peakshed.writers.document import build_document

Reply = dict[str, object]
"""What a request is answered with, or a part of that. It goes to the plugin as JSON."""
Settings = dict[str, Any]
"""A study's settings as the plugin sends them, not yet checked."""
OutletRows = list[dict[str, Any]]
"""Each outlet's `id`, `x`, `y` and own values."""

_FIRST = (
    *("area_ac", "curve_number", "runoff_c", "tc_min", "impervious_pct", "flow_length_ft"),
    *("slope_10_85_ft_mi", "basin_slope_pct", "region", "county"),
)
_LEFT_OUT = (
    *("outlet_id", "status", "warnings", "overridden", "assumed"),
    *("outlet_x", "outlet_y", "centroid_x", "centroid_y"),
    *(name for name, column in design.COLUMNS.items() if not column.settable),
)
_MOST_POINTS = 400


def map_label(outlet: Outlet, units: Units) -> str:
    """An outlet's id, with its recommended flow in the design storm or else the rarest.

    Each scenario whose flow differs has a line below, since the panel may be showing that one.
    """
    existing = _labelled_flow(outlet, units)
    others = ((name, _labelled_flow(case, units)) for name, case in outlet.scenarios.items())
    storm = existing.partition(" ")[0] + " "  # said once, to keep the label narrow
    changed = (
        f"{name}: {flow.removeprefix(storm) or 'no flow'}"
        for name, flow in others
        if flow != existing
    )
    return "\n".join(filter(None, (outlet.id, existing, *changed)))


def _labelled_flow(case: Outlet, units: Units) -> str:
    flow, period = Flow.of(case.featured), case.featured and case.featured.return_period_yr
    if case.design:
        flow, period = case.design.flow, case.design.return_period_yr
    storm = f"{period:g}-yr" if period else "Design"
    return f"{storm}: {amount(flow.peak_cfs, 'peak_cfs', units)}" if flow else ""


def outlet_details(outlet: Outlet, run: Run) -> Reply:
    """An outlet's entry in the document, read as the report reads it, with the shapes it lacks."""
    [entry] = StudyResults(build_document(run, [outlet]), Path()).outlets
    units = run.study.units
    cases = {EXISTING: entry, **entry.scenarios}
    own = {EXISTING: outlet, **outlet.scenarios}
    held = [name for case in cases.values() for name in case.values]
    lacking = _lacking(outlet)
    columns = _columns([*held, *lacking], run)
    for name in columns.keys() & lacking:
        columns[name]["usual"] = True  # so that it is listed though it is empty
    return {
        "id": entry.id,
        "flow_unit": unit_symbol("peak_cfs", units),
        "periods": entry.periods,
        "design_period": entry.design_period,
        "study_warnings": entry.wording.texts(run.notices_by_severity()[0]),
        "adoptable": adoptable_methods(outlet),
        "path": _path(outlet, units),
        "doubted": any(said.declaration.topic == "Outlet" for said in entry.warnings),
        "alternatives": [
            {
                "place": [other.x, other.y],
                "area_ac": other.area_ac,
                "area": amount(other.area_ac, "area_ac", units),
                "what": entry.wording.text(other.what),
            }
            for other in outlet.alternatives
        ],
        "missing_culverts": [list(found.line.coords) for found in outlet.missing_culverts],
        "scenarios": {
            name: {
                "failed": case.failed,
                "warnings": entry.wording.texts(case.warnings),
                "codes": {entry.wording.text(said): _codes(said) for said in case.warnings},
                "design": design_details(own[name], entry.wording),
                "storm_advice": storm_advice(own[name], run.profile),
                "calibration": calibration_line(outlet),
                "values": _with_used_tc(_values(case, columns, units), own[name], units),
                "methods": [_method(series, outlet, case) for series in case.methods],
                "changes": _changes(case),
            }
            for name, case in cases.items()
        },
    }


def _lacking(outlet: Outlet) -> list[str]:
    """List the values that an outlet's warnings ask for, so that they can be typed."""
    parts = (part for warning in outlet.basin.warnings for part in warning.parts())
    asked = (part for part in parts if part.code in ("needs", "area_only_used"))
    return [name for part in asked for name in part.values["names"]]


def _columns(known: list[str], run: Run) -> dict[str, Reply]:
    """Describe each column that the dock may list, in all that the scenarios share."""
    units, vocabulary, found = run.study.units, Vocabulary(run.profile), {}
    unused = {"region", "county"} - {item["name"] for item in profile_inputs(run.profile)}
    for name in dict.fromkeys([*_FIRST, *COLUMNS, *known, *run.profile.variables()]):
        is_read = not name.isupper() or own_code(name, on_a_map=True)  # from the dock's outlets
        if name not in _LEFT_OUT and is_read and (meaning := vocabulary.meaning(name)):
            found[name] = vars(meaning.column) | {
                "name": name,
                "settable": meaning.column.settable and name != "area_mi2",  # area_ac gives it
                "usual": name in _FIRST and name not in unused,
                "unit": unit_symbol(name, units),
                "factor": in_units(name, units)[1],
            }
    return found


def _values(outlet: OutletResults, columns: dict[str, Reply], units: Units) -> list[Reply]:
    """Every value that is known, and every one that could be given."""
    return [
        {
            **column,
            "value": (value := outlet.values.get(name)),
            "text": _text(value, name, units),
            "origin": outlet.case["origins"].get(name, "").replace("_", " "),
            "ours": _text(outlet.case["overridden"].get(name), name, units),
        }
        for name, column in columns.items()
        if name in outlet.values or column["settable"]
    ]


def _with_used_tc(rows: list[Reply], case: Outlet, units: Units) -> list[Reply]:
    """Show as Tc the one behind the recommended flow, since typing over it replaces that one."""
    if (used := case.featured_tc_min) is None or not case.featured:
        return rows
    at = next(index for index, row in enumerate(rows) if row["name"] == "tc_min")
    source = f"Rational, {case.featured.return_period_yr:g}-yr"
    own = rows[at] | {"value": used, "text": _text(used, "tc_min", units), "origin": source}
    other = {"name": "nrcs_tc_min", "label": "Tc of the other methods", "settable": False}
    return [*rows[:at], own, *[rows[at] | other] * bool(rows[at]["text"]), *rows[at + 1 :]]


def _codes(warning: Message) -> list[str]:
    """List the codes of a warning and of its clauses, and then the columns that they need."""
    needed = (part.values["names"] for part in warning.parts() if part.code == "needs")
    return [part.code for part in warning.parts()] + [name for names in needed for name in names]


def _text(value: Value | None, name: str, units: Units) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if name.endswith(("_lon", "_lat")):
        return f"{value:.5f}"
    value *= in_units(name, units)[1]
    return f"{value:,.1f}" if "elevation" in name else figures(value)


def _method(series: Series, outlet: Outlet, case: OutletResults) -> Reply:
    units = case.wording.units
    factor, key = in_units("peak_cfs", units)[1], (series.scenario, series.method, series.equation)
    hydrographs = {
        item.return_period_yr: item.calculation.hydrograph
        for item in outlet.estimates
        if item.calculation and (item.scenario, item.method.name, item.method.equation) == key
    }
    peaks = []
    for period, peak in series.peaks.items():
        shown: Reply = {
            "period": period,
            "flow": peak["peak_cfs"] * factor,
            "text": figures(peak["peak_cfs"] * factor),
            "recommended": peak["recommended"],
            "in_range": peak["in_range"],
            "notes": case.wording.texts(case.notes(peak)),
        }
        if "band" in peak:
            ends = [peak["lower_cfs"] * factor, peak["upper_cfs"] * factor]
            shown |= {"band": ends, "band_text": list(map(figures, ends)), "meaning": peak["band"]}
        if hydrograph := hydrographs[period]:
            times, flows = hydrograph.thinned()
            shown["hydrograph"] = np.column_stack([times / 60, flows * factor]).tolist()
        peaks.append(shown)
    source = next(iter(series.peaks.values()))["source"]
    return {"key": " ".join(key[1:]), "title": series.title, "source": source, "peaks": peaks}


def _changes(outlet: OutletResults) -> list[Reply]:
    titles = {(series.method, series.equation): series.title for series in outlet.methods}
    return [
        {
            "period": row["return_period_yr"],
            "percent": row["peak_change_pct"],
            "by": titles[row["method"], row["equation"]],
        }
        for row in outlet.changes
        if row.get("peak_change_pct") is not None
    ]


def _path(outlet: Outlet, units: Units) -> Reply | None:
    """The flow path's profile, with distances from the outlet."""
    if "path_profile" not in outlet.map_clips:
        return None
    distances, elevations = outlet.map_clips["path_profile"]
    factor = in_units("length_ft", units)[1] / M_PER_FT
    up, elevations = (distances[-1] - distances[::-1]) * factor, elevations[::-1] * factor

    def points(places: Floats) -> list[list[float]]:
        return np.column_stack([places, np.interp(places, up, elevations)]).tolist()

    few = up if up.size <= _MOST_POINTS else np.linspace(0, up[-1], _MOST_POINTS)
    return {
        "unit": unit_symbol("length_ft", units),
        "ground": points(few),
        "ten_85": points(np.array([0.10, 0.85]) * up[-1]),
    }
