"""Each manual's rules, against its text, and the tables that feed them."""

import json
from dataclasses import asdict

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx
from typer.testing import CliRunner

import peakshed
from hydrology_core import RainfallTable
from hydrology_core.errors import HydrologyError
from hydrology_core.methods.rational import rational_calculation
from hydrology_core.methods.site import Site
from hydrology_core.model.basin import Basin
from hydrology_core.model.expressions import evaluate
from hydrology_core.profiles.profile import built_in_profile, profile_names
from peakshed.cli import app
from peakshed.pipeline import execute
from tests.support import (
    BOOK_AC,
    BOOK_OUTLET,
    BOOK_TRANSFORM,
    FLAT_CRS,
    SAMPLE,
    coarse_book,
    flows,
    recommended,
    typed_peaks,
    write_raster,
)

RAIN = {"rainfall": SAMPLE / "rainfall_illustrative.csv"}
BASIN = {"curve_number": 75, "runoff_c": 0.4, "tc_min": 20, "impervious_pct": 2}
FLORIDA = {"region": "C", "usgs_region": 4, "lake_pct": 1, "storage_pct": 2, "rainfall_zone": 6}
FLORIDA |= {"slope_10_85_ft_mi": 15, "bdf": 5}
GAGE = {"gage_area_mi2": 2, "gage_record_yr": 24, "gage_10yr_cfs": 900}


def ten_years(profile, **more):
    return RAIN | {"profile": profile, "return_periods": 10} | more


def rows(*lines):
    return pd.DataFrame([{"outlet_id": "A", **line} for line in lines])


@pytest.mark.parametrize(
    ("profile", "basin", "method"),
    [
        ("nashville", {"area_ac": 100, "tc_min": 30}, "rational"),
        ("nashville", {"area_ac": 50, "tc_min": 31}, "tr55_graphical"),
        ("nashville", {"area_ac": 101, "impervious_pct": 20}, "nashville_rural_1976"),
        ("nashville", {"area_ac": 101, "impervious_pct": 21}, "nashville_urban_1984"),
        ("nashville", {"area_ac": 500, "impervious_pct": 81}, "tr55_graphical"),
        ("nashville", {"area_ac": 500, "edition": "current"}, "tn_rural_2025"),
        ("nashville", {"area_mi2": 2} | GAGE, "gage"),
        ("nashville", {"area_mi2": 3} | GAGE, "nashville_rural_1976"),
        ("indot", {"area_ac": 199}, "rational"),
        ("indot", {"area_ac": 200}, "nrcs_uh"),
        ("indot", {"area_ac": 99, "impervious_pct": 40}, "rational"),
        ("indot", {"area_ac": 100, "impervious_pct": 40}, "nrcs_uh"),
        ("indot", {"area_ac": 150, "impervious_pct": 40, "surroundings": "Rural"}, "rational"),
        ("indot", {"area_ac": 20, "facility": "Small culvert"}, "nrcs_uh"),
        ("indot", {"area_ac": 20, "facility": "small_culvert", "curve_number": None}, "rational"),
        ("indot", {"area_ac": 20, "facility": "inlet"}, "rational"),
        ("indot", {"area_ac": 20, "facility": "detention_basin"}, "nrcs_uh"),
        ("fdot", FLORIDA | {"area_ac": 600}, "rational"),
        ("fdot", FLORIDA | {"area_ac": 601}, "fl_rural_1982"),
        ("fdot", FLORIDA | {"area_ac": 601, "edition": "current"}, "fl_rural_2011"),
        ("fdot", FLORIDA | {"area_ac": 601, "region": "B"}, "nrcs_uh"),
        ("fdot", FLORIDA | {"area_ac": 601, "impervious_pct": 30}, "us_urban_1983"),
        (
            "fdot",
            FLORIDA | {"area_ac": 601, "impervious_pct": 30, "urban_region": "Tampa Bay"},
            "fl_tampa_1983",
        ),
        (
            "fdot",
            FLORIDA | {"area_ac": 601, "impervious_pct": 30, "urban_region": "Lake Lafayette"},
            "fl_leon_1984",
        ),
    ],
)
def test_the_manuals_choice(profile, basin, method):
    assert recommended(typed_peaks(ten_years(profile), **BASIN | basin)) == {method}


