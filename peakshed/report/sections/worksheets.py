"""The curve number, runoff coefficient and time of concentration worksheets, after TR-55's."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from peakshed.model.columns import design, lowered
from peakshed.model.document import SegmentEntry
from peakshed.report.blocks import (
    Block,
    Heading,
    Paragraph,
    Row,
    Span,
    Table,
    Text,
    plain,
    with_lead,
)
from peakshed.report.figures.charts import Stretch, flow_name, letter
from peakshed.report.quantities import NONE, exact, has_symbol, label, significant, symbol
from peakshed.report.results import OutletResults
from peakshed.report.sections.cover import cover_worksheet, roughness_sources
from peakshed.report.working import US, Worksheet, parse, solve, usable

_DOUBTFUL = ("overridden", "assumed")
_ORDER = (*_DOUBTFUL, "given", "from an earlier run", "looked up", "computed", "measured")
_SAME_LENGTH = 0.02
_SECTIONS = {"dem": "from the DEM", "assumed": "assumed"}
_MAIN = {"area_ac", "area_low_ac", "area_high_ac", "flow_length_ft", "slope_10_85_ft_mi"}
_MAIN |= {"basin_slope_pct", "curve_number", "runoff_c", "impervious_pct", "storage_pct"}
# The column of another name that may lie behind a working's value.
_COLUMNS = {
    "manning_n": "{}_n",
    "length_ft": "flow_length_ft",
    "slope_ft_ft": "flow_path_slope_ft_ft",
    "rain_24h_in": "rain_{}_24h_in",
    "intensity_in_hr": "intensity_{}_in_hr",
}


def composites(outlet: OutletResults) -> Iterator[Block]:
    """The worksheet of the weighted values, and of any that a formula then gives."""
    yield from cover_worksheet(outlet)
    for name, derivation in outlet.case.get("derivations", {}).items():
        own = outlet.number(name)
        values = ({} if own is None else {name: own}) | derivation["working"]
        sheet = Worksheet("Working", outlet.units)
        sheet.add(usable(derivation["steps"], values), values, origins_of(outlet, values))
        yield Heading(f"{label(name)}, by formula{outlet.when}", 3)
        yield sheet.table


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
    """The time of concentration, with the working of each segment and the source of each n."""
    units, segments, tc = outlet.units, outlet.case["tc_segments"], outlet.number("tc_min")
    heading = Heading("Time of concentration" + outlet.when, 3 if outlet.when else 2)
    if segments:
        yield heading
        yield from timing_tables(outlet, segments, tc)
        yield from roughness_sources(outlet)
    elif tc is not None:
        time = units.amount("tc_min", tc)
        yield heading
        yield Paragraph(f"The time of concentration is {time} ({outlet.origins['tc_min']}).")


def timing_tables(
    outlet: OutletResults, segments: Sequence[SegmentEntry], tc_min: float | None
) -> Iterator[Table]:
    """Each segment's working. A run of segments of one kind shares its equations and a table."""
    sheet, listed = Worksheet("Tc", outlet.units), []
    for kind, found in groupby(enumerate(segments), lambda item: item[1]["kind"]):
        if len(run := dict(found)) == 1:
            add_segment(sheet, outlet, *run.popitem())
            continue
        ends = f"{letter(min(run))} to {letter(max(run) + 1)}"
        sheet.band(f"Segments from {ends}: {flow_name(kind)}, with their numbers in the next table")
        steps = {
            letter(at) + letter(at + 1): outlet.results.procedures[item["procedure"]]["steps"]
            for at, item in run.items()
        }
        for step in _merged(steps.values()):
            users = [name for name, own in steps.items() if step in own]
            sheet.symbols(parse(step), users if len(users) < len(steps) else ())
        listed.append(_segments_table(outlet, run))
    add_total(sheet, segments, tc_min)
    if listed and tc_min is not None:  # the sum follows all of its terms
        _, _, work, value, unit, *in_si = sheet.table.rows.pop().cells
        result = f" = {plain(value)} {plain(unit)}" + "".join(f" ({plain(one)})" for one in in_si)
        terms = [span for span in work if isinstance(span, Span) and span.style != "break"]
        total = [Span(f"{label('tc_min')}:  "), *terms[:3], Span(result), *terms[3:]]
        listed[-1].rows.append(Row([total], "band"))
    yield sheet.table
    yield from listed


