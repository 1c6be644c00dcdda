"""The engineer's own picture under the maps, such as an aerial photograph."""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from gis.errors import GisError
from peakshed.errors import InputError
from peakshed.report.drawing import Drawing, Picture
from peakshed.report.figures.geography import Geography, View
from peakshed.report.results import StudyResults

_PIXELS_PER_POINT = 2.2
_WHITENED = 0.3  # so that lines and labels stand out


class BaseMap:
    """It is read from its file, unless the run stored the same view. `made` holds those read."""

    def __init__(self, results: StudyResults, geography: Geography) -> None:
        self._results, self._crs, self._is_new = results, geography.crs, results.has_new_base_map
        self._path = str(results.settings.get("base_map") or "")
        self.made: dict[str, NDArray[Any]] = {}

    def draw(self, key: str, drawing: Drawing, view: View) -> str:
        """Draw the picture in a view. Gives a sentence for the caption, if there is a base map."""
        if not self._path:
            return ""
        name = re.split(r"[/\\]", self._path)[-1]
        clip = {} if self._is_new else self._results.map_clip(f"{key}_base")
        if not clip or not np.allclose(clip["bounds"], view.bounds, rtol=1e-12):
            if not self._is_new and not Path(self._path).exists():
                return f" The base map, {name}, is no longer where it was."
            cells = np.frombuffer(self._read(view), np.uint8)
            clip = {"cells": cells, "bounds": np.array(view.bounds)}
            self.made |= {f"{key}_base": cells, f"{key}_base_bounds": clip["bounds"]}
        if not clip["cells"].size:
            return f" The base map, {name}, does not reach this ground."
        # The first picture is the shaded relief, which the base map replaces.
        drawing.items[:] = [Picture(*view.frame, clip["cells"].tobytes())]
        return f" Base map: {name}."

    def _read(self, view: View) -> bytes:
        """The view as a JPEG, white where there is no picture. It is empty if there is none."""
        from gis.io.pictures import read_picture

        shape = round(view.height * _PIXELS_PER_POINT), round(view.width * _PIXELS_PER_POINT)
        try:
            colors = read_picture(Path(self._path), self._crs, view.bounds, shape)
        except GisError as error:
            raise InputError(str(error)) from None
        if not colors[..., 3].any():
            return b""
        opacity = colors[..., 3:] * np.float32((1 - _WHITENED) / 255)
        file = io.BytesIO()
        paled = (colors[..., :3] * opacity + 255 * (1 - opacity)).astype(np.uint8)
        Image.fromarray(paled).save(file, "jpeg", quality=80)
        return file.getvalue()
