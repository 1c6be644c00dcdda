"""Basins, their areas, flow paths and streams, on random terrain."""

import numpy as np
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gis.basins.characteristics import characterize
from gis.basins.delineate import delineate
from gis.basins.outlines import on_map, pixel_outlines
from gis.flow.terrain import route
from gis.grid import d8
from gis.outlets.diversions import diverted, paths_along
from peakshed.progress import silent
from tests.gis.terrains import (
    NATIVE,
    edited,
    random_dem,
    random_lines,
    routed,
    seeds,
    some_cells,
)
from tests.support.random_terrain import dems, path_from


@given(dems(), st.data())
def test_basins_are_what_following_each_raindrop_gives(dem, data):
    terrain = route(dem, NATIVE, silent)
    elevations, offsets = dem.elevations_m.ravel(), d8.offsets(dem.grid.shape[1])
    cells = np.flatnonzero(~np.isnan(elevations)).tolist()
    paths = {cell: path_from(terrain, cell) for cell in cells}
    assert all(np.isnan(elevations[path[-1] + offsets]).any() for path in paths.values())

    def length(path):
        return np.hypot(*np.diff(dem.grid.xy(*dem.grid.pixels(np.array(path))))).sum()

    outlets = data.draw(
        st.lists(st.sampled_from(paths[data.draw(st.sampled_from(cells))]), min_size=1)
    )
    outlets += data.draw(st.lists(st.sampled_from(cells), max_size=5))
    basins = delineate(terrain, outlets)
    measured, outlines = characterize(basins), pixel_outlines(basins)
    for outlet in outlets:
        part = basins.parts_at(outlet)
        above = [path[: path.index(outlet) + 1] for path in paths.values() if outlet in path]
        polygon = on_map(outlines[part], dem.grid)
        assert measured[part].cells == terrain.counts.flat[outlet] == len(above)
        assert polygon.is_valid
        assert polygon.area == approx(130 * len(above)) == measured[part].area_m2
        assert length(basins.longest_path(part)) == approx(max(map(length, above)))
        local = [path for path in above if basins.parts_at(path[0]) == part]
        if len(local) > 1:
            assert length(basins.local_path(part)) == approx(max(map(length, local)))
        assert basins.heads[part] == delineate(terrain, [outlet]).heads[0]
    lowest = [
        found.area_m2 for found, below in zip(measured, basins.below, strict=True) if below < 0
    ]
    assert sum(found.local_area_m2 for found in measured) == approx(sum(lowest))


@given(seeds)
def test_local_areas_sum_to_the_whole_and_polygons_have_the_accumulated_area(seed):
    random = np.random.default_rng(seed)
    terrain = routed(edited(random, random_dem(random)))
    for line in random_lines(random):
        terrain = diverted(terrain, paths_along(terrain, line))
    ends = np.flatnonzero(terrain.directions == d8.OUT)
    basins = delineate(terrain, [*ends, *some_cells(random, terrain.dem, 20)])
    found, accumulated = characterize(basins), 100.0 * terrain.counts.flat[basins.outlets]
    local = [item.local_area_m2 for item in found]
    assert sum(local) == approx(100 * np.isfinite(terrain.dem.elevations_m).sum())
    assert basins.gather(local, float.__add__) == approx(accumulated)
    polygons = [on_map(shape, terrain.dem.grid) for shape in pixel_outlines(basins)]
    assert shapely.area(polygons) == approx(accumulated)
    assert shapely.is_valid(polygons).all()


@given(dems(), st.data())
def test_the_streams_of_basins_are_every_stream_step_within_them(dem, data):
    terrain = route(dem, NATIVE, silent)
    cells = np.flatnonzero(terrain.counts).tolist()
    basins = delineate(terrain, data.draw(st.lists(st.sampled_from(cells), min_size=1)))
    expected = []
    for cell in np.flatnonzero(terrain.counts >= 3):
        step = np.array(path_from(terrain, cell)[:2])
        if step.size == 2 and (part := basins.parts_at(step[1])) >= 0:
            expected.append((part, *np.transpose(dem.grid.xy(*dem.grid.pixels(step))).flat))
    lines, _, parts = basins.streams_with_parts()
    steps = [
        (part, *start, *end)
        for line, part in zip(lines, parts, strict=True)
        for start, end in zip(line.coords, line.coords[1:], strict=False)
    ]
    assert sorted(steps) == sorted(expected)
