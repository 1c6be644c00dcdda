"""The algorithms with downloads, against services on this computer."""

from pathlib import Path

import pytest
from pytest import approx

import peakshed

pytestmark = [pytest.mark.processing("fetching"), pytest.mark.usefixtures("data")]


def test_nothing_is_downloaded_unless_the_box_is_ticked(seen):
    said, requests = seen["not asked"]
    assert "“DEM” is not given" in said and requests == []
    assert "“Download the inputs that are not given”" in seen["gage, not asked"]


def test_a_download_over_the_limit_names_the_limit(seen):
    assert "“Ask before downloading more than this”" in seen["too large"]


def test_a_point_in_the_maps_crs_gives_the_basin_of_the_local_dem(seen, data):
    dem = data / "coweeta/dem_10m_utm17.tif"
    [area] = peakshed.delineate(dem=dem, at="-83.4589,35.0384").basins.area_ac
    assert seen["delineate"]["BASINS"][0]["area_ac"] == approx(area, rel=0.02)


def test_fetch_gives_its_files_and_a_study_that_runs_with_the_services_stopped(seen):
    names = ("STUDY", "DEM", "LAND_COVER", "SOILS", "RAINFALL")
    files = [Path(seen["fetch"][f"FETCHED_{name}"]) for name in names]
    assert all(file.is_file() and Path(seen["fetch"]["OUT"]) in file.parents for file in files)
    assert seen["to load"] == ["DEM", "Land cover", "Soils"]
    [offline], [online] = seen["offline"]["BASINS"], seen["delineate"]["BASINS"]
    assert offline["area_ac"] == online["area_ac"]


def test_the_gages_near_a_point_are_listed_from_the_nearest(seen):
    """The point is the gage at Prentiss, which drains 140 square miles."""
    first, second, *_ = seen["gages"]["NEARBY_GAGES"]
    assert (first["gage_id"], first["area_mi2"], second["gage_id"]) == ("03500000", 140, "03500240")
    assert seen["no gages"]["NEARBY_GAGES"] == []


def test_a_gage_is_fitted_from_its_number(seen):
    """USGS's record of the Potomac near Washington has the flood of March 1936."""
    assert max(row.get("peak_cfs", 0) for row in seen["gage"]["ANNUAL_PEAKS"]) == 484_000
