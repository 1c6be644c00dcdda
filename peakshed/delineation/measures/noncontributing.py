"""The area around a basin that drains to kept sinks, and would reach it if they overflowed."""

from collections.abc import Mapping

import shapely

from gis.basins import outlines
from gis.basins.characteristics import characterize
from gis.basins.delineate import Basins, delineate
from gis.basins.sinks import sinks_above
from hydrology_core.model.basin import Origin
from hydrology_core.units import M2_PER_AC
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet

_WARN_FROM = 0.10


def record_noncontributing(
    basins: Basins, areas_m2: list[float], placed: Mapping[int, list[Outlet]]
) -> None:
    terrain, above = basins.terrain, sinks_above(basins)
    held = {}
    if any(above):
        catchments = delineate(terrain, (sink for sinks in above for sink in sinks))
        measured, shapes = characterize(catchments), outlines.pixel_outlines(catchments)
        for sink, found, shape in zip(catchments.outlets.tolist(), measured, shapes, strict=True):
            held[sink] = (found.area_m2, found.touches_edge, shape)
    for cell, area_m2, sinks in zip(basins.outlets.tolist(), areas_m2, above, strict=True):
        whole = [held[sink] for sink in sinks]
        sunk_m2 = sum(size for size, _, _ in whole)
        merged = shapely.get_parts(shapely.union_all([shape for _, _, shape in whole]))
        for outlet in placed[cell]:
            basin = outlet.basin
            basin.offer("noncontributing_area_ac", sunk_m2 / M2_PER_AC, Origin.MEASURED)
            basin.offer("total_area_ac", (area_m2 + sunk_m2) / M2_PER_AC, Origin.MEASURED)
            if whole:
                outline = shapely.MultiPolygon(list(merged))
                outlet.noncontributing = outlines.on_map(outline, terrain.dem.grid)
            more = "at least " * any(cut for _, cut, _ in whole)
            if more or sunk_m2 >= _WARN_FROM * (area_m2 + sunk_m2):
                basin.warn(Message("drains_to_sinks", at_least=more, area_ac=sunk_m2 / M2_PER_AC))
