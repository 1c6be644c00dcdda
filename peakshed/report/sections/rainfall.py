"""The rainfall tables, and the hyetograph of each storm that a hydrograph was computed for."""

from collections.abc import Iterator, Sequence
from pathlib import PureWindowsPath

import numpy as np

from hydrology_core.methods.nrcs_uh import rain_name
from hydrology_core.model.hydrograph import Floats
from hydrology_core.profiles.rainfall import GIVEN_TABLE
from hydrology_core.rainfall.storms import duration_text
from peakshed.model.document import Peak
from peakshed.model.messages import some_of
from peakshed.model.record import RainfallEntry
from peakshed.report.blocks import Block, Figure, Heading, Paragraph, Row, Section, Table, Text
from peakshed.report.figures.charts import hyetograph_chart
from peakshed.report.quantities import NONE, exact, fixed, grouped, significant, years
from peakshed.report.results import OutletResults, StudyResults
from peakshed.report.storms import cumulative_in, rainfall_at, stored_storm

_MOST_STORMS = 4
_MOST_POINTS = 48
_CLOSE_ENOUGH = 2e-4  # of the storm's depth
_BARS = 240


def rainfall_section(results: StudyResults, outlets: Sequence[OutletResults]) -> Section | None:
    """The rainfall of some outlets, if the results hold any."""
    ids, stored = {outlet.id for outlet in outlets}, results.document.get("rainfall", {})
    tables = [table for table in stored.get("tables", []) if ids.intersection(table["outlets"])]
    blocks: list[Block] = []
    for table in tables:
        own = [name for name in table["outlets"] if name in ids]
        where = "all outlets" if len(own) == len(ids) else results.wording.text(some_of(own, 8))
        blocks += [Heading(f"Point rainfall at {where}"), *_depths(results, table)]
    if tables:
        blocks.append(Paragraph(stored["remark"], "note"))
    is_short = not (storms := _storms(outlets))
    for outlet, peak in storms:
        blocks += _hyetograph(outlet, peak)
    return (
        Section("rainfall", "Rainfall", "Design rainfall", blocks, runs_on=is_short)
        if blocks
        else None
    )


def _depths(results: StudyResults, entry: RainfallEntry) -> Iterator[Table]:
    units, columns = results.units, entry["return_periods"]
    factor = units.factor("rain_in")
    paths = [one["path"] for one in results.document["inputs"] if one["role"] == "rainfall"]
    file = PureWindowsPath(paths[0] or "").name if len(paths) == 1 else ""
    for periods in grouped(columns):
        headings = [
            "Duration",
            "Source",
            *(f"{years(p)}, {units.unit('rain_in')}" for p in periods),
        ]
        table = Table("Rainfall", headings, "lw")
        for row in entry["rows"]:
            depths = (row["depths_in"][columns.index(period)] for period in periods)
            cells = [_depth(depth * factor) if depth else NONE for depth in depths]
            source = row["source"][:1].upper() + row["source"][1:]
            source += f": {file}" * (bool(file) and row["source"] == GIVEN_TABLE)
            table.rows.append(Row([duration_text(row["duration_min"]), source, *cells]))
        yield table


def _depth(depth: float) -> str:
    """Most tables are published to hundredths of an inch."""
    return fixed(depth, 2) if round(depth, 2) == depth else significant(depth, 4)


def _storms(outlets: Sequence[OutletResults]) -> list[tuple[OutletResults, Peak]]:
    """An estimate for each distribution and duration in use: first those of the adopted methods."""
    found: dict[tuple[object, ...], tuple[OutletResults, Peak]] = {}
    cases = [case for outlet in outlets for case in (outlet, *outlet.scenarios.values())]
    for case, series in [(c, one) for c in cases for one in c.adopted]:
        peak = series.peaks.get(case.featured_period)
        if peak and _has_storm(peak):
            found.setdefault(
                (peak["equation"], peak["working"]["storm_duration_min"]), (case, peak)
            )
    others = ((c, s.peaks.get(c.featured_period)) for c in cases for s in c.ranked)
    first = next(((case, peak) for case, peak in others if peak and _has_storm(peak)), None)
    return list(found.values())[:_MOST_STORMS] or ([first] if first else [])


def _has_storm(peak: Peak) -> bool:
    working = peak["working"]
    return "time_step_min" in working and rain_name(working.get("storm_duration_min", 0)) in working


def _hyetograph(outlet: OutletResults, peak: Peak) -> Iterator[Block]:
    """A storm as bars, and as a mass curve that another program can be given."""
    results, units, period = outlet.results, outlet.units, peak["return_period_yr"]
    if not (storm := stored_storm(results, peak["equation"])):
        return
    duration = peak["working"]["storm_duration_min"]
    depth, step = peak["working"][rain_name(duration)], duration / _BARS
    rain = cumulative_in(storm, rainfall_at(results, outlet.id), period, depth, duration, step)
    if rain is None:
        return
    yield Heading(f"Storm distribution: {storm.title}, {duration_text(duration)}")
    caption = f"Hyetograph of the {period:g}-year storm at {outlet.id}: "
    caption += f"{units.amount('rain_in', depth)}, in steps of {duration_text(step)}."
    yield Figure(hyetograph_chart(rain, step, units), caption)
    shares, (per_unit, unit) = rain / rain[-1], (60, "h") if duration > 240 else (1, "min")
    points = (
        [exact(round(i * step / per_unit, 4), 5), fixed(shares[i], 4)] for i in _bends(shares)
    )
    headings: list[Text] = [f"Time, {unit}", "Share"]
    yield Table("Storm", headings, "w", list(map(Row, points))).folded(6)
    words = "The share of the depth that has fallen by each time. It is linear between the times."
    yield Paragraph(words, "note")


def _bends(curve: Floats) -> list[int]:
    """The points between which straight lines keep closest to a curve."""
    kept, steps = [0, len(curve) - 1], np.arange(len(curve))
    while len(kept) < _MOST_POINTS:
        misses = np.abs(np.interp(steps, kept, curve[kept]) - curve)
        if misses.max() < _CLOSE_ENOUGH:
            break
        kept = sorted([*kept, int(misses.argmax())])
    return kept
