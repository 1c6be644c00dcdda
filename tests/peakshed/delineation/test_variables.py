"""The variables of USGS's state equations, on a made-up basin whose geometry is known."""

import math

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from affine import Affine
from pytest import approx

import peakshed
from hydrology_core.regression.variables import variables
from peakshed.model import measurable
from peakshed.readers.layers.variable_maps import conversion
from tests.support import FT, write_raster
from tests.support import placed_basin as book

AT = {
    "AL": (-86.8, 33.0),
    "AR": (-92.5, 35.3),
    "CA": (-120.5, 38.5),
    "CO": (-106.0, 39.3),
    "CT": (-73.2, 41.8),
    "DE": (-75.5, 38.8),
    "IA": (-93.5, 42.3),
    "ID": (-115.0, 45.0),
    "IL": (-88.4, 41.7),
    "IN": (-85.5, 41.4),
    "MD": (-77.3, 39.4),
    "MO": (-92.5, 39.6),
    "MS": (-89.6, 32.7),
    "MT": (-110.0, 46.8),
    "NE": (-99.0, 41.5),
    "NC": (-79.8, 35.7),
    "NY": (-75.5, 42.7),
    "OK": (-97.0, 35.6),
    "OR": (-120.5, 44.0),
    "PA": (-77.8, 41.0),
    "TX": (-97.3, 31.0),
    "UT": (-111.5, 39.0),
    "WI": (-89.9, 44.5),
    "WY": (-107.0, 43.0),
}
GRADE = 0.04
GROUND = math.hypot(GRADE, 10 * GRADE)
FT_MI = 5280 * GRADE
# The upper half of the path has all 2,900 m of the side, less the 15 % of the half at its head.
UPPER_FT_MI = FT_MI * (10 * (2900 - 1110) + 6660 - 2900) / 5550
MIDDLE_MI = (5950 + math.hypot(5950, 2900)) / book.MILE_M


def share_above_pct(feet, outlet_m):
    """The ground is a plane on each side, so the share below a contour is found by integration."""
    x, y = np.meshgrid(np.linspace(0, 2950, 500), np.linspace(-50, 11_950, 500))
    return 100 * np.mean(outlet_m + GRADE * (10 * x + y) >= feet * FT)


EXPECTED = {
    "AL": {"URBAN": 5},
    "AR": {"LC11DVOPN": 2.5, "LC11PAST": 25, "SOILINDEX": 2.7},
    "CO": {"BSLDEM10M": 100 * GROUND, "BSLDEM30ff": GROUND, "EL7500": share_above_pct(7500, 1000)},
    "CT": {"SSURGOCCDD": 0.5},
    "DE": {"BSLDEM3M": 100 * GROUND, "SOILA": 10, "SOILD": 30},
    "IA": {"BSHAPE": MIDDLE_MI**2 / book.AREA_MI2},
    "ID": {"LC11FOREST": 30},
    "IL": {"FLC16DVLMH": 0.025},
    "IN": {"WETLAND": 5},
    "MD": {"BSLDEM10ff": GROUND, "FOREST_MD": 30, "SOILCorD": 50, "SSURGOA": 10},
    "MS": {"LC11DEV": 5},
    "MT": {
        "SLOP30_30M": 100 * 56 / 59,  # but for the valley's floor and the two ridges
        "EL5000": share_above_pct(5000, 1000),
        "EL6000": share_above_pct(6000, 1000),
    },
    "NC": {"LC06DEV": 5},
    "NE": {"BSLOPCM": 5280 * GROUND},
    "NY": {
        "LAGFACTOR": book.LENGTH_MI / math.sqrt((FT_MI + 1) * (UPPER_FT_MI + 1)),
        "SLOPERATIO": book.slope_10_85_ft_mi(GRADE) / (5280 * GROUND),
        "EL1200": 100,
        "FOREST": 30,
    },
    "OR": {"BSLOPD": math.degrees(math.atan(GROUND)), "ASPECT": 180},
    "PA": {"BSLPDRPA20": math.degrees(math.atan(GROUND))},
    "UT": {"LU92HRBN": 10},
    "WI": {"WETLAND": 2.5, "LC01WATER": 2.5, "LC01HERB": 10},
}
SLOPING = {*measurable.SLOPES, "SLOPERATIO"} - {"SLOP30_30M", "ASPECT"}


