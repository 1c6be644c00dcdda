"""One outlet's pages."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from hydrology_core.model.basin import EXISTING
from peakshed.report.blocks import Beside, Block, Facts, Figure, Heading, Paragraph, Section
from peakshed.report.figures.charts import profile_chart
from peakshed.report.quantities import years
from peakshed.report.results import KEY, Place, origins_table
from peakshed.report.sections.comparison import comparison, recommendation
from peakshed.report.sections.methods import method_sheet, own_segments
from peakshed.report.sections.routing import hydrographs
from peakshed.report.sections.scenarios import scenario
from peakshed.report.sections.worksheets import composites, concentration, stretches
from peakshed.report.wording import warning

if TYPE_CHECKING:
    from peakshed.report.figures.geography import Geography

_FACTS = {
    "area_ac": "Drainage area",
    "curve_number": "Curve number",
    "runoff_c": "Runoff coefficient",
    "impervious_pct": "Impervious",
    "tc_min": "Time of concentration",
}


def outlet_section(place: Place, geography: "Geography | None") -> Section:
    blocks = _headline(place)
    land: dict[str, list[Block]] = defaultdict(list)
    if geography and geography.shape("basins", place.id):
        # These need GIS libraries, which a study of typed basins never imports.
        from peakshed.report.figures.class_maps import class_map
        from peakshed.report.figures.maps import drainage_map

        blocks.append(drainage_map(place, geography, stretches(place)))
        cover = class_map(place, geography, "cover")
        land[EXISTING] = _paired(cover, class_map(place, geography, "soils"))
        for name in place.scenarios:
            if changed := class_map(place, geography, "cover", name):
                land[name] = _paired(cover, changed)
    blocks += comparison(place)
    blocks += _headed("Land cover and soils", [*land[EXISTING], *composites(place)])
    blocks += _headed(
        "Flow path and time of concentration", [*_profile(place), *concentration(place)]
    )
    blocks += _headed(
        "Working of each method", [b for s in place.series() for b in method_sheet(place, s)]
    )
    blocks += _headed("Hydrographs", list(hydrographs(place)))
    for name in place.scenarios:
        blocks += _headed(f"Scenario: {name}", list(scenario(place, name, land[name])))
    if place.values:
        blocks += [Heading("Values and their origins"), origins_table(place, place.values), KEY]
    return Section(place.anchor, _whereabouts(place), place.id, blocks, place.id)


def _paired(left: Figure | None, right: Figure | None) -> list[Block]:
    return [Beside(left, right)] if left and right else list(filter(None, (left, right)))


def _headed(heading: str, blocks: list[Block]) -> list[Block]:
    return [Heading(heading), *blocks] if blocks else []


def _whereabouts(place: Place) -> str:
    values, parts = place.values, ["Outlet"]
    parts += [
        f"{word}{values[name]}"
        for name, word in (("road", ""), ("station", "station "))
        if name in values
    ]
    if "outlet_lat" in values and "outlet_lon" in values:
        lat, lon = values["outlet_lat"], values["outlet_lon"]
        parts.append(f"{abs(lat):.5f}° {'NS'[lat < 0]}, {abs(lon):.5f}° {'EW'[lon < 0]}")
    parts += [f"drains to {values['downstream_id']}"] if "downstream_id" in values else []
    return "  ·  ".join(parts)


def _headline(place: Place) -> list[Block]:
    writer, values = place.study.writer, place.values
    words, period = dict(_FACTS), place.featured_period
    for peak in (series.peaks.get(period) for series in place.series()):
        # Some manuals time the flow path anew in each storm, for the method that they prefer.
        if peak and peak["recommended"] and own_segments(place, peak):
            values = values | {"tc_min": peak["working"].get("tc_min")}
            words["tc_min"] = f"Tc in the {years(period)} storm"
    facts = [
        (words[name], writer.amount(name, values[name]) + "*" * (name in place.entry["overridden"]))
        for name in words
        if name in values
    ]
    if "design_peak_cfs" in values:
        flow = writer.amount("design_peak_cfs", values["design_peak_cfs"])
        facts.insert(0, (f"Design flow, {values['design_return_period_yr']:g}-yr", flow))
    blocks: list[Block] = [Facts(facts, max(len(facts), 4))] if facts else []
    if any(value.endswith("*") for _, value in facts):
        blocks.append(Paragraph("* Overridden by the engineer.", "note"))
    blocks += recommendation(place)
    return blocks + [Paragraph(warning(place, text), "warning") for text in place.entry["warnings"]]


def _profile(place: Place) -> Iterator[Block]:
    writer = place.study.writer
    if (plate := place.study.map_clips(place, "profile")) and plate[""][0, -1] > 0:
        measured = place.values | {
            k: v for k, v in place.entry["overridden"].items() if v is not None
        }
        length, slope = (
            writer.amount(name, measured.get(name), 4)
            for name in ("flow_length_ft", "slope_10_85_ft_mi")
        )
        caption = (
            f"Profile of the flow path, which is {length} long. Its slope between the points at "
            f"10 % and 85 % of that length is {slope}."
        )
        yield Figure(profile_chart(plate[""], stretches(place), writer), caption)
