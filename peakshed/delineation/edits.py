"""The surface that a study routes: the DEM with its culverts, streams, walls and sinks."""

import hashlib
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from gis.basins.sinks import depression_floors
from gis.conditioning import breach, burn
from gis.conditioning.known_streams import burn_streams
from gis.grid.d8 import Cells
from gis.grid.footprints import in_pixels
from gis.grid.geodesy import Grid
from gis.io.dem import Dem
from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.model.quantities import AREA_M2, LENGTH_M, parse_quantity
from peakshed.model.study import Study
from peakshed.readers.map_inputs import MapInputs

_DEFAULTS = {"burn_depth": "6ft", "wall_height": "30ft", "breach_length": "300ft"}
# In depths of the pond. A ripple in a canal's bed must be filled, not let out through its levee.
_DEEPEST_CUT, _DEEPEST_ROAD_CUT = 4, 10
_VERSION = 5  # raise it whenever the same settings would edit a DEM differently


def keeps_sinks(study: Study) -> bool:
    return study.sinks is not None or bool(study.sink_depth or study.sink_area)


def edits_key(inputs: MapInputs) -> str:
    """Give a hash of all that decides `edited`. It is empty for a study with no edits."""
    study = inputs.study
    layers = [*vars(inputs.edits).values(), _breached_roads(inputs)]
    if not (any(layers) or keeps_sinks(study) or study.depressions == "breach"):
        return ""
    sizes = [_length_m(study, name) for name in (*_DEFAULTS, "sink_depth")]
    digest = hashlib.sha256(repr((_VERSION, sizes, study.sink_area, study.depressions)).encode())
    for shapes in layers:
        digest.update(shapely.GeometryCollection(shapes).wkb)
    return digest.hexdigest()


def edited(dem: Dem, inputs: MapInputs) -> Dem:
    """Apply the study's edits to a DEM or a window of it, passing over those that lie off it."""
    if not edits_key(inputs):
        return dem
    study, edits, grid = inputs.study, inputs.edits, dem.grid
    surface = dem.elevations_m.copy()
    steps = burn_streams(
        surface, grid, _on(edits.burn_streams, grid), _length_m(study, "burn_depth")
    )
    walls = burn.raise_walls(surface, grid, _on(edits.walls, grid), _length_m(study, "wall_height"))
    tops = surface.ravel()[walls]
    burn.cut_culverts(surface, grid, _on(edits.culverts, grid))
    walls = walls[surface.ravel()[walls] == tops]

    marked = (burn.low_ground(surface, grid, at.x, at.y)[:1] for at in _on(edits.sinks, grid))
    sinks = np.unique(np.concatenate([np.empty(0, np.int64), *marked]))
    dem = replace(dem, edited_m=surface, sinks=sinks, stream_steps=steps)
    if study.sink_depth or study.sink_area:
        area_m2 = parse_quantity(study.sink_area or "0", AREA_M2)
        # Once a depression is kept, each hollow inside it has a brim of its own.
        while (floors := depression_floors(dem, _length_m(study, "sink_depth"), area_m2)).size:
            dem = replace(dem, sinks=np.union1d(dem.sink_cells, floors))

    if (roads := _breached_roads(inputs)) or study.depressions == "breach":
        length_m, (pits, depths_m) = _length_m(study, "breach_length"), breach.ponded_pits(dem)
        if roads:
            near = _is_beside(pits, roads, grid, length_m)
            pits, depths_m = pits[near], depths_m[near]
        deepest_m = depths_m * (_DEEPEST_ROAD_CUT if roads else _DEEPEST_CUT)
        breach.breach(dem, pits, deepest_m, length_m, walls)
    return dem


def check_edits(inputs: MapInputs) -> list[Message]:
    """Give notices of the edits that lie off the DEM, and refuse a layer that is wholly off it."""
    notices = []
    layers = vars(inputs.edits) | {"road": [line for _, line in inputs.roads]}
    for role, shapes in layers.items():
        off = len(shapes) - len(_on(shapes, inputs.dem.grid))
        if shapes and off == len(shapes):
            raise InputError(Message("layer_off_dem", role=role, dem=str(inputs.dem.path)))
        if off:
            notices.append(Message("edits_off_dem", role=role, count=off, total=len(shapes)))
    if _breached_roads(inputs):
        notices.append(Message("road_breached"))
    return notices


def edit_sizes_ft(inputs: MapInputs) -> dict[str, float]:
    """Give the sizes that the study's edits use, defaults included."""
    study, edits = inputs.study, inputs.edits
    breaches = _breached_roads(inputs) or study.depressions == "breach"
    used = zip(_DEFAULTS, (edits.burn_streams, edits.walls, breaches), strict=True)
    return {
        f"{name}_ft": _length_m(study, name) / LENGTH_M["ft"] for name, shapes in used if shapes
    }


def _breached_roads(inputs: MapInputs) -> list[Any]:
    """A road's embankment would send each stream to the road's lowest point, not to its culvert."""
    return [] if inputs.study.depressions else [line for _, line in inputs.roads]


def _length_m(study: Study, name: str) -> float:
    return parse_quantity(getattr(study, name) or _DEFAULTS.get(name, "0"), LENGTH_M)


def _on(shapes: list[Any], grid: Grid) -> list[Any]:
    extent = shapely.box(0, 0, grid.shape[1], grid.shape[0])
    outline = shapely.transform(extent, grid.xy, interleaved=False)
    found = np.array(shapes, dtype=object)
    return found[shapely.intersects(outline, found)].tolist()


def _is_beside(cells: Cells, lines: list[Any], grid: Grid, distance_m: float) -> Any:
    sizes = np.array([grid.cell_width_m, grid.cell_height_m])
    roads = shapely.transform(in_pixels(shapely.multilinestrings(lines), grid), sizes.__mul__)
    zone = roads.buffer(distance_m)
    shapely.prepare(zone)
    columns, rows = grid.pixels(cells)
    return shapely.contains_xy(zone, columns * sizes[0], rows * sizes[1])
