"""Tables of basins and outlets as people save them, and overrides."""

import geopandas
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from pytest import approx

import peakshed
from tests.support import SAMPLE, flows, read_csv, typed_peaks

RAINFALL = SAMPLE / "rainfall_illustrative.csv"
TDOT = {"profile": "tdot", "rainfall": RAINFALL}
MAPS = {
    "dem": SAMPLE / "dem.tif",
    "outlets": SAMPLE / "outlets.csv",
    "land_cover": SAMPLE / "land_cover_illustrative.tif",
    "soils": SAMPLE / "soils_illustrative.gpkg",
    "set": {"county": "Campbell", "region": 1},
    "report": False,
}
CLEAN = "id,area_ac,runoff_c,tc_min\n007,1250.5,0.35,30\nCafé,12,0.5,15\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((CLEAN, name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        (CLEAN.replace(",", ";").replace(".", ","), "utf-8"),
        (CLEAN.replace(",", "\t").replace("\n", "\r\n"), "utf-8"),
        ("My basins\n,,\n" + CLEAN.replace("\n", "\n\n"), "utf-8"),
        (CLEAN.replace("1250.5", '"1,250.5"'), "utf-8"),
        (
            CLEAN.replace("id,area_ac,runoff_c,tc_min", "Name, Area (ac), Runoff C, Tc [min]"),
            "utf-8",
        ),
    ],
)
def test_one_table_in_many_forms(write, text, encoding):
    peaks = peakshed.peaks(
        write("b.csv", text, encoding), rainfall=RAINFALL, return_periods=2
    ).peaks
    assert list(peaks.outlet_id) == ["007", "Café"]
    assert list(peaks.peak_cfs) == approx([0.35 * 2.2 * 1250.5, 0.5 * 3.12 * 12])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,area\nA,5", "area with its unit"),
        ("id,area_ac\n", "no rows"),
        ("id,area_ac\nA,5,5", "line 2: has more cells"),
        ('id,area_ac\n"A,5\nB,6\nC,7', "quote"),
        ("PK\x03\x04\x00\x00", "not a text file"),
    ],
)
def test_an_unusable_table_is_explained(write, text, message):
    with pytest.raises(peakshed.InputError, match=f"b.csv.*{message}"):
        peakshed.peaks(write("b.csv", text))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("5;;120", "curve_number must be at least 1 and at most 100, not 120"),
        ("-5;;70", "area_ac must be above 0, not -5"),
        ("5;1;70", "area_ac and area_mi2 disagree"),
        ("1,250;;70", "could hold a decimal mark or a thousands mark"),
        ("5;;high", "curve_number 'high' is not a number"),
        (";;70", "has no area"),
    ],
)
def test_an_impossible_value_fails_its_own_row(write, row, message):
    table = write("b.csv", f"id;area_ac;area_mi2;curve_number\nbad;{row}\ngood;5;;70")
    results = peakshed.peaks(table, rainfall=RAINFALL, set={"tc_min": 20})
    assert results.failed == ["bad"]
    assert "b.csv, line 2" in results.basins.warnings[0] and message in results.basins.warnings[0]
    assert set(results.peaks.outlet_id) == {"good"}


def test_a_misspelt_column_is_named():
    notices = typed_peaks(area_ac=5, curve_numer=70).notices
    assert "not used: curve_numer (Did you mean curve_number?)" in notices[0]


@pytest.mark.parametrize(
    ("typed", "hint"),
    [
        ("known_area_hec", "known_area_ac in ac, or known_area_ha in ha?"),
        ("flow_lenght_m", "flow_length_ft in ft, or flow_length_m in m?"),
        ("tc_mn", "tc_min in min?"),
    ],
)
def test_a_spelling_hint_never_changes_the_unit_unsaid(typed, hint):
    assert f"Did you mean {hint}" in typed_peaks(area_ac=5, **{typed: 7}).notices[0]
    with pytest.raises(peakshed.InputError, match=f"Did you mean {hint}"):
        typed_peaks({"set": {typed: 7}}, area_ac=5)


def test_si_in_and_out():
    results = typed_peaks({"units": "si"}, area_ha=10, runoff_c=0.5, intensity_10yr_mm_hr=72)
    assert results.basins.area_km2[0] == approx(0.1)
    # 1 m³/s exactly, less the 1.008 that the manuals drop.
    assert results.peaks.peak_cms[0] == approx(1 / 1.00833, rel=1e-5)


@pytest.mark.parametrize("units", ["us", "si"])
def test_peaks_repeats_a_run_from_its_basins_csv(units, tmp_path):
    outlets = pd.read_csv(SAMPLE / "outlets.csv").assign(tc_min=[40, *[None] * 5])
    run = peakshed.run(**MAPS | {"outlets": outlets}, **TDOT, units=units, out=tmp_path)
    again = peakshed.peaks(tmp_path / "basins.csv", units=units, **TDOT)
    assert_frame_equal(again.peaks, run.peaks, rtol=1e-5)
    assert_frame_equal(comparable(again.basins), comparable(run.basins), rtol=1e-5)


def test_delineate_then_peaks_is_run():
    """But for its notes, since only `run` can look on the grid for a part that gives more."""
    both = peakshed.peaks(peakshed.delineate(**MAPS, profile="tdot").basins, **TDOT)
    run = peakshed.run(**MAPS, **TDOT)
    assert_frame_equal(both.peaks.drop(columns="notes"), run.peaks.drop(columns="notes"))


