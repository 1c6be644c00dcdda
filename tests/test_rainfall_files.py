import pytest
from pytest import approx

from peakshed import InputError
from peakshed.readers.rainfall import read_rainfall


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
    assert "25%" in doubt  # 2 mm/h could be 1.5 or 2.5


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
        ("duration_min,2,10%\n15,0.8,1.2", "'10%' is not a return period"),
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
