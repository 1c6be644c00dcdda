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
