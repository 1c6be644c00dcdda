"""The curve number, runoff coefficient and time of concentration worksheets, after TR-55's."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from hydrology_core.runoff.curve_number import area_weighted
from peakshed.report.blocks import Block, Heading, Paragraph, Row, Span, Table, Text
from peakshed.report.figures.charts import Stretch, letter
from peakshed.report.quantities import NONE, as_printed, exact, fixed, label, significant, symbol
from peakshed.report.results import Entry, Place
from peakshed.report.working import Worksheet, parse, solve, usable

_SAME_LENGTH = 0.02
_KINDS = {"shallow": "Shallow concentrated flow", "basin": "Whole basin"}
_TITLES = {
    "curve_number": "Runoff curve number (TR-55 worksheet 2)",
    "runoff_c": "Runoff coefficient",
}
# The columns of other names that may lie behind a working's values.
_COLUMNS = {
    "manning_n": ("{}_n",),
    "length_ft": ("flow_length_ft",),
    "slope_ft_ft": ("flow_path_slope_ft_ft",),
    "rain_24h_in": ("rain_{}_24h_in",),
    "intensity_in_hr": ("intensity_{}_in_hr",),
}


def composites(place: Place, scenario: str = "") -> Iterator[Block]:
    """The worksheets of the weighted values, and of any that a formula then gives."""
    for name, title in _TITLES.items():
        if any(patch[name] is not None for patch in place.entry["overlay"]):
            yield Heading(title + scenario, 3)
            yield from _composite(place, name)
    for name, derivation in place.entry.get("derivations", {}).items():
        values = {name: place.values.get(name), **derivation["working"]}
        sheet = Worksheet("Working", place.study.writer)
        sheet.add(usable(derivation["steps"], values), values, origins_of(place, values))
        yield Heading(f"{label(name)}, by formula{scenario}", 3)
        yield sheet.table


def _composite(place: Place, name: str) -> Iterator[Block]:
    writer, patches = place.study.writer, place.entry["overlay"]
    # The soil is only shown where the value depends on it.
    by_soil = name == "curve_number" or len({p["cover"] for p in patches}) < len(
        {(p["cover"], p[name]) for p in patches}
    )
    areas: dict[tuple[str, str, float | None], float] = defaultdict(float)
    for patch in patches:
        soil, acting = patch["soil"] or "none", patch["soil_group"]
        soil += f" (as {acting})" if acting and acting != soil else ""
        cover = patch["cover_name"] or f"Unknown ({patch['cover'] or 'no cover'})"
        areas[soil if by_soil else "", cover, patch[name]] += patch["area_ac"] * writer.factor(
            "area_ac"
        )
    lines = sorted(areas.items(), key=lambda item: (item[0][2] is None, item[0][0], -item[1]))
    known = [(value, area) for (_, _, value), area in lines if value is not None]
    mean = area_weighted(*zip(*known, strict=True))
    result = writer.number(name, mean)

    # The columns are worked from their printed figures, so that they add up on a calculator.
    least = len(significant(sum(areas.values()), 4).partition(".")[2])
    for decimals in range(max(least, 1), least + 6):
        shown = [
            (exact(value, 3 + decimals - least), fixed(area, decimals)) for value, area in known
        ]
        places = decimals + (name == "runoff_c")
        products = [fixed(as_printed(value) * as_printed(area), places) for value, area in shown]
        total_area = fixed(sum(as_printed(area) for _, area in shown), decimals)
        total = fixed(sum(map(as_printed, products)), places)
        exactly = total_area == fixed(sum(area for _, area in known), decimals)
        if (
            (exactly or decimals > least)
            and total_area.value
            and writer.number(name, total.value / total_area.value) == result
        ):
            break
    cells: list[Sequence[Text]] = [
        (*pair, product) for pair, product in zip(shown, products, strict=True)
    ]
    cells += [(NONE, fixed(area, decimals), "left out") for _, area in lines[len(known) :]]
    rows = [
        Row([*[soil] * by_soil, cover, *own])
        for ((soil, cover, _), _), own in zip(lines, cells, strict=True)
    ]
    rows.append(Row([*[""] * by_soil, "Totals", "", total_area, total], "total"))
    sign = symbol(name)[0].text
    headings = [
        *["Soil group"] * by_soil,
        "Cover description",
        sign,
        writer.heading("area_ac"),
        f"{sign} × area",
    ]
    ratio = f"Weighted {sign} = total product / total area = {total} / {total_area} = {result}"
    rows.append(Row([ratio], "band"))
    yield Table(sign, headings, "l" * by_soil + "wrrr", rows)
    if name not in place.values:
        yield Paragraph(f"Too much of the basin is unknown for this {sign} to be used.", "warning")
    elif (used := writer.number(name, place.values[name])) != result:
        yield Paragraph([Span(f"The {sign} used is {used} ({place.origins[name]}).", "bold")])


def stretches(place: Place) -> list[Stretch]:
    """The flow path's segments, unless those that were timed are not the mapped path's."""
    timed = [(item["kind"], item["length_ft"]) for item in place.entry["tc_segments"]]
    kinds = ("sheet", "shallow", "channel")
    lengths = timed or [(kind, place.values.get(f"{kind}_length_ft", 0.0)) for kind in kinds]
    whole = place.entry["overridden"].get("flow_length_ft") or place.values.get("flow_length_ft")
    total, start, found = sum(length for _, length in lengths), 0.0, []
    if not whole or abs(total / whole - 1) > _SAME_LENGTH or lengths[0][0] == "basin":
        return [Stretch("", 0.0, 1.0)]
    for kind, length in lengths:
        if length:
            found.append(Stretch(kind, start, start := start + length / total))
    return found


def concentration(place: Place, scenario: str = "") -> Iterator[Block]:
    writer, segments, tc = (
        place.study.writer,
        place.entry["tc_segments"],
        place.values.get("tc_min"),
    )
    if segments:
        sheet = Worksheet("Tc", writer)
        for index, segment in enumerate(segments):
            add_segment(sheet, place, index, segment)
        add_total(sheet, segments, tc)
        yield Heading("Time of concentration (TR-55 worksheet 3)" + scenario, 3)
        yield sheet.table
    elif tc is not None:
        time = writer.amount("tc_min", tc)
        yield Paragraph(f"The time of concentration is {time} ({place.origins['tc_min']}).")


def segment_values(segment: Entry) -> Entry:
    own = {name: segment[name] for name in ("length_ft", "slope_ft_ft") if segment[name]}
    return own | segment["working"] | {"time_min": segment["time_min"]}


def segment_name(index: int) -> str:
    return f"Segment {letter(index)}{letter(index + 1)}"


def add_segment(sheet: Worksheet, place: Place, index: int, segment: Entry, when: str = "") -> None:
    procedure, kind, values = (
        place.study.procedure(segment),
        segment["kind"],
        segment_values(segment),
    )
    words = _KINDS.get(kind, f"{kind.replace('_', ' ').capitalize()} flow")
    sheet.band(f"{segment_name(index)}: {procedure['title'] or words}{when}")
    steps = usable(procedure["steps"], values) or [parse(f"time_min # by {segment['formula']}")]
    sheet.add(steps, values, origins_of(place, values, kind))


def add_total(sheet: Worksheet, segments: Sequence[Entry], tc_min: float | None) -> None:
    times = {f"time_{index}": segment["time_min"] for index, segment in enumerate(segments)}
    if tc_min is not None:
        expression, remark = " + ".join(times), "the sum of the travel times"
        if tc_min > sum(times.values()) * (1 + 1e-9):
            expression, remark = (
                f"max({expression}, {tc_min:.6g})",
                f"{remark}, or the manual's minimum",
            )
        step = parse(f"tc_min = {expression}# {remark}")
        sheet.line(solve(step, times | {"tc_min": tc_min}), total=True, symbolic=False)


def origins_of(place: Place, values: Entry, kind: str = "") -> dict[str, str]:
    """Where each value of a working came from, if it is one of the outlet's own.

    `kind` is a segment's, or a storm's as columns write it, such as 25yr.
    """
    found, own = {}, place.values
    for name, value in values.items():
        for column in (name, f"{kind}_{name}", *(c.format(kind) for c in _COLUMNS.get(name, ()))):
            if own.get(column) == value:
                found[name] = place.origins[column]
    moisture = own.get("antecedent_moisture", "average")
    if moisture != "average" and "curve_number" in own and "curve_number" not in found:
        average = place.study.writer.number("curve_number", own["curve_number"], 4)
        found["curve_number"] = f"looked up for {moisture} ground, from {average} for average"
    return found
