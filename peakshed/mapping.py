"""The GIS half of a study: from the DEM and the outlets to measured basins."""

import os
from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import platformdirs
import shapely

from gis import outlines
from gis.basins import Basins, delineate
from gis.cache import TerrainCache
from gis.characteristics import characterize
from gis.dem import read_dem
from gis.errors import GisError
from gis.flow_path import FlowPath
from gis.overlay import overlay
from gis.rasters import is_raster, raster_files
from gis.snapping import Miss, Snap, default_radius_m, snap
from gis.terrain import Routing, Terrain, route
from hydrology_core.basin import Origin
from hydrology_core.limits import Value
from hydrology_core.profile import Profile
from hydrology_core.units import M2_PER_AC, M_PER_FT
from peakshed.composites import record_overlay
from peakshed.errors import InputError
from peakshed.measurements import record_basin, record_flow_path, record_segments
from peakshed.outlet import Outlet
from peakshed.progress import Progress, stage
from peakshed.readers.maps import Maps, read_maps
from peakshed.readers.outlets import read_outlets
from peakshed.readers.values import Vocabulary
from peakshed.record import Record
from peakshed.study import Study


@cache
def resident_cache() -> TerrainCache:
    """For a process that serves many requests, and should keep its terrain loaded."""
    return TerrainCache(cache_folder())


def cache_folder() -> Path:
    return Path(os.environ.get("PEAKSHED_CACHE_DIR") or platformdirs.user_cache_dir("peakshed"))


def files_of(path: Path) -> list[Path]:
    """Every file that a map input is read from."""
    if path.is_dir():
        return sorted(file for file in path.iterdir() if file.is_file())
    if path.suffix.lower() == ".shp":
        parts = (path.with_suffix(suffix) for suffix in (".shp", ".shx", ".dbf", ".prj", ".cpg"))
        return [part for part in parts if part.is_file()] or [path]
    return raster_files(path) if is_raster(path) else [path]


def map_basins(
    record: Record,
    vocabulary: Vocabulary,
    for_all: Mapping[str, Value],
    progress: Progress,
    resident: bool,
) -> None:
    """Fill in `record`'s outlets, streams and resolved settings."""
    study, profile = record.study, record.profile
    assert study.dem is not None
    try:
        progress(0.0, "Reading the inputs")
        dem = read_dem(study.dem, study.z_units)
        record.notices += dem.notices
        record.crs = crs = dem.grid.crs
        record.outlets = read_outlets(study, crs, vocabulary, for_all, record.notices)
        maps = read_maps(study, profile, crs, record.notices)
        for role in ("dem", "land_cover", "soils", "impervious"):
            record.add_input(role, getattr(study, role), files_of)
        record.add_input("outlets", study.outlets, _outlet_files)
        record.add_input("land_cover_table", study.land_cover_table)
        record.add_input("soils_table", study.soils_table)

        routing = Routing.of(dem, study.engine, study.stream_area_m2)
        terrains = resident_cache() if resident else TerrainCache(cache_folder())
        terrain = (terrains.routed if study.cache else route)(
            dem, routing, stage(progress, 0.1, 0.6)
        )
        radius_m = study.snap_radius_m
        radius_m = default_radius_m(terrain) if radius_m is None else radius_m
        record.streams = terrain.streams
        record.resolved |= {
            "z_units": dem.z_units,
            "engine": routing.engine,
            "snap_radius_ft": radius_m / M_PER_FT,
            "stream_area_ac": routing.stream_cells * dem.grid.cell_area_m2 / M2_PER_AC,
        }
        progress(0.6, "Snapping the outlets")
        if placed := _snap_all(study, terrain, record.outlets, radius_m):
            _measure_all(terrain, placed, maps, study, profile, stage(progress, 0.65, 1.0))
    except GisError as error:
        raise InputError(str(error)) from error
    except MemoryError:
        raise InputError(
            f"{study.dem}: there is not enough memory for it. Clip it to the study area, "
            "resample it, or set engine (--engine) to native."
        ) from None


def _outlet_files(path: Path) -> list[Path]:
    # GDAL would read a table of x and y as a raster.
    return files_of(path) if path.suffix.lower() == ".shp" or path.is_dir() else [path]


