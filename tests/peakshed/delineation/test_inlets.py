"""Storm drain inlets, in a street that runs beside a creek."""

import numpy as np
import pandas as pd
import pytest
from affine import Affine
from pytest import approx

import peakshed
from tests.support import write_raster

CREEK, GUTTER, CROWN, FAR_GUTTER = 40.5, 60.5, 65.0, 69.5


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    """In 1 m cells, falling south from y = 400. The near gutter drains x = 55 to the crown."""
    transform = Affine(1, 0, -200, 0, -1, 400)
    x, y = transform @ tuple(np.indices((400, 290))[::-1] + 0.5)
    section = {-200: 22, CREEK: 10, 55: 12, GUTTER: 11.5, CROWN: 11.7, FAR_GUTTER: 11.5, 90: 13}
    elevations = np.interp(x, list(section), list(section.values())) + 0.005 * y
    path = tmp_path_factory.mktemp("street") / "dem.tif"
    return write_raster(path, elevations.astype("float32"), transform)


def study(dem, x, y=49.5, settings=(), **values):
    outlet = pd.DataFrame([{"id": "A", "x": x, "y": y, **values}])
    results = peakshed.delineate(dem, outlet, units="si", engine="native", **dict(settings))
    return results.basins.iloc[0], set(results.messages.query("severity != 'note'").code)


@pytest.mark.parametrize("off_m", [-2, 0, 1.5])
def test_an_inlet_takes_its_gutter_and_not_the_creek(street, off_m):
    basin, codes = study(street, GUTTER + off_m, outlet_kind="Inlet")
    assert (basin.outlet_x, basin.area_ha) == approx((GUTTER, 10 * 351 / 1e4), rel=0.02)
    assert codes <= {"touches_edge"}


def test_as_a_stream_outlet_it_jumps_to_the_creek_and_says_so(street):
    basin, codes = study(street, GUTTER)
    assert basin.outlet_x == CREEK and "long_snap" in codes


def test_an_inlet_needs_no_stream(street):
    assert "no_stream" in study(street, FAR_GUTTER, 349.5)[1]
    basin, _ = study(street, FAR_GUTTER, 349.5, {"set": {"outlet_kind": "inlet"}})
    assert basin.area_ha == approx(25 * 51 / 1e4, rel=0.05)


@pytest.mark.parametrize("values", [{}, {"known_area_ha": 8.9}, {"snap_radius_m": 10}])
def test_an_inlet_on_the_bank_never_takes_the_creek_but_tells_of_it(street, values):
    basin, codes = study(street, CREEK + 1, outlet_kind="inlet", **values)
    assert basin.area_ha < 0.1 and "inlet_beside_stream" in codes


def test_a_kind_that_is_misspelt_is_refused(street):
    basin, _ = study(street, GUTTER, outlet_kind="inlt")
    assert basin.status == "failed" and "one of stream, inlet" in basin.warnings


def test_on_a_coarse_dem_inlets_get_small_basins_and_a_warning(data):
    x, y = np.random.default_rng(3).uniform(-400, 400, (2, 40)) + np.array([[620400], [3356500]])
    inlets = pd.DataFrame({"x": x, "y": y, "outlet_kind": "inlet"})
    results = peakshed.delineate(data / "shoal_creek" / "dem_10m.tif", inlets, engine="native")
    assert not results.failed and results.basins.area_ac.max() < 5
    assert (results.messages.code == "inlet_dem_too_coarse").sum() == 40


@pytest.fixture(scope="module")
def sags(tmp_path_factory):
    """Two bowls of 80 by 120 m, side by side, that overflow south. The divide between is low."""
    transform = Affine(1, 0, -10, 0, -1, 140)
    x, y = transform @ tuple(np.indices((160, 180))[::-1] + 0.5)
    across = np.interp(x, [-10, 0, 40.5, 80, 120.5, 160, 170], [2, 3, 0, 0.5, 0, 3, 2])
    along = np.interp(y, [-20, 0, 60.5, 120, 140], [-3, 1.5, 0, 3, 2])
    noise = np.random.default_rng(1).normal(0, 0.005, x.shape)
    path = tmp_path_factory.mktemp("sags") / "dem.tif"
    return write_raster(path, (10 + across + along + noise).astype("float32"), transform)


@pytest.mark.parametrize("off_m", [(0, 0), (2, -2), (-1, 3)])
def test_sag_inlets_take_all_the_flow_of_their_hollows(sags, off_m):
    inlets = pd.DataFrame({"x": [40.5, 120.5], "y": 60.5, "outlet_kind": "inlet"})
    inlets[["x", "y"]] += np.array(off_m)
    results = peakshed.delineate(sags, inlets, units="si", engine="native", stream_area="10ha")
    assert list(results.basins.local_area_ha) == approx([0.96, 0.96], rel=0.05)
    # One bowl overflows into the other.
    assert results.basins.area_ha.sum() == approx(3 * 0.96, rel=0.05)
    assert list(results.messages.query("severity != 'note'").code) == ["sag_takes_overflow"]


@pytest.mark.parametrize("y", [30.5, 80.5])
def test_an_inlet_up_the_side_of_a_hollow_is_warned_of_it(sags, y):
    _, codes = study(sags, 40.5, y, {"stream_area": "10ha"}, outlet_kind="inlet")
    assert "inlet_in_hollow" in codes and "on_embankment" not in codes


@pytest.mark.parametrize("noise_m", [0, 0.01])
def test_a_sag_in_a_street_takes_its_gutter_from_both_sides(tmp_path, noise_m):
    """Crests at y = 60 and 280, and 20 m from the back of the lots to the crown."""
    transform = Affine(1, 0, 0, 0, -1, 300)
    x, y = transform @ tuple(np.indices((300, 50))[::-1] + 0.5)
    section = {0: 1, 5: 1.2, 19.5: 0.15, 20.5: 0, 25: 0.14, 29.5: 0, 30.5: 0.15, 45: 1.2, 50: 1}
    ground = 10 + np.interp(x, list(section), list(section.values()))
    ground += np.interp(y, [0, 60, 120, 280, 300], [-1, 0.12, 0, 2, 1.5])
    ground += np.random.default_rng(0).normal(0, noise_m, x.shape)
    dem = write_raster(tmp_path / "dem.tif", ground.astype("float32"), transform)
    basin, codes = study(dem, 21.5, 121, outlet_kind="inlet")
    assert basin.area_ha == approx(220 * 20 / 1e4, rel=0.05) and not codes
