"""The curve number, runoff coefficient and time of concentration worksheets, after TR-55's."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal

from hydrology_core.runoff.curve_number import area_weighted
from peakshed.model.document import SegmentEntry
from peakshed.report.blocks import Block, Heading, Paragraph, Row, Span, Table
from peakshed.report.figures.charts import Stretch, flow_name, letter
from peakshed.report.quantities import NONE, as_printed, exact, fixed, label, significant, symbol
from peakshed.report.results import OutletResults
from peakshed.report.working import Worksheet, parse, solve, usable

_DOUBTFUL = ("overridden", "assumed")
_ORDER = (*_DOUBTFUL, "given", "from an earlier run", "looked up", "computed", "measured")
_SAME_LENGTH = 0.02
_Weighted = Literal["curve_number", "runoff_c"]
_TITLES: dict[_Weighted, str] = {
    "curve_number": "Runoff curve number (TR-55 worksheet 2)",
    "runoff_c": "Runoff coefficient",
}
# The column of another name that may lie behind a working's value.
_COLUMNS = {
    "manning_n": "{}_n",
    "length_ft": "flow_length_ft",
    "slope_ft_ft": "flow_path_slope_ft_ft",
    "rain_24h_in": "rain_{}_24h_in",
    "intensity_in_hr": "intensity_{}_in_hr",
}


def composites(outlet: OutletResults) -> Iterator[Block]:
    """The worksheets of the weighted values, and of any that a formula then gives."""
    for column, title in _TITLES.items():
        if any(patch[column] is not None for patch in outlet.case["overlay"]):
            yield Heading(title + outlet.when, 3)
            yield from _composite(outlet, column)
    for name, derivation in outlet.case.get("derivations", {}).items():
        own = outlet.number(name)
        values = ({} if own is None else {name: own}) | derivation["working"]
        sheet = Worksheet("Working", outlet.units)
        sheet.add(usable(derivation["steps"], values), values, origins_of(outlet, values))
        yield Heading(f"{label(name)}, by formula{outlet.when}", 3)
        yield sheet.table


def _composite(outlet: OutletResults, name: _Weighted) -> Iterator[Block]:
    """The table that weights a value by the area of each cover and soil."""
    units, patches = outlet.units, outlet.case["overlay"]
    # The soil is only shown where the value depends on it.
    pairs = {(patch["cover"], patch[name]) for patch in patches}
    by_soil = name == "curve_number" or len({cover for cover, _ in pairs}) < len(pairs)
    areas: dict[tuple[str, str, float | None], float] = defaultdict(float)
    for patch in patches:
        soil, acting = patch["soil"] or "none", patch["soil_group"]
        soil += f" (as {acting})" if acting and acting != soil else ""
        cover = patch["cover_name"] or f"Unknown ({patch['cover'] or 'no cover'})"
        area = patch["area_ac"] * units.factor("area_ac")
        areas[soil if by_soil else "", cover, patch[name]] += area
    lines = sorted(areas.items(), key=lambda item: (item[0][2] is None, item[0][0], -item[1]))
    known = [(value, area) for (_, _, value), area in lines if value is not None]
    mean = area_weighted(*zip(*known, strict=True))
    result = units.number(name, mean)

    # The columns are worked from their printed figures, so that they add up on a calculator.
    least = len(significant(sum(areas.values()), 4).partition(".")[2])
    for decimals in range(max(least, 1), least + 6):
        shown = [(exact(v, 3 + decimals - least), fixed(area, decimals)) for v, area in known]
        places = decimals + (name == "runoff_c")
        products = [fixed(as_printed(value) * as_printed(area), places) for value, area in shown]
        total_area = fixed(sum(as_printed(area) for _, area in shown), decimals)
        total = fixed(sum(map(as_printed, products)), places)
        exactly = total_area == fixed(sum(area for _, area in known), decimals)
        adds_up = total_area.value and units.number(name, total.value / total_area.value) == result
        if adds_up and (exactly or decimals > least):
            break
    cells = [(*pair, product) for pair, product in zip(shown, products, strict=True)]
    unknown = [(NONE, fixed(area, decimals), "left out") for _, area in lines[len(known) :]]
    rows = [
        Row([*[soil] * by_soil, cover, *own])
        for ((soil, cover, _), _), own in zip(lines, [*cells, *unknown], strict=True)
    ]
    rows.append(Row([*[""] * by_soil, "Totals", "", total_area, total], "total"))
    sign = symbol(name)[0].text
    headings = ["Cover description", sign, units.heading("area_ac"), f"{sign} × area"]
    ratio = f"Weighted {sign} = total product / total area = {total} / {total_area} = {result}"
    rows.append(Row([ratio], "band"))
    yield Table(sign, ["Soil group"] * by_soil + headings, "l" * by_soil + "w", rows)
    if name not in outlet.values:
        yield Paragraph(f"Too much of the basin is unknown for this {sign} to be used.", "warning")
    elif (used := units.number(name, outlet.values[name])) != result:
        yield Paragraph([Span(f"The {sign} used is {used} ({outlet.origins[name]}).", "bold")])


def stretches(outlet: OutletResults) -> list[Stretch]:
    """The flow path's segments, unless those that were timed are not the mapped path's."""
    timed = [(item["kind"], item["length_ft"]) for item in outlet.case["tc_segments"]]
    kinds = ("sheet", "shallow", "channel")
    lengths = timed or [(kind, outlet.number(f"{kind}_length_ft") or 0.0) for kind in kinds]
    whole = outlet.case["overridden"].get("flow_length_ft") or outlet.values.get("flow_length_ft")
    total, start, found = sum(length for _, length in lengths), 0.0, []
    if not whole or abs(total / float(whole) - 1) > _SAME_LENGTH or lengths[0][0] == "basin":
        return [Stretch("", 0.0, 1.0)]
    for kind, length in lengths:
        if length:
            found.append(Stretch(kind, start, start := start + length / total))
    return found


def concentration(outlet: OutletResults) -> Iterator[Block]:
    """The time of concentration, with the working of each segment."""
    units, segments, tc = outlet.units, outlet.case["tc_segments"], outlet.number("tc_min")
    if segments:
        sheet = Worksheet("Tc", units)
        for index, segment in enumerate(segments):
            add_segment(sheet, outlet, index, segment)
        add_total(sheet, segments, tc)
        yield Heading("Time of concentration (TR-55 worksheet 3)" + outlet.when, 3)
        yield sheet.table
    elif tc is not None:
        time = units.amount("tc_min", tc)
        yield Paragraph(f"The time of concentration is {time} ({outlet.origins['tc_min']}).")


def segment_values(segment: SegmentEntry) -> dict[str, float]:
    """The numbers that a segment's steps name."""
    own = {"length_ft": segment["length_ft"], "slope_ft_ft": segment["slope_ft_ft"]}
    own = {name: value for name, value in own.items() if value}
    return own | segment["working"] | {"time_min": segment["time_min"]}


