"""A large table of basins is written a part at a time, and nothing is lost between the parts."""

import gc
import json
import re

import pandas as pd
import pytest
from pytest import approx

import peakshed
from peakshed.report import files
from tests.support import SAMPLE

SETTINGS = {"rainfall": SAMPLE / "rainfall_illustrative.csv", "return_periods": [2, 100]}


def basins(count):
    """Under Nashville's limit on Tc, the method of some changes with the storm."""
    shared = {"area_ac": 20, "runoff_c": 0.5, "curve_number": 75, "sheet_slope_ft_ft": 0.005}
    lengths = ({"outlet_id": f"B{n}", "sheet_length_ft": 50 + 40 * n} for n in range(count))
    return pd.DataFrame([shared | own for own in lengths])


def test_the_files_hold_every_estimate_once_and_in_order(tmp_path):
    table = basins(60)
    table.loc[25:49, "area_ac"] = -1  # a whole part with no rows
    results = peakshed.peaks(table, out=tmp_path, report=False, units="si", **SETTINGS)
    written = pd.read_csv(tmp_path / "peaks.csv")
    outlets = json.loads((tmp_path / "results.json").read_bytes())["outlets"]
    assert [outlet["outlet_id"] for outlet in outlets] == list(table.outlet_id)
    assert list(written.outlet_id.unique()) == list(table.outlet_id[table.area_ac > 0])
    stored_cfs = [peak["peak_cfs"] for outlet in outlets for peak in outlet["peaks"]]
    assert list(written.peak_cms / 0.3048**3) == approx(stored_cfs)
    assert list(written.notes.fillna("")) == list(results.peaks.notes.fillna(""))


def test_an_index_gives_the_flows_of_the_whole_report(tmp_path, monkeypatch):
    def summary():
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        table = page.partition('id="summary"')[2].partition("</table>")[0]
        return re.findall(r'<td class="[wr]">([^<]+)<', table)

    monkeypatch.setattr(files, "RUN_MOST", 2)
    peakshed.peaks(basins(9)[::2], profile="nashville", out=tmp_path, **SETTINGS)
    index = summary()
    assert index.count("Rational method") + index.count("TR-55 graphical method") > 5
    peakshed.write_report(tmp_path)
    assert index == summary()


@pytest.mark.parametrize("enabled", [True, False])
def test_the_garbage_collector_is_left_as_it_was_found(enabled):
    def cancel(done, message):
        raise KeyboardInterrupt

    (gc.enable if enabled else gc.disable)()
    frozen = gc.get_freeze_count()
    try:
        with pytest.raises(KeyboardInterrupt):
            peakshed.peaks(basins(1), progress=cancel, **SETTINGS)
        assert gc.isenabled() == enabled and gc.get_freeze_count() <= frozen
    finally:
        gc.enable()
