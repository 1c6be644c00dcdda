"""The DEM of a study that has none: as much of a service's tiles as its basins need."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path
from typing import Any

import shapely
from geopandas import GeoSeries
from pyproj import CRS

from gis.io.dem import DemSource
from gis.io.mosaic import joined
from hydrology_core.place.counties import locate
from hydrology_core.profiles.profile import Profile
from hydrology_core.units import M2_PER_AC
from peakshed.delineation.tiling.windows import DOUBT_CELLS
from peakshed.errors import InputError
from peakshed.fetch.client import ServiceError
from peakshed.fetch.downloads import Downloads
from peakshed.fetch.remote_tiff import Cog, NoSuchTileError
from peakshed.fetch.seeds import DEGREES, EVERYWHERE, state_of
from peakshed.fetch.sources.dem_products import PRODUCTS, Product
from peakshed.fetch.sources.remote_dem import RemoteMosaic
from peakshed.fetch.sources.widening import Widening
from peakshed.fetch.store import Draft, Stored
from peakshed.fetch.tile_grid import bounds_of
from peakshed.model.extents import Bounds
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet
from peakshed.model.settings.edits import EditSettings
from peakshed.model.study import Study
from peakshed.readers.files import input_files
from peakshed.readers.layers.drawn import study_outlets
from peakshed.readers.layers.edits import read_edits
from peakshed.readers.layers.maps import NO_MAPS
from peakshed.readers.layers.points import with_points_as_outlets
from peakshed.readers.layers.roads import read_roads
from peakshed.readers.map_inputs import MapInputs, dem_bounds, refusing_bad_maps
from peakshed.readers.values import Vocabulary
from peakshed.readers.worksheets.outlet_values import give_outlet_values, read_outlet_values

# Ours. Fifty acres are some 2,300 cells of 1/3 arc-second, too few to show a ditch or a kerb.
_SMALL_M2, _MOST_SMALL = 50 * M2_PER_AC, 25
_MOST_FINE_CELLS = 36_000_000
_MOVE_BASINS = ["snap_radius", "outlet_error", "stream_area", "crossing_area"]
_MOVE_BASINS += EditSettings.model_fields
_MOVE_OUTLETS = ("snap_radius_ft", "known_area_ac", "area_ac", "outlet_kind")
_BESIDE_CELLS = 3
_DOING = "Getting the elevation"
_DEM, _NONE = "dem.tif", "none.txt"
_PROBES = {"10m": (-84, 35), "1m": (-1_190_000, 2_380_000), "30m": (-119, 34)}


@dataclass(frozen=True)
class _Job:
    study: Study
    profile: Profile
    seeds: Sequence[Any]
    downloads: Downloads
    start: float = 0.0  # of the progress


def fetch_dem(
    study: Study, profile: Profile, seeds: Sequence[Any], downloads: Downloads
) -> dict[str, Any]:
    """Give the settings that name the DEM. `seeds` are the study's shapes, in degrees."""
    at_home = [seed for seed in seeds if state_of(seed)]
    sign = [] if at_home else _doubt_of_sign(seeds[0])
    downloads.notices += sign
    resolution = study.resolution if at_home else "30m"
    job = _Job(
        with_points_as_outlets(study), profile, seeds if resolution == "30m" else at_home, downloads
    )
    product = PRODUCTS["10m" if resolution == "auto" else resolution]
    try:
        dem = _stored(job, product)
    except ServiceError as error:
        is_nowhere = isinstance(error, NoSuchTileError) and not at_home
        code = "dem_not_published" if is_nowhere else "dem_not_fetched"
        said = downloads.failure(code, product.service, error)
        if sign:
            said = Message("failed_abroad", sign=sign[0], failure=said)
        raise InputError(said) from None
    areas_m2 = dem.citation.facts["areas_m2"]
    if resolution == "auto" and 0 < len(areas_m2) <= _MOST_SMALL and max(areas_m2) < _SMALL_M2:
        dem = _finer(replace(job, start=0.25)) or dem
    is_sparse = dem.citation.facts["is_sparse"] and study.windows == "auto"
    return {"dem": dem.path} | ({"windows": "always"} if is_sparse else {})


def probe(resolution: str, downloads: Downloads) -> None:
    """Read the header of one tile. It is enough that Copernicus answers that it has none."""
    product, (west, south) = PRODUCTS[resolution], _PROBES[resolution]
    try:
        if url := product.url(downloads, west, south):
            Cog(downloads, url)
    except NoSuchTileError:
        if product.is_promised((west, south, west + product.side, south + product.side)):
            raise


