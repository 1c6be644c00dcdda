"""Which doubts of a gage's record are warnings, and how a form words them."""

from statistics import NormalDist

import pandas as pd
import pytest

import peakshed
from peakshed.model.settings.catalogue import catalogue
from peakshed.progress import silent
from peakshed.worker import algorithms


def record(daily=()):
    """Forty lognormal peaks, in no trend. Those of the ranks in `daily` are daily means."""
    ranks = [17 * year % 40 for year in range(40)]
    peaks = [10 ** NormalDist(3, 0.25).inv_cdf((rank + 0.5) / 40) for rank in ranks]
    codes = ["1" * (rank in daily) for rank in ranks]
    return pd.DataFrame({"water_year": range(1971, 2011), "peak_cfs": peaks, "codes": codes})


@pytest.mark.parametrize(
    ("daily", "is_warned"), [((12, 20), False), ((37, 38, 39), True), (range(0, 40, 2), True)]
)
def test_daily_means_warn_if_they_are_many_or_the_largest(daily, is_warned):
    found = peakshed.frequency(record(daily), regional_skew=0)
    said = ["code 1:" in " ".join(texts) for texts in (found.warnings, found.notes)]
    assert said == [is_warned, not is_warned]


def test_processing_names_the_dialogs_labels_and_no_flags(tmp_path):
    record().to_csv(tmp_path / "peaks.csv", index=False)
    settings = {"peaks": str(tmp_path / "peaks.csv")}
    reply = algorithms.frequency(settings, [], str(tmp_path / "out.gpkg"), silent)
    said = " ".join(reply["warnings"] + reply["notices"])
    assert f"“{catalogue()['regional_skew'].title}”" in said and "(--" not in said