def measured(folder, state, **settings):
    return peakshed.delineate(**book.study(folder, *AT[state], GRADE, 1000) | settings)


def codes(results):
    return set(results.messages.code)


def test_every_measured_variable_is_tested_and_declared():
    tested = {code for values in EXPECTED.values() for code in values}
    assert set(measurable.MEASURABLE) - tested == {"CLIMFAC2YR", *measurable.FROM_THE_SURVEY}
    assert {*tested, *measurable.PRECIPITATION} <= set(variables())


@pytest.mark.parametrize("state", EXPECTED)
def test_each_variable_follows_its_definition(state, tmp_path):
    """The slopes are a little low, since the valley's floor and the ridges are rounded off."""
    row = measured(tmp_path, state).basins.iloc[0]
    for code, value in EXPECTED[state].items():
        assert row[code] == approx(value, rel=0.05 if code in SLOPING else 0.01), code


def test_only_what_the_sets_need_is_measured(tmp_path):
    def found(**settings):
        return set(measured(tmp_path, "WI", **settings).basins) & set(variables())

    assert found(usgs_region="3") == {"LC01WATER", "WETLAND"}
    assert found(profile="generic") == set()
    assert "BSHAPE" not in measured(tmp_path, "MO").basins  # there it is the shape factor


def test_a_coarse_dem_is_warned_of_unless_the_slope_is_typed(tmp_path):
    assert "slope_cells_too_large" in codes(measured(tmp_path, "DE"))
    typed = measured(tmp_path, "DE", set={"BSLDEM3M": 5})
    assert "slope_cells_too_large" not in codes(typed)
    assert typed.basins.BSLDEM3M[0] == 5


def test_classes_of_another_legend_are_not_taken_for_nlcds(tmp_path):
    rows = [
        {"class": code, "cn_a": 50, "cn_b": 60, "cn_c": 70, "cn_d": 80} for code in range(1, 91)
    ]
    assert "FOREST" not in measured(tmp_path, "WI", land_cover_table=pd.DataFrame(rows)).basins
    own = pd.DataFrame([row for row in rows if row["class"] in book.COVER_PCT])
    assert measured(tmp_path, "WI", land_cover_table=own).basins.FOREST[0] == approx(30)


def test_a_scenario_measures_its_own_cover(tmp_path):
    """Clearing a fifth for crops multiplies Wisconsin's 100-year flow by 10^(0.0074 × 20)."""
    study = book.study(tmp_path, *AT["WI"])
    with rasterio.open(study["dem"]) as dem:
        cleared = geopandas.GeoDataFrame(
            {"class": [82]}, geometry=[shapely.box(-3000, 850, 3000, 3250)], crs=dem.crs
        )
    peaks = peakshed.run(**study, usgs_region="2", proposed_cover=cleared).peaks
    before, after = peaks.query("recommended and return_period_yr == 100").peak_cfs
    assert after / before == approx(10 ** (0.0074 * 20), rel=1e-3)


def in_degrees(folder, state, values, **options):
    """A raster in 0.005° cells around a basin. `values` takes the metres north of the outlet."""
    lon, lat = AT[state]
    north_m = (0.2 - 0.005 * (np.indices((60, 60))[0] + 0.5)) * 111_000
    transform = Affine(0.005, 0, lon - 0.15, 0, -0.005, lat + 0.2)
    path = folder / "map.tif"
    return write_raster(path, values(north_m).astype("float32"), transform, 4269, **options)


def test_precipitation_is_the_basin_mean_in_inches_and_gives_western_flows(tmp_path):
    """It rises with the square of the distance, so its mean is not the value at the centroid."""
    path = in_degrees(tmp_path, "CA", lambda y: 500 + (y / 400) ** 2)
    study = book.study(tmp_path, *AT["CA"], 0.01, 500) | {"usgs_region": "3"}
    assert "PRECIP" not in peakshed.run(**study).basins
    results = peakshed.run(**study, precipitation=path, precipitation_units="mm")
    assert results.basins.PRECIP[0] == approx((500 + 30**2 / 3) / 25.4, rel=0.01)
    chosen = results.peaks[results.peaks.recommended]
    assert set(chosen.equation) == {"usgs_rural"}
    assert chosen.notes.str.contains("mean over the basin of map.tif, read in mm").all()


