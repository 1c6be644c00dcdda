"""Reading what the dock showed, as `inside_actions.dock` noted it."""

from pathlib import Path

import pandas as pd
from pytest import approx

from tests.support import cli


def shown_flows(dock):
    """Each method's peaks, by return period."""
    (_, *periods), *rows = dock["peaks"]
    return {
        title: {float(p[:-3]): float(cell) for p, cell in zip(periods, cells, strict=True) if cell}
        for title, *cells in rows
        if not title.startswith("Change") and " band, " not in title
    }


def value(dock, name):
    return float(dock["values"][name][0])


def assert_same_peaks(dock, peaks):
    shown = shown_flows(dock)
    pairs = sorted(pair for flows in shown.values() for pair in flows.items())
    expected = sorted(zip(peaks.return_period_yr, peaks.peak_cfs, strict=True))
    assert pairs and pairs == [approx(pair, rel=1e-6) for pair in expected]
    chosen = {flow for title in dock["recommended"] for flow in shown[title].values()}
    for flow in peaks.peak_cfs[peaks.recommended]:
        assert any(flow == approx(other, rel=1e-6) for other in chosen)


def assert_as_the_cli(dock, exported):
    study = Path(exported)
    done = cli("run", study, "--out", study.with_name("cli"), "--no-report")
    assert done.returncode == 0, done.stderr
    peaks, basins = (pd.read_csv(study.with_name("cli") / n) for n in ("peaks.csv", "basins.csv"))
    name = f"'{dock['outlet']}"  # the mark that keeps it from being a formula
    assert_same_peaks(dock, peaks[peaks.outlet_id == name])
    row = basins.set_index("outlet_id").loc[name]
    numbers = [
        key for key, cell in row.items() if key in dock["values"] and isinstance(cell, float)
    ]
    numbers = [key for key in numbers if dock["values"][key][0]]
    assert len(numbers) > 20
    assert [value(dock, key) for key in numbers] == approx(list(row[numbers]), rel=1e-6)


def is_blank(dock):
    return {cell for row in dock["peaks"][1:] for cell in row[1:]} <= {"…"}
