"""The worksheet of the curve number and runoff coefficient, and the tables that they are from."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from hydrology_core.runoff.curve_number import area_weighted
from peakshed.model.document import PatchEntry, SegmentEntry
from peakshed.report.blocks import Block, Heading, Number, Paragraph, Row, Span, Table, Text
from peakshed.report.mathematics import EQUALS, symbol_node
from peakshed.report.quantities import NONE, as_printed, exact, fixed, significant, symbol
from peakshed.report.results import OutletResults
from peakshed.report.working import mathematics, parse

_Weighted = Literal["curve_number", "runoff_c"]
_TITLES: dict[_Weighted, str] = {"curve_number": "Curve number", "runoff_c": "runoff coefficient"}
_ROUGHNESS = {"manning_n", "kerby_n"}
_SHEET = 2  # the place of the sheet flow's roughness among a patch's sources, after CN and C


class _Line(NamedTuple):
    soil: str
    cover: str
    practice: str
    values: tuple[float | None, ...]
    sources: tuple[str, ...]


class _Column(NamedTuple):
    """A weighted value as it is printed. `cells` has the value and product of each line."""

    cells: list[tuple[str, str]]
    area: Number
    total: Number
    result: str


def cover_worksheet(outlet: OutletResults) -> Iterator[Block]:
    """One table that weights both values by the area of each cover and soil."""
    if not (names := _known(outlet)):
        return
    table, columns = _table(outlet, names, "Cover")
    title = " and ".join(_TITLES[name] for name in names).capitalize()
    aside = "after TR-55 worksheet 2" * ("curve_number" in names)
    yield Heading(title + outlet.when, 3, aside)
    yield table
    if sources := _numbered(outlet, names):
        listed = (f"({number}) {source.rstrip('.')}." for source, number in sources.items())
        yield Paragraph([Span("Sources. ", "bold"), Span(" ".join(listed))], "note")
    for name, column in zip(names, columns, strict=True):
        sign = symbol(name)[0].text
        if name not in outlet.values:
            words = f"Too much of the basin is unknown for this {sign} to be used."
            yield Paragraph(words, "warning")
        elif (used := outlet.units.number(name, outlet.values[name])) != column.result:
            yield Paragraph([Span(f"The {sign} used is {used} ({outlet.origins[name]}).", "bold")])


def cover_sheets(outlet: OutletResults) -> Iterator[tuple[str | None, str, Table]]:
    """For the workbook, a table of each value alone."""
    for name in _known(outlet):
        table = _table(outlet, [name], symbol(name)[0].text)[0]
        yield outlet.id, _TITLES[name].capitalize() + outlet.when, table


def roughness_sources(outlet: OutletResults) -> Iterator[Paragraph]:
    """The tables that the flow path's values of Manning's n are from."""
    tables, said = outlet.results.document.get("roughness_sources"), []
    if tables is None:
        return
    kinds = (s["kind"] for s in outlet.case["tc_segments"] if s["working"].keys() & _ROUGHNESS)
    for kind in dict.fromkeys(kinds):
        origin, table = outlet.origins.get(f"{kind}_n"), tables.get(kind.replace("pipe", "channel"))
        if outlet.values.get("tc_method") == "surveyed":
            words = f"as given, or by its named surface from {table}" if table else "as given"
        elif kind == "sheet" and origin == "looked up":
            named = (_sources(outlet, patch)[_SHEET] for patch in outlet.case["overlay"])
            words = (
                f"by the cover along it, from {' and '.join(dict.fromkeys(filter(None, named)))}"
            )
        elif origin == "assumed":
            words = f"assumed, from {tables.get(f'assumed_{kind}', 'the profile')}"
            found = [_finds_n(outlet, s) for s in outlet.case["tc_segments"] if s["kind"] == kind]
            if any(found):
                rest = "" if all(found) else f" where it applies, and elsewhere {words}"
                words = f"by the worksheet's equation for n{rest}"
        else:
            words = origin or "as the worksheet shows"
        said.append(f"{kind.capitalize()} flow: {words.rstrip('.')}.")
    if said:
        yield Paragraph([Span("Manning's n. ", "bold"), Span(" ".join(said))], "note")


def _finds_n(outlet: OutletResults, segment: SegmentEntry) -> bool:
    steps = outlet.results.procedures[segment["procedure"]]["steps"]
    return any(parse(step).name == "manning_n" for step in steps)


def _known(outlet: OutletResults) -> list[_Weighted]:
    patches = outlet.case["overlay"]
    return [name for name in _TITLES if any(patch[name] is not None for patch in patches)]


def _sources(outlet: OutletResults, patch: PatchEntry) -> Sequence[str]:
    """The tables of a patch's CN, C and n. Each is empty if the results do not say."""
    if (index := patch.get("sources")) is None:
        return "", "", ""
    listed = outlet.results.document["cover_sources"][index]
    return ["" if source is None else source or "the engineer's own table" for source in listed]


