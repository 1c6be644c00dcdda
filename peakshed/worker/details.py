"""One outlet as the dock shows it: in the study's units, and with its numbers as text too."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import Any

from hydrology_core.methods.estimates import Estimate
from hydrology_core.model.basin import EXISTING
from hydrology_core.model.limits import Value
from hydrology_core.units import M_PER_FT
from peakshed.model.columns import COLUMNS, Units, in_units, unit_symbol
from peakshed.model.columns.units import figures
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.readers.profile_inputs import profile_inputs
from peakshed.readers.values import Vocabulary
from peakshed.worker.wording import in_plain_words

_FIRST = (
    *("area_ac", "curve_number", "runoff_c", "tc_min", "impervious_pct", "flow_length_ft"),
    *("slope_10_85_ft_mi", "basin_slope_pct", "region", "county"),
)
_LEFT_OUT = (
    *("outlet_id", "status", "warnings", "overridden", "assumed"),
    *("outlet_x", "outlet_y", "centroid_x", "centroid_y"),
)
_MOST_POINTS = 400


def amount(value: float, name: str, units: Units) -> str:
    """
    >>> amount(1000, "area_ac", "si")
    '405 ha'
    """
    return f"{figures(value * in_units(name, units)[1])} {unit_symbol(name, units)}"


def map_label(outlet: Outlet, units: Units) -> str:
    """With the recommended flow of the design frequency, or else of the rarest one."""
    flows = {
        item.return_period_yr: item.calculation.peak_cfs
        for item in outlet.estimates
        if item.recommended and item.calculation and item.scenario == EXISTING
    }
    if not flows:
        return outlet.id
    design = _design_period(outlet)
    period = design if design is not None and design in flows else max(flows)
    return f"{outlet.id}\n{period:g}-yr: {amount(flows[period], 'peak_cfs', units)}"


def outlet_details(outlet: Outlet, run: Run) -> dict[str, Any]:
    units = run.study.units
    titles = {
        item.method.label: item.method.title or item.method.label for item in outlet.estimates
    }

    @cache
    def plain(text: str) -> str:
        return in_plain_words(text, titles)

    return {
        "id": outlet.id,
        "flow_unit": unit_symbol("peak_cfs", units),
        "periods": sorted(
            {*run.resolved["return_periods"], *(e.return_period_yr for e in outlet.estimates)}
        ),
        "design_period": _design_period(outlet),
        "path": _path(outlet, units),
        "doubted": any(text.startswith("Outlet:") for text in outlet.basin.warnings),
        "alternatives": [
            {
                "place": [other.x, other.y],
                "area_ac": other.area_ac,
                "area": amount(other.area_ac, "area_ac", units),
                "what": other.what,
            }
            for other in outlet.alternatives
        ],
        "missing_culverts": [list(found.line.coords) for found in outlet.missing_culverts],
        "scenarios": {
            name: {
                "failed": case.failed,
                "warnings": list(map(plain, case.basin.warnings)),
                "values": _values(case, run),
                "methods": _methods(
                    [e for e in outlet.estimates if e.scenario == name], units, plain
                ),
                "changes": _changes(outlet, name),
            }
            for name, case in {EXISTING: outlet, **outlet.scenarios}.items()
        },
    }


def _design_period(outlet: Outlet) -> float | None:
    return outlet.basin.optional("design_return_period_yr")


def _values(outlet: Outlet, run: Run) -> list[dict[str, Any]]:
    """Every value that is known, and every one that could be given."""
    basin, units, vocabulary = outlet.basin, run.study.units, Vocabulary(run.profile)
    unasked = {"region", "county"} - {item["name"] for item in profile_inputs(run.profile)}
    rows = []
    for name in dict.fromkeys([*_FIRST, *COLUMNS, *basin.values, *run.profile.variables()]):
        meaning, value = vocabulary.meaning(name), basin.values.get(name)
        if not meaning or name in _LEFT_OUT or (value is None and not meaning.column.settable):
            continue
        factor = in_units(name, units)[1]
        rows.append(
            vars(meaning.column)
            | {
                "name": name,
                "settable": meaning.column.settable and name != "area_mi2",  # area_ac gives it
                "usual": name in _FIRST and name not in unasked,
                "unit": unit_symbol(name, units),
                "factor": factor,
                "value": value,
                "text": _text(value, name, factor),
                "origin": basin.origins.get(name, "").replace("_", " "),
                "ours": _text(basin.replaced.get(name), name, factor),
            }
        )
    return rows


def _text(value: Value | None, name: str, factor: float) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if name.endswith(("_lon", "_lat")):
        return f"{value:.5f}"
    return f"{value * factor:,.1f}" if "elevation" in name else figures(value * factor)


def _methods(
    estimates: list[Estimate], units: Units, plain: Callable[[str], str]
) -> list[dict[str, Any]]:
    factor = in_units("peak_cfs", units)[1]
    grouped: dict[tuple[str, str], list[Estimate]] = defaultdict(list)
    for item in estimates:
        if item.calculation:
            grouped[item.method.name, item.method.equation].append(item)
    return [
        {
            "key": " ".join(key),
            "title": items[0].method.title or items[0].method.label,
            "source": items[0].method.rules.source,
            "peaks": [
                _peak(item, factor) | {"notes": list(map(plain, item.notes))} for item in items
            ],
        }
        for key, items in grouped.items()
    ]


def _peak(item: Estimate, factor: float) -> dict[str, Any]:
    done = item.calculation
    assert done is not None
    peak = {
        "period": item.return_period_yr,
        "flow": done.peak_cfs * factor,
        "text": figures(done.peak_cfs * factor),
        "recommended": item.recommended,
        "in_range": item.in_range,
    }
    if band := done.band:
        limits = [band.lower_cfs * factor, band.upper_cfs * factor]
        peak |= {"band": limits, "band_text": list(map(figures, limits)), "meaning": band.meaning}
    if done.hydrograph:
        times, flows = done.hydrograph.thinned()
        peak["hydrograph"] = [(t / 60, q * factor) for t, q in zip(times, flows, strict=True)]
    return peak


def _changes(outlet: Outlet, scenario: str) -> list[dict[str, Any]]:
    if scenario == EXISTING:
        return []
    from peakshed.writers.hydrographs import outlet_entries

    titles = {(e.method.name, e.method.equation): e.method.title for e in outlet.estimates}
    return [
        {
            "period": row["return_period_yr"],
            "percent": row["peak_change_pct"],
            "by": titles.get((row["method"], row["equation"])) or row["method"],
        }
        for row in outlet_entries(outlet)["changes"]
        if row["scenario"] == scenario and row.get("peak_change_pct") is not None
    ]


def _path(outlet: Outlet, units: Units) -> dict[str, Any] | None:
    """The flow path's profile, with distances from the outlet."""
    if "path_profile" not in outlet.map_clips:
        return None
    import numpy as np

    distances, elevations = outlet.map_clips["path_profile"]
    factor = in_units("length_ft", units)[1] / M_PER_FT
    up, elevations = (distances[-1] - distances[::-1]) * factor, elevations[::-1] * factor

    def points(places: Any) -> list[list[float]]:
        return np.column_stack([places, np.interp(places, up, elevations)]).tolist()

    few = up if up.size <= _MOST_POINTS else np.linspace(0, up[-1], _MOST_POINTS)
    return {
        "unit": unit_symbol("length_ft", units),
        "ground": points(few),
        "ten_85": points(np.array([0.10, 0.85]) * up[-1]),
    }
