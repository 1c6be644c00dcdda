"""A results folder, as the report reads it. Keys that an earlier release lacked may be missing."""

import csv
import io
import math
import re
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from hydrology_core.model.basin import EXISTING
from peakshed.errors import InputError
from peakshed.model.columns import in_units
from peakshed.readers.tables.tables import cell_text
from peakshed.report.blocks import Block, Paragraph, Row, Span, Table
from peakshed.report.names import MAP_CLIPS
from peakshed.report.quantities import Writer, label

Entry = dict[str, Any]

_HYDROGRAPHS = "hydrographs.csv"
_MOST_PERIODS = 8
_STATION = re.compile(r"(-?\d{1,9})\+(\d{1,3}(?:\.\d*)?)")
_ORIGINS = {"looked_up": "looked up", "carried": "from an earlier run"}
KEY = Paragraph(
    "Measured: from the DEM or a map. Looked up: from a table. Computed: from other values. "
    "Assumed: a default, for want of better. Given: by the engineer. Overridden: given in place of "
    "Peakshed's own value, which follows in brackets.",
    "note",
)
_DOUBTFUL = ("overridden", "assumed")
_ORDER = (*_DOUBTFUL, "given", "from an earlier run", "looked up", "computed", "measured")


@contextmanager
def reading(path: Path, *faults: type[Exception]) -> Iterator[None]:
    try:
        yield
    except faults:
        raise InputError(f"{path}: is damaged, or was changed. Run the study again.") from None


def grouped(periods: Sequence[float]) -> list[Sequence[float]]:
    """Return periods, in as many tables as it takes to fit the page."""
    size = math.ceil(len(periods) / math.ceil(len(periods) / _MOST_PERIODS)) if periods else 1
    return [periods[start : start + size] for start in range(0, len(periods), size)]


@dataclass
class Series:
    """One method's estimates for one outlet and scenario, by return period."""

    title: str
    scenario: str
    method: str
    equation: str
    peaks: dict[float, Entry] = field(default_factory=dict)

    @property
    def is_recommended(self) -> bool:
        return any(peak["recommended"] for peak in self.peaks.values())

    @property
    def in_range(self) -> bool:
        return any(peak["in_range"] for peak in self.peaks.values())


@dataclass
class Place:
    """An outlet. `index` is its place in results.json."""

    study: "Stored"
    index: int
    entry: Entry

    @property
    def id(self) -> str:
        return self.entry["outlet_id"]

    @property
    def anchor(self) -> str:
        return f"outlet-{self.index + 1}"

    @property
    def values(self) -> Entry:
        return self.entry["values"]

    @property
    def failed(self) -> bool:
        return self.entry["status"] == "failed"

    @cached_property
    def origins(self) -> dict[str, str]:
        """In words."""
        origins = {name: _ORIGINS.get(kind, kind) for name, kind in self.entry["origins"].items()}
        return origins | dict.fromkeys(self.entry["overridden"], "overridden")

    @cached_property
    def scenarios(self) -> dict[str, "Place"]:
        others = self.entry.get("scenarios", {})
        shared = {"peaks": self.entry["peaks"]}
        return {name: Place(self.study, self.index, own | shared) for name, own in others.items()}

    @cached_property
    def _series(self) -> list[Series]:
        found: dict[tuple[str, str, str], Series] = {}
        for peak in self.entry["peaks"]:
            key = peak["scenario"], peak["method"], peak["equation"]
            if key not in found:
                found[key] = Series(self.study.procedure(peak)["title"], *key)
            found[key].peaks[peak["return_period_yr"]] = peak
        return sorted(found.values(), key=lambda s: (not s.is_recommended, not s.in_range))

    def series(self, scenario: str = EXISTING) -> list[Series]:
        """The recommended methods first, and those out of range last."""
        return [series for series in self._series if series.scenario == scenario]

    @cached_property
    def periods(self) -> list[float]:
        """The study's, and this outlet's design storm if that is another."""
        return sorted({*self.study.periods, *(p["return_period_yr"] for p in self.entry["peaks"])})

    @cached_property
    def featured_period(self) -> float:
        """The storm that is worked in full: the design storm, or else the rarest."""
        made = {peak["return_period_yr"] for peak in self.entry["peaks"]}
        design = self.values.get("design_return_period_yr", 0.0)
        return design if design in made else max(made, default=0.0)

    def rows(self, table: str, scenario: str) -> list[Entry]:
        """This outlet's rows of changes.csv, routing.csv or stage_storage.csv."""
        return [row for row in self.entry.get(table, []) if row["scenario"] == scenario]

    def recommended(self) -> dict[str, dict[float, float]]:
        """The flows by method, since the manual's choice can change with the return period."""
        return {
            series.title: {
                p: peak["peak_cfs"] for p, peak in series.peaks.items() if peak["recommended"]
            }
            for series in self.series()
            if series.is_recommended
        }

    def station_order(self) -> tuple[bool, str, float, float]:
        road = str(self.values.get("road", ""))
        if "station_ft" in self.values:
            return False, road, self.values["station_ft"] // 100, self.values["station_ft"] % 100
        typed = _STATION.search(str(self.values.get("station", self.id)))
        return (False, road, int(typed[1]), float(typed[2])) if typed else (True, "", 0, 0)


