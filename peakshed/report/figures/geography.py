"""The base of a map: the stored layers, the view that puts them on a page, and the relief."""

import io
import math
from collections import defaultdict
from functools import cached_property
from pathlib import Path
from typing import Any

import contourpy
import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from PIL import Image
from pyproj import CRS, Geod

from gis.grid.transformers import transformer
from gis.io import ogr
from gis.io.gdal_names import gdal_name
from hydrology_core.units import FT_PER_MI, M2_PER_AC, M_PER_FT
from peakshed.model.columns import Units, in_units
from peakshed.model.extents import Bounds, around, aspect_of
from peakshed.report.drawing import (
    INK,
    WHITE,
    Drawing,
    Label,
    Pen,
    Picture,
    Points,
    round_step,
    text_width,
)
from peakshed.report.quantities import ReportUnits, exact
from peakshed.report.results import MapClip, reading

_STREAM_SHARE = 1 / 500  # of a map's area, which the smallest stream on it drains
_TOLERANCE = 0.25
_ROOM_FOR_ZERO = 14.0  # half of the shortest scale bar that is labelled at both ends
_SCALE_UNITS = {
    "us": (("ft", M_PER_FT), ("mi", M_PER_FT * FT_PER_MI)),
    "si": (("m", 1.0), ("km", 1e3)),
}

CONTOUR = Pen("#8f6f48", 0.35)
_INDEX_CONTOUR = Pen("#7a5830", 0.65)
_OVER_A_PICTURE = "#4a2c0c"
_POINTS_PER_SAMPLE = 1.4
_MOST_CONTOURS = 28
_LEAST_SPACING = 3.5  # points between contours, on average, or they would hide all else


