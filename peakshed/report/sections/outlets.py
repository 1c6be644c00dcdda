"""One outlet's pages."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from peakshed.report.blocks import Beside, Block, Facts, Figure, Heading, Paragraph, Section
from peakshed.report.figures.charts import profile_chart
from peakshed.report.quantities import years
from peakshed.report.results import OutletResults
from peakshed.report.sections.comparison import comparison, recommendation, warnings
from peakshed.report.sections.gages import gage_blocks
from peakshed.report.sections.methods import method_sheet, own_segments
from peakshed.report.sections.scenarios import hydrograph_figure, routing, scenario
from peakshed.report.sections.worksheets import composites, concentration, origins_table, stretches

if TYPE_CHECKING:
    from peakshed.report.figures.geography import Geography

_KEY = (
    "Measured: from the DEM or a map. Looked up: from a table. Computed: from other values. "
    "Assumed: a default, for want of better. Given: by the engineer. Overridden: given in place of "
    "Peakshed's own value, which follows in brackets."
)
_FACTS = {
    "area_ac": "Drainage area",
    "curve_number": "Curve number",
    "runoff_c": "Runoff coefficient",
    "impervious_pct": "Impervious",
    "tc_min": "Time of concentration",
}


def outlet_section(outlet: OutletResults, geography: "Geography | None") -> Section:
    """An outlet's results, maps and working, in every scenario."""
    blocks, land = _headline(outlet), dict[str, list[Block]]()
    if geography and geography.shape("basins", outlet.id):
        # These need GIS libraries, which a study of typed basins never imports.
        from peakshed.report.figures.maps import class_map, drainage_map

        blocks.append(drainage_map(outlet, geography, stretches(outlet)))
        cover = class_map(outlet, geography, "cover")
        land[outlet.scenario] = _paired(cover, class_map(outlet, geography, "soils"))
        for name, other in outlet.scenarios.items():
            if changed := class_map(other, geography, "cover"):
                land[name] = _paired(cover, changed)
    blocks += comparison(outlet)
    blocks += _headed("Land cover and soils", land.get(outlet.scenario, []), composites(outlet))
    timing = _profile(outlet), concentration(outlet)
    blocks += _headed("Flow path and time of concentration", *timing)
    blocks += gage_blocks(outlet.entry.get("gage"), outlet.units)
    blocks += _headed("Working of each method", *(method_sheet(outlet, s) for s in outlet.ranked))
    methods = {series.title: series for series in outlet.ranked}
    blocks += _headed("Hydrographs", hydrograph_figure(outlet, methods), routing(outlet))
    for name, other in outlet.scenarios.items():
        blocks += _headed(f"Scenario: {name}", scenario(outlet, other, land.get(name, [])))
    if outlet.values:
        table = origins_table(outlet, outlet.values)
        blocks += [Heading("Values and their origins"), table, Paragraph(_KEY, "note")]
    return Section(outlet.anchor, _location(outlet), outlet.id, blocks, outlet.id)


def _paired(left: Figure | None, right: Figure | None) -> list[Block]:
    return [Beside(left, right)] if left and right else list(filter(None, (left, right)))


def _headed(heading: str, *parts: Iterable[Block]) -> list[Block]:
    blocks = [block for part in parts for block in part]
    return [Heading(heading), *blocks] if blocks else []


def _location(outlet: OutletResults) -> str:
    values, parts = outlet.values, ["Outlet"]
    parts += [str(values["road"])] if "road" in values else []
    parts += [f"station {values['station']}"] if "station" in values else []
    lat, lon = outlet.number("outlet_lat"), outlet.number("outlet_lon")
    if lat is not None and lon is not None:
        parts.append(f"{abs(lat):.5f}° {'NS'[lat < 0]}, {abs(lon):.5f}° {'EW'[lon < 0]}")
    parts += [f"drains to {values['downstream_id']}"] if "downstream_id" in values else []
    return "  ·  ".join(parts)


def _headline(outlet: OutletResults) -> list[Block]:
    """The main facts, the recommended flows and the warnings."""
    units, values = outlet.units, dict[str, object](outlet.values)
    words, period = dict(_FACTS), outlet.featured_period
    for peak in (series.peaks.get(period) for series in outlet.ranked):
        # Some manuals time the flow path anew in each storm, for the method that they prefer.
        if peak and peak["recommended"] and own_segments(outlet, peak):
            values["tc_min"] = peak["working"].get("tc_min")
            words["tc_min"] = f"Tc in the {years(period)} storm"
    facts = [
        (words[name], units.amount(name, values[name]) + "*" * (name in outlet.case["overridden"]))
        for name in words
        if name in values
    ]
    if "design_peak_cfs" in values:
        flow = units.amount("design_peak_cfs", values["design_peak_cfs"])
        facts.insert(0, (f"Design flow, {outlet.design_period:g}-yr", flow))
    blocks: list[Block] = [Facts(facts, max(len(facts), 4))] if facts else []
    if any(value.endswith("*") for _, value in facts):
        blocks.append(Paragraph("* Overridden by the engineer.", "note"))
    blocks += recommendation(outlet)
    return blocks + [Paragraph(text, "warning") for text in warnings(outlet)]


def _profile(outlet: OutletResults) -> Iterator[Block]:
    units, profile = outlet.units, outlet.map_clip("profile").get("cells")
    if profile is not None and profile[0, -1] > 0:
        ours = {name: own for name, own in outlet.case["overridden"].items() if own is not None}
        measured, names = outlet.values | ours, ("flow_length_ft", "slope_10_85_ft_mi")
        length, slope = (units.amount(name, measured.get(name), 4) for name in names)
        caption = (
            f"Profile of the flow path, which is {length} long. Its slope between the points at "
            f"10 % and 85 % of that length is {slope}."
        )
        yield Figure(profile_chart(profile, stretches(outlet), units), caption)
