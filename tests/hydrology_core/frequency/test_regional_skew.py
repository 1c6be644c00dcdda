"""The regional skew at a gage's place."""

import pytest
from pytest import approx

import peakshed
from hydrology_core import HydrologyError, published
from hydrology_core.frequency.regional_skew import map_skew, published_skew
from tests.peakshed.readers.gages.forms import PLAIN, watstore
from tests.support import read_csv, typed_peaks


@pytest.mark.parametrize(
    ("place", "site", "skew", "doubts"),
    [
        ((-86.8, 36.1, "TN"), "", (0.048, 0.16), []),
        ((-86.2, 39.8, "IN"), "03353000", (0.086, 0.13), []),
        ((-77.5, 37.6, "VA"), "02037500", (0.50, 0.33), []),
        ((-82.2, 36.9, "VA"), "03524000", (0.048, 0.16), []),
        ((-70.3, 41.7, "MA"), "", (0.37, 0.14), ["skew_may_not_apply"]),
        ((-149.9, 61.2, "AK"), "", (0.70, 0.302), ["skew_from_old_map"]),
    ],
)
def test_the_study_of_a_gages_region(place, site, skew, doubts):
    found = published_skew(*place, site)
    assert (found[:2], [doubt.code for doubt in found.doubts]) == (skew, doubts)


@pytest.mark.parametrize(
    ("place", "message"),
    [((-77.5, 37.6, "VA"), "depends on the river basin"), ((86.8, 36.1, ""), "west is negative")],
)
def test_a_region_is_never_guessed(place, message):
    with pytest.raises(HydrologyError, match=message):
        published_skew(*place)


def test_the_data_are_the_published_figures(data):
    for row in read_csv(data / "national/regions/b17b_skew_grid.csv"):
        assert map_skew(int(row["lon"]), int(row["lat"])).skew == approx(float(row["skew"]))
    ours = {
        (state, study["skew"], study["mse"])
        for study in published.load("skew/studies")["studies"]
        for state in (*study.get("states", ()), *study.get("parts", ()))
    }
    rows = read_csv(data / "national/regions/regional_skew.csv")
    listed = [row for row in rows if row["status"] == "verified" and row["state"] != "AK"]
    wanted = {(row["state"], float(row["skew"]), float(row["skew_mse"])) for row in listed}
    # The study of the Atlantic drainage names Maryland, though that state's row is not marked.
    assert ours == wanted | {("MD", 0.5, 0.33)}


def test_the_place_comes_from_the_setting_the_file_or_the_outlet(write):
    def skew(text, **more):
        found = peakshed.frequency(write("g.txt", text), regional_skew_from="location", **more)
        return found.statistics["regional_skew"], found.statistics["regional_skew_source"][:18]

    assert skew(watstore()) == (0.048, "USGS SIR 2025-5110")
    assert skew(watstore(), gage_location="-93.6,42.0") == (-0.4, "USGS SIR 2013-5086")
    assert skew(watstore(), regional_skew=0.2) == (0.2, "given")
    with pytest.raises(peakshed.InputError, match="does not say where the gage is"):
        skew(PLAIN)
    gages = write("gages.csv", "outlet_id,file,gage_area_mi2\nA,g.txt,2")
    settings = {"gages": gages, "regional_skew_from": "location"}
    results = typed_peaks(settings, area_mi2=2, outlet_lon=-93.6, outlet_lat=42.0)
    assert {"gage_note"} <= set(results.messages.code) and "2013-5086" in str(results.notices)