@pytest.mark.parametrize(
    ("profile", "road_class", "facility", "years"),
    [
        ("tdot", "freeway", "ditch", 50),
        ("tdot", "collector", "inlet", 10),
        ("tdot", "collector", "sag", 50),
        ("tdot", None, "culvert", 50),
        ("indot", "two_lane_medium", "serviceability", 25),
        ("indot", "driveway", "small_culvert", 100),
        ("indot", "ramp", "culvert_velocity", 50),
    ],
)
def test_the_design_flow_is_found_though_its_period_is_not_asked_for(
    profile, road_class, facility, years
):
    road = {"road_class": road_class, "facility": facility}
    results = typed_peaks(ten_years(profile, return_periods=2), **BASIN, **road, area_ac=20)
    chosen = results.peaks[results.peaks.recommended].set_index("return_period_yr")
    assert results.basins.design_return_period_yr[0] == years
    assert results.basins.design_peak_cfs[0] == chosen.peak_cfs[years]


@pytest.mark.parametrize(
    ("profile", "design_c"), [("tdot", 0.6), ("nashville", 0.75), ("indot", 0.75), ("fdot", 0.65)]
)
def test_frequency_factors(profile, design_c):
    settings = {"profile": profile, "return_periods": 100}
    basin = {"area_ac": 1, "intensity_100yr_in_hr": 1}
    assert flows(typed_peaks(settings, **basin, runoff_c=0.6, paved_c=0.4), "rational") == {
        100: approx(design_c)
    }
    assert flows(typed_peaks(settings, **basin, runoff_c=0.95), "rational")[100] <= 1


@pytest.mark.parametrize(
    ("profile", "cover", "soil", "slope_pct", "c"),
    [
        ("nashville", "forest", "B", 1, 0.125),
        ("nashville", "grass", "C", 8, 0.35),
        ("nashville", "RS20", "C", 8, 0.50),
        ("fdot", "bare_earth", "D", 4, 0.65),
        ("indot", "cultivated", "B", 4, 0.40),
        ("indot", "lawn", "A", 8, 0.175),
        ("tdot", "grass", "A", 2, 0.1),
        ("tdot", "grass", "Gladeville", 7.1, 0.4),
    ],
)
def test_c_goes_by_slope_and_soil(profile, cover, soil, slope_pct, c):
    land = rows({"cover": cover, "soil": soil, "slope_pct": slope_pct, "area_pct": 100})
    results = typed_peaks(ten_years(profile, subareas=land), area_ac=5, tc_min=10)
    assert results.basins.runoff_c[0] == approx(c)


def test_moisture_ponds_unconnected_area_and_areal_reduction():
    def peak(**more):
        basin = {"area_mi2": 10, "tc_min": 120, "curve_number": 75, "rain_10yr_24h_in": 5} | more
        return flows(typed_peaks({"return_periods": 10}, **basin), "tr55_graphical")[10]

    assert peak(antecedent_moisture="III") == approx(peak(curve_number=88))
    assert peak(antecedent_moisture="dry") == approx(peak(curve_number=57))
    assert peak(pond_pct=3) == approx(0.75 * peak())
    lot = {"pervious_curve_number": 74, "impervious_pct": 25, "unconnected_pct": 50}
    assert peak(**lot, curve_number=None) == approx(peak(curve_number=78.5))
    factor = 1 - np.exp(-1.1 * 24**0.25) + np.exp(-1.1 * 24**0.25 - 0.1)
    assert peak(areal_reduction="yes") == approx(peak(rain_10yr_24h_in=5 * factor))


def test_floridas_curve_number_equation():
    basin = {"area_ac": 100, "flow_length_ft": 3000, "centroid_length_ft": 1500, "tc_min": 30}
    basin |= {"slope_10_85_ft_mi": 20, "impervious_pct": 40, "cn_method": "equation"}
    expected = 58.38 - 8.2716 * 4.60517 + 0.50274 * 30 + 6.22971 * 8.00637
    expected += 0.68079 * 7.31322 - 0.14986 * 20
    found = typed_peaks(ten_years("fdot"), **basin, unconnected_pct=25).basins
    assert found.curve_number[0] == approx(expected, abs=1e-3)
    assert (
        "unconnected (unconnected_pct)."
        in typed_peaks(ten_years("fdot"), **basin).basins.warnings[0]
    )


