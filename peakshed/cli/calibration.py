"""The terminal's table of the calibration."""

from collections.abc import Iterator, Sequence

from peakshed.model.columns import Units, in_units
from peakshed.model.columns.units import figures
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run


def calibration_lines(
    outlet: Outlet, periods: Sequence[float], units: Units
) -> Iterator[list[str]]:
    """Give an outlet's adjustment, with its target, its flows before and after, and the misfit."""
    if not outlet.calibration:
        return
    rows = {row["return_period_yr"]: row for row in outlet.calibration}
    first, factor = outlet.calibration[0], in_units("peak_cfs", units)[1]
    marks = ["*" * (name in first["at_bounds"].split()) for name in ("curve_number", "tc_min")]
    change, times = first["curve_number_change"], first["tc_factor"]
    lines = [
        [outlet.id, "target", "", ""],
        ["", "before", "", ""],
        ["", "after", f"{marks[0]}{change:+z.1f}", f"{marks[1]}x{times:.2f}"],
        ["", "misfit", "", ""],
    ]
    for period in periods:
        cells = [""] * len(lines)
        if row := rows.get(period):
            flows = row["target_cfs"], row["uncalibrated_cfs"], row["calibrated_cfs"]
            cells = [*(figures(flow * factor) for flow in flows), f"{row['misfit_pct']:+z.0f}%"]
        for line, cell in zip(lines, cells, strict=True):
            line.append(cell)
    yield from lines


def calibration_caption(run: Run) -> str:
    cn_limit, tc_limit = run.study.cn_limit, run.study.tc_limit
    return f"* at its bound: {cn_limit:g} on CN, and a factor of {tc_limit:g} on Tc"
