"""The stored layers, and the view that puts them on a page."""

import math
from collections import defaultdict
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from numpy.typing import ArrayLike
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS, Geod, Transformer

from gis.io.gdal_names import gdal_name
from hydrology_core.units import FT_PER_MI, M2_PER_AC, M_PER_FT
from peakshed.model.columns import Units, in_units
from peakshed.model.extents import Bounds, around, aspect_of
from peakshed.report.drawing import INK, WHITE, Drawing, Label, Pen, Points, round_step
from peakshed.report.results import reading

_STREAM_SHARE = 1 / 500  # of a map's area, which the smallest stream on it drains
_TOLERANCE = 0.25
_SCALE_UNITS = {
    "us": (("ft", M_PER_FT), ("mi", M_PER_FT * FT_PER_MI)),
    "si": (("m", 1.0), ("km", 1e3)),
}


class Geography:
    """The layers of a results.gpkg that was written in `units`."""

    def __init__(self, path: Path, crs_wkt: str, units: Units) -> None:
        self._path, self._units, self.crs = path, units, CRS.from_wkt(crs_wkt)
        with reading(path, DataSourceError):
            self._names = {name for name, _ in pyogrio.list_layers(gdal_name(path))}
        self._layers: dict[str, dict[str, list[Any]]] = {}
        self._to_degrees = Transformer.from_crs(self.crs, "EPSG:4326", always_xy=True)

    def layer(self, name: str) -> dict[str, list[Any]]:
        """A layer's shapes by outlet. Those of no outlet are under the empty id."""
        if name not in self._layers:
            found = self._layers[name] = defaultdict(list)
            if name in self._names:
                shapes, fields = self._read(name, columns=["outlet_id"])
                owners = fields[0] if fields else [""] * len(shapes)
                for owner, shape in zip(owners, shapes, strict=True):
                    if shape:
                        found[owner].append(shape)
        return self._layers[name]

    def shape(self, layer: str, outlet: str) -> Any:
        return next(iter(self.layer(layer).get(outlet, [])), None)

    def shapes(self, layer: str) -> list[Any]:
        return [shape for shapes in self.layer(layer).values() for shape in shapes]

    def outlets_in(self, bounds: Bounds) -> list[tuple[str, Any]]:
        ids, points, tree = self._outlets
        return [(ids[i], points[i]) for i in sorted(tree.query(shapely.box(*bounds)))]

    def streams(self, view: "View") -> Any:
        if "streams" not in self._names:
            return []
        name, factor = in_units("area_ac", self._units)
        least = view.width * view.height * view.metres_per_point**2 * _STREAM_SHARE / M2_PER_AC
        where = f"{name} >= {least * factor:f}"
        return self._read("streams", bbox=view.bounds, where=where)[0]

    def view(self, bounds: Bounds, width: float, height: float | None = None) -> "View":
        """A view along the DEM's own axes, each at its true scale in the middle of the map."""
        x, y = (bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2
        step = 1e-4 if self.crs.is_geographic else 10.0
        lon, lat = self._to_degrees.transform([x, x + step, x], [y, y, y + step])
        geod = self.crs.get_geod() or Geod(ellps="WGS84")
        bearings, _, (east, north) = geod.inv([lon[0]] * 2, [lat[0]] * 2, lon[1:], lat[1:])
        metres = east / step, north / step
        height = height or width / aspect_of(bounds, metres)
        shown = around(bounds, metres, width / height)
        scale = (shown[3] - shown[1]) * north / step / height
        return View(shown, width, height, scale, -bearings[1])

    def _read(self, layer: str, **options: Any) -> tuple[Any, Any]:
        with reading(self._path, DataSourceError, DataLayerError):
            _, _, shapes, fields = pyogrio.raw.read(gdal_name(self._path), layer, **options)
        return shapely.from_wkb(shapes), list(fields)

    @cached_property
    def _outlets(self) -> tuple[list[str], list[Any], Any]:
        found = {name: points[0] for name, points in self.layer("outlets").items()}
        return list(found), list(found.values()), shapely.STRtree(list(found.values()))


class View:
    """A map's extent on the page. `north` is the angle of true north, in degrees clockwise."""

    def __init__(
        self, bounds: Bounds, width: float, height: float, metres_per_point: float, north: float
    ) -> None:
        self.bounds, self.width, self.height = bounds, width, height
        self.metres_per_point, self.north = metres_per_point, north
        self.frame = (0.0, 0.0, width, height)
        self._scale = width / (bounds[2] - bounds[0]), height / (bounds[1] - bounds[3])

    def place(self, xy: ArrayLike) -> Points:
        return np.asarray((np.asarray(xy) - (self.bounds[0], self.bounds[3])) * self._scale)

    def box(self, bounds: ArrayLike) -> list[float]:
        """The left, top, right and bottom of some bounds on the page."""
        return self.place(np.asarray(bounds)[[[0, 3], [2, 1]]]).ravel().tolist()

    def lines(self, shapes: Any) -> list[Points]:
        """Lines, or the rings of polygons, as far as they are in view."""
        shapes = np.array(shapes, dtype=object).ravel()
        shapes = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
        return thinned(shapely.clip_by_rect(shapely.transform(shapes, self.place), *self.frame))

    def add_north_and_scale(self, drawing: Drawing, units: Units) -> None:
        """Draw the north arrow, the scale bar and the frame, on top of what is there."""
        turn = math.radians(self.north)
        turning = np.array([[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]])
        arrow = np.array([(0, -8), (4, 7), (0, 3.5), (-4, 7), (0, -8)]) @ turning
        x, y = self.width - 13, 23.0
        drawing.lines([np.add(arrow, (x, y))], Pen(INK, 0.5, fill=INK, cased=True))
        tip_x, tip_y = (np.array([0, -13]) @ turning + (x, y)).tolist()
        drawing.items.append(Label(tip_x, tip_y + 2, "N", "middle", bold=True, halo=True))

        least_m = self.width * self.metres_per_point / 11
        small, large = _SCALE_UNITS[units]
        unit, unit_m = large if least_m > large[1] / 2 else small
        length = round_step(least_m / unit_m)
        half, y = length * unit_m / self.metres_per_point / 2, self.height - 9
        drawing.box(10, y, 2 * half, 3, Pen(INK, 0.5, fill=WHITE, cased=True))
        drawing.box(10, y, half, 3, Pen(None, fill=INK))
        for x, text in ((10, "0"), (10 + 2 * half, f"{length:,g} {unit}")):
            drawing.items.append(Label(x, y - 3, text, "middle", halo=True))
        drawing.box(*self.frame, Pen(INK, 0.6))

    def blank(self) -> Drawing:
        """A drawing in which no label will fall on the north arrow or the scale."""
        drawing = Drawing(self.width, self.height + 3)
        drawing.reserve(self.width - 24, 0, self.width, 34)
        drawing.reserve(0, self.height - 22, self.width / 4.4 + 30, self.height)
        return drawing


def thinned(lines: Any) -> list[Points]:
    """The points of lines on the page, less those that would not show."""
    parts = shapely.get_parts(shapely.simplify(lines, _TOLERANCE, preserve_topology=False))
    parts = parts[shapely.get_num_coordinates(parts) > 1]
    points, owners = shapely.get_coordinates(parts, return_index=True)
    return np.split(points, np.flatnonzero(np.diff(owners)) + 1) if len(parts) else []
