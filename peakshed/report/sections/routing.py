"""An outlet's hydrographs, and its routing through ponds and reaches."""

from collections.abc import Iterator, Mapping, Sequence

from hydrology_core.model.basin import EXISTING
from peakshed.report.blocks import Block, Figure, Heading, Paragraph, Row, Table
from peakshed.report.figures.charts import hydrograph_chart
from peakshed.report.quantities import label, years
from peakshed.report.results import Entry, Place, Series, grouped

_KEYS = {"outlet_id", "scenario", "return_period_yr", "method", "equation", "notes"}
_KEYS |= {"downstream_id", "reach_method"}
_REACHES = {"muskingum": "Muskingum", "muskingum_cunge": "Muskingum-Cunge"}
_MOST_STAGES = 24


def hydrographs(place: Place) -> Iterator[Block]:
    yield from hydrograph_figure(place, {series.title: series for series in place.series()})
    yield from routing(place, EXISTING)


def hydrograph_figure(place: Place, methods: Mapping[str, Series]) -> Iterator[Figure]:
    """Of the storm that is worked in full."""
    study, period = place.study, place.featured_period
    peaks = {
        name: series.peaks[period] for name, series in methods.items() if period in series.peaks
    }
    curves = {
        name: curve for name, peak in peaks.items() if (curve := study.hydrograph(place, peak))
    }
    if curves:
        caption = f"Hydrographs of the {period:g}-year storm. hydrographs.csv has every storm's."
        yield Figure(hydrograph_chart(curves, study.writer), caption)


def routing(place: Place, scenario: str) -> Iterator[Block]:
    writer, when = place.study.writer, f", {scenario}" * bool(place.scenarios)
    if rows := place.rows("routing", scenario):
        yield Heading(f"Routing{when}", 3)
        if method := rows[0].get("reach_method"):
            words = f"The reach down to {rows[0]['downstream_id']} is routed by"
            yield Paragraph(f"{words} {_REACHES.get(method, method)}.")
        ordered = [dict(sorted(row.items(), key=_routing_order)) for row in rows]
        yield from by_period(place, "Routing", ordered)
    if rows := place.rows("stage_storage", scenario):
        names = [name for name in rows[0] if name not in _KEYS]
        lines = [Row([writer.number(name, row[name]) for name in names]) for row in rows]
        some = lines[:-1][:: -(-len(lines) // _MOST_STAGES)] + lines[-1:]
        part = f"{len(some)} of the {len(lines)} rows of stage_storage.csv" * (some != lines)
        yield Heading(f"Stage, storage and outflow of the pond{when}", 3, part)
        yield Table("Ponds", list(map(writer.heading, names)), "r" * len(names), some).folded()


def _routing_order(item: tuple[str, object]) -> tuple[bool, ...]:
    """At the outlet and then along its reach, with the flows first."""
    name = item[0]
    return "reach" in name, not name.endswith("_cfs"), "outflow" in name


def by_period(
    place: Place, sheet: str, rows: Sequence[Entry], labels: Mapping[str, str] | None = None
) -> Iterator[Table]:
    """Rows that are each of one return period, turned so that the periods run across."""
    writer, of_period = place.study.writer, {row["return_period_yr"]: row for row in rows}
    names = dict.fromkeys(n for row in rows for n in row if n not in _KEYS and row[n] is not None)
    for periods in grouped(place.periods) if names else []:
        lines = []
        for name in names:
            cells = [writer.number(name, of_period.get(period, {}).get(name)) for period in periods]
            lines.append(Row([(labels or {}).get(name) or label(name), writer.unit(name), *cells]))
        yield Table(
            sheet, ["Quantity", "Unit", *map(years, periods)], "wl" + "r" * len(periods), lines
        )
