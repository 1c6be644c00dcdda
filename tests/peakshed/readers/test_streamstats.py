"""StreamStats downloads. The files are made up, in the layout that its web page writes."""

import json

import pandas as pd
import pytest

import peakshed
from tests.support import flows

# Gage 03312795 of SIR 2024-5130, whose 100-year regression flow is 872 cfs.
REPORT = """StreamStats Output Report

State/Region ID,TN
Workspace ID,TN20260105120000000000
Latitude,36.52000
Longitude,-86.02000
Time,1/5/2026, 12:00:00 PM

Basin Characteristics
"Parameter Code","Parameter Description","Value","Unit"
"CSL10_85","Slope, by the 10 and 85 method","75.7038","feet per mi"
"DRNAREA","Area","0.988414","square miles"
"PERMGTE2IN","Of no use here","40","percent"
"LC11IMP","Not computed","-999","percent"


Peak-Flow Statistics Parameters,100.0 Percent TN Peakflow Region 2 SIR 2024-5130
"Parameter Code","Parameter Name","Value","Units","Min Limit","Max Limit"
"DRNAREA","Drainage Area","0.988414","square miles","0.42","2560"

Peak-Flow Statistics Parameters,100.0 Percent TN DAO Peakflow Region 2 SIR 2024 5130
"Parameter Code","Parameter Name","Value","Units","Min Limit","Max Limit"
"DRNAREA","Drainage Area","0.988414","square miles","0.42","2560"

Peak-Flow Statistics Flow Report,100.0 Percent TN Peakflow Region 2 SIR 2024-5130
"Statistic","Value","Unit"
"1-percent AEP flood","872","ft^3/s"
"""
REGIONS = [{"code": "GC2016", "percentWeight": 100}, {"code": "GC343", "percentWeight": 100}]
PROPERTIES = {"Name": "TN20260105", "DRNAREA": 0.988414, "CSL10_85": 75.7038, "Shape_Area": 9}
PROPERTIES["FlowStatistics"] = [{"name": "Peak-Flow Statistics", "regressionRegions": REGIONS}]
GEOJSON = json.dumps({"features": [{"id": "globalwatershed", "properties": PROPERTIES}]})
USGS = {"profile": "usgs", "return_periods": 100}


@pytest.mark.parametrize(
    ("name", "text", "encoding"),
    [
        ("data.csv", REPORT, "utf-8"),
        ("data.csv", REPORT.replace("\n", ",,\r\n"), "utf-8-sig"),
        ("data.txt", REPORT.replace(", ", " ").replace(",", "\t"), "utf-16"),
        ("data.geojson", GEOJSON, "utf-8"),
    ],
)
def test_a_download_is_a_table_of_one_basin(write, name, text, encoding):
    results = peakshed.peaks(write(name, text, encoding), **USGS)
    assert flows(results, "regression", "usgs_rural") == {100: pytest.approx(872, rel=0.003)}
    assert (results.basins.outlet_id[0], results.basins.usgs_region[0]) == ("data", "2")


def test_it_serves_a_manuals_own_sets_too(write):
    values = {"region": 2, "impervious_pct": 1}
    results = peakshed.peaks(write("data.csv", REPORT), profile="tdot", set=values)
    assert flows(results, "regression", "tn_rural_2025_multi")[100] == pytest.approx(872, rel=0.003)


def test_a_folder_has_a_file_for_each_outlet_and_its_own_values_stay(write, tmp_path):
    for name in ("Mill Creek", "B", "stray"):
        write(f"{name}.csv", REPORT)
    basins = pd.DataFrame({"id": ["mill creek", "B"], "area_mi2": [2, 1], "CSL10_85": [None, 50]})
    results = peakshed.peaks(basins, streamstats=tmp_path, **USGS)
    assert list(results.basins.slope_10_85_ft_mi) == [75.7038, 50]
    assert list(results.basins.area_mi2) == [2, 1]
    assert results.peaks.peak_cfs[0] == pytest.approx(872, rel=0.003)
    said = set(zip(results.messages.outlet_id, results.messages.code, strict=True))
    assert {("", "downloads_unused"), ("mill creek", "variable_differs")} <= said
    assert ("B", "variable_differs") not in said


def test_a_set_that_is_not_known_gives_no_region(write):
    results = peakshed.peaks(write("a.csv", REPORT.replace("Region 2", "Region 9")), **USGS)
    assert "download_sets_unknown" in set(results.messages.code)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (REPORT.partition("Basin Char")[0], "holds no basin characteristics"),
        ('{"features": 3}', "holds no basin characteristics"),
        (REPORT.replace("75.7038", "steep"), "a.csv: CSL10_85 'steep' is not a number"),
    ],
)
def test_a_bad_download_is_refused(write, text, words):
    basins = pd.DataFrame({"id": ["A"], "area_mi2": [1]})
    with pytest.raises(peakshed.InputError, match=words):
        peakshed.peaks(basins, streamstats=write("a.csv", text), **USGS)


def test_a_file_that_is_for_no_outlet_is_refused(write):
    basins = pd.DataFrame({"id": ["A", "B"], "area_mi2": 1})
    with pytest.raises(peakshed.InputError, match=r"such as A\.csv"):
        peakshed.peaks(basins, streamstats=write("data.csv", REPORT), **USGS)
