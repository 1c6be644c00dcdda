"""A run's results, arranged by outlet, scenario and method for the report and the dock."""

import csv
import io
import re
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from hydrology_core.model.basin import EXISTING
from peakshed.errors import InputError
from peakshed.model.columns import in_units
from peakshed.model.design import design_inputs, stored_design
from peakshed.model.document import (
    ChangeRow,
    DesignEntry,
    Document,
    OutletEntry,
    Peak,
    ReportSettings,
)
from peakshed.model.messages import Message, Wording
from peakshed.readers.tables.tables import cell_text
from peakshed.report.quantities import ReportUnits

FILES = LAYERS, HYDROGRAPHS, MAP_CLIPS = "results.gpkg", "hydrographs.csv", "maps.npz"
"""What the report reads beside results.json."""
_CLIP_PARTS = {"cells": "", "bounds": "_bounds", "range": "_range", "names": "_names"}
_STATION = re.compile(r"(-?\d{1,9})\+(\d{1,3}(?:\.\d*)?)")
_ORIGINS = {"looked_up": "looked up", "carried": "from an earlier run"}

MapClip = Mapping[str, NDArray[Any]]
"""A raster's `cells` and `bounds` around a basin, with their `range` or their classes' `names`."""


@contextmanager
def reading(path: Path, *faults: type[Exception]) -> Iterator[None]:
    """Report any of these faults as damage to a results file."""
    try:
        yield
    except faults:
        raise InputError(f"{path}: is damaged, or was changed. Run the study again.") from None


@dataclass
class Series:
    """One method's estimates for one outlet and scenario, by return period."""

    title: str
    scenario: str
    method: str
    equation: str
    peaks: dict[float, Peak] = field(default_factory=dict)

    @property
    def is_recommended(self) -> bool:
        return any(peak["recommended"] for peak in self.peaks.values())

    @property
    def in_range(self) -> bool:
        return any(peak["in_range"] for peak in self.peaks.values())


class OutletResults:
    """One outlet in one scenario, which is its `case`. `index` is its position in the document."""

    def __init__(
        self, results: "StudyResults", index: int, entry: OutletEntry, scenario: str = EXISTING
    ) -> None:
        self.results, self.index, self.entry, self.scenario = results, index, entry, scenario
        self.case = entry if scenario == EXISTING else entry["scenarios"][scenario]
        self.id, self.anchor = entry["outlet_id"], f"outlet-{index + 1}"
        self.values, self.failed = self.case["values"], self.case["status"] == "failed"
        self.units, self.design_period = results.units, self.number("design_return_period_yr")
        self.wording = results.wording
        self.when = "" if scenario == EXISTING else f", {scenario}"  # to end a heading

    def number(self, name: str) -> float | None:
        """A value of the basin, if it is known and is a number."""
        return None if isinstance(value := self.values.get(name), str) else value

    @property
    def featured_peak(self) -> Peak | None:
        """The recommended flow in the storm that is worked in full."""
        peaks = (series.peaks.get(self.featured_period) for series in self.adopted)
        return next((peak for peak in peaks if peak and peak["recommended"]), None)

    @property
    def used_tc_min(self) -> float | None:
        """The Tc that produced the design flow, or with none the `featured_peak`."""
        if self.design:
            return self.design["inputs"].get("tc_min")
        peak = self.featured_peak
        return design_inputs(peak["method"], peak["working"]).get("tc_min") if peak else None

    @cached_property
    def origins(self) -> dict[str, str]:
        """Where each value came from, in words."""
        origins = {name: _ORIGINS.get(kind, kind) for name, kind in self.case["origins"].items()}
        changed = (n for n, own in self.case["overridden"].items() if own != self.values.get(n))
        return origins | dict.fromkeys(changed, "overridden")

    @cached_property
    def scenarios(self) -> dict[str, "OutletResults"]:
        """The same outlet in each scenario but the existing one."""
        names = self.entry["scenarios"]
        return {name: OutletResults(self.results, self.index, self.entry, name) for name in names}

    @cached_property
    def methods(self) -> list[Series]:
        """Each method's estimates, in the order in which they were computed."""
        found: dict[tuple[str, str], Series] = {}
        for peak in self.entry["peaks"]:
            if peak["scenario"] == self.scenario:
                if (key := (peak["method"], peak["equation"])) not in found:
                    title = self.results.procedures[peak["procedure"]]["title"]
                    found[key] = Series(title, self.scenario, *key)
                found[key].peaks[peak["return_period_yr"]] = peak
        return list(found.values())

    @cached_property
    def ranked(self) -> list[Series]:
        """The methods, with the recommended ones first and those out of range last."""
        return sorted(self.methods, key=lambda s: (not s.is_recommended, not s.in_range))

    @cached_property
    def design(self) -> DesignEntry | None:
        """The design flow, if the outlet has a design storm and a flow in it."""
        return stored_design(self.entry, self.scenario, self.results.procedures)

    @cached_property
    def adopted(self) -> list[Series]:
        """The methods that give the recommended flows, with that of the design flow first."""
        chosen = [series for series in self.ranked if series.is_recommended]
        named = self.design and (self.design["method"], self.design["equation"])
        return sorted(chosen, key=lambda series: (series.method, series.equation) != named)

    @cached_property
    def warnings(self) -> list[Message]:
        return self.results.messages(self.case["warnings"], self.case["warning_ids"])

    def notes(self, peak: Peak) -> list[Message]:
        return self.results.messages(peak["notes"], peak["note_ids"])

    @cached_property
    def changes(self) -> list[ChangeRow]:
        """How this scenario differs from existing conditions, in each storm."""
        return [row for row in self.entry["changes"] if row["scenario"] == self.scenario]

    @cached_property
    def periods(self) -> list[float]:
        """The study's return periods, and this outlet's design storm if that is another."""
        own = (peak["return_period_yr"] for peak in self.entry["peaks"])
        return sorted({*self.results.periods, *own})

    @cached_property
    def featured_period(self) -> float:
        """The storm that is worked in full: the design storm, or else the rarest."""
        made = {peak["return_period_yr"] for peak in self.entry["peaks"]}
        design = self.design_period or 0.0
        return design if design in made else max(made, default=0.0)

    def recommended(self) -> dict[str, dict[float, float]]:
        """The recommended flows by method, since the choice can change with the return period."""
        return {
            s.title: {p: peak["peak_cfs"] for p, peak in s.peaks.items() if peak["recommended"]}
            for s in self.adopted
        }

    def station_order(self) -> tuple[bool, str, float, float]:
        """A sort key: by road and station, and then the outlets that have no station."""
        road = str(self.values.get("road", ""))
        if (station_ft := self.number("station_ft")) is not None:
            return False, road, *divmod(station_ft, 100)
        typed = _STATION.search(str(self.values.get("station", self.id)))
        return (False, road, int(typed[1]), float(typed[2])) if typed else (True, "", 0, 0)

    def map_clip(self, name: str) -> MapClip:
        """One of the outlet's clips in maps.npz. It is empty if none was kept."""
        return self.results.map_clip(f"{self.index}_{name}")

    def hydrograph(self, peak: Peak) -> list[tuple[float, float]]:
        """An estimate's minutes and cfs. It is empty where the ordinates were not kept."""
        if "peak_time_min" not in peak:
            return []
        key = self.id, peak["scenario"], peak["method"], peak["equation"]
        period = f"{peak['return_period_yr']:.7g}"
        return self.results.hydrographs.get((*map(cell_text, key), period), [])


