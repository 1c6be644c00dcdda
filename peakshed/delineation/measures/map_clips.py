"""Keeping the little of the terrain, land cover and soils that the report's maps need.

A clip is a small north-up array. Beside each, ``NAME_bounds`` says where it lies.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import shapely
from affine import Affine

from gis.basins.flow_path import FlowPath
from gis.errors import GisError
from gis.io.dem import Dem
from gis.io.layers import ClassLayer
from peakshed.delineation.basin_set import BasinSet
from peakshed.errors import InputError
from peakshed.model.extents import RUN_MOST, Bounds, around, aspect_of

_ELEVATION_SAMPLES = 360
_CLASS_SAMPLES = 200
_PROFILE_POINTS = 300
_LEVELS = 4095  # of elevation, which is finer than any contour or shade that is drawn


def store_map_clips(basin_set: BasinSet, count: int) -> None:
    """Keep the clips on each outlet, coarser where the run has a large `count` of them."""
    plans, dem, maps = basin_set.inputs.plans, basin_set.basins.terrain.dem, basin_set.maps
    covers = plans.covers if plans else {}
    detail = 1.0 if count <= RUN_MOST else 0.5  # all clips are held in memory
    found = [(part, outlet) for part, outlet in basin_set.outlets() if outlet.polygon]
    for part, outlet in found:
        bounds = outlet.polygon.bounds
        outlet.map_clips |= _elevations("heights", dem, bounds, detail)
        outlet.map_clips["profile"] = _profile(basin_set.paths[part])
        layers = {"cover": maps.cover, "soils": maps.soils}
        for number, (name, other) in enumerate(outlet.scenarios.items(), 1):
            if name in covers and other.patches != outlet.patches:
                layers[f"cover{number}"] = covers[name].over(maps).cover
        for name, layer in layers.items():
            if layer:
                named = maps.group_of if name == "soils" else str
                outlet.map_clips |= _classes(name, layer, named, bounds, detail)
    if found:
        whole = shapely.total_bounds([outlet.polygon for _, outlet in found])
        found[0][1].map_clips |= _elevations("overview", dem, tuple(whole), 1.0)


def _elevations(name: str, dem: Dem, bounds: Bounds, detail: float) -> dict[str, Any]:
    """Give elevations as levels from 1 up, within ``NAME_range`` in metres. Level 0 is nodata."""
    grid, cell = dem.grid, dem.grid.transform
    metres = grid.cell_width_m / abs(cell.a), grid.cell_height_m / abs(cell.e)
    west, south, east, north = around(bounds, metres, aspect_of(bounds, metres))
    (left, top), (right, bottom) = grid.pixel_at(west, north), grid.pixel_at(east, south)
    step = math.ceil(max(right - left, bottom - top) / (_ELEVATION_SAMPLES * detail))
    rim = 3 * step  # so that the picture can be smoothed right up to its edge
    top, left = max(int(top) - rim, 0), max(int(left) - rim, 0)
    elevations = dem.elevations_m[top : int(bottom) + rim : step, left : int(right) + rim : step]
    if np.isnan(elevations).all():
        return {}
    low, high = float(np.nanmin(elevations)), float(np.nanmax(elevations))
    levels = np.nan_to_num(np.rint((elevations - low) * ((_LEVELS - 1) / (high - low or 1))) + 1)
    corner = cell @ Affine.translation(left + 0.5 - step / 2, top + 0.5 - step / 2)
    west, north = corner @ (0, 0)
    east, south = corner @ np.multiply(elevations.shape[::-1], step)
    return {
        name: levels.astype(np.uint16),
        f"{name}_range": np.array([low, high]),
        f"{name}_bounds": np.array([west, south, east, north]),
    }


def _classes(
    name: str, layer: ClassLayer, named: Callable[[str], str | None], bounds: Bounds, detail: float
) -> dict[str, Any]:
    """Each sample's place in ``NAME_names``, where a gap has an empty name."""
    west, south, east, north = bounds
    side = int(_CLASS_SAMPLES * detail)
    transform = Affine((east - west) / side, 0, west, 0, (south - north) / side, north)
    values = layer.sample((side, side), transform)
    distinct = np.unique(values)
    names = [""] * distinct.size
    for index in np.flatnonzero(~np.isnan(distinct)):
        # A code that cannot be read may lie beside the basin, where it does the study no harm.
        with suppress(GisError, InputError):
            names[index] = named(layer.label(float(distinct[index]))) or ""
    return {
        name: np.searchsorted(distinct, values).astype(np.min_scalar_type(distinct.size)),
        f"{name}_names": np.array(names),
        f"{name}_bounds": np.array(bounds),
    }


def _profile(path: FlowPath) -> Any:
    """Distances from the outlet, and elevations, in metres. It keeps the 10 % and 85 % points."""
    length = path.length_m
    upstream, elevations = length - path.distances_m[::-1], path.elevations_m[::-1]
    thinned = upstream[:: math.ceil(upstream.size / _PROFILE_POINTS)]
    distances = np.union1d(thinned, [0.10 * length, 0.85 * length, length])
    return np.array([distances, np.interp(distances, upstream, elevations)])
