"""The dock's details of an outlet agree with the files of the same run."""

import pandas as pd
from pytest import approx

from peakshed.pipeline import execute
from peakshed.worker.details import outlet_details
from tests.support import SAMPLE


def test_the_details_hold_the_peaks_values_and_hydrographs_of_the_files(tmp_path):
    basin = {"id": "A", "area_ac": 80, "curve_number": 75, "runoff_c": 0.4, "tc_min": 25}
    settings = {"basins": pd.DataFrame([basin]), "rainfall": SAMPLE / "rainfall_illustrative.csv"}
    run = execute("peaks", settings | {"units": "si", "report": False, "out": tmp_path})
    case = outlet_details(run.outlets[0], run)["scenarios"]["existing"]
    shown = {(m["key"], peak["period"]): peak for m in case["methods"] for peak in m["peaks"]}

    peaks = pd.read_csv(tmp_path / "peaks.csv")
    assert len(shown) == len(peaks) > 6
    for row in peaks.itertuples():
        peak = shown[f"{row.method} {row.equation}", row.return_period_yr]
        assert peak["flow"] == approx(row.peak_cms)
        assert (peak["recommended"], peak["in_range"]) == (row.recommended, row.in_range)

    ordinates = pd.read_csv(tmp_path / "hydrographs.csv")
    groups = ordinates.groupby(["method", "equation", "return_period_yr"])
    assert len(groups) == sum("hydrograph" in peak for peak in shown.values()) > 0
    for (method, equation, period), rows in groups:
        hours, flows = zip(*shown[f"{method} {equation}", period]["hydrograph"], strict=True)
        assert hours == approx(list(rows.time_min / 60)) and flows == approx(list(rows.flow_cms))

    [area] = [row for row in case["values"] if row["name"] == "area_ac"]
    assert (area["text"], area["unit"], area["origin"]) == ("32.4", "ha", "given")
