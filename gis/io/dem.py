"""Reading a DEM, or any window of it, in any CRS and vertical unit and with any nodata."""

import copy
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyproj import CRS

from gis.errors import GisError, Notice
from gis.grid.d8 import Cells, Elevations
from gis.grid.geodesy import Grid
from gis.io.coarser import CoarserMosaic
from gis.io.lookalikes import lookalike
from gis.io.mosaic import Mosaic, Window
from gis.io.nodata import REAL_RANGE, clear_voids
from gis.io.rasters import earth_crs

_METRES = {"m": 1.0, "ft": 0.3048}
_HIGHEST_M = 8900.0
# Soil hardly stands at 45°, so real ground is seldom this steep over this share of its area.
_STEEP_SLOPE, _STEEP_SHARE = 1.0, 0.1
_SLOPE_SAMPLES_PER_SIDE = 200


@dataclass(frozen=True)
class Dem:
    """A DEM in memory, north up, inside a one-cell ring of nodata.

    Attributes:
        elevations_m: The ground, with NaN for nodata. Measurements use this.
        grid: The position and size of its cells, the ring included.
        z_units: The vertical unit of the file, `m` or `ft`.
        notices: What the user should know about how it was read.
        edited_m: The surface after burning and breaching, if any. Water is routed over this.
        sinks: Cells where water ends, as it does at nodata.
        stream_steps: A row for each cell of the burnt streams, with the next cell downstream.
    """

    elevations_m: Elevations
    grid: Grid
    z_units: str = "m"
    notices: tuple[Notice, ...] = ()
    edited_m: Elevations | None = None
    sinks: Cells | None = None
    stream_steps: Cells | None = None

    @property
    def surface_m(self) -> Elevations:
        """The elevations that water is routed over."""
        return self.elevations_m if self.edited_m is None else self.edited_m

    @property
    def sink_cells(self) -> Cells:
        """The sinks that lie on data, in order and once each."""
        cells = np.unique(np.asarray([] if self.sinks is None else self.sinks, dtype=np.int64))
        return cells[~np.isnan(self.surface_m.ravel()[cells])]


