"""What the dock asks of the engine, with no QGIS."""

import shutil

import geopandas
import numpy as np
import pandas
import pytest
import shapely
from pytest import approx

import peakshed
from peakshed.delineation import groups
from peakshed.pipeline import execute
from peakshed.progress import silent
from peakshed.worker import studies, views
from peakshed.writers.formats import write_table
from peakshed.writers.tables import result_table
from tests.support import (
    BOOK_AC,
    BOOK_TRANSFORM,
    FLAT_CRS,
    SAMPLE,
    cli,
    coarse_book,
    read_csv,
    write_raster,
)

OUTLETS = [{"id": "007", "x": 10.123456789, "y": 10.0, "runoff_c": 0.3}]


@pytest.fixture
def settings(tmp_path):
    dem = write_raster(tmp_path / 'my "DEM" é.tif', coarse_book(), BOOK_TRANSFORM)
    given = {"dem": str(dem), "title": 'A\n[set]\n"', "return_periods": "10, 50", "drained": True}
    return given | {"engine": "native", "set": {"rain_2yr_24h_in": "3"}}


def test_an_exported_study_opens_as_it_was(settings, tmp_path):
    file = str(tmp_path / "out" / "site.toml")
    for _ in range(2):
        studies.export_study(file, settings, OUTLETS, [], False, silent)
    opened = studies.open_study(file, {}, silent)
    del opened["settings"]["outlets"]
    assert opened["settings"] | {"set": opened["values"]} == settings
    assert opened["outlets"] == [
        {"id": "007", "x": 10.123456789, "y": 10.0, "values": {"runoff_c": 0.3}}
    ]


def test_an_exported_study_finds_its_inputs_when_it_is_moved_without_them(settings, tmp_path):
    studies.export_study(str(tmp_path / "out" / "site.toml"), settings, OUTLETS, [], False, silent)
    moved = shutil.move(tmp_path / "out", tmp_path / "far" / "away")
    assert str(tmp_path) not in (moved / "site.toml").read_text("utf-8")
    assert (
        studies.open_study(str(moved / "site.toml"), {}, silent)["settings"]["dem"]
        == settings["dem"]
    )