SURVEYED = [
    ({"kind": "pipe", "diameter_in": 24, "n": 0.013, "slope_pct": 1}, 7.241),
    ({"kind": "pressure pipe", "diameter_ft": 2, "flow_cfs": 10 * np.pi}, 10),
    ({"kind": "lake", "depth_ft": 28}, 30.03),
    ({"kind": "shallow", "surface": "woodland", "slope_pct": 4}, 1.0064),
    # 3 ft deep with 2:1 sides on a 4 ft bed: 30 ft² within 17.42 ft.
    (
        {"kind": "channel", "width_ft": 4, "depth_ft": 3, "side_slope": 2, "n": 0.03, "drop_ft": 6},
        7.137,
    ),
]


@pytest.mark.parametrize(("segment", "velocity"), SURVEYED)
def test_surveyed_velocities(segment, velocity):
    path = rows(*[segment | {"length_ft": 600}] * 30)
    basins = typed_peaks(ten_years("generic", segments=path), area_ac=5, runoff_c=0.5).basins
    assert basins.tc_min[0] == approx(300 / velocity, rel=1e-3)


@pytest.mark.parametrize(
    ("slope", "surroundings", "divisor"),
    [(0.01, "rural", 1), (0.004, "urban", 1), (0.004, "rural", 0.6), (0.0065, "rural", 0.8)],
)
def test_indot_slows_kirpich_on_flat_rural_ground(slope, surroundings, divisor):
    basin = {"area_ac": 50, "flow_length_ft": 2000, "flow_path_slope_ft_ft": slope, "runoff_c": 0.3}
    found = typed_peaks(ten_years("indot"), **basin, tc_method="Kirpich", surroundings=surroundings)
    assert found.basins.tc_min[0] == approx(0.0078 * 2000**0.77 / slope**0.385 / divisor)


def test_nashville_weights_a_gage_by_its_record():
    results = typed_peaks(ten_years("nashville"), **BASIN, **GAGE, area_mi2=2)
    assert flows(results, "gage") == {10: approx((24 * 900 + 6 * 651 * 2**0.723) / 30)}


def test_nashville_does_not_guess_which_regression_weights_a_gage():
    results = typed_peaks(ten_years("nashville"), **GAGE, area_mi2=2, curve_number=75, tc_min=60)
    assert not flows(results, "gage") and not results.peaks.recommended.any()
    assert "(impervious_pct), to choose the regression" in results.basins.warnings[0]


@pytest.mark.parametrize(("name", "doubted"), [("Tampa", True), ("tampa bay", False)])
def test_a_misspelt_urban_region_is_named(name, doubted):
    results = typed_peaks(ten_years("fdot"), **BASIN, **FLORIDA, area_mi2=2, urban_region=name)
    assert (f"(urban_region) {name!r} is none of" in str(results.basins.warnings[0])) == doubted


@pytest.mark.parametrize(
    ("given", "doubted"),
    [
        ({}, True),
        ({"impervious_pct": 20}, False),
        ({"channel_n": 0.013}, False),
        ({"tc_min": 9}, False),
    ],
)
def test_a_natural_channel_is_doubted_in_a_built_up_basin(given, doubted):
    path = {"channel_length_ft": 2000, "channel_slope_ft_ft": 0.01, "impervious_pct": 60}
    results = typed_peaks(ten_years("generic"), **{"runoff_c": 0.7} | path | given, area_ac=30)
    assert ("Tc assumes a natural channel" in results.basins.warnings[0]) == doubted


def test_a_given_tc_is_said_to_displace_the_kinematic_wave():
    sheet = {"sheet_length_ft": 100, "sheet_slope_ft_ft": 0.02}
    peaks = typed_peaks(ten_years("tdot"), **BASIN, **sheet, area_ac=5).peaks.set_index("method")
    assert "in place of the kinematic wave" in peaks.notes["rational"]