def comparable(basins):
    table = pd.DataFrame(basins.drop(columns="geometry", errors="ignore"))
    return table.assign(assumed=[" ".join(sorted(cell.split())) for cell in table.assumed])


def test_warnings_about_the_map_survive_the_round_trip(tmp_path):
    edge = pd.DataFrame({"lon": [-84.0800], "lat": [36.4925]})
    run = peakshed.run(**MAPS | {"outlets": edge}, **TDOT, snap_radius="400m", out=tmp_path)
    assert "Terrain: the basin touches" in run.basins.warnings[0]
    assert (
        peakshed.peaks(tmp_path / "basins.csv", **TDOT).basins.warnings[0] == run.basins.warnings[0]
    )


def test_an_edited_tc_governs_every_method(sample):
    results = peakshed.peaks(sample.basins[:1].assign(tc_min=60.0, runoff_c=0.2), **TDOT)
    assert flows(results, "rational")[2] == approx(0.2 * 1.42 * sample.basins.area_ac[0])
    assert results.basins.overridden[0] == "tc_min"


def test_an_edit_that_a_stale_tc_hides_is_flagged(sample):
    results = peakshed.peaks(sample.basins[:1].assign(channel_n=0.2), **TDOT)
    assert "Empty that cell" in results.basins.warnings[0]
    fresh = peakshed.peaks(sample.basins[:1].assign(channel_n=0.2, tc_min=None), **TDOT).basins
    assert fresh.tc_min[0] > sample.basins.tc_min[0]
    assert (fresh.overridden[0], fresh.warnings[0]) == ("channel_n", "")


def test_an_outlets_value_beats_set_which_beats_ours(sample, tmp_path):
    outlets = pd.read_csv(SAMPLE / "outlets.csv")[:2].assign(curve_number=[90, None])
    results = peakshed.run(SAMPLE / "study.toml", outlets=outlets, set={"curve_number": 80})
    assert list(results.basins.curve_number) == [90, 80]
    assert list(results.basins.overridden) == ["curve_number"] * 2
    assert "1 of them keep their own" in str(results.notices)
    changed = peakshed.peaks(sample.basins, set={"region": 3}, **TDOT)
    assert set(changed.basins.region) == {"3"}


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson"])
@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
def test_outlets_as_a_layer_in_another_crs(sample, tmp_path, suffix):
    table = pd.read_csv(SAMPLE / "outlets.csv").assign(curve_number=88)
    points = geopandas.points_from_xy(table.pop("lon"), table.pop("lat"), crs=4269)
    geopandas.GeoDataFrame(table, geometry=points).to_crs(2274).to_file(tmp_path / f"o.{suffix}")
    basins = peakshed.delineate(SAMPLE / "dem.tif", tmp_path / f"o.{suffix}").basins
    assert list(basins.area_ac) == approx(list(sample.basins.area_ac))
    assert set(basins.curve_number) == {88}


def test_x_and_y_in_a_crs_that_is_told(sample, write):
    point = sample.outlets.to_crs(2274).geometry[0]
    table = write("o.csv", f"id,Easting,Northing\nA,{point.x},{point.y}")
    with pytest.raises(peakshed.InputError, match=r"no outlet lies on.*--outlets-crs"):
        peakshed.delineate(SAMPLE / "dem.tif", table)
    basins = peakshed.delineate(SAMPLE / "dem.tif", table, outlets_crs="EPSG:2274").basins
    assert basins.area_ac[0] == approx(sample.basins.area_ac[0])


def test_names_never_become_formulas_and_read_back_whole(tmp_path):
    names = ["=1+1", "+12+50", "@x", "-2+3", "-4"]
    basins = pd.DataFrame(
        {"id": names, "area_ac": 5, "runoff_c": 0.5, "tc_min": 10, "county": "=A1"}
    )
    peakshed.peaks(basins, rainfall=RAINFALL, out=tmp_path, report=False)
    rows = read_csv(tmp_path / "basins.csv")
    assert [row["outlet_id"] for row in rows] == ["'=1+1", "'+12+50", "'@x", "'-2+3", "-4"]
    assert rows[0]["county"] == "'=A1"
    assert list(peakshed.peaks(tmp_path / "basins.csv").basins.outlet_id) == names


@pytest.mark.parametrize(
    ("word", "value"), [("On", True), ("y", True), ("OFF", False), ("si", None)]
)
def test_a_flag_is_understood_or_fails_its_row(word, value):
    basin = {"id": ["A"], "area_ac": 5, "runoff_c": 0.5, "intensity_10yr_in_hr": 4}
    row = peakshed.peaks(pd.DataFrame(basin | {"areal_reduction": word})).basins.iloc[0]
    if value is None:
        assert row.status == "failed" and "must be true or false" in row.warnings
    else:
        assert row.areal_reduction == value


@pytest.mark.parametrize("region", ["-1", "-1.0", "\u22121", "Region -1"])
def test_a_negative_region_is_not_the_positive_one(region):
    basins = pd.DataFrame({"id": ["minus", "hyphen"], "region": [region, "Region-1"]})
    results = peakshed.peaks(basins.assign(area_mi2=5), profile="tdot")
    assert set(results.peaks.outlet_id) == {"hyphen"}
    assert results.failed == ["minus"]
    assert region in results.basins.warnings[0]
