import zipfile

import numpy as np
import pandas as pd
import pytest
import rasterio
from affine import Affine
from pytest import approx

import peakshed
from hydrology_core.model.basin import Basin
from peakshed import InputError
from peakshed.readers.rainfall.rainfall import read_rainfall
from tests.support import write_raster


@pytest.mark.parametrize(
    ("name", "minutes", "years", "inches"),
    [
        ("atlas14/nashville_All_Depth_English_PDS.csv", 1440, 100, 6.89),
        ("atlas14/PF_Depth_English_PDS_mtSunapeeNH.csv", 5, 1, 0.286),
        ("atlas14/PF_Intensity_English_PDS.csv", 30, 25, 3.84 / 2),
        ("atlas14/a_PF_Depth_English_PDS.csv", 120, 10, 2.06),
        ("atlas14/b_All_Depth_English_PDS.csv", 1440, 1000, 21.7),
        ("atlas14/EXCERPT_depth_english_ams.csv", 1440, 25, 2.13),
        ("atlas14/EXCERPT_intensity_metric_pds.csv", 15, 100, 141 / 4 / 25.4),
        ("shoal_creek/handtrimmed_PF_Depth_English_PDS.csv", 15, 50, 2.24),
        ("shoal_creek/handtrimmed_PF_Intensity_English_PDS.csv", 15, 50, 8.97 / 4),
    ],
)
def test_atlas_14_exports(data, name, minutes, years, inches):
    assert read_rainfall(data / name, []).table.depth_in(minutes, years) == approx(inches)


def test_a_latin_1_export_gives_its_place(data):
    assert read_rainfall(data / "atlas14/a_All_Depth_English_PDS.csv", []).place == (
        -83.7218,
        42.2919,
    )


def test_coarsely_rounded_intensities_are_doubted(data):
    [doubt] = read_rainfall(data / "atlas14/EXCERPT_intensity_metric_pds.csv", []).doubts
    assert "25 %" in str(doubt)  # 2 mm/h could be 1.5 or 2.5


@pytest.mark.parametrize(
    "text",
    [
        "duration_min,2,10\n15,0.8,1.2\n60,1.5,2.0",
        "Duration (hr),10-yr,2-yr\n1,2.0,1.5\n0.25,1.2,0.8",
        "Rain, by the county\n\nDuration;2 year;10 year\n15 min;0,8;1,2\n1 hour;1,5;2\n",
        "Depths (mm)\nduration\t2\t10\n15-min\t20.32\t30.48\n60-min\t38.1\t50.8",
        "duration_min;10;1 000\n15;1.2;2\n60;2.0;4",
        "Updated (mm/dd/yy): 01/02/26\nduration_min,10\n15,1.2\n60,2.0",
        "Depth in mm\nduration_min,10\n15,30.48\n60,50.8",
        "Return period (yr),15-min,1 hr\n2,0.8,1.5\n10,1.2,2.0",
        "Duration,2,10\nhours,mm,mm\n0.25,20.32,30.48\n1,38.1,50.8\nSource: the county",
        "Duration (min),Return period,\n,2,10\n15,0.8,1.2\n60,1.5,2.0",
        "duration_min,2,10\n15,3.2,4.8\n60,1.5,2.0",
        "duration_min,return_period_yr,depth_in\n15,2,0.8\n15,10,1.2\n60,10,2",
        "return_period_yr,duration_hr,intensity_mm_hr\n10,0.25,121.92\n10,1,50.8",
    ],
)
def test_plain_tables(write, text):
    table = read_rainfall(write("rain.csv", text), []).table
    assert (table.depth_in(15, 10), table.depth_in(60, 10)) == approx((1.2, 2.0))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no header row"),
        ("duration,2,10\n15,0.8,1.2", "line 2: '15' is not a duration with a unit"),
        ("duration_min,2,10\n15,20,30\n60,38,51", "millimetres"),
        ("duration_min,2,10\n15,0.8,1.2\n30,1.1,16\n60,1.5,2.0", "line 3: .*out of order"),
        ("duration_min,2,10\n15,1.2,0.8\n60,2.0,1.5", "out of order"),
        ("duration_min,2,10\n15,0.8,1.2\n15,0.8,1.3\n60,1.5,2", "out of order"),
        ("duration_min,2,10%\n15,0.8,1.2", "'2' is not a return period, or an annual chance"),
        ("Inches at MM 12\nduration_min,2\n15,0.8\n60,1.5", "both inches and mm"),
        ("duration_min,2,10\n15,0.8,x", "'x' is not a number"),
        ("duration_min,2,10\n15,0,8,1,2", "more cells than the header"),
        ("duration_min,2,10\n15,0.8,1.2", "could hold depths or intensities"),
        ("ESTIMATES AT UPPER BOUND\nduration_min,2\n15,0.8\n60,1.5", "confidence bound"),
    ],
)
def test_a_doubtful_table_is_refused(write, text, message):
    with pytest.raises(InputError, match=f"rain.csv.*{message}"):
        read_rainfall(write("rain.csv", text), [])