def _numbered(outlet: OutletResults, names: Sequence[_Weighted]) -> dict[str, int]:
    found = (
        _sources(outlet, patch)[[*_TITLES].index(name)]
        for name in names
        for patch in outlet.case["overlay"]
        if patch[name] is not None
    )
    distinct = enumerate(dict.fromkeys(filter(None, found)), 1)
    return {source[0].upper() + source[1:]: number for number, source in distinct}


def _table(
    outlet: OutletResults, names: Sequence[_Weighted], sheet: str
) -> tuple[Table, list[_Column]]:
    units, areas = outlet.units, defaultdict[_Line, float](float)
    for patch in outlet.case["overlay"]:
        soil, acting = patch["soil"] or "none", patch["soil_group"]
        soil += f" (as {acting})" if acting and acting != soil else ""
        cover = patch["cover_name"] or f"Unknown ({patch['cover'] or 'no cover'})"
        sources = tuple(_sources(outlet, patch)[[*_TITLES].index(name)] for name in names)
        line = _Line(
            soil, cover, patch.get("practice") or "", tuple(patch[name] for name in names), sources
        )
        areas[line] += patch["area_ac"] * units.factor("area_ac")
    lines = sorted(areas, key=lambda line: (None in line.values, line.soil, -areas[line]))
    shown, columns = _worked(outlet, names, lines, [areas[line] for line in lines])

    numbers = _numbered(outlet, _known(outlet))
    headings: list[Text] = [
        "Soil",
        "Cover, and any assumed practice" if any(n.practice for n in lines) else "Cover",
        units.heading("area_ac", "Area"),
    ]
    rows: list[list[Text]] = [[n.soil, _described(n), a] for n, a in zip(lines, shown, strict=True)]
    whole = fixed(sum(map(as_printed, shown)), len(shown[0].partition(".")[2]))
    totals: list[Text] = ["", "Totals", whole]
    ratios: list[Span] = []
    for at, (name, column) in enumerate(zip(names, columns, strict=True)):
        sign = symbol(name)[0].text
        headings += [sign, f"{sign} × area", *["Source"] * bool(numbers)]
        totals += ["", column.total, *[""] * bool(numbers)]
        for row, line, cells in zip(rows, lines, column.cells, strict=True):
            source = line.sources[at] if line.values[at] is not None else ""
            number = numbers.get(source[:1].upper() + source[1:])
            row += [*cells, *[f"({number})" if number else ""] * bool(numbers)]
        above, below = (("number", str(n).replace(",", "")) for n in (column.total, column.area))
        ratio = symbol_node(name), EQUALS, ("fraction", above, below), EQUALS
        ratios += [Span(" and "), mathematics(*ratio, ("number", str(column.result)))]
    weighted = Row([[Span("Weighted by area:  "), *ratios[1:]]], "band")
    return Table(sheet, headings, "lw", [*map(Row, rows), Row(totals, "total"), weighted]), columns


def _described(line: _Line) -> Text:
    return [Span(line.cover), Span(f": {line.practice}", "quiet")] if line.practice else line.cover


def _worked(
    outlet: OutletResults, names: Sequence[_Weighted], lines: Sequence[_Line], areas: list[float]
) -> tuple[list[Number], list[_Column]]:
    """The areas and columns, worked from their printed figures so that a calculator agrees."""
    least = len(significant(sum(areas), 4).partition(".")[2])
    for decimals in range(max(least, 1), least + 6):
        shown, columns, agree = [fixed(area, decimals) for area in areas], [], True
        for at, name in enumerate(names):
            known = {i: v for i, line in enumerate(lines) if (v := line.values[at]) is not None}
            mean = area_weighted(list(known.values()), [areas[index] for index in known])
            places, cells, total = decimals + (name == "runoff_c"), [], 0.0
            for index, area in enumerate(shown):
                if index in known:
                    value = exact(known[index], 3 + decimals - least)
                    product = fixed(as_printed(value) * as_printed(area), places)
                    total += as_printed(product)
                cells.append((str(NONE), "left out") if index not in known else (value, product))
            summed = fixed(sum(as_printed(shown[index]) for index in known), decimals)
            result = outlet.units.number(name, mean)
            columns.append(_Column(cells, summed, fixed(total, places), result))
            exactly = summed == fixed(sum(areas[index] for index in known), decimals)
            adds_up = (
                bool(summed.value) and outlet.units.number(name, total / summed.value) == result
            )
            agree &= adds_up and (exactly or decimals > least)
        if agree:
            break
    return shown, columns
