"""The working behind routed flows: the subbasins, the reaches, any calibration, and the ponds."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from peakshed.report.bands import band_note
from peakshed.report.blocks import (
    Block,
    Figure,
    Heading,
    Paragraph,
    Row,
    Section,
    Table,
    with_lead,
)
from peakshed.report.figures.charts import hydrograph_chart
from peakshed.report.quantities import NONE, label, significant, years
from peakshed.report.results import OutletResults, Series
from peakshed.report.sections.comparison import by_column, calibration_notes, quantity_tables
from peakshed.report.sections.ponds import pond_blocks
from peakshed.report.sections.worksheets import timing_tables

Values = Mapping[str, Any]

_HOW = (
    "Each subbasin is the land that drains to an outlet and to none above it. Its hydrograph is "
    "added to those that arrive from above, passed through any pond or diversion, and routed down "
    "its reach. Flows are added at each time step, so peaks do not add. A scenario is listed where "
    "it differs."
)
_REACH_KEY = (
    "* Assumed, as for the channels of a flow path. Width is at the bottom, depth is to the banks, "
    "and sides are run over rise."
)
# Each table's columns, with short headings.
_SUBBASIN = {"area_ac": "Area", "curve_number": "CN", "runoff_c": "C", "tc_min": "Tc"}
_SUBBASIN |= {"uncalibrated_curve_number": "CN before calibration"}
_SUBBASIN |= {"uncalibrated_tc_min": "Tc before calibration"}
_SUBBASIN |= {"peak_rate_factor": "Peak rate factor", "time_step_min": "Step"}
_REACH = {"downstream_id": "To", "reach_length_ft": "Length", "reach_slope_ft_ft": "Slope"}
_REACH |= {"reach_time_min": "Travel time", "reach_x": "X"}
_REACH |= {"reach_n": "n", "reach_width_ft": "Width", "reach_depth_ft": "Depth"}
_REACH |= {"reach_side_slope": "Sides", "reach_floodplain_width_ft": "Plain's width"}
_REACH |= {"reach_floodplain_side_slope": "Plain's sides", "reach_floodplain_n": "Plain's n"}
_FLOWS = {"rain_in": "Rain", "local_runoff_in": "Runoff", "local_peak_cfs": "Subbasin"}
_FLOWS |= {"inflow_peak_cfs": "Inflow", "diverted_peak_cfs": "Diverted"}
_FLOWS |= {"outflow_peak_cfs": "Outflow", "reach_time_min": "Reach K", "reach_x": "Reach X"}
_FLOWS |= {"subreaches": "Parts", "reach_peak_cfs": "Reach's end"}
_FIT = ("target_cfs", "lower_cfs", "upper_cfs", "uncalibrated_cfs", "calibrated_cfs", "misfit_pct")


def routing_section(outlets: Sequence[OutletResults]) -> Section | None:
    """The routing of some outlets in every scenario, if any was routed."""
    routed = [outlet for outlet in outlets if outlet.entry["routing"]]
    if not routed:
        return None
    section = Section(
        "routing", "Routing", "Subbasins and routing", [Paragraph(_HOW)], runs_on=True
    )
    blocks = section.blocks
    fitted = {text for o in routed if o.entry.get("calibration") for text in calibration_notes(o)}
    said = dict.fromkeys(text for outlet in routed for text in calibration_notes(outlet))
    blocks += (Paragraph(text) for text in said if text not in fitted)
    blocks += _listed("Subbasins", routed, _SUBBASIN, _subbasin)
    for outlet in routed:
        blocks += _own_path(outlet)
    blocks += _listed("Reaches", routed, _REACH, _reach)
    blocks += _reach_notes(routed)
    blocks += _listed("Peaks along the network", routed, _FLOWS, _featured, "Network")
    for outlet in routed:
        blocks += _calibration(outlet)
    for outlet in routed:
        for case in (outlet, *outlet.scenarios.values()):
            found = by_column(
                [r for r in outlet.entry["routing"] if r["scenario"] == case.scenario]
            )
            lines = [(label(name), name, values) for name, values in found.items()]
            tables = quantity_tables(case, "Routing", lines)
            section.unprinted += [(outlet.id, f"Routing, {case.scenario}", t) for t in tables]
            is_new = case is outlet or _featured(case) != _featured(outlet)
            if is_new and (pond := list(pond_blocks(case, found))):
                blocks += [*pond, *_through_pond(outlet, case)]
    return section


def hydrograph_figure(outlet: OutletResults, methods: Mapping[str, Series]) -> Iterator[Figure]:
    """A chart of the named methods' hydrographs, in the storm that is worked in full."""
    period = outlet.featured_period
    peaks = {name: one.peaks[period] for name, one in methods.items() if period in one.peaks}
    if curves := {name: line for name, peak in peaks.items() if (line := outlet.hydrograph(peak))}:
        caption = f"Hydrographs of the {period:g}-year storm at {outlet.id}."
        yield Figure(hydrograph_chart(curves, outlet.units), caption)


def _through_pond(outlet: OutletResults, case: OutletResults) -> Iterator[Figure]:
    methods = [s for one in dict.fromkeys([case, outlet]) for s in one.methods]
    named = {f"{s.title}, {s.scenario}": s for s in methods if s.method.startswith("routed")}
    return hydrograph_figure(outlet, named)