def test_a_failed_row_keeps_its_links():
    links = {"downstream_id": "B", "diversion_to_id": "C"}
    below = ({"outlet_id": name, "area_ac": 50, **BASIN} for name in "BC")
    basins = peakshed.peaks(rows({"area_ac": -5} | links, *below), **RAIN).basins
    assert basins.loc[0, ["status", *links]].tolist() == ["failed", "B", "C"]


def test_a_basin_in_two_counties_has_the_rain_of_the_main_one():
    settings = {"profile": "tdot", "return_periods": 10}
    whole, shared = (
        typed_peaks(settings, **BASIN, area_ac=50, county=county)
        for county in ("Shelby", "Fayette:40 Shelby:60")
    )
    assert flows(shared, "tr55_graphical") == flows(whole, "tr55_graphical") != {}


def test_a_gutter_is_timed_at_the_manuals_share_of_its_spread(write):
    gutter = {"kind": "gutter", "n": 0.016, "spread_ft": 10, "cross_slope_ft_ft": 0.02}
    settings = {
        "profile": write("own.toml", 'extends = "generic"\ntc.gutter_spread_share = 1'),
        "segments": rows(gutter | {"length_ft": 2000, "slope_pct": 1}),
    }
    velocity = 1.12 / 0.016 * 0.01**0.5 * (0.02 * 10) ** 0.67
    tc_min = typed_peaks(RAIN | settings, area_ac=5, runoff_c=0.5).basins.tc_min[0]
    assert tc_min == approx(2000 / 60 / velocity)


@pytest.mark.parametrize(("area", "weight"), [(2, 1), (2.5, 0.5), (1, 0), (3.2, 0)])
def test_indiana_fades_a_gage_out_along_its_stream(area, weight):
    site = {"region": 5, "slope_10_85_ft_mi": 20, "gage_slope_10_85_ft_mi": 25, "area_mi2": area}
    peaks = typed_peaks(ten_years("indot"), **BASIN, **GAGE, **site).peaks.set_index("method")
    there, here = 67.7 * 2**0.78 * 25**0.469, 67.7 * area**0.78 * 20**0.469
    ratio = (24 * 900 + 5 * there) / 29 / there
    assert peaks.peak_cfs["gage"] == approx(here * (1 + weight * (ratio - 1)))
    assert peaks.in_range["gage"] == (area <= 3)


def test_a_gages_file_is_fitted_and_carried_in_basins_csv(write, tmp_path):
    # Logs that are symmetric about 3, so the 2-year flood is 1,000 cfs.
    logs = 3 + 0.02 * np.arange(-10, 11)
    lines = [f"{1990 + index},{10**log}" for index, log in enumerate(logs)]
    write("creek.csv", "\n".join(["water_year,peak_cfs", *lines]))
    gages = write("gages.csv", "outlet_id,file,gage_area_mi2\nA,creek.csv,2\nB,creek.csv,2")
    first = typed_peaks({"gages": gages, "out": tmp_path / "out", "report": False}, area_mi2=2)
    assert flows(first, "gage")[2] == approx(1000)
    assert (first.peaks.lower_cfs < first.peaks.peak_cfs).all()
    assert "match no outlet or scenario of the study, and are not used: B" in str(first.notices)
    again = peakshed.peaks(tmp_path / "out" / "basins.csv")
    assert flows(again, "gage") == approx(flows(first, "gage"), rel=1e-6)


def test_atlas_14_bounds_become_a_band():
    basin = Basin()
    for name, value in {"area_ac": 10.0, "runoff_c": 0.5, "tc_min": 30.0}.items():
        basin.put(name, value)
    table, *bounds = (RainfallTable({10: {30: depth}}) for depth in (2, 1.8, 2.3))
    band = rational_calculation(Site(basin, built_in_profile("generic"), table, bounds), 10).band
    assert (band.lower_cfs, band.upper_cfs) == approx((18, 23))


