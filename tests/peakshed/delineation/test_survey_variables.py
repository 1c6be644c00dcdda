"""The variables that come from SSURGO's tables, on a made-up basin and a made-up survey."""

import shutil

import geopandas
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
from pytest import approx

import peakshed
from tests.support import placed_basin as book

WISCONSIN, ILLINOIS = (-89.9, 44.5), (-88.4, 41.7)
# Bands across the valley, with each one's percent of the basin.
UNITS = pd.DataFrame(
    [
        ("1", "Loam", "Well drained", "B", 60),
        ("2", "Muck, high water table", "Very poorly drained", "D", 15),
        ("3", "Clay, high water table", "Poorly drained", "D", 20),
        ("4", "Water", None, None, 2.5),
        ("5", "Pits, gravel", None, None, 2.5),
    ],
    columns=["mukey", "muname", "drclassdcd", "hydgrpdcd", "pct"],
)
COMPONENTS = pd.DataFrame(
    [
        ("1", "11", 60, "Loam", "Well drained", "B"),
        ("1", "12", 20, "Sand", "Very poorly drained", "A"),
        ("1", "13", 20, "Rock outcrop", None, None),
        ("2", "21", 100, "Muck", "Very poorly drained", "D"),
        ("3", "31", 100, "Clay", "Poorly drained", "D"),
        ("4", "41", 100, "Water", None, None),
        ("5", "51", 100, "Pits", None, None),
    ],
    columns=["mukey", "cokey", "comppct_r", "compname", "drainagecl", "hydgrp"],
)
HORIZONS = pd.DataFrame(
    [
        ("11", 0, 50, 28.0),
        ("11", 50, 150, 4.0),
        ("11", 150, 200, None),
        ("12", 0, 150, 92.0),
        ("21", 0, 150, 20.0),
        ("31", 0, 150, 1.0),
    ],
    columns=["cokey", "hzdept_r", "hzdepb_r", "ksat_r"],
)
LOAM = (60 * (50 * 28 + 100 * 4) / 150 + 20 * 92) / 80
KSAT, VERY_WET = (60 * LOAM + 15 * 20 + 20 * 1) / 95, 0.175
TABLES = {"muaggatt": UNITS.drop(columns="pct"), "component": COMPONENTS, "chorizon": HORIZONS}
# Each text file's name and width, and the numbers of its columns in SSURGO's metadata.
LAYOUTS = {
    "muaggatt": ("muaggatt", 40, (40, 2, 16, 18)),
    "component": ("comp", 109, (108, 109, 2, 4, 24, 80)),
    "chorizon": ("chorizon", 171, (170, 7, 10, 83)),
}


def surveyed(folder, place, form="folder", **tables):
    """Give the settings of the made-up basin, with a survey as its soils."""
    study, survey = book.study(folder, *place), folder / "xx001"
    tables = {name: table for name, table in (TABLES | tables).items() if table is not None}
    tops = UNITS.pct.cumsum() * 120 - 50
    boxes = shapely.box(-3500, tops - UNITS.pct * 120, 3500, tops)
    with rasterio.open(study["dem"]) as dem:
        units = geopandas.GeoDataFrame(UNITS[["mukey"]], geometry=boxes, crs=dem.crs)
    if form == "database":
        units.to_file(survey := folder / "xx.gpkg", layer="MUPOLYGON")
        for name, table in tables.items():
            key = {"FID": "cokey"} if name == "component" else {}
            table = table.astype({"cokey": int}) if "cokey" in table else table
            pyogrio.write_dataframe(table, survey, layer=name, layer_options=key)
        return study | {"soils": survey}
    for part in ("spatial", "tabular"):
        (survey / part).mkdir(parents=True, exist_ok=True)
    units.to_file(survey / "spatial/soilmu_a_xx001.shp")
    for name, table in tables.items():
        file, width, numbers = LAYOUTS[name]
        wide = table.set_axis(numbers, axis=1).reindex(columns=range(1, width + 1))
        wide.to_csv(survey / f"tabular/{file}.txt", sep="|", header=False, index=False)
    if form == "table":
        return study | {"soils": units, "soils_table": survey / "tabular"}
    return study | {
        "soils": shutil.make_archive(survey, "zip", survey) if form == "zip" else survey
    }


def codes(results):
    return set(results.messages.code)


