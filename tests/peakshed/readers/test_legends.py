"""Land cover in other legends than NLCD's, and rasters with a scale or undeclared nodata.

Each map has one code over the book basin, and others in a strip east of it.
"""

import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine
from geopandas import GeoDataFrame
from pytest import approx

import peakshed
from gis.io.survey import survey_raster
from hydrology_core.profiles.profile import built_in_profile, profile_names
from hydrology_core.runoff.legends import legends
from peakshed.model.settings.catalogue import catalogue
from tests.support import BOOK_OUTLET, BOOK_TRANSFORM, FLAT_CRS, coarse_book, write_raster

GRID = Affine(100, 0, -500, 0, -100, 1300)
# On soil B, from the NRCS's table for NLCD.
DECIDUOUS, EVERGREEN, PASTURE, MEDIUM, HIGH, WATER = 60, 55, 69, 85, 94, 99


@pytest.fixture
def raster(tmp_path):
    def raster(under, *beside, name="map.tif", dtype="uint8", colours=None, tags=None, **more):
        values = np.full((14, 11), under, dtype)
        values[: len(beside), -1] = beside
        scaling = {key: (more.pop(key),) for key in ("scales", "offsets") if key in more}
        with rasterio.open(write_raster(tmp_path / name, values, GRID, **more), "r+") as file:
            file.update_tags(**tags or {})
            for key, value in scaling.items():
                setattr(file, key, value)
            if colours:
                file.write_colormap(1, colours)
        return tmp_path / name

    return raster