def _doubt_of_sign(seed: Any) -> list[Message]:
    point = seed.representative_point()
    place = locate(-point.x, point.y)
    return [Message("abroad_or_sign", place=place.county.title)] if place else []


def _finer(job: _Job) -> Stored | None:
    """Give the 1 m DEM, if it holds every basin."""
    try:
        dem = _stored(job, PRODUCTS["1m"], is_optional=True)
    except ServiceError as error:
        job.downloads.notices.append(
            job.downloads.failure("fine_dem_not_fetched", "elevation_1m", error)
        )
        return None
    if dem.path.name == _NONE:
        job.downloads.notices.append(Message("no_fine_dem"))
        return None
    return dem


@refusing_bad_maps()
def _stored(job: _Job, product: Product, is_optional: bool = False) -> Stored:
    def make(draft: Draft) -> None:
        try:
            _download(job, product, is_optional, draft)
        except NoSuchTileError:
            if not is_optional:
                raise
            draft.file(_NONE).write_text("The tiles do not cover these basins.\n")

    job.downloads.report(job.start, _DOING)
    return job.downloads.keep(product.service, [_key(job), is_optional], make)


def _outlets(job: _Job, crs: CRS, bounds: Bounds) -> list[Outlet]:
    """Read the outlets, with the values that can move them. The run proper gives the notices."""
    study, vocabulary = job.study, Vocabulary(job.profile)
    outlets = study_outlets(study, crs, vocabulary, vocabulary.settings(study.set), [], bounds)
    give_outlet_values(read_outlet_values(study.outlet_values, vocabulary, []), outlets, [])
    return outlets


def _key(job: _Job) -> object:
    """Give all that decides which ground the basins need."""
    outlets = _outlets(job, DEGREES, EVERYWHERE)
    values = [[outlet.basin.values.get(name) for name in _MOVE_OUTLETS] for outlet in outlets]
    settings = {
        name: [file["sha256"] for file in input_files(name, value)]
        if isinstance(value, Path) or hasattr(value, "columns")
        else str(value)
        for name in _MOVE_BASINS
        if (value := getattr(job.study, name)) is not None
    }
    return [shapely.to_wkt(job.seeds, rounding_precision=7).tolist(), values, settings]


def _download(job: _Job, product: Product, is_optional: bool, draft: Draft) -> None:
    shapes = GeoSeries(job.seeds, crs=DEGREES).to_crs(product.crs).tolist()
    mosaic = RemoteMosaic(job.downloads, product, shapes)
    dem = DemSource(Path(job.downloads.services[product.service].title), "m", mosaic=mosaic)
    study, crs, bounds = job.study, dem.grid.crs, dem_bounds(dem)
    for_all = Vocabulary(job.profile).settings(study.set)
    edits, roads = read_edits(study, crs, []), read_roads(study, crs, [])
    inputs = MapInputs(study, job.profile, for_all, dem, NO_MAPS, edits, roads)
    windows, extent = Widening(inputs, _MOST_FINE_CELLS * is_optional), shapely.box(*bounds)
    outlets = (outlet for outlet in _outlets(job, crs, bounds) if not outlet.failed)
    near = [outlet for outlet in outlets if extent.intersects(outlet.own_polygon or outlet.point)]

    def report(fraction: float, _: str) -> None:
        job.downloads.report(job.start + 0.25 * fraction, _DOING)

    windows.contain(near, report)
    if not (settled := list(dict.fromkeys(windows.settled))):
        raise InputError(Message("fetch_needs_crs"))
    needed = [box.padded(_BESIDE_CELLS) for box in windows.boxes]
    mosaic.require_tiles(needed)
    if is_optional and (mosaic.has_gaps(needed) or "cut" in windows.doubts.values()):
        raise NoSuchTileError("its tiles do not cover the basins")
    draft.urls += mosaic.write(settled, draft.file(_DEM))
    draft.notes += [Message("dem_is_surface")] if product.service == "copernicus" else []
    cells = sum(window.size for window in settled)
    draft.facts |= {
        "windows": [bounds_of(window, mosaic.transform) for window in settled],
        "doubts": [(at.x, at.y, doubt) for at, doubt in windows.doubts.items()],
        "cell": max(mosaic.transform.a, -mosaic.transform.e),
        "areas_m2": windows.areas_m2,
        "is_sparse": reduce(joined, settled).size > max(DOUBT_CELLS, 2 * cells),
    }
