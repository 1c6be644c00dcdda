"""The algorithms in QGIS's own tools: the toolbox, the model designer and the batch dialog."""

import json
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from pytest import approx

import peakshed
from tests.support import ROOT, SAMPLE


@pytest.mark.processing("toolbox")
def test_each_algorithm_has_help(seen):
    assert [name for name, text in seen["help"].items() if len(text) < 80] == []


@pytest.mark.processing("toolbox")
def test_the_manual_names_each_algorithm(seen):
    page = (ROOT / "docs/processing.md").read_text("utf-8")
    assert [name for name in seen["help"] if f"`peakshed:{name}`" not in page] == []


@pytest.mark.processing("toolbox")
def test_each_setting_is_a_parameter(seen, sample, sample_out):
    """A picked layer already says which layer of its file it is."""
    stored = json.loads((sample_out / "results.json").read_bytes())["settings"]
    settings = {name for name in stored if not name.endswith("_layer")} - {"format_version"}
    offered = {name.lower() for name in seen["inputs"]}
    assert settings - offered == {"flow_paths", "hydrographs"}  # outputs have these names
    assert {"own_flow_paths", "hydrograph_detail"} <= offered


@pytest.mark.processing("toolbox")
def test_help_opens_a_page_of_the_bundled_manual(seen):
    pages = {name: urlsplit(url) for name, url in seen["pages"].items()}
    assert {page.scheme for page in pages.values()} == {"file"}
    assert [name for name, page in pages.items() if not Path(unquote(page.path)).is_file()] == []
    assert pages["corridor"].path.endswith("/guides/road.md")
    assert seen["page of the site"].endswith("/site/guides/cross-drain.html")


@pytest.mark.processing("toolbox")
def test_only_a_few_parameters_are_in_sight(seen):
    assert max(map(len, seen["in sight"].values())) <= 14
    assert {"DEM", "OUTLETS", "PROFILE", "COUNTY", "REGION"} <= set(seen["in sight"]["run"])


@pytest.mark.processing("toolbox")
def test_numbers_fields_and_crss_have_their_own_types(seen):
    names = ("REGIONAL_SKEW", "WORKERS", "SOILS_FIELD", "OUTLETS_ID_FIELD", "DEM_CRS")
    assert [seen["types"][name] for name in names] == ["number", "number", "field", "field", "crs"]
    assert seen["orphan fields"] == []


@pytest.mark.processing("model")
def test_a_saved_model_gives_the_librarys_peaks(seen):
    general = {"profile": "tdot", "set": {"county": "Campbell", "region": "1"}}
    basins = peakshed.delineate(
        dem=SAMPLE / "dem.tif",
        outlets=SAMPLE / "outlets.csv",
        land_cover=SAMPLE / "land_cover_illustrative.tif",
        soils=SAMPLE / "soils_illustrative.gpkg",
        **general,
    ).basins
    peaks = peakshed.peaks(basins, rainfall=SAMPLE / "rainfall_illustrative.csv", **general).peaks
    assert sorted(row["peak_cfs"] for row in seen["peaks"]) == approx(sorted(peaks.peak_cfs))


@pytest.mark.window("batch")
def test_each_row_of_a_batch_has_its_own_settings(seen):
    first, second = seen["least areas"]
    assert 1000 <= first < 5000 <= second
