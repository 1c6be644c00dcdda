"""NOAA Atlas 14 grids: a file for each return period and duration, in thousandths of an inch."""

import math
import re
import zipfile
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, NamedTuple

from hydrology_core.model.basin import Basin
from hydrology_core.rainfall.ddf import RainfallTable
from hydrology_core.units import MM_PER_IN
from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.readers.rainfall.layouts import MINUTES
from peakshed.readers.rainfall.tables import PointRainfall, most_depth_in

if TYPE_CHECKING:
    from gis.io.rasters import PointGrid

_NAME = re.compile(r"(?<!\d)([1-9]\d*)yr0*([1-9]\d*)([mhd])a([ul]?)(_ams)?(?![a-z])")
_RASTERS = (".asc", ".tif", ".tiff")
_BOUNDS = {"": "table", "l": "lower", "u": "upper"}
_LEAST_DEPTH_IN = 0.05


class _Key(NamedTuple):
    bound: str
    period: float
    duration_min: float


@dataclass
class RainfallGrids:
    """Where two volumes of the atlas meet, a key has two datasets, and one covers the point."""

    datasets: dict[_Key, list[str]]
    _opened: dict[str, "PointGrid"] = field(default_factory=dict)

    def at(self, basin: Basin, place: tuple[float, float] | None) -> PointRainfall:
        """Read the tables at a basin's longitude and latitude, or warn that there are none."""
        if place is None:
            basin.warn(Message("grids_need_position"))
            return PointRainfall()
        if (table := self._table("table", *place)) is None:
            basin.warn(Message("off_rainfall_grids", lon=place[0], lat=place[1]))
            return PointRainfall()
        return PointRainfall(table, self._table("lower", *place), self._table("upper", *place))

    def _table(self, bound: str, lon: float, lat: float) -> RainfallTable | None:
        """`bound` is table, lower or upper."""
        depths: dict[float, dict[float, float]] = defaultdict(dict)
        for key, datasets in self.datasets.items():
            found = (self._depth_in(name, key, lon, lat) for name in datasets if key.bound == bound)
            if depth := next(filter(None, found), None):
                depths[key.period][key.duration_min] = depth
        return RainfallTable(depths) if depths else None

    def _depth_in(self, dataset: str, key: _Key, lon: float, lat: float) -> float | None:
        from gis.errors import GisError
        from gis.io.rasters import PointGrid

        try:
            if dataset not in self._opened:
                self._opened[dataset] = PointGrid(dataset)
            value = self._opened[dataset].value(lon, lat)
        except GisError as error:
            raise InputError(str(error)) from error
        if value is None or value <= 0:
            return None
        depth = round(value / _units_per_inch(self._opened[dataset]), 6)
        if not _LEAST_DEPTH_IN <= depth <= most_depth_in(key.period, key.duration_min):
            raise InputError(
                f"{dataset}: holds {value:g} here, which cannot be the {key.period:g}-year depth "
                "in thousandths of an inch. Use the grid as NOAA gives it."
            )
        return depth


def _units_per_inch(grid: "PointGrid") -> float:
    """NOAA's grids are in thousandths. One that was given a scale is then in inches or in mm."""
    if math.isclose(grid.scale, MM_PER_IN / 1000, rel_tol=1e-4):
        return MM_PER_IN
    if grid.scale >= 1:
        return 1000.0
    return MM_PER_IN if grid.unit.startswith(("mm", "millim")) else 1.0


def is_grids(source: object) -> bool:
    suffixes = (*_RASTERS, ".zip")
    return isinstance(source, Path) and (source.is_dir() or source.suffix.lower() in suffixes)


def grid_files(path: Path) -> list[Path]:
    """All the grids in a folder. One grid stands for those beside it too."""
    if path.is_dir():
        files = list(path.rglob("*"))
    elif _NAME.search(path.name.lower()):
        files = list(path.parent.iterdir())
    else:
        return [path]
    named = (file for file in files if _NAME.search(file.name.lower()))
    return sorted(file for file in named if file.is_file() and is_grids(file))


def read_grids(path: Path, notices: list[Message]) -> RainfallGrids:
    series: dict[bool, dict[_Key, list[str]]] = defaultdict(lambda: defaultdict(list))
    for dataset in (name for file in grid_files(path) for name in _datasets(file)):
        name = PurePosixPath(dataset).name.lower()
        if (match := _NAME.search(name)) and not name.startswith("._"):
            key = _Key(_BOUNDS[match[4]], float(match[1]), int(match[2]) * MINUTES[match[3]])
            series[bool(match[5])][key].append(dataset)
    datasets = series[False] or series[True]
    keys = [key for key in datasets if key.bound == "table"]
    if not keys:
        raise InputError(
            f"{path}: holds no Atlas 14 grid of estimates. Keep NOAA's file names, such as "
            "orb100yr24ha.asc, since they give the return period and the duration."
        )
    periods = tuple(sorted({key.period for key in keys}))
    minutes = tuple(sorted({key.duration_min for key in keys}))
    notices.append(Message("rainfall_grids", file=str(path), periods=periods, minutes=minutes))
    if not series[False]:
        notices.append(Message("annual_series", file=str(path)))
    return RainfallGrids(dict(datasets))


def _datasets(file: Path) -> list[str]:
    if file.suffix.lower() != ".zip":
        return [file.as_posix()]
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(file) as archive:
        members = (name for name in archive.namelist() if name.lower().endswith(_RASTERS))
        return [f"/vsizip/{{{file.resolve().as_posix()}}}/{name}" for name in members]
    raise InputError(f"{file}: cannot be read as a zip. Check that the file is whole.")