def design_flows(results):
    return results.peaks.query("recommended and return_period_yr == 100")


@pytest.mark.parametrize("form", ["folder", "zip", "database", "table"])
def test_wisconsins_region_4_needs_only_a_download(form, tmp_path):
    results = peakshed.run(**surveyed(tmp_path, WISCONSIN, form), usgs_region="4")
    assert results.basins.SSURGOKSAT[0] == approx(KSAT, rel=1e-3)
    expected = 10**3.8098 * book.AREA_MI2**0.5248 * KSAT**-0.8218
    assert design_flows(results).peak_cfs.item() == approx(expected, rel=0.01)
    assert "all horizons by thickness" in design_flows(results).notes.item()
    assert "ksat_assumed" in codes(results)
    assert "survey_has_gaps" not in codes(results)


@pytest.mark.parametrize(
    ("form", "tables"), [("folder", {}), ("database", {}), ("folder", {"muaggatt": None})]
)
def test_illinoiss_region_2_needs_only_a_download(form, tables, tmp_path):
    results = peakshed.run(**surveyed(tmp_path, ILLINOIS, form, **tables), usgs_region="2")
    assert results.basins.FSSURGDC78[0] == approx(VERY_WET, rel=1e-3)
    assert design_flows(results).equation.item() == "usgs_rural"


def test_a_scenario_keeps_the_soils(tmp_path):
    study = surveyed(tmp_path, WISCONSIN)
    with rasterio.open(study["dem"]) as dem:
        box = shapely.box(-3000, 850, 3000, 3250)
        cleared = geopandas.GeoDataFrame({"class": [82]}, geometry=[box], crs=dem.crs)
    results = peakshed.run(**study, usgs_region="4", proposed_cover=cleared)
    before, after = design_flows(results).peak_cfs
    assert after == approx(before)


def test_a_typed_value_wins_and_is_not_doubted(tmp_path):
    study = surveyed(tmp_path, WISCONSIN)
    (study["soils"] / "tabular/chorizon.txt").write_text("cut|short")
    results = peakshed.run(**study, usgs_region="4", set={"SSURGOKSAT": 10})
    assert results.basins.SSURGOKSAT[0] == 10
    assert "ksat_assumed" not in codes(results)
    with pytest.raises(peakshed.InputError, match=r"chorizon\.txt, line 1"):
        peakshed.run(**study, usgs_region="4")


def test_an_edited_table_is_read_again(tmp_path):
    study = surveyed(tmp_path, WISCONSIN)
    assert peakshed.delineate(**study).basins.SSURGOKSAT[0] == approx(KSAT, rel=1e-3)
    path = study["soils"] / "tabular/chorizon.txt"
    path.write_text(path.read_text().replace("|1.0|", "|20.0|"))
    assert peakshed.delineate(**study).basins.SSURGOKSAT[0] == approx(KSAT + 4, rel=1e-3)


@pytest.mark.parametrize(
    ("kept", "code", "expected"),
    [(["11", "12"], "survey_has_gaps", [LOAM]), (["21", "31"], "survey_misses_basin", [])],
)
def test_gaps_are_left_out_and_warned_of(kept, code, expected, tmp_path):
    horizons = HORIZONS[HORIZONS.cokey.isin(kept)]
    results = peakshed.delineate(**surveyed(tmp_path, WISCONSIN, chorizon=horizons))
    assert code in codes(results)
    assert list(results.basins.get("SSURGOKSAT", [])) == approx(expected)


@pytest.mark.parametrize(
    ("place", "region", "code", "how"),
    [
        (WISCONSIN, "4", "SSURGOKSAT", "a whole SSURGO download"),
        (ILLINOIS, "2", "FSSURGDC78", "a whole SSURGO download"),
        (ILLINOIS, "1", "TPISTATSGO", "--variable-maps"),
        (ILLINOIS, "3", "DEMSLX100", "--variable-maps"),
        (ILLINOIS, "4", "STATSSLPWT", "--variable-maps"),
    ],
)
def test_what_soil_groups_cannot_give_is_asked_for(place, region, code, how, tmp_path):
    results = peakshed.run(**book.study(tmp_path, *place), usgs_region=region)
    text = results.messages.query("code == 'no_recommendation'").text.item()
    assert f"{code} is " in text
    assert text.count(how) == 1