def _subbasin(case: OutletResults) -> Values:
    """As it was routed. Earlier results have only the outlet's own values."""
    if part := case.case.get("subbasin"):
        return part
    names = ("area_ac", "curve_number", "tc_min")
    return {name: case.values.get(f"local_{name}", case.values.get(name)) for name in names}


def _own_path(outlet: OutletResults) -> Iterator[Block]:
    """The Tc of a subbasin whose flow path is not its outlet's. The appendix has its working."""
    part, units = outlet.case.get("subbasin"), outlet.units
    if not part or not (segments := part["tc_segments"]):
        return
    tc_min = part.get("uncalibrated_tc_min", part["tc_min"])
    if units.number("tc_min", tc_min, 4) == units.number("tc_min", outlet.number("tc_min"), 4):
        return
    if outlet.results.settings["appendix"]:
        yield Heading(f"Time of concentration of the subbasin at {outlet.id}", 3, outlet=outlet.id)
        yield from timing_tables(outlet, segments, tc_min)
        return
    timed = []
    for one in segments:
        length = units.amount("length_ft", one["length_ft"])
        time = units.amount("time_min", one["time_min"])
        timed.append(f"{one['kind']}, {length} at {significant(one['slope_ft_ft'])}, {time}")
    lead = f"Tc of the subbasin at {outlet.id}:"
    yield Paragraph(with_lead(lead, "; ".join(timed) + "."), "note")


def _reach(case: OutletResults) -> Values:
    return case.values if "reach_method" in case.values else {}


def _featured(case: OutletResults) -> Values:
    wanted = case.scenario, case.featured_period
    rows = case.entry["routing"]
    row: Values = next((r for r in rows if (r["scenario"], r["return_period_yr"]) == wanted), {})
    return {name: value for name, value in row.items() if name != "scenario"}


def _listed(
    heading: str,
    outlets: Sequence[OutletResults],
    columns: Mapping[str, str],
    values_of: Callable[[OutletResults], Values],
    sheet: str = "",
) -> Iterator[Block]:
    """A row for each outlet, and for each of its scenarios that differs in these columns."""
    units, found = outlets[0].units, []
    for outlet in outlets:
        cases = (outlet, *outlet.scenarios.values())
        rows = [[values_of(case).get(name) for name in columns] for case in cases]
        shown = [[*map(units.number, columns, row, [4] * len(row))] for row in rows]
        for case, row, cells in zip(cases, rows, shown, strict=True):
            if any(value is not None for value in row) and (case is outlet or cells != shown[0]):
                found.append((case, dict(zip(columns, row, strict=True))))
    if not found:
        return
    names = [name for name in columns if any(row[name] is not None for _, row in found)]
    has_storm = values_of is _featured
    headings = ["Outlet", *["Storm"] * has_storm, *(units.heading(n, columns[n]) for n in names)]
    table = Table(sheet or heading, headings, "l")
    for case, values in found:
        cells = [units.number(name, values[name], 4) for name in names]
        marks = ["*" * (values_of is _reach and case.origins.get(n) == "assumed") for n in names]
        marked = [cell + mark if mark else cell for cell, mark in zip(cells, marks, strict=True)]
        storm = [years(case.featured_period)] * has_storm
        table.rows.append(Row([case.id + case.when, *storm, *marked]))
    yield Heading(heading)
    yield table


def _reach_notes(outlets: Sequence[OutletResults]) -> Iterator[Paragraph]:
    by_method: dict[str, list[str]] = {}
    for outlet in outlets:
        if method := outlet.values.get("reach_method"):
            by_method.setdefault(outlet.units.number("reach_method", method), []).append(outlet.id)
    said = [f"By {method}: {', '.join(ids)}." for method, ids in by_method.items()]
    if len(said) == 1:
        said = [f"Each reach is routed by {next(iter(by_method))}."]
    has_sections = any("reach_width_ft" in outlet.values for outlet in outlets)
    if said:
        yield Paragraph(" ".join(said + [_REACH_KEY] * has_sections), "note")


def _calibration(outlet: OutletResults) -> Iterator[Block]:
    """The fit at an outlet that the model was calibrated to."""
    if not (rows := outlet.entry.get("calibration")):
        return
    first = rows[0]
    found = {name: {row["return_period_yr"]: row.get(name) for row in rows} for name in _FIT}
    found["within_band"] = {row["return_period_yr"]: row["within_band"] for row in rows}
    known = {n: values for n, values in found.items() if set(values.values()) != {None}}
    named = first["method"], first["equation"]
    target = next((s.title for s in outlet.methods if (s.method, s.equation) == named), NONE)
    fitted = (s.peaks.values() for s in outlet.methods if (s.method, s.equation) == named)
    band = band_note(next(fitted, ()), outlet.featured_period)
    yield Heading(f"Calibration at {outlet.id}", outlet=outlet.id)
    yield Paragraph(
        with_lead(
            "Target.", " ".join(filter(None, [f"{target}.", band, *calibration_notes(outlet)]))
        ),
        "opening",
    )
    yield from quantity_tables(outlet, "Calibration", [(label(n), n, v) for n, v in known.items()])
    for said in outlet.warnings:
        if said.code == "calibration_falls_short":
            yield Paragraph(outlet.wording.text(said), "warning")
