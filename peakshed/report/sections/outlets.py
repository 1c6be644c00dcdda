"""One outlet's pages."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from peakshed.report.blocks import Beside, Block, Figure, Heading, Paragraph, Section
from peakshed.report.figures.charts import profile_chart
from peakshed.report.results import OutletResults
from peakshed.report.sections.comparison import comparison, frequency_figure
from peakshed.report.sections.cover import cover_sheets
from peakshed.report.sections.design import checks, design_statement
from peakshed.report.sections.gages import gage_blocks
from peakshed.report.sections.methods import method_sheet
from peakshed.report.sections.routing import hydrograph_figure
from peakshed.report.sections.scenarios import other_methods
from peakshed.report.sections.worksheets import (
    composites,
    concentration,
    notable_values,
    origins_table,
    stretches,
)

if TYPE_CHECKING:
    from peakshed.report.figures.base_map import BaseMap
    from peakshed.report.figures.geography import Geography


def outlet_section(
    outlet: OutletResults, geography: "Geography | None", base: "BaseMap | None"
) -> Section:
    """An outlet's design flow, checks, maps and worksheets, and the adopted method's working."""
    blocks, land = [*design_statement(outlet), *checks(outlet)], list[Block]()
    if geography and base and geography.shape("basins", outlet.id):
        # These need GIS libraries, which a study of typed basins never imports.
        from peakshed.report.figures.maps import class_map, drainage_map

        blocks.append(drainage_map(outlet, geography, base, stretches(outlet)))
        maps = [*filter(None, (class_map(outlet, geography, kind) for kind in ("cover", "soils")))]
        land += [Beside(*maps)] if maps else []
    blocks += [*notable_values(outlet), *comparison(outlet)]
    blocks += _headed("Land cover and soils", land, composites(outlet))
    blocks += [*concentration(outlet), *_other_tc(outlet), *_profile(outlet)]
    blocks += gage_blocks(outlet.entry.get("gage"), outlet.units)
    sheets = (method_sheet(outlet, series) for series in outlet.adopted)
    drawn = hydrograph_figure(outlet, {series.title: series for series in outlet.adopted})
    blocks += _headed("Working of the adopted method", *sheets, drawn)
    section = Section(outlet.anchor, _location(outlet), outlet.id, blocks, outlet.id)
    section.unprinted.append(
        (outlet.id, "Values and their origins", origins_table(outlet, outlet.values))
    )
    section.unprinted += cover_sheets(outlet)
    return section


def appendix_section(outlet: OutletResults) -> Section | None:
    """The working of an outlet's other methods, and the charts that compare them all."""
    others = [(outlet, series) for series in outlet.ranked if not series.is_recommended]
    others += [(case, one) for case in outlet.scenarios.values() for one in other_methods(case)]
    if not others:
        return None
    blocks: list[Block] = [*frequency_figure(outlet)]
    blocks += hydrograph_figure(outlet, {series.title: series for series in outlet.ranked})
    blocks += (block for case, series in others for block in method_sheet(case, series))
    title = f"Other methods at {outlet.id}"
    return Section(f"{outlet.anchor}-appendix", "Appendix", title, blocks, outlet.id)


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


def _other_tc(outlet: OutletResults) -> Iterator[Paragraph]:
    used, period = outlet.used_tc_min, outlet.featured_period
    flow = "design flow" if outlet.design else f"recommended {period:g}-year flow"
    own, its = (outlet.units.amount("tc_min", tc) for tc in (outlet.number("tc_min"), used))
    if used is not None and "tc_min" in outlet.values and own != its:
        yield Paragraph(f"The {flow} rests on a Tc of {its}, not this one: see its working.")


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