def segment_name(index: int) -> str:
    return f"Segment {letter(index)}{letter(index + 1)}"


def add_segment(
    sheet: Worksheet, outlet: OutletResults, index: int, segment: SegmentEntry, when: str = ""
) -> None:
    """Add the working of one segment's travel time."""
    procedure = outlet.results.procedures[segment["procedure"]]
    kind, values = segment["kind"], segment_values(segment)
    sheet.band(f"{segment_name(index)}: {procedure['title'] or flow_name(kind)}{when}")
    steps = usable(procedure["steps"], values) or [parse(f"time_min # by {segment['formula']}")]
    sheet.add(steps, values, origins_of(outlet, values, kind))


def add_total(sheet: Worksheet, segments: Sequence[SegmentEntry], tc_min: float | None) -> None:
    """Add the line that sums the segments' times."""
    times = {f"time_{index}": segment["time_min"] for index, segment in enumerate(segments)}
    if tc_min is not None:
        expression, remark = " + ".join(times), "the sum of the travel times"
        if tc_min > sum(times.values()) * (1 + 1e-9):
            expression = f"max({expression}, {tc_min:.6g})"
            remark += ", or the manual's minimum"
        step = parse(f"tc_min = {expression}# {remark}")
        sheet.line(solve(step, times | {"tc_min": tc_min}), total=True, symbolic=False)


def origins_of(
    outlet: OutletResults, values: Mapping[str, float], kind: str = ""
) -> dict[str, str]:
    """Where each value of a working came from, if it is one of the outlet's own.

    `kind` is a segment's, or a storm's as columns write it, such as 25yr.
    """
    found, own = {}, outlet.values
    for name, value in values.items():
        for column in (name, f"{kind}_{name}", _COLUMNS.get(name, "").format(kind)):
            if own.get(column) == value:
                found[name] = outlet.origins[column]
    moisture = own.get("antecedent_moisture", "average")
    if moisture != "average" and "curve_number" in own and "curve_number" not in found:
        average = outlet.units.number("curve_number", own["curve_number"], 4)
        found["curve_number"] = f"looked up for {moisture} ground, from {average} for average"
    return found


def origins_table(outlet: OutletResults, names: Iterable[str]) -> Block:
    """Values with their origins. The overridden and assumed come first, for the closest look."""
    units, origins, rows = outlet.units, outlet.origins, []
    for name in sorted(names, key=lambda name: _ORDER.index(origins[name])):
        own = outlet.case["overridden"].get(name)
        words = origins[name] + f" ({units.number(name, own)})" * (own is not None)
        origin = [Span(words, "bold")] if origins[name] in _DOUBTFUL else words
        value = units.number(name, outlet.values[name])
        rows.append(Row([label(name), value, units.unit(name), origin]))
    return Table("Values", ["Quantity", "Value", "Unit", "Origin"], "wrll", rows).folded()
