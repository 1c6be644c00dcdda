"""The stream network and the raindrop, on the open book."""

import geopandas
import pandas as pd
from pytest import approx

import peakshed
from tests.support import BOOK_TRANSFORM, FT, cli, coarse_book, write_raster


def test_a_raindrop_runs_down_the_side_and_then_the_valley(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", coarse_book(), BOOK_TRANSFORM)
    starts = pd.DataFrame({"id": ["side", "off"], "x": [210, 9000], "y": [610, 610]})
    found = peakshed.trace(dem, starts)
    assert found.failed == ["off"]
    [path] = found.flow_paths.itertuples()
    assert path.geometry.coords[-1] == approx((10, -90))
    assert path.flow_length_ft * FT == approx(200 + 700, rel=1e-3)
    assert path.flow_path_slope_ft_ft == approx((20 + 7) / 900, rel=1e-3)


def test_the_streams_command_draws_the_valley(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", coarse_book(), BOOK_TRANSFORM)
    done = cli("streams", "--dem", dem, "--stream-area", "20ha", "--out", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    [line] = geopandas.read_file(tmp_path / "out/results.gpkg", layer="streams").geometry
    # Each 20 m of valley drains 580 m of sides, so 20 ha is reached in the 18th cell from the top.
    assert line.bounds == approx((10, -90, 10, 850))
