"""Depth-duration-frequency tables."""

import pytest

import hydrology_core as core


@pytest.mark.parametrize(("duration", "period"), [(4, 10), (61, 10), (30, 25)])
def test_rainfall_is_never_extrapolated(duration, period):
    with pytest.raises(core.HydrologyError, match="needs rainfall"):
        core.RainfallTable({10: {5: 0.5, 60: 2.0}, 50: {5: 0.7}}).depth_in(duration, period)