def _snap_all(
    study: Study, terrain: Terrain, outlets: list[Outlet], radius_m: float
) -> dict[int, list[Outlet]]:
    """The outlets by the cell they land on."""
    placed: dict[int, list[Outlet]] = defaultdict(list)
    tried = [outlet for outlet in outlets if not outlet.failed]
    found = [snap(terrain, outlet.point.x, outlet.point.y, radius_m) for outlet in tried]
    if tried and all(item == Miss(on_dem=False) for item in found):
        raise InputError(
            f"{study.outlets if isinstance(study.outlets, Path) else 'outlets'}: no outlet lies on "
            f"{study.dem}. Check that x and y are not swapped, and that they are in the DEM's CRS "
            f"({terrain.dem.grid.crs.name}); if not, set outlets_crs (--outlets-crs)."
        )
    for outlet, item in zip(tried, found, strict=True):
        if isinstance(item, Miss):
            outlet.fail(_missed(item, radius_m))
        elif terrain.counts.flat[item.cell] == 1:
            outlet.fail("Outlet: no other cell drains to this one. Move it into a drainage way.")
        else:
            _record_snap(outlet, item)
            placed[item.cell].append(outlet)
    return placed


def _missed(miss: Miss, radius_m: float) -> str:
    if not miss.on_dem:
        return "Outlet: it lies off the DEM or on nodata. Check its coordinates and their CRS."
    near = f" (the nearest is {miss.nearest_m / M_PER_FT:.0f} ft away)" if miss.nearest_m else ""
    return (
        f"Outlet: no stream lies within {radius_m / M_PER_FT:.0f} ft{near}. Move it, raise "
        "snap_radius, or lower stream_area if its basin is small."
    )


def _record_snap(outlet: Outlet, found: Snap) -> None:
    outlet.basin.offer("snap_ft", found.distance_m / M_PER_FT, Origin.MEASURED)
    if found.larger_m2:
        outlet.basin.warn(
            f"Outlet: it was put on the nearest stream, but one that drains about "
            f"{found.larger_m2 / M2_PER_AC:,.0f} ac is also close by. If that is the one you "
            "mean, move the outlet onto it."
        )


def _measure_all(
    terrain: Terrain,
    placed: Mapping[int, list[Outlet]],
    maps: Maps,
    study: Study,
    profile: Profile,
    progress: Progress,
) -> None:
    grid = terrain.dem.grid
    progress(0.0, "Delineating the basins")
    basins = delineate(terrain, placed)
    measured, shapes = characterize(basins), outlines.pixel_outlines(basins)
    cells = [basins.longest_path(part) for part in range(basins.outlets.size)]
    progress(0.3, "Overlaying land cover and soils")
    has_maps = maps.cover or maps.soils or maps.impervious
    overlays = overlay(basins, cells, maps.cover, maps.soils, maps.impervious) if has_maps else None
    for part, cell in enumerate(basins.outlets.tolist()):
        progress(0.7 + 0.3 * part / len(cells), "Measuring the basins")
        path = FlowPath.along(terrain, cells[part])
        covers = overlays[part].path_covers if overlays else [None] * path.cells.size
        for outlet in placed[cell]:
            outlet.polygon, outlet.flow_path = outlines.on_map(shapes[part], grid), path.line()
            outlet.snapped = shapely.get_point(outlet.flow_path, -1)
            record_basin(outlet.basin, measured[part], outlines.perimeter_m(shapes[part], grid))
            record_flow_path(outlet.basin, measured[part], path)
            classes = [maps.classes.get(cover) if cover else None for cover in covers]
            record_segments(outlet.basin, path, classes, profile.tc)
            if overlays:
                record_overlay(outlet, overlays[part], maps, study.drained)
            _record_neighbours(outlet, basins, part, placed)


def _record_neighbours(
    outlet: Outlet, basins: Basins, part: int, placed: Mapping[int, list[Outlet]]
) -> None:
    if (below := basins.below[part]) >= 0:
        outlet.basin.offer("downstream_id", placed[basins.outlets[below]][0].id, Origin.MEASURED)
    if twins := [other.id for other in placed[basins.outlets[part]] if other is not outlet]:
        outlet.basin.warn(f"Outlet: it is on the same cell as {twins[0]}, and has the same basin.")