@pytest.mark.parametrize("name", ["site.toml", "site_outlets.csv"])
def test_an_export_spares_the_users_own_files(settings, tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(peakshed.PeakshedError, match="would be replaced"):
        studies.export_study(str(tmp_path / "site.toml"), settings, OUTLETS, [], False, silent)
    assert (tmp_path / name).read_text() == "mine"


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_a_click_sees_soils_that_changed_since_the_last(settings, tmp_path, suffix):
    soils = tmp_path / f"soils.{suffix}"
    shape = shapely.box(-500, -200, 500, 1400).segmentize(0.5)  # large enough to be kept
    far = [shapely.box(9000 + step, 0, 9001 + step, 1) for step in range(2000)]
    for group in "AD":
        geopandas.GeoDataFrame(
            {"hsg": [group] * 2001}, geometry=[shape, *far], crs=FLAT_CRS
        ).to_file(soils)
        for _ in range(2):
            run_id = views.view(settings | {"soils": str(soils)}, OUTLETS, "007", silent)["run_id"]
            [patch] = views._last[run_id].outlets[0].patches
            assert (patch.soil_group, patch.area_ac) == (group, approx(BOOK_AC))


def test_an_outline_is_the_basin_and_an_old_run_id_gives_nothing(settings):
    old = views.view(settings, OUTLETS, "007", silent)
    assert views.outline(settings, OUTLETS, silent)["shape"] == old["layers"]["basins"]["shapes"][0]
    views.view(settings, OUTLETS, "007", silent)
    assert views.details(old["run_id"], "007", silent) == {"details": None}


def test_a_click_sees_land_cover_that_changed_under_a_vrt_of_vrts(settings, tmp_path):
    rows, columns = coarse_book().shape
    place = ", ".join(map(str, BOOK_TRANSFORM.to_gdal()))
    for name, source in (("outer.vrt", "inner.vrt"), ("inner.vrt", "cover.tif")):
        (tmp_path / name).write_text(
            f'<VRTDataset rasterXSize="{columns}" rasterYSize="{rows}"><SRS>{FLAT_CRS}</SRS>'
            f'<GeoTransform>{place}</GeoTransform><VRTRasterBand dataType="Byte" band="1">'
            f'<SimpleSource><SourceFilename relativeToVRT="1">{source}</SourceFilename>'
            "</SimpleSource></VRTRasterBand></VRTDataset>"
        )
    given = settings | {"land_cover": str(tmp_path / "outer.vrt")}
    for code in (41, 24):
        write_raster(tmp_path / "cover.tif", np.full((rows, columns), code, "u1"), BOOK_TRANSFORM)
        [patch] = _viewed(given, OUTLETS).outlets[0].patches
        assert patch.cover == str(code)


def test_a_day_of_edits_measures_only_what_changed_and_gives_the_clis_numbers(
    tmp_path, monkeypatch
):
    data = shutil.copytree(SAMPLE, tmp_path / "data")
    given = {"study": str(data / "study.toml"), "engine": "native"}
    measured, measure = [], groups.measure_points

    def noted(inputs, placing, *rest):
        measured.extend(outlet.id for outlet, _ in placing.found)
        return measure(inputs, placing, *rest)

    monkeypatch.setattr(groups, "measure_points", noted)
    # The hollow drains to the creek. That and the branch meet above the gap.
    hollow, creek, gap = (-84.19833, 36.51417), (-84.19833, 36.51667), (-84.17583, 36.51250)
    branch, outlets, steps = (-84.20583, 36.54000), {}, []

    def change(**edits):
        for name, edit in edits.items():
            if edit is None:
                del outlets[name]
            else:
                values = edit if isinstance(edit, dict) else {"x": edit[0], "y": edit[1]}
                outlets[name] = outlets.get(name, {"id": name}) | values
        measured.clear()
        rows = list(outlets.values())
        steps.append((given | {"outlets": pandas.DataFrame(rows)}, _viewed(given, rows)))
        return " ".join(sorted(measured))

    assert change(Hollow=hollow) == "Hollow"
    assert change(B=branch) == "B"
    assert change(Hollow={"curve_number": 85}) == "Hollow"
    assert change(C=gap) == "B C Hollow"
    assert change(B={"tc_min": 30}) == "B C Hollow"
    assert change(C=creek) == "B C Hollow"
    assert change(Twin=hollow) == "C Hollow Twin"
    assert change(Twin=None, Hollow={"curve_number": None}) == "C Hollow"
    assert change(C=None) == "Hollow"
    assert change() == ""
    given["drained"] = True
    assert change() == "B Hollow"
    with (data / "ponds_illustrative.csv").open("a") as ponds:
        ponds.write("\n")
    assert change() == "B Hollow"
    assert change(C=creek, Hollow={"runoff_c": 0.5}) == "C Hollow"

    for settings, seen in steps:
        afresh = execute("run", settings | {"report": False})
        assert seen.notices == afresh.notices
        for table in ("basins", "peaks", "overlay"):
            ours, theirs = (result_table(record, table).rows for record in (seen, afresh))
            assert ours == list(map(_nearly, theirs))
    pandas.DataFrame(list(outlets.values())).to_csv(data / "outlets.csv", index=False)
    done = cli(
        "run", given["study"], "--engine=native", "--drained", "--no-report", "--out", data / "out"
    )
    assert done.returncode == 0, done.stderr
    for table in ("basins", "peaks"):
        write_table(result_table(steps[-1][1], table), tmp_path / "dock.csv")
        assert read_csv(tmp_path / "dock.csv") == read_csv(data / "out" / f"{table}.csv")


def _viewed(settings, outlets):
    run_id = views.view(settings, outlets, "", silent)["run_id"]
    return views._last[run_id]


def _nearly(row):
    return {name: approx(v, rel=1e-9) if isinstance(v, float) else v for name, v in row.items()}
