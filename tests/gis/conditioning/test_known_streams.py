"""Flow that joins a burnt line stays on it."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from pytest import approx

from gis.conditioning.known_streams import burn_streams
from gis.flow.terrain import Routing, route, trace_downstream
from gis.grid.footprints import cells_along
from gis.outlets.leaks import find_leaks
from peakshed.progress import silent
from tests.gis.terrains import assert_drains, edited, ends_of, random_dem, seeds, small_dem
from tests.support.random_terrain import path_from


def burnt(values, *lines, engine="native"):
    dem = small_dem(values)
    surface = dem.elevations_m.copy()
    steps = burn_streams(surface, dem.grid, list(map(shapely.LineString, lines)), 1.8)
    return route(replace(dem, edited_m=surface, stream_steps=steps), Routing(engine, 1), silent)


def places(terrain, x, y):
    grid = terrain.dem.grid
    return np.column_stack(grid.xy(*grid.pixels(trace_downstream(terrain, x, y))))


@given(seeds)
def test_flow_that_joins_a_network_of_lines_follows_it_to_its_mouth(seed):
    """Ground that falls 12 m to the south, with pits of up to 8 m. Lines are drawn either way."""
    random = np.random.default_rng(seed)
    values = 0.4 * np.indices((30, 30))[0][::-1] + random.uniform(0, 1, (30, 30))
    values[8:-8] -= 8 * (random.random((14, 30)) < 0.1)
    trunk = np.column_stack([random.uniform(100, 200, 4), [295, 200, 100, 1]])
    lines = [
        trunk,
        [(random.uniform(5, 60), 295), trunk[1]],
        [(random.uniform(240, 295), 295), trunk[2]],
    ]
    lines = [line[:: random.choice([1, -1])] for line in lines]
    terrain = burnt(values.round(random.choice([0, 3])), *lines)
    runs = [
        run for line in lines for run in cells_along(shapely.LineString(line), terrain.dem.grid)
    ]
    under = set(np.concatenate(runs).tolist())
    mouth = terrain.dem.grid.cell_at(*terrain.dem.grid.pixel_at(*trunk[-1]))
    assert_drains(terrain)
    for cell in under:
        path = path_from(terrain, cell)
        assert set(path[: path.index(mouth)]) <= under


@given(seeds)
def test_whatever_the_edits_water_follows_each_line_or_is_found_to_leave_it(seed):
    random = np.random.default_rng(seed)
    dem = edited(random, random_dem(random))
    terrain, other = (route(dem, Routing(name, 1), silent) for name in ("native", "pysheds"))
    assert np.array_equal(terrain.directions, other.directions)
    cells, following = dem.stream_steps.T
    exits = {
        *cells[cells == following],
        *dem.sink_cells,
        *(leak.cell for leak in find_leaks(terrain)),
    }
    for cell in cells:
        path = path_from(terrain, cell)
        on_line = np.minimum.accumulate(np.isin(path, cells))
        assert np.array(path)[on_line][-1] in exits


def test_a_diagonal_line_is_one_stream_of_its_own_length():
    rows, columns = np.indices((40, 40))
    terrain = burnt(50 - 0.1 * (rows + columns), [(3, 399), (399, 3)])
    assert shapely.LineString(places(terrain, 3, 399)).length == approx(390 * 2**0.5, rel=0.03)
    assert len(set(ends_of(terrain)[terrain.dem.stream_steps[:, 0]])) == 1


@pytest.mark.parametrize("ways", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_pieces_that_meet_on_an_embankment_are_one_stream(ways):
    values = np.tile(10 - 0.05 * np.arange(60), (5, 1))
    values[:, 29:32] = 20
    pieces = [(55, 25), (305, 25)], [(305, 25), (599, 25)]
    terrain = burnt(values, *(piece[::way] for piece, way in zip(pieces, ways, strict=True)))
    assert places(terrain, 55, 25)[-1] == approx((595, 25))


def test_two_rivers_whose_lines_touch_at_the_divide_stay_apart():
    values = np.tile(20 - 0.2 * abs(np.arange(60) - 25), (5, 1))
    terrain = burnt(values, [(255, 25), (1, 25)], [(255, 25), (599, 25)])
    assert [places(terrain, x, 25)[-1, 0] for x in (205, 305)] == approx([5, 595])


@pytest.mark.parametrize(("start", "end"), [(5, 295), (295, 5)])
def test_on_level_ground_a_line_runs_as_it_was_drawn(start, end):
    terrain = burnt(np.full((5, 30), 3.0), [(start, 25), (end, 25)])
    assert places(terrain, start, 25)[-1] == approx((end, 25))


def test_a_line_across_a_deep_valley_does_not_lead_its_river_up_the_hill():
    rows, columns = np.indices((20, 41))
    terrain = burnt(abs(columns - 20) + 5 - 0.2 * rows, [(1, 105), (409, 105)])
    assert places(terrain, 205, 195)[-1] == approx((205, 5))
    assert find_leaks(terrain)[0].strays