class Stored:
    """`changes` replaces settings that only the report uses, such as the checker's name."""

    def __init__(self, folder: Path, document: Entry, changes: Mapping[str, Any]) -> None:
        self.folder, self.document = folder, document
        self.settings: Entry = document["settings"] | dict(changes)
        self.writer = Writer(self.settings["units"])
        self.periods: list[float] = document["resolved"].get("return_periods", [])
        places = (Place(self, index, entry) for index, entry in enumerate(document["outlets"]))
        self.places = sorted(places, key=Place.station_order)

    @property
    def date(self) -> str:
        return self.settings.get("date") or self.document["created"][:10]

    def procedure(self, entry: Entry) -> Entry:
        """The title, limits and steps of an estimate or a segment."""
        if "procedure" in entry:
            return self.document["procedures"][entry["procedure"]]
        if "method" not in entry:
            return {"title": "", "limits": {}, "steps": []}
        formula = entry["formula"]
        sign = "=" if "×" in formula else "#"
        steps = [f"peak_cfs {sign} {formula.replace('×', '*')}"]
        return {"title": f"{entry['method']} ({entry['equation']})", "limits": {}, "steps": steps}

    def map_clips(self, place: Place, name: str) -> dict[str, Any]:
        """A plate's arrays, keyed by what follows its name. It is empty if none was kept."""
        keys = {end: f"{place.index}_{name}{end}" for end in ("", "_bounds", "_range", "_names")}
        with reading(self.folder / MAP_CLIPS, BadZipFile, EOFError, ValueError, zlib.error):
            return {end: self._plates[key] for end, key in keys.items() if key in self._plate_names}

    def hydrograph(self, place: Place, peak: Entry) -> list[tuple[float, float]]:
        """Minutes and cfs. It is empty where the ordinates were not kept."""
        key = place.id, peak["scenario"], peak["method"], peak["equation"]
        rows = self._hydrographs.get((*map(cell_text, key), f"{peak['return_period_yr']:.7g}"), [])
        factor = in_units("flow_cfs", self.document["settings"]["units"])[1]
        with reading(self.folder / _HYDROGRAPHS, ValueError):
            return [(float(time), float(flow) / factor) for time, flow in rows]

    @cached_property
    def _plates(self) -> Any:
        # From memory, since Windows would not let a later run replace an open file.
        file = self.folder / MAP_CLIPS
        return np.load(io.BytesIO(file.read_bytes())) if file.is_file() else {}

    @cached_property
    def _plate_names(self) -> frozenset[str]:
        return frozenset(self._plates)

    @cached_property
    def _hydrographs(self) -> dict[tuple[str, ...], list[list[str]]]:
        found: dict[tuple[str, ...], list[list[str]]] = defaultdict(list)
        if (path := self.folder / _HYDROGRAPHS).is_file():
            with (
                reading(path, ValueError, csv.Error),
                path.open(encoding="utf-8", newline="") as file,
            ):
                for row in csv.reader(file):
                    *key, time, flow = row
                    found[tuple(key)].append([time, flow])
        return {tuple(map(cell_text, key)): rows for key, rows in found.items()}


def origins_table(place: Place, names: Iterable[str]) -> Block:
    """What was overridden or assumed comes first, since it needs the closest look."""
    writer, origins, rows = place.study.writer, place.origins, []
    for name in sorted(names, key=lambda name: _ORDER.index(origins[name])):
        own = place.entry["overridden"].get(name)
        words = origins[name] + f" ({writer.number(name, own)})" * (own is not None)
        origin = [Span(words, "bold")] if origins[name] in _DOUBTFUL else words
        rows.append(
            Row([label(name), writer.number(name, place.values[name]), writer.unit(name), origin])
        )
    return Table("Values", ["Quantity", "Value", "Unit", "Origin"], "wrll", rows).folded()