@pytest.fixture
def study(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", coarse_book(), BOOK_TRANSFORM)

    def study(command=peakshed.delineate, **settings):
        own = {} if "soils" in settings else {"set": {"soil_group": "B"}}
        return command(dem=dem, outlets=BOOK_OUTLET, **own | settings)

    return study


def said(results):
    return dict(zip(results.messages.code, results.messages.text, strict=True))


def polygons(field, *codes):
    shapes = [shapely.box(-500 + 1000 * n, -100, 500 + 1000 * n, 1300) for n in range(len(codes))]
    return GeoDataFrame({field: codes}, geometry=shapes, crs=FLAT_CRS)


@pytest.mark.parametrize(
    ("codes", "more", "legend", "evidence", "expected"),
    [
        ((24, 2, 18, 25, 29), {}, "CORINE", "codes", EVERGREEN),
        ((312, 112, 231), {"dtype": "int16"}, "CORINE", "codes", EVERGREEN),
        ((11, 2, 5, 7, 8), {}, "Esri", "codes", PASTURE),
        ((11, 2, 255), {}, "Esri", "codes", PASTURE),
        ((10, 30, 90, 95, 0), {}, "WorldCover", "codes", DECIDUOUS),
        (
            (24, 23),
            {"colours": {24: (0, 166, 0), 23: (128, 255, 0)}},
            "CORINE",
            "colour",
            EVERGREEN,
        ),
        ((11,), {"colours": {11: (198, 173, 141)}}, "Esri", "colour", PASTURE),
        ((90,), {"tags": {"title": "ESA WorldCover 2021"}}, "WorldCover", "metadata", 85),
        ((24, 23), {"name": "U2018_CLC2018_V2020_20u1.tif"}, "CORINE", "name", EVERGREEN),
        ((2, 1), {"name": "esri_lulc_2023.tif"}, "Esri", "name", DECIDUOUS),
    ],
)
def test_another_legend_is_recognised(study, raster, codes, more, legend, evidence, expected):
    results = study(land_cover=raster(*codes, **more))
    assert results.basins.curve_number[0] == approx(expected)
    warning = said(results)["legend_not_nlcd"]
    assert legend in warning and f"by its {evidence}" in warning


@pytest.mark.parametrize(
    ("codes", "more"),
    [
        ((24,), {}),
        ((24, 11, 41, 0, 250), {}),
        ((24, 41, 82, 99), {}),
        ((24, 51, 72), {}),
        ((24, 41, 82), {"name": "corine_reclassed.tif"}),
        ((24, 41), {"name": "corine_as_nlcd.tif"}),
        ((24, 41), {"colours": {24: (171, 0, 0), 41: (104, 171, 95)}}),
    ],
)
def test_nlcd_stays_nlcd(study, raster, codes, more):
    results = study(land_cover=raster(*codes, **more))
    assert results.basins.curve_number[0] == approx(HIGH)
    assert not [code for code in said(results) if code.startswith("legend")]


@pytest.mark.parametrize(
    "codes",
    [
        (1, 2, 3, 4),  # someone's own
        (24, 2),  # too few to tell
        (11, 2, 3, 6, 8, 12, 22),  # C-CAP
        (21, 22, 41, 42, 43, 81, 82, 85),  # NLCD 1992, in which 21 is housing
        (24, 1, 5, 121, 141, 176),  # the Cropland Data Layer, in which 24 is wheat
        (41, 21, 22, 27, 33, 38, 55, 67),  # averaged in resampling
    ],
)
def test_codes_of_no_known_legend_are_refused(study, raster, codes):
    with pytest.raises(peakshed.InputError, match=r"map.tif: its legend is not NLCD.*-legend"):
        study(land_cover=raster(*codes))


def test_a_map_of_nothing_but_water_is_doubted(study, raster):
    assert "all_open_water" in said(study(land_cover=raster(11)))


def test_the_engineer_names_the_legend(study, raster):
    results = study(land_cover=raster(24, 2), land_cover_legend="CORINE")
    assert results.basins.curve_number[0] == approx(EVERGREEN)
    assert list(results.overlay.cover_name) == ["Coniferous forest"]
    assert "legend_not_nlcd" not in said(results)
    results = study(land_cover=raster(24, 2, 18, 25), land_cover_legend="nlcd")
    assert results.basins.curve_number[0] == approx(HIGH) and "legend_misfit" in said(results)


def test_polygons_have_legends_too(study):
    assert study(land_cover=polygons("Code_18", "312")).basins.curve_number[0] == approx(EVERGREEN)
    assert study(land_cover=polygons("DN", 11, 2, 7)).basins.curve_number[0] == approx(PASTURE)


def test_own_tables_and_profiles(study, raster, write):
    corine = raster(24, 2, 18, 25)
    own = write("own.csv", "class,cn\n24,33\n2,80")
    assert study(land_cover=corine, land_cover_table=own).basins.curve_number[0] == approx(33)
    rows = "\n".join(f"{code},{code + 1}" for code in (11, 21, 22, 23, 24, 41, 42, 43, 81, 82))
    nlcd = write("nlcd.csv", f"class,cn\n{rows}")
    assert study(land_cover=corine, land_cover_table=nlcd).basins.curve_number[0] == approx(43)
    head = 'name = "own"\ntitle = "Own"\nextends = "generic"\n[land_cover]\n'
    profile = write("own.toml", head + "42 = { cn_b = 50 }")
    assert study(land_cover=corine, profile=profile).basins.curve_number[0] == approx(50)
    profile = write("own.toml", head + "10 = { cn_b = 44 }\n30 = { cn_b = 66 }")
    assert study(land_cover=raster(10, 30), profile=profile).basins.curve_number[0] == approx(44)


def test_a_proposed_class_over_another_legend(study, raster):
    def proposed(code):
        settings = {"land_cover": raster(24, 2, 18, 25), "proposed_cover": polygons("class", code)}
        settings["set"] = {"soil_group": "B", "rain_10yr_24h_in": 5, "rain_2yr_24h_in": 3}
        return study(peakshed.run, **settings, return_periods=10).changes.curve_number[0]

    codes = (2, 81, "Developed, high intensity", "corine 41")
    assert [proposed(code) for code in codes] == approx([MEDIUM, PASTURE, HIGH, WATER])
    with pytest.raises(peakshed.InputError, match="high intensity in NLCD, and coniferous forest"):
        proposed(24)


def test_every_profile_prices_every_class_but_clouds():
    assert {"nlcd", *legends()} == {*catalogue()["land_cover_legend"].choices}
    for name in profile_names():
        for legend in legends().values():
            rows = legend.cover_classes(built_in_profile(name).land_cover)
            assert len(rows) == sum(row.name != "Clouds" for row in legend.by_code.values())
            assert all(row.cn_b and row.has_c and row.sheet_n for row in rows.values())


def test_a_real_worldcover_tile_is_known_by_its_colours(data, study):
    [tile] = (data / "replies/worldcover").glob("*.tif")
    assert "WorldCover, going by its colour" in said(study(land_cover=tile))["legend_not_nlcd"]


def test_a_national_raster_is_surveyed_in_windows_and_under_the_dem(raster, tmp_path, monkeypatch):
    source = f"<SourceFilename>{raster(24, 2, 18)}</SourceFilename><SourceBand>1</SourceBand>"
    size = 'xSize="11" ySize="14"'
    rects = f'<SrcRect xOff="0" yOff="0" {size}/><DstRect xOff="7" yOff="7" {size}/>'
    (path := tmp_path / "nation.vrt").write_text(
        f'<VRTDataset rasterXSize="160000" rasterYSize="100000"><SRS>{FLAT_CRS}</SRS>'
        "<GeoTransform>-1200,100,0,2000,0,-100</GeoTransform>"
        '<VRTRasterBand dataType="Byte" band="1"><NoDataValue>0</NoDataValue>'
        f"<SimpleSource>{source}{rects}</SimpleSource></VRTRasterBand></VRTDataset>"
    )
    sizes = []
    monkeypatch.setattr("gis.io.survey._distinct", lambda v: sizes.append(v.size) or v.compressed())
    found = survey_raster(path, rasterio.CRS.from_string(FLAT_CRS), (-500, -100, 600, 1300))
    assert found.values == [2, 18, 24] and sum(sizes) < 2e6


@pytest.mark.parametrize(
    ("dtype", "mark"), [("uint8", 255), ("int8", -128), ("int16", -9999), ("float32", -3.4e38)]
)
def test_undeclared_nodata_in_soils(study, raster, dtype, mark):
    cover = raster(41, name="cover.tif")
    results = study(land_cover=cover, soils=raster(2, mark, dtype=dtype))
    assert results.basins.curve_number[0] == approx(DECIDUOUS) and "nodata_assumed" in said(results)
    results = study(land_cover=cover, soils=raster(mark, 2, dtype=dtype))
    assert results.basins.no_soil_pct[0] == approx(100)


@pytest.mark.parametrize("mark", [15, 63, 99])
def test_one_stray_value_in_soils_is_nodata(study, raster, mark):
    results = study(land_cover=raster(41, name="cover.tif"), soils=raster(2, mark, 3))
    assert results.basins.curve_number[0] == approx(DECIDUOUS)
    assert f"cells of {mark} " in said(results)["nodata_assumed"]
    with pytest.raises(peakshed.InputError, match="holds the code"):
        study(soils=raster(2, mark, 21))


def test_a_legend_guessed_from_codes_says_what_each_is_read_as(study, raster):
    warning = said(study(land_cover=raster(10, 50, 80)))["legend_not_nlcd"]
    assert "10 as tree cover, 50 as built-up, 80 as permanent water" in warning
    assert "GlobeLand30" in warning and "--land-cover-table" in warning
    with pytest.raises(peakshed.InputError, match="its legend is not NLCD"):
        study(land_cover=raster(10, 50, 80, name="GlobeLand30_2020.tif"))


@pytest.mark.parametrize(
    ("colours", "expected", "evidence"),
    [
        ({10: (0, 100, 0), 50: (250, 0, 0)}, DECIDUOUS, "WorldCover, going by its colour"),
        ({2: (53, 130, 33), 1: (26, 91, 171), 15: (0, 0, 0)}, DECIDUOUS, "Esri land cover, going"),
        ({10: (250, 160, 255), 20: (0, 100, 0)}, DECIDUOUS, "codes alone"),  # another's colours
    ],
)
def test_a_colour_table_counts_only_if_it_is_the_legends(
    study, raster, colours, expected, evidence
):
    results = study(land_cover=raster(*colours, colours=colours))
    assert results.basins.curve_number[0] == approx(expected)
    assert evidence in said(results)["legend_not_nlcd"]


def test_another_soil_code_is_still_refused(study, raster):
    with pytest.raises(peakshed.InputError, match="holds the code 14"):
        study(soils=raster(2, 14))


@pytest.mark.parametrize(
    ("stored", "more", "expected"),
    [
        ((3500, 65535), {"dtype": "uint16", "scales": 0.01}, 35),
        ((70, 0), {"scales": 0.5}, 35),
        ((-15, 50), {"dtype": "int8", "offsets": 50}, 35),
        ((127, 0), {"dtype": "uint16", "scales": 0.1, "nodata": 0}, 12.7),
        ((127, 0), {"scales": 0.5, "nodata": 0}, 63.5),
        ((255, 0), {"scales": 100 / 255}, 100),
        ((35, 100), {"scales": 0.01}, 35),
    ],
)
def test_the_impervious_rasters_scale_and_offset(study, raster, stored, more, expected):
    assert study(impervious=raster(*stored, **more)).basins.impervious_pct[0] == approx(expected)


def test_a_scale_on_a_map_of_classes(study, raster):
    cover = raster(410, 820, dtype="int16", scales=0.1)
    assert study(land_cover=cover).basins.curve_number[0] == approx(DECIDUOUS)


def test_an_impervious_raster_that_is_not_in_percent(study, raster):
    with pytest.raises(peakshed.InputError, match="reaches 9000, so it is not in percent"):
        study(impervious=raster(50, 3500, 4200, 8000, 9000, dtype="uint16"))
    with pytest.raises(peakshed.InputError, match="holds NLCD's land cover classes"):
        study(impervious=raster(41, 21, 22, 81, 82))
    assert "impervious_mask" in said(study(impervious=raster(1, 0)))


def test_the_dem_by_another_path_is_no_map(study, tmp_path):
    (tmp_path / "link.tif").symlink_to(tmp_path / "dem.tif")
    for path in (tmp_path / "link.tif", tmp_path / ".." / tmp_path.name / "dem.tif"):
        with pytest.raises(peakshed.InputError, match="is given as both"):
            study(impervious=path)


def test_a_basin_of_open_water_is_doubted_though_its_codes_are_nlcds(study, raster):
    """In CORINE these are a park, a forest and a lake."""
    assert "100 % of the basin" in said(study(land_cover=raster(11, 23, 41)))["mostly_open_water"]
    assert "mostly_open_water" not in said(study(land_cover=raster(41, 23, 11)))
