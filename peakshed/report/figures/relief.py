"""Hillshade and contours from a clip of the DEM."""

import io
import math
from typing import Any

import contourpy
import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image

from hydrology_core.units import M_PER_FT
from peakshed.report.drawing import Drawing, Label, Pen, Picture, Points, round_step, text_width
from peakshed.report.figures.geography import View, thinned
from peakshed.report.quantities import ReportUnits, exact
from peakshed.report.results import MapClip

CONTOUR = Pen("#8f6f48", 0.35)
_INDEX_CONTOUR = Pen("#7a5830", 0.65)
_POINTS_PER_SAMPLE = 1.4
_MOST_CONTOURS = 28
_LEAST_SPACING = 3.5  # points between contours, on average, or they would hide all else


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

    def contour(self, drawing: Drawing, units: ReportUnits) -> str:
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
        drawing.lines(found[False], CONTOUR)
        drawing.lines(found[True], _INDEX_CONTOUR)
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
