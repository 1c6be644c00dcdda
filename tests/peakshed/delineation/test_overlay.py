"""Overlays on the book basin, which spans x -280 to 300 m and y 0 to 1200 m."""

import numpy as np
import pytest
import shapely
from affine import Affine
from geopandas import GeoDataFrame
from pytest import approx

import peakshed
from tests.support import BOOK_AC, BOOK_OUTLET, BOOK_TRANSFORM, FLAT_CRS, coarse_book, write_raster

# Rows of 100 m, from y = 1300 down to -100.
BANDS = Affine(1000, 0, -500, 0, -100, 1300)


def bands(field, *strips):
    """Polygons across the whole basin, each given as its value, south edge and north edge."""
    shapes = [shapely.box(-500, south, 500, north) for _, south, north in strips]
    return GeoDataFrame({field: [strip[0] for strip in strips]}, geometry=shapes, crs=FLAT_CRS)


def banded(path, south, north, dtype="uint8", **options):
    """A raster with one value south of y = 300, a quarter of the basin, and another north of it."""
    return write_raster(path, np.array([[north]] * 10 + [[south]] * 4, dtype), BANDS, **options)


COVER = bands("class", (23, -100, 300), (41, 300, 1300))
SOILS = bands("hydgrpdcd", ("C", -100, 600), ("B/D", 600, 1300))