class StudyResults:
    """A document, with the other files of its `folder`. Its outlets are in station order.

    `settings` and `units` are the report's, and may differ from the run's in the `document`.
    """

    def __init__(
        self, document: Document, folder: Path, settings: ReportSettings | None = None
    ) -> None:
        self.document, self.folder, self.procedures = document, folder, document["procedures"]
        self.settings = settings or document["settings"]
        self.units = ReportUnits(self.settings["units"])
        self.wording = Wording(self.settings["units"], in_form=True)
        self.has_new_base_map = False
        self._messages: dict[int, Message] = {}
        self.periods = document["resolved"].get("return_periods", [])
        outlets = (OutletResults(self, *item) for item in enumerate(document["outlets"]))
        self.outlets = sorted(outlets, key=OutletResults.station_order)

    def messages(self, texts: Sequence[str], ids: Sequence[int | None]) -> list[Message]:
        """Rebuild stored messages. One that this release cannot word keeps its stored text."""
        return [self._message(text, index) for text, index in zip_longest(texts, ids)]

    def _message(self, text: str, index: int | None) -> Message:
        if index is not None:
            with suppress(LookupError, TypeError, ValueError):
                if index not in self._messages:
                    self.wording.text(built := _built(self.document["messages"][index]))
                    self._messages[index] = built
                return self._messages[index]
        return Message("text", text=text)

    def map_clip(self, name: str) -> MapClip:
        """A clip in maps.npz. It is empty if none was kept."""
        keys = {part: name + end for part, end in _CLIP_PARTS.items()}
        with reading(self.folder / MAP_CLIPS, BadZipFile, EOFError, ValueError, zlib.error):
            arrays, names = self.map_clips
            return {part: arrays[key] for part, key in keys.items() if key in names}

    @cached_property
    def map_clips(self) -> tuple[MapClip, frozenset[str]]:
        """The arrays of maps.npz, and their names."""
        # From memory, since Windows would not let a later run replace an open file.
        file = self.folder / MAP_CLIPS
        arrays = np.load(io.BytesIO(file.read_bytes())) if file.is_file() else {}
        return arrays, frozenset(arrays)

    @cached_property
    def hydrographs(self) -> dict[tuple[str, ...], list[tuple[float, float]]]:
        """The minutes and cfs of each hydrograph in hydrographs.csv, by its key columns."""
        found: dict[tuple[str, ...], list[tuple[float, float]]] = defaultdict(list)
        factor = in_units("flow_cfs", self.document["settings"]["units"])[1]
        if not (path := self.folder / HYDROGRAPHS).is_file():
            return {}
        with reading(path, ValueError, csv.Error), path.open(encoding="utf-8", newline="") as file:
            for *key, time, flow in csv.reader(file):
                if time != "time_min":
                    found[tuple(key)].append((float(time), float(flow) / factor))
        return {tuple(map(cell_text, key)): points for key, points in found.items()}


def _built(value: Any) -> Any:
    if isinstance(value, dict):
        return Message(value["code"], **{name: _built(v) for name, v in value["values"].items()})
    return tuple(map(_built, value)) if isinstance(value, list) else value
