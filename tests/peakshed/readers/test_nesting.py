"""A file that is nested without end is refused by name, and never ends in a RecursionError."""

import pandas as pd
import pytest
import rasterio.shutil

import peakshed
from tests.support import BOOK_OUTLET, BOOK_TRANSFORM, SAMPLE, coarse_book, write_raster

BASIN = pd.DataFrame({"id": ["A"], "area_ac": 5, "runoff_c": 0.5, "intensity_10yr_in_hr": 4})
FORMS = {
    "lists": lambda depth: "title = " + "[" * depth + "]" * depth,
    "inline tables": lambda depth: "title = " + "{a = " * depth + "1" + "}" * depth,
    "dotted key": lambda depth: "title" + ".a" * depth + " = 1",
    "heading": lambda depth: "[title" + ".a" * depth + "]",
}
DEEP_JSON = "[" * 50_000 + "]" * 50_000


@pytest.mark.parametrize("depth", [32, 900, 5000, 500_000])
@pytest.mark.parametrize("form", FORMS)
def test_a_study_or_profile_has_a_limit(write, form, depth):
    path = write("deep.toml", FORMS[form](depth))
    with pytest.raises(peakshed.InputError, match=r"deep\.toml: nests .* more than 32 deep"):
        peakshed.run(path)
    with pytest.raises(peakshed.InputError, match=r"deep\.toml: nests .* more than 32 deep"):
        peakshed.peaks(BASIN, profile=path)


def test_within_the_limit_the_setting_is_judged(write):
    with pytest.raises(peakshed.InputError, match="title"):
        peakshed.run(write("deep.toml", FORMS["lists"](31)))


def test_deep_results_count_as_damaged_and_are_kept(tmp_path):
    peakshed.peaks(BASIN, out=tmp_path, report=False)
    index = tmp_path / "results.json"
    text = index.read_text("utf-8").replace('"files":', f'"files": {DEEP_JSON}, "others":')
    index.write_text(text, "utf-8")
    with pytest.raises(peakshed.InputError, match=r"results\.json"):
        peakshed.write_report(tmp_path)
    with pytest.raises(peakshed.OutputError, match="not from an earlier Peakshed run"):
        peakshed.peaks(BASIN, out=tmp_path, report=False)
    assert list(peakshed.peaks(tmp_path / "basins.csv").basins.area_ac) == [5]
    assert index.read_text("utf-8") == text


def test_deep_geojson_is_refused(write):
    opening = '{"type": "GeometryCollection", "geometries": [' * 5000
    shape = opening + '{"type": "Point", "coordinates": [-84.2, 36.5]}' + "]}" * 5000
    path = write("deep.geojson", f'{{"type": "Feature", "properties": {{}}, "geometry": {shape}}}')
    with pytest.raises(peakshed.InputError, match=r"deep\.geojson"):
        peakshed.delineate(SAMPLE / "dem.tif", path)


@pytest.mark.parametrize("role", ["dem", "land_cover"])
def test_vrts_in_a_circle_are_refused(tmp_path, role):
    dem = write_raster(tmp_path / "dem.tif", coarse_book(), BOOK_TRANSFORM)
    for name, other in ("ab", "ba"):
        rasterio.shutil.copy(dem, path := tmp_path / f"{name}.vrt", driver="VRT")
        path.write_text(path.read_text("utf-8").replace("dem.tif", f"{other}.vrt"), "utf-8")
    with pytest.raises(peakshed.InputError, match=r"[ab]\.vrt"):
        peakshed.delineate(**{"dem": dem, role: path}, outlets=BOOK_OUTLET)
