"""The search for the storm duration that gives the highest peak."""

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.hydrology_core.strategies import spread
from tests.support import SAMPLE, typed_peaks

RAINFALL = SAMPLE / "rainfall_illustrative.csv"


@settings(max_examples=10)
@given(st.integers(45, 98), spread(5, 400), st.sampled_from(["huff-ii-evansville", "fdot"]))
def test_the_critical_duration_gives_the_highest_peak(cn, tc, storm):
    def peak(durations):
        chosen = {"storm": storm, "storm_durations": durations, "rainfall": RAINFALL}
        chosen |= {"return_periods": [25], "methods": ["nrcs_uh"]}
        return typed_peaks(chosen, area_ac=90, curve_number=cn, tc_min=tc).peaks.peak_cfs.item()

    each = ["1h", "2h", "8h", "24h"]
    assert peak(",".join(each)) == max(map(peak, each))
