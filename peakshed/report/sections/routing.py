"""An outlet's hydrographs, and its routing through ponds and reaches."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from peakshed.model.document import ChangeRow, RoutingRow
from peakshed.report.blocks import Block, Figure, Heading, Paragraph, Row, Table
from peakshed.report.figures.charts import hydrograph_chart
from peakshed.report.quantities import label
from peakshed.report.results import OutletResults, Series
from peakshed.report.sections.periods import quantity_tables

_KEYS = {"outlet_id", "scenario", "return_period_yr", "method", "equation", "notes"}
_KEYS |= {"downstream_id", "reach_method"}
_REACHES = {"muskingum": "Muskingum", "muskingum_cunge": "Muskingum-Cunge"}
_MOST_STAGES = 24


def hydrograph_figure(outlet: OutletResults, methods: Mapping[str, Series]) -> Iterator[Figure]:
    """A chart of the named methods' hydrographs, in the storm that is worked in full."""
    period = outlet.featured_period
    peaks = {name: one.peaks[period] for name, one in methods.items() if period in one.peaks}
    if curves := {name: line for name, peak in peaks.items() if (line := outlet.hydrograph(peak))}:
        caption = f"Hydrographs of the {period:g}-year storm. hydrographs.csv has every storm's."
        yield Figure(hydrograph_chart(curves, outlet.units), caption)


def routing(outlet: OutletResults) -> Iterator[Block]:
    """The flows through an outlet's pond, diversion and reach, and the pond's table."""
    units, entry, scenario = outlet.units, outlet.entry, outlet.scenario
    when = f", {scenario}" * bool(entry["scenarios"])
    if rows := [row for row in entry["routing"] if row["scenario"] == scenario]:
        yield Heading(f"Routing{when}", 3)
        if method := rows[0].get("reach_method"):
            words = f"The reach down to {rows[0]['downstream_id']} is routed by"
            yield Paragraph(f"{words} {_REACHES.get(method, method)}.")
        found = by_column(rows)
        # At the outlet and then along its reach, with the flows first.
        names = sorted(found, key=lambda n: ("reach" in n, not n.endswith("_cfs"), "outflow" in n))
        yield from quantity_tables(outlet, "Routing", [(label(n), n, found[n]) for n in names])
    if stages := [row for row in entry["stage_storage"] if row["scenario"] == scenario]:
        names = [name for name in stages[0] if name not in _KEYS]
        lines = [Row([units.number(name, row[name]) for name in names]) for row in stages]
        some = lines[:-1][:: -(-len(lines) // _MOST_STAGES)] + lines[-1:]
        part = f"{len(some)} of the {len(lines)} rows of stage_storage.csv" * (some != lines)
        yield Heading(f"Stage, storage and outflow of the pond{when}", 3, part)
        yield Table("Ponds", list(map(units.heading, names)), "", some).folded()


def by_column(rows: Sequence[ChangeRow | RoutingRow]) -> dict[str, dict[float, object]]:
    """The numbers of rows that are each of one storm, by column and then by return period."""
    found: dict[str, dict[float, object]] = defaultdict(dict)
    for row in rows:
        for name, value in row.items():
            if name not in _KEYS and value is not None:
                found[name][row["return_period_yr"]] = value
    return found