@pytest.fixture
def study(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", coarse_book(), BOOK_TRANSFORM)

    def study(outlets=BOOK_OUTLET, **settings):
        return peakshed.delineate(dem, outlets, **{"land_cover": COVER, "soils": SOILS} | settings)

    return study


def test_composites_and_the_table_behind_them(study):
    results = study(land_cover=COVER.to_crs(4326), soils=SOILS.to_crs(2274))
    basin, table = results.basins.iloc[0], results.overlay
    areas = dict(zip(zip(table.cover, table.soil_group, strict=True), table.area_ac, strict=True))
    shares = {("23", "C"): 0.25, ("41", "C"): 0.25, ("41", "D"): 0.5}
    assert areas == approx({pair: share * BOOK_AC for pair, share in shares.items()})
    assert basin.curve_number == approx(0.25 * 90 + 0.25 * 73 + 0.5 * 79)
    # C lies within each cover's range, by the slope and the soil.
    steep_c = 0.25 * (0.6 + 0.2 * 5 / 6) + 0.25 * (0.1 + 0.2 * 5 / 6) + 0.5 * 0.3
    assert basin.runoff_c == approx(steep_c, rel=1e-3)
    assert basin.impervious_pct == approx(0.25 * 65)
    assert (basin.sheet_n, basin.shallow_paved_pct) == approx((0.4, 0))
    assert (basin.no_cover_pct, basin.no_soil_pct, basin.warnings) == (0, 0, "")


def test_drained_soils_take_their_first_letter(study):
    assert study(drained=True).basins.curve_number[0] == approx(0.25 * 90 + 0.25 * 73 + 0.5 * 60)


def test_the_flow_path_takes_the_cover_that_it_crosses(study):
    basin = study(land_cover=bands("class", (41, -100, 1000), (24, 1000, 1300))).basins.iloc[0]
    assert (basin.sheet_n, basin.shallow_paved_pct) == approx((0.011, 100))


def test_each_nested_basin_has_its_own_composite(study):
    outlets = BOOK_OUTLET.iloc[[0, 0]].assign(id=["low", "top"], y=[10, 610])
    assert list(study(outlets).basins.curve_number) == approx([80.25, 79])


def test_rasters_of_their_own_cell_size(study, tmp_path):
    results = study(
        land_cover=banded(tmp_path / "c.tif", 90, 41), soils=banded(tmp_path / "s.tif", 1, 2)
    )
    assert results.basins.curve_number[0] == approx(0.25 * 78 + 0.75 * 60)
    assert results.basins.storage_pct[0] == approx(25)
    assert "1 to 4 are taken as soil groups A to D" in str(results.notices)


def test_other_soil_codes_need_a_table(study, tmp_path, write):
    soils = banded(tmp_path / "s.tif", 2, 6)
    with pytest.raises(peakshed.InputError, match=r"s\.tif: holds the code 6.*soils_table"):
        study(soils=soils)
    table = write("codes.csv", "code,soil_group\n2,A/D\n6,b\n")
    assert study(soils=soils, soils_table=table).basins.curve_number[0] == approx(
        0.25 * 92 + 0.75 * 60
    )


def test_the_users_own_classes(study, write):
    cover = bands("use", ("Lot", -100, 300), ("Orchard", 300, 1300))
    table = write(
        "uses.csv", "class,A,B,C,D,runoff_c\nlot,98,98,98,98,0.9\norchard,43,65,76,82,0.3"
    )
    basin = study(land_cover=cover, land_cover_field="use", land_cover_table=table).basins.iloc[0]
    assert basin.curve_number == approx(0.25 * 98 + 0.25 * 76 + 0.5 * 82)
    assert basin.runoff_c == approx(0.45)
    assert np.isnan(basin.impervious_pct)


def test_a_blank_in_the_lookup_is_reported(study, write):
    table = write("uses.csv", "class,runoff_c\n23,\n41,0.3")
    basin = study(land_cover_table=table).basins.iloc[0]
    assert basin.runoff_c == approx(0.3)
    assert "runoff coefficient is unknown on 25.0 %" in basin.warnings


@pytest.mark.parametrize(
    ("settings", "column", "expected_cn", "words"),
    [
        ({"land_cover": COVER[1:]}, "no_cover_pct", (73 + 2 * 79) / 3, "no land cover"),
        ({"land_cover": COVER.assign(**{"class": [7, 41]})}, "no_cover_pct", 77, "table) with 7"),
        ({"soils": bands("hsg", ("", -100, 300), ("B", 300, 1300))}, "no_soil_pct", 60, "no soil"),
    ],
)
def test_a_gap_is_reported_and_never_counted_as_zero(study, settings, column, expected_cn, words):
    basin = study(**settings).basins.iloc[0]
    assert (basin[column], basin.curve_number) == approx((25, expected_cn))
    assert words in basin.warnings


def test_no_composite_stands_on_less_than_half_the_basin(study):
    basin = study(land_cover=COVER[:1]).basins.iloc[0]
    assert np.isnan(basin.curve_number) and np.isnan(basin.runoff_c)
    assert "unknown on 75.0 % of the basin, so it is left empty" in basin.warnings


def test_a_polygon_that_crosses_itself_keeps_both_its_halves(study):
    bow_tie = shapely.Polygon([(-280, 0), (300, 1200), (-280, 1200), (300, 0)])
    soils = GeoDataFrame({"hsg": ["B"]}, geometry=[bow_tie], crs=FLAT_CRS)
    assert study(soils=soils).basins.no_soil_pct[0] == approx(50, abs=0.5)


def test_water_needs_no_soil_group(study):
    cover, soils = COVER.assign(**{"class": [11, 41]}), bands("hsg", ("B", 300, 1300))
    basin = study(land_cover=cover, soils=soils).basins.iloc[0]
    assert (basin.curve_number, basin.no_soil_pct) == approx((0.25 * 99 + 0.75 * 60, 0))


def test_no_soil_group_is_guessed_but_one_can_be_given(study):
    assert np.isnan(study(soils=None).basins.curve_number[0])
    given = study(soils=None, set={"soil_group": "b"})
    assert given.basins.curve_number[0] == approx(0.25 * 85 + 0.75 * 60)


@pytest.mark.parametrize(
    ("north", "nodata", "expected", "warned"),
    [(0, None, 20, False), (0, 0, 20, False), (20, 255, 35, False), (127, None, np.nan, True)],
)
def test_an_impervious_raster(study, tmp_path, north, nodata, expected, warned):
    basin = study(impervious=banded(tmp_path / "i.tif", 80, north, nodata=nodata)).basins.iloc[0]
    assert basin.impervious_pct == approx(expected, nan_ok=True)
    assert ("impervious area is unknown" in basin.warnings) == warned


def test_unusable_maps_are_explained(study, tmp_path):
    cases = [
        ({"impervious": banded(tmp_path / "f.tif", 0.8, 0.1, "float32")}, "fractions"),
        ({"land_cover": banded(tmp_path / "r.tif", 41.5, 22, "float32")}, "nearest neighbour"),
        ({"soils": SOILS.rename(columns={"hydgrpdcd": "kind"})}, "--soils-field.* kind"),
        ({"soils": SOILS.set_crs(None, allow_override=True)}, "no usable CRS"),
        ({"soils": SOILS.set_geometry(SOILS.centroid)}, "no polygons"),
    ]
    for settings, message in cases:
        with pytest.raises(peakshed.InputError, match=message):
            study(**settings)
