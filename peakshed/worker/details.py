"""One outlet as the dock shows it: in the study's units, and with its numbers as text too."""

from pathlib import Path
from typing import Any, get_args

import numpy as np

from hydrology_core.model.basin import EXISTING, Origin
from hydrology_core.model.hydrograph import Floats
from hydrology_core.model.limits import Value
from hydrology_core.model.rules import ReachMethod
from hydrology_core.runoff.land_cover import COMPOSITES, composite
from hydrology_core.units import M_PER_FT
from peakshed.model.columns import COLUMNS, Units, design, in_units, unit_symbol
from peakshed.model.columns.units import figures
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.readers.coded import own_code
from peakshed.readers.profile_inputs import profile_inputs
from peakshed.readers.values import Vocabulary
from peakshed.report.bands import band_name, band_note, band_sentence
from peakshed.report.results import OutletResults, Series, StudyResults
from peakshed.worker.alerts import alerts, own_warnings, with_titles
from peakshed.worker.calibration import calibration_fit, calibration_line
from peakshed.worker.design import (
    adoptable_methods,
    amount,
    basic_facts,
    design_details,
    method_titles,
    storm_advice,
)
from peakshed.worker.unused import unused_values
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
    *("outlet_x", "outlet_y", "centroid_x", "centroid_y", "channel_parts", "local_channel_parts"),
    *(name for name, column in design.COLUMNS.items() if not column.settable),
)
_MOST_POINTS = 400


def outlet_details(outlet: Outlet, run: Run) -> Reply:
    """An outlet's entry in the document, read as the report reads it, with the shapes it lacks."""
    [entry] = StudyResults(build_document(run, [outlet]), Path()).outlets
    units = run.study.units
    cases = {EXISTING: entry, **entry.scenarios}
    own = {EXISTING: outlet, **outlet.scenarios}
    held = [name for case in cases.values() for name in case.values]
    titles, (doubts, notes) = method_titles(outlet, run.profile), run.notices_by_severity()
    names = titles | {run.profile.name: f"“{run.profile.title}”"}
    said = {
        name: alerts([*own_warnings(case.warnings), *doubts], case.failed, entry.wording, names)
        for name, case in cases.items()
    }
    fixes = (fix for listed in said.values() for alert in listed for fix in alert["fixes"])
    asked = [fix["name"] for fix in fixes if fix["kind"] == "value"]
    columns = _columns([*held, *_lacking(outlet), *asked], run)
    for name in columns.keys() & _lacking(outlet):
        columns[name]["usual"] = True  # so that it is listed though it is empty
    columns["design_method"]["choices"] = titles
    return {
        "id": entry.id,
        "flow_unit": unit_symbol("peak_cfs", units),
        "periods": entry.periods,
        "notices": entry.wording.texts(notes),
        "fit": calibration_fit(outlet, units),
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
                "design_period": case.design_period,
                "alerts": said[name],
                "facts": basic_facts(own[name], units),
                "adoptable": adoptable_methods(outlet, name, units),
                "unused": unused_values(own[name], run.profile, name),
                "design": design_details(own[name], entry.wording),
                "storm_advice": storm_advice(own[name], run.profile),
                "calibration": calibration_line(outlet, name),
                "values": _with_used_tc(_values(case, own[name], columns, units), own[name], units),
                "methods": [_method(series, outlet, case, titles) for series in case.methods],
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
    choices = run.profile.closed_choices | {
        "outlet_kind": ["stream", "inlet"],
        "reach_method": list(get_args(ReachMethod)),
    }
    for name in dict.fromkeys([*_FIRST, *COLUMNS, *known, *run.profile.variables()]):
        is_read = not name.isupper() or own_code(name, on_a_map=True)  # from the dock's outlets
        if name not in _LEFT_OUT and is_read and (meaning := vocabulary.meaning(name)):
            found[name] = vars(meaning.column) | {
                "name": name,
                "settable": meaning.column.settable and name != "area_mi2",  # area_ac gives it
                "usual": name in _FIRST and name not in unused,
                "unit": unit_symbol(name, units),
                "choices": dict.fromkeys(choices.get(name, ()), ""),
                "factor": in_units(name, units)[1],
            }
    return found


def _values(
    outlet: OutletResults, case: Outlet, columns: dict[str, Reply], units: Units
) -> list[Reply]:
    """Every value that is known, and every one that could be given."""
    return [
        {
            **column,
            "value": (value := outlet.values.get(name)),
            "text": _text(value, name, units),
            "origin": _origin(case, name),
            "ours": _text(outlet.case["overridden"].get(name), name, units),
        }
        for name, column in columns.items()
        if name in outlet.values or column["settable"]
    ]


def _origin(case: Outlet, name: str) -> str:
    origin = case.basin.origins.get(name, "")
    is_surveyed = case.basin.values.get("tc_method") == "surveyed"
    if origin == Origin.COMPUTED and name == "tc_min" and is_surveyed:
        return "your segments"
    if origin == Origin.LOOKED_UP and case.has_subareas and name in COMPOSITES:
        return "looked up" if composite(case.patches, name)[1] else "your subareas"
    return origin.replace("_", " ")


def _with_used_tc(rows: list[Reply], case: Outlet, units: Units) -> list[Reply]:
    """Show as Tc the one behind the recommended flow, since typing over it replaces that one."""
    if (used := case.featured_tc_min) is None or not case.featured:
        return rows
    at = next(index for index, row in enumerate(rows) if row["name"] == "tc_min")
    source = f"Rational, {case.featured.return_period_yr:g}-yr"
    own = rows[at] | {"value": used, "text": _text(used, "tc_min", units), "origin": source}
    other = {"name": "nrcs_tc_min", "label": "Tc of the other methods", "settable": False}
    return [*rows[:at], own, *[rows[at] | other] * bool(rows[at]["text"]), *rows[at + 1 :]]


def _text(value: Value | None, name: str, units: Units) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if name.endswith(("_lon", "_lat")):
        return f"{value:.5f}"
    if name.endswith("_yr"):
        return f"{value:g}"
    value *= in_units(name, units)[1]
    return f"{value:,.1f}" if "elevation" in name else figures(value)


def _method(series: Series, outlet: Outlet, case: OutletResults, titles: dict[str, str]) -> Reply:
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
            "notes": case.wording.texts(with_titles(n, titles) for n in case.notes(peak)),
        }
        if "band" in peak:
            ends = [peak["lower_cfs"] * factor, peak["upper_cfs"] * factor]
            shown |= {"band": ends, "band_text": list(map(figures, ends))}
            shown |= {"band_name": band_name(peak["band"]), "meaning": band_sentence(peak["band"])}
        if hydrograph := hydrographs[period]:
            times, flows = hydrograph.thinned()
            shown["hydrograph"] = np.column_stack([times / 60, flows * factor]).tolist()
        peaks.append(shown)
    source = next(iter(series.peaks.values()))["source"]
    band = band_note(series.peaks.values(), case.featured_period)
    return {
        "key": " ".join(key[1:]),
        "title": series.title,
        "source": source,
        "band": band,
        "peaks": peaks,
    }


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