class Geography:
    """The layers of a results.gpkg that was written in `units`."""

    def __init__(self, path: Path, crs_wkt: str, units: Units) -> None:
        self._path, self._units, self.crs = path, units, CRS.from_wkt(crs_wkt)
        pyogrio = ogr.for_arrays()
        with reading(path, pyogrio.errors.DataSourceError):
            self._names = {name for name, _ in pyogrio.list_layers(gdal_name(path))}
        self._layers: dict[str, dict[str, list[Any]]] = {}
        self._to_degrees = transformer(self.crs)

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
        ids, tree = self._outlets
        return [(ids[i], tree.geometries[i]) for i in sorted(tree.query(shapely.box(*bounds)))]

    def streams(self, view: "View") -> Any:
        if "streams" not in self._names:
            return []
        name, factor = in_units("area_ac", self._units)
        least = view.width * view.height * view.metres_per_point**2 * _STREAM_SHARE / M2_PER_AC
        where = f"{name} >= {least * factor:f}"
        return self._read("streams", bbox=view.bounds, where=where)[0]

    def view(self, bounds: Bounds, width: float, height: float, may_shrink: bool = False) -> "View":
        """A view along the DEM's own axes, each at its true scale in the middle of the map.

        One that `may_shrink` takes the shape of the terrain that is stored for these bounds.
        """
        x, y = (bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2
        step = 1e-4 if self.crs.is_geographic else 10.0
        lon, lat = self._to_degrees.transform([x, x + step, x], [y, y, y + step])
        geod = self.crs.get_geod() or Geod(ellps="WGS84")
        bearings, _, (east, north) = geod.inv([lon[0]] * 2, [lat[0]] * 2, lon[1:], lat[1:])
        metres = east / step, north / step
        if may_shrink:
            height = min(width / (aspect := aspect_of(bounds, metres)), height)
            width = height * aspect
        shown = around(bounds, metres, width / height)
        scale = (shown[3] - shown[1]) * north / step / height
        return View(shown, width, height, scale, -bearings[1])

    def _read(self, layer: str, **options: Any) -> tuple[Any, Any]:
        pyogrio = ogr.for_arrays()
        with reading(self._path, pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError):
            _, _, shapes, fields = pyogrio.raw.read(gdal_name(self._path), layer, **options)
        return shapely.from_wkb(shapes), list(fields)

    @cached_property
    def _outlets(self) -> tuple[list[str], Any]:
        found = {name: points[0] for name, points in self.layer("outlets").items()}
        return list(found), shapely.STRtree(list(found.values()))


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

    def points(self, shapes: Any) -> Points:
        return self.place(shapely.get_coordinates(shapes))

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

        least_m = max(self.width / 11, 14) * self.metres_per_point
        small, large = _SCALE_UNITS[units]
        unit, unit_m = large if least_m > large[1] / 2 else small
        length = round_step(least_m / unit_m)
        half, y = length * unit_m / self.metres_per_point / 2, self.height - 9
        drawing.box(10, y, 2 * half, 3, Pen(INK, 0.5, fill=WHITE, cased=True))
        drawing.box(10, y, half, 3, Pen(None, fill=INK))
        if half > _ROOM_FOR_ZERO:
            drawing.items.append(Label(10, y - 3, "0", "middle", halo=True))
        x = 10 + half * (1 + (half > _ROOM_FOR_ZERO))
        drawing.items.append(Label(x, y - 3, f"{length:,g} {unit}", "middle", halo=True))
        drawing.box(*self.frame, Pen(INK, 0.6))

    def blank(self) -> Drawing:
        """A drawing in which no label will fall on the north arrow or the scale."""
        drawing = Drawing(self.width, self.height + 3, self.frame)
        drawing.reserve(self.width - 24, 0, self.width, 34)
        drawing.reserve(0, self.height - 22, self.width / 4.4 + 30, self.height)
        return drawing


def thinned(lines: Any) -> list[Points]:
    """The points of lines on the page, less those that would not show."""
    parts = shapely.get_parts(shapely.simplify(lines, _TOLERANCE, preserve_topology=False))
    parts = parts[shapely.get_num_coordinates(parts) > 1]
    points, owners = shapely.get_coordinates(parts, return_index=True)
    return np.split(points, np.flatnonzero(np.diff(owners)) + 1) if len(parts) else []


class Relief:
    """A clip of the DEM, smoothed onto a view. Elevations are in metres, or NaN if unknown."""

    def __init__(self, clip: MapClip, view: View) -> None:
        self._view, levels, (low, high) = view, clip["cells"], clip["range"]
        known = levels > 0
        elevations = low + (levels - 1.0) * (high - low) / max(int(levels.max()) - 1, 1)
        self._size = round(view.width / _POINTS_PER_SAMPLE), round(view.height / _POINTS_PER_SAMPLE)
        left, top, right, bottom = view.box(clip["bounds"])
        across, down = levels.shape[1] / (right - left), levels.shape[0] / (bottom - top)
        box = -left * across, -top * down, (view.width - left) * across, (view.height - top) * down
        # Dividing by the weight of the known cells keeps nodata from dragging down its neighbours.
        weight = self._resampled(known, box)
        weight = np.where(weight > 0.5, weight, np.nan)
        self._elevations = self._resampled(elevations * known, box) / weight
        self._indexed: list[tuple[str, Points]] = []

    def shade(self, drawing: Drawing) -> None:
        """Draw a hillshade, lit from the northwest. Flat country is exaggerated so it shows."""
        spacing_m = _POINTS_PER_SAMPLE * self._view.metres_per_point
        south, east = np.gradient(self._elevations, spacing_m)
        facing = np.nan_to_num(east + south)
        typical = float(np.percentile(np.abs(facing[::3, ::3]), 90)) or 1.0
        grey = np.where(np.isnan(east + south), 255, 226 + 34 * np.tanh(facing / typical * 0.8))
        file = io.BytesIO()
        Image.fromarray(np.minimum(grey, 255).astype(np.uint8)).save(file, "jpeg", quality=80)
        drawing.items.append(Picture(*self._view.frame, file.getvalue()))

    def contour(self, drawing: Drawing, units: ReportUnits, heavy: bool = False) -> str:
        """Draw the contours. Gives their interval in words, or nothing if the ground is level."""
        elevations = self._elevations / M_PER_FT * units.factor("_ft")
        known = elevations[np.isfinite(elevations)]
        if not known.size or not (span := np.ptp(known)) > 0.01:
            return ""
        rise = np.nansum(np.hypot(*np.gradient(elevations))) / known.size / _POINTS_PER_SAMPLE
        step = round_step(max(span / _MOST_CONTOURS, rise * _LEAST_SPACING, 0.1))
        sides = zip(self._size, self._view.frame[2:], strict=True)
        x, y = ((np.arange(count) + 0.5) * side / count for count, side in sides)
        tracer = contourpy.contour_generator(x, y, np.ma.masked_invalid(elevations))
        counts = range(math.ceil(known.min() / step), int(known.max() // step) + 1)
        found: dict[bool, list[Points]] = {False: [], True: []}
        for count in counts:
            traced: Any = tracer.lines(count * step)
            lines = thinned([shapely.linestrings(line) for line in traced if len(line) > 8])
            found[count % 5 == 0] += lines
            if count % 5 == 0 or len(counts) < 8:
                name = exact(float(f"{count * step:.9g}"), 7)
                self._indexed += [(name, line) for line in traced if len(line) > 70]
        for is_index, pen in ((False, CONTOUR), (True, _INDEX_CONTOUR)):
            drawing.lines(found[is_index], Pen(_OVER_A_PICTURE, 1.3 * pen.width) if heavy else pen)
        return f"{step:g} {units.unit('_ft')}"

    def label_contours(self, drawing: Drawing, clear_of: Any) -> None:
        """Put each long index contour's elevation on a straight part that nothing else is on."""
        width, height = self._view.frame[2:]
        shapely.prepare(clear_of)
        for name, line in self._indexed:
            half, starts = text_width(name, 6) / 2 + 3, np.arange(10, len(line) - 26, 9)
            chords = line[starts + 16] - line[starts]
            for index in np.argsort(-np.hypot(*chords.T))[:12]:
                x, y = line[starts[index] + 8].tolist()
                box = x - half, y - half, x + half, y + half
                inside = half < x < width - half and half < y < height - half
                if inside and not clear_of.intersects(shapely.box(*box)) and drawing.reserve(*box):
                    angle = (math.degrees(math.atan2(*chords[index, ::-1])) + 90) % 180 - 90
                    turn = math.radians(angle)
                    x, y = x - 2.1 * math.sin(turn), y + 2.1 * math.cos(turn)
                    label = Label(x, y, name, "middle", 6, "#6b4c26", halo=True, angle=angle)
                    drawing.items.append(label)
                    break

    def _resampled(self, values: NDArray[Any], box: tuple[float, ...]) -> NDArray[np.float32]:
        """The part in `box`, which may reach beyond the array, where it is taken as zero."""
        left, top = (math.floor(side) - 2 for side in box[:2])
        right, bottom = (math.ceil(side) + 2 for side in box[2:])
        image = Image.fromarray(values.astype(np.float32)).crop((left, top, right, bottom))
        within = box[0] - left, box[1] - top, box[2] - left, box[3] - top
        return np.asarray(image.resize(self._size, Image.Resampling.BICUBIC, within))