@pytest.mark.parametrize(
    ("table", "line", "message"),
    [
        ("segments", {"kind": "ditch", "length_ft": 9}, "row 1: kind must be one of"),
        ("segments", {"kind": "pipe", "length_ft": -9}, "row 1: length_ft must be above 0"),
        ("segments", {"kind": "pipe", "length_ft": 9, "n": 0.01}, "(diameter_ft) on its pipe"),
        ("segments", {"kind": "sheet", "length_ft": 9, "surface": "ice"}, "not 'ice'"),
        ("subareas", {"cover": "woods_god", "area_ac": 5}, "Did you mean woods_good"),
        ("subareas", {"curve_number": 120, "area_ac": 5}, "curve_number must be at least 1"),
        ("subareas", {"cover": "meadow", "soil": "E", "area_ac": 5}, "not 'E'"),
        ("development", {"channel_ft": 100}, "a row for each third"),
        ("gages", {"file": "no such file.rdb"}, "no such file.rdb"),
        ("basins", {"tc_method": "kirpick"}, "(tc_method) must be one of"),
        ("basins", {"curve_number": 120}, "curve_number must be at least 1 and at most 100"),
        ("basins", {"area_ac": -5}, "area_ac must be above 0"),
    ],
)
def test_a_faulty_row_fails_only_its_own_outlet(table, line, message):
    good = {"area_ac": 5, "runoff_c": 0.5}
    basins = rows(
        good | (line if table == "basins" else {}), good | {"outlet_id": "B", "tc_min": 9}
    )
    tables = {} if table == "basins" else {table: rows(line)}
    found = peakshed.peaks(basins, **RAIN, **tables).basins
    assert list(found.status) == ["failed", "ok"]
    assert message in found.warnings[0]


def test_a_mistyped_id_does_not_drop_a_segment_in_silence():
    ditch = {"kind": "shallow", "length_ft": 900, "velocity_ft_s": 1}
    path = rows(ditch, ditch | {"outlet_id": "Aa"}, ditch)
    results = typed_peaks(ten_years("generic", segments=path), area_ac=5, runoff_c=0.5)
    assert "row 2: is for 'Aa', which the study lacks" in results.basins.warnings[0]


@pytest.mark.parametrize("profile", profile_names())
def test_every_step_gives_the_number_beside_it(profile):
    every = {"region": "C:70 A:30" if profile == "fdot" else "3:70 1:30", "usgs_region": 4}
    every |= {"slope_10_85_ft_mi": 15, "lake_pct": 1, "storage_pct": 2, "urban_pct": 9, "bdf": 5}
    every |= {"climate_factor": 2.2, "tp40_rain_in": 3, "annual_rain_in": 40, "area_mi2": 2.1}
    every |= {
        "pervious_curve_number": 70,
        "impervious_pct": 25,
        "unconnected_pct": 30,
        "pond_pct": 2,
    }
    every |= {"runoff_c": 0.4, "paved_c": 0.1, "rainfall_zone": 3, "gage_slope_10_85_ft_mi": 16}
    every |= {"partial_area_ac": 900, "partial_runoff_c": 0.55, "partial_tc_min": 7} | GAGE
    every |= {"urban_region": "Tampa Bay", "county": "Shelby", "channel_condition": 1.5}
    measured = {f"{kind}_slope_ft_ft": 0.02 for kind in ("sheet", "shallow", "channel")}
    measured |= {"sheet_length_ft": 90, "shallow_length_ft": 500, "channel_length_ft": 4000}
    measured |= {"outlet_id": "B", "shallow_paved_pct": 30}
    more = [{"kind": kind, "surface": "grass" * (kind == "kirpich")} for kind in ("faa", "kirpich")]
    more += [{"kind": "sheet", "n": 0.1}, {"kind": "kerby", "kerby_n": 0.2}, {"kind": "nrcs_lag"}]
    more += [{"kind": "gutter", "n": 0.01, "spread_ft": 8, "cross_slope_ft_ft": 0.02}]
    more += [more[-1] | {"back_slope_ft_ft": 0.3}]
    path = [{"length_ft": 600} | line for line, _ in SURVEYED]
    path += [{"length_ft": 100, "slope_pct": 0.5} | line for line in more]
    basins = rows(every | {"basin_slope_pct": 3}, every | measured)
    record = execute(
        "peaks", ten_years(profile, return_periods="10,25", basins=basins, segments=rows(*path))
    )
    sheets = []
    for outlet in record.outlets:
        assert not outlet.failed and outlet.segments
        sheets += [
            (found["steps"], found["working"]) for found in outlet.basin.derivations.values()
        ]
        for done in filter(None, (item.calculation for item in outlet.estimates)):
            sheets.append((done.steps, done.working | {"peak_cfs": done.peak_cfs}))
            sheets += [(one.steps, asdict(one) | one.working) for one in done.segments]
    for steps, working in sheets:
        assert steps
        for step in steps:
            name, _, expression = (part.strip() for part in step.partition("#")[0].partition("="))
            assert (evaluate(expression, working) if expression else working[name]) == approx(
                working[name], rel=1e-6
            ), step


