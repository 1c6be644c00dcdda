"""Real DEMs and maps, against surveys and other programs."""

import re

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

import peakshed
from gis.flow.terrain import Routing, route
from gis.io.dem import DemSource
from peakshed.progress import silent
from tests.support import AC, FT, cli, read_csv


def test_coweeta(data, tmp_path):
    site = data / "coweeta"
    done = cli(
        *("run", "--dem", site / "dem_10m_utm17.tif", "--outlets", site / "weirs.csv"),
        *("--land-cover", site / "nlcd.tif", "--soils", site / "soils_ssurgo.gpkg"),
        *(
            "--rainfall",
            data / "atlas14" / "nashville_All_Depth_English_PDS.csv",
            "--out",
            tmp_path,
        ),
    )
    assert done.returncode == 0, done.stderr
    surveyed = pd.read_csv(site / "weirs.csv", index_col="id").surveyed_ha
    basins = pd.read_csv(tmp_path / "basins.csv", index_col="outlet_id")
    assert ((basins.area_ac * AC / 1e4 / surveyed - 1).abs() <= 0.10).sum() >= 5
    assert basins.warnings.str.contains("rainfall table is for a point about 200 mi away").all()
    chosen = pd.read_csv(tmp_path / "peaks.csv").query("recommended and peak_cfs > 0")
    assert chosen.groupby("outlet_id").size().to_dict() == dict.fromkeys(surveyed.index, 6)


def test_coweeta_soil_areas_match_exact_polygon_overlay(data):
    site = data / "coweeta"
    soils = geopandas.read_file(site / "soils_ssurgo.gpkg")
    results = peakshed.delineate(site / "dem_10m_utm17.tif", site / "weirs.csv", soils=soils)
    exact = geopandas.overlay(results.basins[["outlet_id", "geometry"]], soils, keep_geom_type=True)
    expected = (exact.area / AC).groupby([exact.outlet_id, exact.hydgrpdcd]).sum()
    found = results.overlay.groupby(["outlet_id", "soil"]).area_ac.sum()
    assert found.sub(expected.rename_axis(found.index.names), fill_value=0).abs().max() < 0.15


def test_eno_against_taudem(data):
    [answer] = read_csv(data / "eno" / "answers.csv")
    basins = peakshed.delineate(data / "eno" / "dem.tif", data / "eno" / "outlets.shp").basins
    assert basins.area_ac[0] * AC / 1e6 == approx(float(answer["mask_area_km2"]), rel=0.01)
    assert basins.flow_length_ft[0] * FT == approx(float(answer["taudem_longest_path_m"]), rel=0.03)
    ours, theirs = (
        basins.geometry[0],
        geopandas.read_file(data / "eno" / "taudem_basin.gpkg").geometry[0],
    )
    assert ours.is_valid
    assert ours.intersection(theirs).area / ours.union(theirs).area > 0.98


def test_shoal_creek(data):
    site = data / "shoal_creek"
    basin = peakshed.delineate(
        site / "dem_10m.tif",
        pd.DataFrame({"x": [620180], "y": [3348913]}),
        land_cover=site / "nlcd.tif",
        soils=site / "watershed_and_soils.gpkg",
        impervious=site / "impervious_pct.tif",
    ).basins.iloc[0]
    assert basin.area_mi2 == approx(12.92, rel=0.06)
    assert "touches the DEM's edge" in basin.warnings
    assert basin.impervious_pct == approx(53.4, abs=2)


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("florida_flat_3m", "m"),
        ("kentucky_usft", "ft"),
        ("minnesota_1m_depressions", "m"),
        ("texas_3arcsec_int16", "m"),
    ],
)
def test_real_dems_drain_wholly_and_alike_in_both_engines(data, name, unit):
    dem = DemSource(data / "dems" / f"{name}.tif").read()
    one, other = (route(dem, Routing.of(dem, engine), silent) for engine in ("pysheds", "native"))
    assert dem.z_units == unit
    assert np.array_equal(one.directions, other.directions)
    assert one.counts[one.directions == 8].sum() == np.isfinite(dem.elevations_m).sum()


def test_a_dem_with_a_broken_crs_is_refused(data):
    with pytest.raises(peakshed.InputError, match=r"badcrs\.tif: has no usable CRS.*Assign"):
        peakshed.delineate(
            data / "dems" / "virginia_degrees_feet_badcrs.tif", data / "eno/outlets.shp"
        )


@pytest.mark.parametrize("dem", ["dem_10m_utm17.tif", "dem_degrees.tif"])
def test_each_weir_is_right_or_is_offered_the_right_basin(data, dem):
    site, settings = data / "coweeta", {"outlets_crs": "EPSG:26917", "units": "si"}
    weirs = pd.read_csv(site / "weirs.csv", index_col="id")
    results = peakshed.delineate(site / dem, site / "weirs.csv", **settings)
    basins = results.basins.set_index("outlet_id")
    offers = results.alternatives.join(weirs.surveyed_ha, on="outlet_id")
    offers = offers[(offers.area_ha / offers.surveyed_ha - 1).abs() <= 0.15].set_index("outlet_id")
    wrong = basins.index[(basins.area_ha / weirs.surveyed_ha - 1).abs() > 0.15]
    assert len(wrong) <= 2
    for name in wrong:
        said = map(float, re.findall(r"(\d[\d.]*) ha\b", basins.warnings[name]))
        assert approx(offers.area_ha[name], rel=0.005) in list(said)

    for known in (offers.area_ha[wrong], weirs.surveyed_ha):
        outlets = weirs.assign(known_area_ha=known).reset_index()
        switched = peakshed.delineate(site / dem, outlets, **settings).basins.set_index("outlet_id")
        assert list(switched.area_ha) == approx(list(weirs.surveyed_ha), rel=0.15)
        assert list(switched.area_ha[wrong]) == approx(list(offers.area_ha[wrong]), rel=1e-3)


def test_culverts_join_up_the_florida_canal(data):
    dem = data / "dems" / "florida_flat_3m.tif"
    # Two ditches stop short of the canal along the north edge: one at a street, one at a berm.
    crossings = [[(531532, 3101092), (531535, 3101174)], [(531178, 3101146), (531178, 3101165)]]
    culverts = geopandas.GeoDataFrame(geometry=shapely.linestrings(crossings), crs="EPSG:26917")
    starts = pd.DataFrame({"x": [531535, 531178], "y": [3100950, 3101125]})
    canal = shapely.LineString([(530525, 3101154), (531560, 3101175)]).buffer(8)

    def end_in_canal(**edits):
        paths = peakshed.trace(dem, starts, **edits).flow_paths.geometry
        return [canal.contains(shapely.get_point(path, -1)) for path in paths]

    assert end_in_canal() == [False, False]
    assert end_in_canal(culverts=culverts) == [True, True]
    # Breaching finds the berm's culvert, and does not let the canal out through its own banks.
    [_, breached] = peakshed.trace(dem, starts, depressions="breach").flow_paths.geometry
    assert breached.intersection(canal).length > 450  # to its junction with a canal from the north
    found = peakshed.delineate(dem, pd.DataFrame({"x": [531555], "y": [3101114]})).missing_culverts
    assert len(found) == 2
    assert all(found.distance(line).min() < 3 for line in culverts.geometry)