def test_atlas_14_bounds_and_long_storms(data):
    rain = read_rainfall(data / "atlas14/nashville_All_Depth_English_PDS.csv", []).at(Basin())
    tables = (rain.lower, rain.table, rain.upper)
    assert [table.depth_in(1440, 100) for table in tables] == [6.44, 6.89, 7.30]
    assert rain.table.depth_in(10 * 1440, 25) == 9.91
    assert read_rainfall(data / "atlas14/a_PF_Depth_English_PDS.csv", []).upper is None


@pytest.mark.parametrize("between", [" ", "\n\t"])
def test_bounds_as_pasted_from_noaas_page(write, between):
    text = f"Duration\t10\n15-min\t1.2{between}(1.0-1.5)\n60-min\t2.0{between}(1.7\u20112.4)"
    rain = read_rainfall(write("rain.txt", text), [])
    assert [table.depth_in(60, 10) for table in (rain.lower, rain.table, rain.upper)] == [
        1.7,
        2,
        2.4,
    ]


def test_damaged_bounds_leave_the_estimates_usable(write):
    text, notices = "duration_min,10\n15,1.2\n60,2\nAT UPPER BOUND\n15,1.5\n60,1.9", []
    rain = read_rainfall(write("rain.csv", text), notices)
    assert (rain.table.depth_in(60, 10), rain.upper) == (2, None)
    assert "line 6: lies beyond its estimate" in str(notices[-1])


def at(lon, lat):
    return Basin({"outlet_lon": lon, "outlet_lat": lat})


def test_real_grids_give_each_outlet_its_own_cell(data):
    file = data / "atlas14/grids/ne100yr24ha.asc.tif"
    places = [(-73.87, 42.47), (-73.42, 41.97)]
    with rasterio.open(file) as grid:
        expected = [value[0] / 1000 for value in grid.sample(places)]
    for source in (file.parent, file.with_name("ne2yr24ha.asc.tif")):
        rainfall = read_rainfall(source, [])
        assert [rainfall.at(at(*p)).table.depth_in(1440, 100) for p in places] == approx(expected)
    assert expected[0] != expected[1]


class TestGrids:
    """As NOAA gives them: zipped ASCII grids. These have a western and an eastern cell."""

    @pytest.fixture
    def folder(self, tmp_path):
        head = "ncols 3\nnrows 1\nxllcorner -86\nyllcorner 36\ncellsize 1\nNODATA_value -9\n"
        depths = {"15ma": 1000, "60ma": 2000, "24ha": 4000, "24hal": 3500, "24hau": 4600}
        for name, depth in (depths | {"24ha_ams": 3900}).items():
            with zipfile.ZipFile(tmp_path / f"orb10yr{name}.zip", "w") as archive:
                archive.writestr(f"orb10yr{name}.asc", f"{head}{depth} {depth + 500} -9")
        return tmp_path

    def test_depths_and_bounds(self, folder):
        rain = read_rainfall(folder, []).at(at(-84.5, 36.5))
        assert [t.depth_in(1440, 10) for t in (rain.lower, rain.table, rain.upper)] == [4, 4.5, 5.1]

    def test_peaks_follow_each_basins_place(self, folder):
        basins = pd.DataFrame({"lon": [-85.5, -84.5, -83.5, None], "lat": 36.5, "area_ac": 10})
        given = {"runoff_c": 0.5, "tc_min": 60}
        results = peakshed.peaks(basins, rainfall=folder, set=given, return_periods=10)
        assert list(results.peaks.peak_cfs) == approx([0.5 * 2 * 10, 0.5 * 2.5 * 10])
        assert "grids do not cover" in results.basins.warnings[2]
        assert "give the outlet longitude" in results.basins.warnings[3]

    def test_a_grid_in_other_units_or_renamed_is_refused(self, tmp_path):
        transform = Affine(1, 0, -86, 0, -1, 37)
        inches = write_raster(tmp_path / "se2yr24ha.tif", np.full((1, 1), 3.2), transform, 4269)
        with pytest.raises(InputError, match="thousandths of an inch"):
            read_rainfall(inches, []).at(at(-85.5, 36.5))
        with pytest.raises(InputError, match="Keep NOAA's file names"):
            read_rainfall(inches.rename(tmp_path / "rain.tif"), [])
