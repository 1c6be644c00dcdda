"""Rainfall headed by annual chance, and rainfall files that have been damaged."""

import re

import numpy as np
import pytest
import rasterio
from affine import Affine
from hypothesis import given, settings
from hypothesis import strategies as st

from hydrology_core.model.basin import Basin
from peakshed import InputError
from peakshed.readers.rainfall.rainfall import read_rainfall
from peakshed.readers.rainfall.storms import read_storm
from tests.support import flows, typed_peaks, write_raster

ROWS = "\n15-min,0.8,1.2,1.5,1.9\n60-min,1.5,2.0,3.1,3.9"
ATLAS_14 = """Point precipitation frequency estimates (inches)
NOAA Atlas 14 Volume 2 Version 3
Data type: Precipitation depth
Latitude: 36.1000 Degree
Longitude: -86.8000 Degree

PRECIPITATION FREQUENCY ESTIMATES
by duration for ARI (years):, 2,10,100
5-min:, 0.45,0.57,0.74
60-min:, 1.56,2.17,3.12
24-hr:, 3.37,4.70,6.89
10-day:, 6.10,8.40,12.0

PRECIPITATION FREQUENCY ESTIMATES AT UPPER BOUND OF 90% CONFIDENCE INTERVAL
by duration for ARI (years):, 2,10,100
5-min:, 0.49,0.62,0.81
60-min:, 1.70,2.36,3.40
24-hr:, 3.60,5.00,7.30
10-day:, 6.50,8.90,12.8
"""
LONG = "duration_min,aep_pct,depth_in\n15,50,0.8\n15,10,1.2\n15,1,1.5\n15,0.2,1.9\n60,1,3.1"
TURNED = "Annual chance,15-min,1 hr\n50%,0.8,1.5\n10%,1.2,2.0\n1%,1.5,3.1\n0.2%,1.9,3.9"
STORM = "time_hr,depth_fraction\n0,0\n11,0.2\n12,0.8\n24,1"


@pytest.mark.parametrize(
    "text",
    [
        "Duration,50%,10%,1%,0.2%" + ROWS,
        "Duration,50 % AEP,10 % AEP,1 % AEP,.2 % AEP" + ROWS,
        "Duration,AEP 50%,AEP 10%,AEP 1%,AEP 0.2%" + ROWS,
        "Duration,50-percent,10-percent,1-percent annual chance (in),0.2 percent" + ROWS,
        "Duration,aep_0.5,aep_0.1,aep_0.01,aep_0.002" + ROWS,
        "Duration,aep_50_pct,aep_10_pct,aep_1_pct,aep_0.2_pct" + ROWS,
        "by duration for AEP (%):,50,10,1,0.2" + ROWS,
        "Annual exceedance probability\nDuration,50,10,1,0.2" + ROWS,
        "AEP with 90% confidence\nDuration,0.5,0.1,0.01,0.002" + ROWS,
        "Duration,0.5,0.1,0.01,0.002" + ROWS,
        "Duration,50,10,1,0.2\n,%,%,%,%" + ROWS,
        ("Duration,50%,10%,1%,0.2%" + ROWS).replace(",", ";").replace(".", ","),
        LONG,
        TURNED,
    ],
)
def test_a_chance_of_p_percent_is_the_return_period_100_over_p(write, text):
    notices = []
    table = read_rainfall(write("rain.csv", text), notices).table
    assert [table.depth_in(15, years) for years in (2, 10, 100, 500)] == [0.8, 1.2, 1.5, 1.9]
    said = {notice.code: notice for notice in notices}
    assert said["rainfall_by_chance"].values["periods"] == (2, 10, 100, 500)
    assert "annual_series" in said


@pytest.mark.parametrize(
    "header",
    [
        "Duration,2-yr (50%),10-yr (10%),100-yr (1%),500-yr (0.2%)",
        "Duration,39% (2-year),10% (10-year),1% (100-year),0.2% (500-year)",
        "Duration,2,10,100,500,Remarks",
        "Duration,1 in 2,1 in 10,1 in 100,1 in 500",
        "Duration,2-yr,10%,1%,0.2%",
        "by duration for AEP:,2,10,100,500",
    ],
)
def test_years_that_are_stated_stay_years(write, header):
    table = read_rainfall(write("rain.csv", header + ROWS), []).table
    assert [table.depth_in(15, years) for years in (2, 10, 100, 500)] == [0.8, 1.2, 1.5, 1.9]