def _merged(lists: Iterable[Sequence[str]]) -> list[str]:
    """Each distinct step once, and before those that follow it in its own list."""
    merged: list[str] = []
    for steps in lists:
        at = len(merged)
        for step in reversed(steps):
            if step not in merged:
                merged.insert(at, step)
            at = merged.index(step)
    return merged


def _segments_table(outlet: OutletResults, segments: Mapping[int, SegmentEntry]) -> Table:
    values = {index: segment_values(segment) for index, segment in segments.items()}
    found = dict.fromkeys(name for own in values.values() for name in own)
    names = sorted(found, key=lambda name: (name == "time_min", name == "velocity_ft_s"))
    shapes = {index: _SECTIONS.get(str(item.get("section"))) for index, item in segments.items()}
    has_shapes = any(shapes.values())
    headings: list[Text] = ["Segment", *["Section"] * has_shapes]
    for name in names:
        named = symbol(name) if has_symbol(name) else [Span(label(name))]
        headings.append([*named, Span(f", {US.unit(name)}" * bool(US.unit(name)))])
    table = Table("Segments", headings, "l" + "l" * has_shapes)
    for index, own in values.items():
        lead = [letter(index) + letter(index + 1), *[shapes[index] or NONE] * has_shapes]
        table.rows.append(Row([*lead, *(_figures(own[n]) if n in own else NONE for n in names)]))
    return table


def _figures(value: float) -> str:
    """Four figures, or fewer where they are all that the value has."""
    return min(exact(value, 4), significant(value, 4), key=len)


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
    title = f"{segment_name(index)}, {lowered(procedure['title'] or flow_name(kind))}{when}"
    steps = usable(procedure["steps"], values) or [parse("time_min # as it was stored")]
    sheet.add(steps, values, origins_of(outlet, values, kind), title)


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


def notable_values(outlet: OutletResults) -> Iterator[Paragraph]:
    """The main measures, and each value that the engineer gave or must check, by their origin."""
    units, spans = outlet.units, list[Span]()
    for origin in _ORDER:
        texts = []
        for name in (n for n in outlet.values if outlet.origins[n] == origin):
            if _is_notable(outlet, name):
                own = outlet.case["overridden"].get(name)
                was = f" (in place of {units.number(name, own)})" * (
                    own is not None and origin == "overridden"
                )
                texts.append(
                    f"{lowered(label(name))} {units.amount(name, outlet.values[name])}{was}"
                )
        spans += with_lead(f"{origin.capitalize()}:", "; ".join(texts) + ". ") if texts else []
    yield from [Paragraph(spans, "note")] if spans else []


def _is_notable(outlet: OutletResults, name: str) -> bool:
    if name in design.COLUMNS or name.endswith("channel_parts"):
        return False  # they are printed in their own places
    if name == "area_mi2" and "area_ac" in outlet.values:
        return False  # it is the same area
    if name.startswith("reach_") and outlet.origins[name] not in ("given", "overridden"):
        return False  # it is with the routing
    return name in _MAIN or outlet.origins[name] in (*_DOUBTFUL, "given")


def origins_table(outlet: OutletResults, names: Iterable[str]) -> Table:
    """Values with their origins. The overridden and assumed come first, for the closest look."""
    units, origins, rows = outlet.units, outlet.origins, []
    names = (name for name in names if not name.endswith("channel_parts"))  # not for reading
    for name in sorted(names, key=lambda name: _ORDER.index(origins[name])):
        own = outlet.case["overridden"].get(name)
        words = origins[name] + f" ({units.number(name, own)})" * (own is not None)
        origin = [Span(words, "bold")] if origins[name] in _DOUBTFUL else words
        value = units.number(name, outlet.values[name])
        rows.append(Row([label(name), value, units.unit(name), origin]))
    return Table("Values", ["Quantity", "Value", "Unit", "Origin"], "wrll", rows)