@pytest.mark.parametrize(
    "text", ["__import__('os')", "a.b", "[1]", "1 if a else 2", "9^9^9", "1/0"]
)
def test_only_plain_arithmetic_is_read(text):
    with pytest.raises(HydrologyError):
        evaluate(text, {"a": 1})


def bands(field, *strips):
    shapes = [shapely.box(-500, south, 500, north) for _, south, north in strips]
    return gpd.GeoDataFrame({field: [strip[0] for strip in strips]}, geometry=shapes, crs=FLAT_CRS)


@pytest.fixture
def book(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", coarse_book(), BOOK_TRANSFORM)

    def run(profile, **settings):
        return peakshed.run(
            dem=dem, outlets=BOOK_OUTLET, engine="native", **ten_years(profile) | settings
        )

    return run


def test_a_fast_paved_part_governs_and_survives_basins_csv(book, tmp_path):
    # The lowest quarter is paved. The rest is forest on sand, and slow.
    cover = bands("class", ("pavement", -100, 300), ("forest", 300, 1300))
    values = {"soil_group": "A", "surroundings": "rural"}
    results = book("indot", land_cover=cover, set=values, out=tmp_path / "out", report=False)
    [basin] = results.basins.itertuples()
    assert BOOK_AC / 4 <= basin.partial_area_ac * 1.02 < BOOK_AC / 2
    assert basin.partial_tc_min < basin.tc_min / 2
    stored = json.loads((tmp_path / "out" / "results.json").read_bytes())["outlets"][0]["peaks"][0]
    assert stored["peak_cfs"] == stored["working"]["partial_cfs"] > stored["working"]["whole_cfs"]
    assert "A part governs" in results.peaks.notes[0]
    again = peakshed.peaks(tmp_path / "out" / "basins.csv", **ten_years("indot"))
    assert flows(again, "rational") == approx(flows(results, "rational"), rel=1e-5)


@pytest.mark.parametrize("north", ["forest", "pavement"])
def test_the_whole_governs_if_there_is_no_pavement_near_the_outlet(book, north):
    cover = bands("class", ("forest", -100, 1100), (north, 1100, 1300))
    values = {"soil_group": "D", "surroundings": "rural"}
    note = book("indot", land_cover=cover, set=values).peaks.notes[0]
    assert "governs" in note and "A part governs" not in note


def test_polygons_give_the_regions_shares_and_the_county(book):
    regions = bands("Hydrologic area", (1, -100, 300), (3, 300, 1300))
    regions["county"] = ["Knox", "Union"]
    results = book("tdot", regions=regions.to_crs(4326), set={"impervious_pct": 0})
    [basin] = results.basins.itertuples()
    assert (basin.region, basin.county) == ("3 (75.0 %), 1 (25.0 %)", "Union")
    area = BOOK_AC / 640
    expected = 0.25 * 258 * area**0.731 + 0.75 * 574 * area**0.761
    assert flows(results, "regression", "tn_rural_2003") == {10: approx(expected, rel=1e-3)}
    partly = book("tdot", regions=regions[:1], set={"impervious_pct": 0}).basins
    assert "cover 25 % of the basin, so it is left empty" in partly.warnings[0]


@pytest.mark.parametrize(("south", "north", "factor"), [(0, 1200, 0.72), (500, 600, None)])
def test_only_a_swamp_off_the_flow_path_earns_the_pond_factor(book, south, north, factor):
    # The longest path starts at a north corner. The swamp is along one side, or across the valley.
    swamp = shapely.box(-300, 0, -200, 900) if factor else shapely.box(-300, south, 300, north)
    cover = gpd.GeoDataFrame(
        {"class": [41, 90]}, geometry=[shapely.box(-500, -100, 500, 1300), swamp], crs=FLAT_CRS
    )
    found = book("generic", land_cover=cover, set={"soil_group": "B"}).basins.pond_factor[0]
    assert found == factor if factor else np.isnan(found)


def test_an_edited_cell_of_basins_csv_is_listed_as_overridden(book, tmp_path):
    values = {"curve_number": 70}
    book("generic", set=values, out=tmp_path / "out", report=False, units="si")
    path = tmp_path / "out" / "basins.csv"
    assert peakshed.peaks(path, **RAIN).basins.overridden[0] in ("", "curve_number")
    pd.read_csv(path).assign(slope_10_85_m_km=5).to_csv(path, index=False)
    assert "slope_10_85_ft_mi" in peakshed.peaks(path, **RAIN).basins.overridden[0].split()


AGENCY = """
extends = "generic"
title = "Dale County"
return_periods = [10, 50]
without = ["tr55_graphical"]

[rainfall.table]
source = "Dale table 1"
durations_min = [5, 60]
depths_in = { 10 = [0.5, 2.0], 50 = [0.6, 2.5] }

[methods.rational]
frequency_factors = { 10 = 1, 50 = 1.3 }
limits.area_ac = { max = 30 }

[methods.regression.dales]
source = "Dale section 4"

[regression_sets.dales]
title = "Dale equations"
citation = "Made up"
variables = ["area_mi2", "karst_pct + 1"]

[[regression_sets.dales.equations]]
region = "East"
coefficients = { 10 = [200, 0.5, -0.5], 50 = [300, 0.5, -0.5] }
standard_error_pct = { 10 = 30, 50 = 35 }

[design_frequency]
source = "Dale table 2"
years.culvert = { lane = 10, highway = 50 }

[land_cover]
orchard = { runoff_c = 0.3, like = ["woods_fair"] }

[[choice]]
method = "rational"
reason = "Small."

[[choice]]
method = "regression"
equation = "dales"
reason = "Large."
"""


def test_a_made_up_agency_needs_one_file_and_no_code(write):
    road = {"facility": "culvert", "road_class": "highway", "region": "east", "karst_pct": 3}
    basins = rows({"area_ac": 20, "tc_min": 60} | road, {"outlet_id": "B", "area_ac": 2560} | road)
    land = rows({"cover": "Orchard", "soil": "B", "area_ac": 20})
    results = peakshed.peaks(basins, profile=write("dale.toml", AGENCY), subareas=land)
    assert list(results.basins.design_peak_cfs) == approx([1.3 * 0.3 * 2.5 * 20, 300 * 2 / 2])
    assert results.basins.curve_number[0] == 60
    assert "tr55_graphical" not in set(results.peaks.method)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (('["tr55_graphical"]', '["tr55"]'), "without: 'tr55' is not a method"),
        (("karst_pct + 1", "open('x')"), "not plain arithmetic"),
        (("[0.5, 2.0]", "[2.0, 0.5]"), "must rise with the duration"),
        (('"woods_fair"', '"wood"'), "orchard is like wood, which is not a class"),
        (("max = 30", "max = 30, min = 40"), "no number is at least 40 and at most 30"),
        (("50 = 1.3", "50 = 13"), "frequency_factors.50"),
    ],
)
def test_a_faulty_agency_is_explained(write, change, message):
    with pytest.raises(peakshed.InputError, match=f"dale.toml: .*{message}"):
        typed_peaks({"profile": write("dale.toml", AGENCY.replace(*change))}, area_ac=5)


def test_profiles_lists_each_manual_and_its_inputs(write):
    listed = CliRunner().invoke(app, ["profiles"]).output
    for word in (*profile_names(), "rainfall_zone", "tp40_rain_in", "channel_condition"):
        assert word in listed
    own = CliRunner().invoke(app, ["profiles", str(write("dale.toml", AGENCY))]).output
    assert "karst_pct *" in own and "orchard" in own