def test_a_lone_column_goes_by_its_title(write):
    path = write("rain.csv", "Depth by AEP (%)\nduration_hr,1\n1,3.1\n24,7")
    assert read_rainfall(path, []).table.depth_in(1440, 100) == 7


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Duration,50,10,2,1" + ROWS, "annual chances, write them like 1%"),
        ("Duration,50%,10%,1%,200%" + ROWS, "'200%' is not a return period"),
        ("Duration,50%,10%,1%,0%" + ROWS, "'0%' is not a return period"),
        ("Duration,2-yr,10-yr,100-yr,100-yr +20%" + ROWS, "20%' is not a return period"),
        ("Duration,2-yr,10-yr,100-yr,500-yr (90%)" + ROWS, "90%.' is not a return period"),
        ("Duration,1%,10%,20%,50%" + ROWS, "out of order"),
        ("Depth by AEP\nduration_hr,10\n1,3.1\n24,7", "'10' is not a return period"),
        ("Duration,low,middle,high,top" + ROWS, "needs a column for each .*are: Duration, low"),
    ],
)
def test_a_rarity_that_is_not_clear_is_refused(write, text, message):
    with pytest.raises(InputError, match=f"rain.csv.*{message}"):
        read_rainfall(write("rain.csv", text), [])


def test_the_one_percent_rain_gives_the_100_year_flow(write):
    rain = {"rainfall": write("rain.csv", "Duration,50%,10%,1%,0.2%" + ROWS), "return_periods": 100}
    results = typed_peaks(rain, area_ac=10, runoff_c=0.5, tc_min=15)
    assert flows(results, "rational")[100] == pytest.approx(0.5 * 1.5 * 4 * 10)


_JUNK = ["", "0", "-1", "1e308", "1e-320", "9" * 400, "nan", "inf", "%", "0%", "1%", "0-yr", "0.0"]
_JUNK += ['"', ",", ";", "\n", "\t", "(", "1/0", "AEP", "mm", "duration", "\x00", "é", "٣", "1,5"]
_JUNK += [".", "1.2.3", "0-min", "lower bound", "0.5 (0.4-0.6)", "return_period", "0.00001"]


@st.composite
def damaged(draw, texts):
    """A file with some of its words changed, dropped, doubled or swapped, and perhaps cut short."""
    words = re.split(r"([,\n ])", draw(st.sampled_from(texts)))
    places = st.integers(0, len(words) - 1)
    for at in draw(st.lists(places, min_size=1, max_size=4)):
        words[at] = draw(st.sampled_from([*_JUNK, words[at] * 2, words[draw(places)]]))
    text = "".join(words)
    data = text.encode(draw(st.sampled_from(["utf-8", "utf-8", "utf-16"])))
    return data[: draw(st.integers(0, 4 * len(data)))]


@settings(max_examples=400)
@given(data=damaged([ATLAS_14, LONG, TURNED, "by duration for AEP (%):,50,10,1,0.2" + ROWS]))
def test_damaged_rainfall_gives_a_table_or_an_error_that_names_the_file(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "damaged_rain.csv"
    path.write_bytes(data)
    try:
        rain = read_rainfall(path, notices := [])
    except InputError as error:
        assert "damaged_rain.csv" in str(error)
        return
    assert all(map(str, notices))
    for period, curve in rain.table._curves.items():
        assert period >= 1 and all(0 < depth < np.inf for _, depth in curve)


@settings(max_examples=150)
@given(data=damaged([STORM, "time_pct,increment_mm\n25,10\n50,40\n100,5"]))
def test_a_damaged_storm_gives_a_rising_curve_or_an_error(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "damaged_storm.csv"
    path.write_bytes(data)
    try:
        storm = read_storm(path, [])
    except InputError as error:
        assert "damaged_storm.csv" in str(error)
        return
    [curve] = storm.curves.values()
    assert (np.diff(curve.depth_fraction) >= 0).all() and curve.depth_fraction[-1] == 1


@pytest.mark.parametrize(("scale", "unit"), [(1, ""), (0.001, ""), (0.0254, "mm")])
def test_a_grid_gives_one_depth_whatever_its_scale(tmp_path, scale, unit):
    cells, place = np.full((2, 2), 6890, "int32"), Affine(1, 0, -87, 0, -1, 37)
    with rasterio.open(
        write_raster(tmp_path / "orb100yr24ha.tif", cells, place, 4326), "r+"
    ) as grid:
        grid.scales, grid.units = (scale,), (unit,)
    rain = read_rainfall(tmp_path, []).at(Basin({"outlet_lon": -86.5, "outlet_lat": 36.5}))
    assert rain.table.depth_in(1440, 100) == pytest.approx(6.89)
