"""The lines of the CSV files. The two that can have millions are written without a table."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

from peakshed.model.columns import in_units
from peakshed.model.run import Run
from peakshed.writers import tables
from peakshed.writers.formats import csv_cell, csv_heading, csv_lines, encoded_cell, ended

_FLAGS = (b"false", b"true")


def lines_of(run: Run, name: str) -> bytes:
    """Give a table's rows as CSV, without the heading."""
    if name == "peaks":
        return _peaks(run)
    if name == "hydrographs":
        return _hydrographs(run)
    return ended(csv_lines(tables.result_table(run, name)))


def write_lines(
    run: Run, name: str, lines: Iterable[bytes], folder: Path, even_if_empty: bool
) -> None:
    """Write a table's heading and its lines."""
    lines = filter(None, lines)
    if (first := next(lines, b"")) or even_if_empty:
        with (folder / f"{name}.csv").open("wb") as file:
            file.writelines([csv_heading(tables.empty_table(name, run.study.units)), first])
            file.writelines(lines)


def _cells(*texts: str) -> bytes:
    return b",".join([encoded_cell("", text) for text in texts])


def _peaks(run: Run) -> bytes:
    """Give the lines of `result_table(run, "peaks")`, with each repeated text rendered once."""
    units, paragraph, notes_of = run.study.units, run.wording.paragraph, tables.notes_of(run)
    names = ("peak_cfs", "volume_ac_ft", "peak_time_min")
    flow, volume, time = (in_units(name, units)[1] for name in names)
    worded, lines = cache(lambda *notes: encoded_cell("", paragraph(*notes))), []
    named = cache(lambda period, *texts: b"%b,%.7g" % (_cells(*texts), period))
    for outlet in run.outlets:
        own, pointer = encoded_cell("", outlet.id), tables.pointer_of(outlet)
        for item in tables.written_estimates(outlet, run):
            if not (done := item.calculation):
                continue
            method, band, working = item.method, done.band, done.working
            lines.append(
                b"%b,%b,%.7g,%b,%b,%b,%b,%b,%b\r\n"
                % (
                    own,
                    named(item.return_period_yr, item.scenario, method.name, method.equation),
                    done.peak_cfs * flow,
                    _FLAGS[not item.breaches],
                    _FLAGS[item.recommended],
                    worded(*notes_of(item), *pointer),
                    b"%.7g,%.7g" % (band.lower_cfs * flow, band.upper_cfs * flow) if band else b",",
                    b"%.7g" % (working[names[1]] * volume) if names[1] in working else b"",
                    b"%.7g" % (working[names[2]] * time) if names[2] in working else b"",
                )
            )
    return b"".join(lines)


def _hydrographs(run: Run) -> bytes:
    factor, lines = in_units("flow_cfs", run.study.units)[1], []
    for key, times, flows in tables.each_hydrograph(run):
        start = ",".join(csv_cell(*item) for item in key.items())
        points = zip(times.tolist(), (flows * factor).tolist(), strict=True)
        lines += [f"{start},{time:.7g},{flow:.7g}\r\n" for time, flow in points]
    return "".join(lines).encode(errors="backslashreplace")