class DemSource:
    """A DEM that is opened but not read. It holds no file open, and can pass between processes.

    `grid` is the whole DEM's, with no ring, so its rows and columns are those of a `Window`.
    `is_local` is whether all that it draws on is among its `files`. `z_units` and `crs` override
    what the file states. With a `mosaic` of the caller's, `path` is only its name in messages.
    """

    def __init__(
        self,
        path: Path,
        z_units: str | None = None,
        crs: str | None = None,
        mosaic: Mosaic | None = None,
    ) -> None:
        self.path = path
        self.notices: list[Notice] = []
        self._mosaic = mosaic = mosaic or Mosaic(path)
        self.whole, self.is_local = mosaic.whole, mosaic.is_local
        if mosaic.is_shifted:
            self.notices.append(("tiles_shifted", {"file": path.name}))
        used = self._crs(crs)
        self._units_given = z_units is not None
        self.z_units = self._elevation_units(z_units, used)
        self.grid = Grid(self.whole.shape, mosaic.transform, _horizontal(used))
        if not self.grid.is_on_earth:
            raise GisError(("crs_does_not_fit", {"file": str(path), "crs": used.name}))

    def files(self, window: Window | None = None) -> list[Path]:
        """List the files that a window is read from, with their sidecars."""
        return self._mosaic.files(window or self.whole)

    def grid_of(self, window: Window) -> Grid:
        """Return the grid of a window's `Dem`, which has a ring."""
        rows, columns = window.shape
        return self.grid.window(window.top - 1, window.left - 1, (rows + 2, columns + 2))

    def read(self, window: Window | None = None) -> Dem:
        """Read the part of a window that is on the DEM. Only the whole DEM must hold data."""
        window = (window or self.whole).within(self.whole)
        rows, columns = window.shape
        elevations = np.empty((rows + 2, columns + 2), np.float32)
        if window.size:
            self._mosaic.read(window, elevations[1:-1, 1:-1])
        elevations[[0, -1]] = elevations[:, [0, -1]] = np.nan
        ringed = Window(window.top - 1, window.left - 1, window.bottom + 1, window.right + 1)
        marks, highest = clear_voids(elevations, self.whole.within(ringed).slices(ringed))
        if np.isnan(highest) and window == self.whole:
            raise GisError(
                f"{self.path}: holds no elevations, only nodata. Check how it was clipped."
            )
        if highest * _METRES[self.z_units] > _HIGHEST_M:
            found = {"highest": f"{highest:,.0f}", "unit": _word(self.z_units)}
            raise GisError(("dem_too_high", {"file": str(self.path), **found}))
        grid = self.grid_of(window)
        name, notices = self.path.name, [*self.notices, *self._doubts(elevations, highest, grid)]
        if self.z_units != "m":
            elevations *= _METRES[self.z_units]
        notices += [("nodata_assumed", {"file": name, "value": float(mark)}) for mark in marks]
        if not self._units_given and _is_too_steep(elevations, grid):
            cause = "in feet" if self.z_units == "m" else "in a smaller unit, or its CRS wrong"
            notices.append(("dem_too_steep", {"file": name, "cause": cause}))
        return Dem(elevations, grid, self.z_units, tuple(notices))

    def ground_m(self, window: Window) -> Elevations:
        """Read a small window with no ring and no checks. It is NaN off the DEM and on nodata."""
        values = np.full(window.shape, np.nan, np.float32)
        if (part := window.within(self.whole)).size:
            self._mosaic.read(part, values[part.slices(window)])
        values[(values < REAL_RANGE[0]) | (values > REAL_RANGE[1])] = np.nan
        return values * np.float32(_METRES[self.z_units])

    def coarser(self, times: int, is_sampled: bool = False) -> "DemSource":
        """Return the same DEM in cells that are `times` as wide, as `CoarserMosaic` makes them."""
        other = copy.copy(self)
        other._mosaic = mosaic = CoarserMosaic(self._mosaic, times, is_sampled)
        other.whole = mosaic.whole
        other.grid = Grid(mosaic.whole.shape, mosaic.transform, self.grid.crs)
        if is_sampled:  # the name tells the two kinds apart in the cache
            other.path = Path(f"{self.path} (sampled)")
        return other

    def _doubts(self, values: Elevations, highest: float, grid: Grid) -> list[Notice]:
        """Refuse a raster that is plainly no DEM, unless the engineer has given its unit."""
        cell_size = grid.cell_height_m / _METRES[self.z_units]
        if not (found := lookalike(values, highest, cell_size, self._mosaic.band)):
            return []
        if found.is_sure and not self._units_given:
            raise GisError(("not_a_dem", {"file": str(self.path), "what": found.what}))
        return [("maybe_not_a_dem", {"file": self.path.name, "what": found.what})]

    def _crs(self, given: str | None) -> CRS:
        """Choose the given CRS, or else the file's."""
        own = self._mosaic.crs
        if given is None:
            if own is None:
                raise GisError(("no_crs", {"file": str(self.path)}))
            return own
        if (crs := earth_crs(given)) is None:
            raise GisError(("not_a_crs", {"given": given}))
        if own and not _horizontal(own).equals(_horizontal(crs), ignore_axis_order=True):
            self.notices.append(
                ("crs_replaced", {"file": self.path.name, "own": own.name, "used": crs.name})
            )
        return crs

    def _elevation_units(self, given: str | None, crs: CRS) -> str:
        """Choose the vertical unit: as given, as the file states, or else the horizontal unit."""
        mosaic = self._mosaic
        stated = _stated_units(crs, "") or _stated_units(mosaic.crs or crs, mosaic.band.unit)
        units = given or stated or _length_units(crs.axis_info[0].unit_name) or "m"
        name, word = self.path.name, _word(units)
        if not given and not stated:
            self.notices.append(("z_units_assumed", {"file": name, "unit": word}))
        elif stated and units != stated:
            self.notices.append(("z_units_replaced", {"file": name, "own": stated, "used": word}))
        return units


def _word(units: str) -> str:
    return "feet" if units == "ft" else "metres"


def _is_too_steep(elevations: Elevations, grid: Grid) -> bool:
    """Return whether a sample of slopes is so steep that the units are probably wrong."""
    down, across = (size // _SLOPE_SAMPLES_PER_SIDE + 1 for size in elevations.shape)
    east = elevations[1:-1:down, 2::across] - elevations[1:-1:down, :-2:across]
    south = elevations[2::down, 1:-1:across] - elevations[:-2:down, 1:-1:across]
    slopes = np.hypot(east / grid.cell_width_m, south / grid.cell_height_m) / 2
    return bool((slopes > _STEEP_SLOPE).sum() > _STEEP_SHARE * (slopes >= 0).sum())


def _stated_units(crs: CRS, band_units: str | None) -> str | None:
    vertical = [axis.unit_name for axis in crs.axis_info if axis.direction == "up"]
    return _length_units(vertical[0] if vertical else band_units or "")


def _length_units(name: str) -> str | None:
    name = name.strip().casefold()
    if "foot" in name or "feet" in name or name in ("ft", "us-ft", "ftus"):
        return "ft"
    return "m" if name in ("m", "metre", "metres", "meter", "meters") else None


def _horizontal(crs: CRS) -> CRS:
    return crs.to_2d() if len(crs.axis_info) > 2 else crs
