"""The algorithms that run a study, or give flows."""

from pathlib import Path

import pandas as pd
import pytest
from pytest import approx


@pytest.mark.processing("corridor")
def test_a_corridor_finds_the_crossing(seen, areas):
    assert approx(areas["Town"], rel=0.05) in [row["area_ac"] for row in seen["out"]["BASINS"]]


@pytest.mark.processing("hydrographs")
def test_each_hydrograph_crests_at_its_peak_flow(seen, sample):
    keys = ["outlet_id", "scenario", "method", "equation", "return_period_yr"]
    crests = pd.DataFrame(seen["out"]["HYDROGRAPHS"]).groupby(keys).flow_cfs.max()
    assert list(crests) == approx(list(sample.peaks.set_index(keys).peak_cfs[crests.index]))


@pytest.mark.processing("export")
def test_export_writes_both_swmm_and_hms(seen):
    models = Path(seen["export"]["OUT"], "models")
    assert {file.suffix for file in models.iterdir()} >= {".inp", ".basin"}


@pytest.mark.processing("export")
def test_a_report_is_written_again_for_one_outlet(seen):
    report = Path(seen["report"]["REPORT"]).read_text("utf-8")
    assert "A. N. Other" in report and "Driveway</h1>" not in report
    assert "Base map: dem.tif." in report and "Other methods at Town" in report


@pytest.mark.processing("frequency")
def test_the_2_year_flood_of_a_symmetric_record_is_its_middle(seen):
    assert seen["out"]["FREQUENCY"][0]["peak_cfs"] == approx(1000)


@pytest.mark.processing("frequency")
def test_a_fit_by_17c_gives_its_report_with_no_folder(seen):
    for words in ("Bulletin 17C", "1900-1992: 93 years below", "SIR 2025-5110"):
        assert words in seen["page"]
