"""From a DEM to recommended flows under `usgs`, in each state whose variables the maps give."""

import pandas as pd
import pytest
from pytest import approx

import peakshed
from hydrology_core.model.expressions import evaluate
from tests.support import cli
from tests.support import placed_basin as book

# Each state's point, its region, and the NSS code of the set that is then its current one.
SITES = {
    "AL": (-86.8, 33.0, "2", "GC1500"),
    "CT": (-72.35, 41.8, None, "GC1801"),
    "FL": (-81.6, 28.4, "3", "GC1537"),
    "GA": (-83.9, 33.3, "1", "GC1934"),
    "IL": (-88.4, 38.3, "6", "GC2006"),
    "IN": (-85.5, 41.4, "7", "GC1011"),
    "KY": (-83.3, 37.3, "4", "GC527"),
    "LA": (-91.6, 32.3, "Alluvial Plain", "GC1888"),
    "MA": (-72.0, 42.3, None, "GC1741"),
    "ME": (-69.3, 44.7, None, "GC1798"),
    "MO": (-92.5, 39.6, "1", "GC1483"),
    "MS": (-90.6, 33.4, "Alluvial Plain", "GC1912"),
    "NC": (-79.8, 35.7, "1", "GC1936"),
    "OH": (-82.9, 40.3, "A", "GC1788"),
    "PR": (-66.5, 18.2, "1", "GC1863"),
    "SC": (-81.7, 34.4, "1", "GC1935"),
    "VA": (-78.4, 37.3, "Piedmont", "GC2092"),
    "WI": (-89.9, 44.5, "2", "GC1914"),
    "WV": (-81.3, 39.0, "Western Allegheny Plateau", "GC2081"),
}
COUNTIES = {"CT": "09013", "ME": "23027", "WI": "55141"}
GEOMETRY = {
    **dict.fromkeys(("DRNAREA", "CONTDA"), book.AREA_MI2),
    **dict.fromkeys(("CSL10_85", "CSL10_85fm", "CSL1085LFP"), book.slope_10_85_ft_mi(0.001)),
    **dict.fromkeys(("BSHAPE", "BSHAPELFP"), book.LENGTH_MI**2 / book.AREA_MI2),
    **dict.fromkeys(("LC92STOR", "LC06STOR", "STORAGE"), 5),
    **dict.fromkeys(("PCTREG2", "PCTREG3", "PCTREG5", "OHREGC"), 0),
    "ELEV": (100 + 0.001 * (10 * 1475 + 5950)) / 0.3048,
    "PCTREG1": 100,
    "OHREGA": 1,
    "SSURGOCCDD": 0.5,
    "FOREST": 30,
    "LC01WATER": 2.5,
}


@pytest.fixture(scope="module")
def published(data):
    return pd.read_csv(data / "national/regression/equations.csv").query("aep == 0.01")


@pytest.fixture(scope="module")
def county_depths(data):
    table = pd.read_csv(data / "national/rainfall/nrcs_county_rainfall.csv", dtype={2: str})
    return table.groupby("county_fips").max(numeric_only=True)


def test_these_are_the_states_that_need_nothing_more(data):
    states = pd.read_csv(data / "national/regression/states.csv")
    assert set(states.query("computable == 'yes'").state) == set(SITES)


@pytest.mark.parametrize("state", SITES)
def test_a_made_up_basin_needs_only_its_region(state, published, county_depths, tmp_path):
    lon, lat, region, code = SITES[state]
    results = peakshed.run(**book.study(tmp_path, lon, lat), usgs_region=region)
    assert results.basins.state[0] == state
    chosen = results.peaks[results.peaks.recommended].set_index("return_period_yr")
    assert set(chosen.method) == {"regression"}
    assert {10, 25, 50, 100} <= set(chosen.index)
    assert "place_mismatch" not in set(results.messages.code)
    values = GEOMETRY | {"WETLAND": 5 if state == "IN" else 2.5}  # Indiana's includes water
    if state in COUNTIES:
        depths = county_depths.loc[COUNTIES[state]]
        values |= {"I24H10Y": depths.p10yr_24h_in, "I24H100Y": depths.p100yr_24h_in}
    [equation] = published.equation_cfs[published.region_code == code]
    assert chosen.peak_cfs[100] == approx(evaluate(equation, values), rel=0.01)


def test_coweeta_from_its_dem(data, published, tmp_path):
    """The whole basin is in the rural equations' range, and the weirs' are far below it."""
    site = data / "coweeta"
    outlets = pd.read_csv(site / "weirs.csv")[:2]
    outlets.loc[2] = "Creek", 278_815, 3_882_465, None
    outlets.to_csv(tmp_path / "outlets.csv", index=False)
    done = cli(
        *("run", "--profile", "usgs", "--usgs-region", "Blue Ridge", "--no-report"),
        *("--dem", site / "dem_10m_utm17.tif", "--outlets", tmp_path / "outlets.csv"),
        *("--land-cover", site / "nlcd.tif", "--soils", site / "soils_ssurgo.gpkg"),
        *("--out", tmp_path / "out"),
    )
    assert done.returncode == 0, done.stderr
    basins = pd.read_csv(tmp_path / "out/basins.csv", index_col="outlet_id")
    assert set(basins.located_county) == {"Macon County, NC"}
    assert basins.area_mi2["Creek"] == approx(6.278, rel=0.05)  # the laboratory's outline
    chosen = pd.read_csv(tmp_path / "out/peaks.csv").query("recommended and peak_cfs > 0")
    chosen = chosen[chosen.return_period_yr == 100].set_index("outlet_id")
    assert chosen.equation.to_dict() == {"WS1": "noaa-c", "WS2": "noaa-c", "Creek": "usgs_rural"}
    [equation] = published.equation_cfs[published.region_code == "GC1936"]
    values = GEOMETRY | {"PCTREG1": 0, "PCTREG2": 100, "DRNAREA": basins.area_mi2["Creek"]}
    assert chosen.peak_cfs["Creek"] == approx(evaluate(equation, values), rel=1e-3)
    said = pd.read_csv(tmp_path / "out/messages.csv").groupby("outlet_id").code.agg(set)
    assert {"county_depths_doubtful", "storm_among"} <= said["WS1"]
    assert not {"county_depths_doubtful", "storm_among"} & said["Creek"]