def test_texas_takes_precipitation_at_the_centroid(tmp_path):
    path = in_degrees(tmp_path, "TX", lambda y: 20 + (y / 2000) ** 2)
    results = measured(tmp_path, "TX", precipitation=path, precipitation_units="in")
    assert results.basins.PRECIPCENT[0] == approx(20 + (5950 / 2000) ** 2, rel=0.03)


@pytest.mark.parametrize(
    ("values", "units", "code", "is_used"),
    [
        (lambda y: 900 + 0 * y, "in", "raster_impossible", False),
        (lambda y: np.where(y < 3000, 900, -9999), "mm", "raster_misses_basin", False),
        (lambda y: np.where(y < 9000, 900, 0), "mm", "raster_has_gaps", True),
    ],
)
def test_a_doubtful_raster_is_warned_of(values, units, code, is_used, tmp_path):
    path = in_degrees(tmp_path, "CA", values)
    results = measured(tmp_path, "CA", precipitation=path, precipitation_units=units)
    assert code in codes(results)
    assert list(results.basins.get("PRECIP", [])) == [approx(900 / 25.4)] * is_used


def test_a_raster_needs_its_units_and_one_that_is_not_needed_is_noted(tmp_path):
    path = in_degrees(tmp_path, "AL", lambda y: 900 + 0 * y)
    with pytest.raises(peakshed.InputError, match=r"map\.tif: give its units, mm or in"):
        measured(tmp_path, "AL", precipitation=path)
    results = measured(tmp_path, "AL", precipitation=path, precipitation_units="mm")
    assert "precipitation_unused" in codes(results)


def test_a_table_gives_any_variable_its_raster(tmp_path, write):
    path = in_degrees(tmp_path, "OR", lambda y: -100 + 0 * y)
    with rasterio.open(path, "r+") as raster:
        raster.scales = (0.1,)
    table = write("maps.csv", "Variable,File,Units\njanmint2k,map.tif,°C\n")
    results = measured(tmp_path, "OR", variable_maps=table, out=tmp_path / "out")
    assert results.basins.JANMINT2K[0] == approx(14)
    assert "map.tif" in (tmp_path / "out/results.json").read_text("utf-8")


@pytest.mark.parametrize(
    ("rows", "error"),
    [
        ("PRECIPP,dem.tif,mm", "line 2: 'PRECIPP' is not an NSS code; give one such as PRECIP"),
        ("PRECIP,dem.tif,", "line 2: give the units of the raster for PRECIP as in or mm or cm"),
        ("LIME,dem.tif,mm", "as % or fraction, not 'mm'"),
        ("PRECIP,dem.tif,mm\nprecip,dem.tif,in", "line 3: is a second raster for PRECIP"),
        ("PRECIP,,mm", "names no file"),
        ("PRECIP,lost.tif,mm", "lost.tif: No such file"),
        ("PRECIP,maps.csv,mm", "maps.csv: cannot be read as a raster"),
    ],
)
def test_a_faulty_table_is_refused(rows, error, tmp_path, write):
    with pytest.raises(peakshed.InputError, match=error):
        measured(tmp_path, "CA", variable_maps=write("maps.csv", f"variable,file,units\n{rows}\n"))


@pytest.mark.parametrize(
    ("code", "units", "given", "expected"),
    [
        ("PMPE", "Inches", 2, 50.8),
        ("JANMAXT2K", "deg C", 100, 212),
        ("JANMAXT2K", "Fahrenheit", 40, 40),
        ("LIME", "fraction", 0.25, 25),
        ("FSSURGDC78", "percent", 25, 0.25),
        ("SSURGOKSAT", "in/hr", 1, 25_400 / 3600),
        ("SOILPERM", "um/s", 25_400 / 3600, 1),
        ("ET0306MOD", "mm/month", 50.8, 2),
        ("TPISTATSGO", "", 2000, 2000),
        ("POPDENS", "per mi2", 300, 300),
    ],
)
def test_units_are_converted_to_nsss(code, units, given, expected):
    factor, offset = conversion(units, variables()[code])
    assert given * factor + offset == approx(expected)
