"""Each template, once its blanks are filled in, is read by the engine."""

import csv

import numpy as np
import pandas as pd
import pytest

import peakshed
from peakshed.fetch.addresses import read_addresses
from peakshed.model.settings.catalogue import settings_of
from plugin.project.templates import TEMPLATES, template_name, write_template
from tests.support import SAMPLE, write_raster
from tests.support.valleys import FLOORS, TRANSFORM, ground, write_dem

PEAKS = SAMPLE.parent / "tests/promises/inputs/annual_peaks.csv"
FILLED = {
    "land_cover_table": [[7, "Lawn", 39, 61, 74, 80, 0.2, 0, 0, 0.24]],
    "soils_table": [[7, "C"]],
    "variable_maps": [["LIME", "sevens.tif", "percent"]],
    "development": [["", 100, 100, 100, 90, 0, 0, 0]] * 3,
    "gages": [["", PEAKS, 0.04]],
    "storm": [["", hour / 24] for hour in range(25)],
    "scenarios": [["", "", 90, "", ""]],
}


def test_every_file_has_an_editor_or_a_template_or_is_a_download():
    edited = {"rainfall", "subareas", "segments", "ponds", "outlet_values"}
    others = edited | {"streamstats", "gage_peaks"}
    assert {one.name for one in settings_of("run") if one.kind == "file"} <= {*TEMPLATES, *others}


def test_the_filled_templates_make_a_study(tmp_path):
    files = {name: tmp_path / template_name(name) for name in TEMPLATES}
    for name, file in files.items():
        write_template(name, file, "=West")
    for name, typed in FILLED.items():
        headings, *rows = csv.reader(files[name].read_text("utf-8-sig").splitlines())
        pairs = zip(rows or typed, typed, strict=True)
        rows = [[old or new for old, new in zip(*pair, strict=True)] for pair in pairs]
        pd.DataFrame(rows, columns=headings).to_csv(files[name], index=False)
    assert read_addresses(files["addresses"]) == read_addresses()
    sevens = write_raster(tmp_path / "sevens.tif", np.full(ground().shape, 7, "u1"), TRANSFORM)
    results = peakshed.run(
        dem=write_dem(tmp_path, ground()),
        outlets=pd.DataFrame({"id": ["=West"], "x": FLOORS[0], "y": 502.5}),
        **{"land_cover": sevens, "soils": sevens, "rainfall": SAMPLE / "rainfall_illustrative.csv"},
        **files,
        engine="native",
    )
    [basin] = results.basins.to_dict("records")
    assert (basin["curve_number"], basin["bdf"], basin["LIME"]) == (74, 3, pytest.approx(7))
    assert basin["gage_area_mi2"] == 0.04 and set(results.peaks.scenario) == {
        "existing",
        "proposed",
    }
