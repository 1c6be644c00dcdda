"""Building and writing results.json: every value with its origin and working."""

import platform
import sys
from collections.abc import Callable, Container, Iterable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Final, cast

from hydrology_core.methods.estimates import Estimate
from hydrology_core.model.basin import EXISTING, Origin
from hydrology_core.model.calculation import Calculation, Segment, Steps
from hydrology_core.model.ranges import Range
from hydrology_core.runoff.land_cover import Patch
from peakshed.model import document as stored
from peakshed.model.design import DesignFlow, Flow
from peakshed.model.document import Document, OutletEntry
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.version import __version__
from peakshed.writers.formats import to_json
from peakshed.writers.tables import (
    estimate_key,
    overridden,
    peak_flow,
    pond_rows,
    routing_rows,
    worded_changes,
)

_LIBRARIES = ("numpy", "scipy", "numba", "pysheds", "rasterio", "pyproj", "shapely")
SHARED: Final = ("cover_sources", "procedures", "messages")
_ORIGINS = {origin: origin.value for origin in Origin}
_BOUNDS = {"min", "above", "max", "below"}

Keep = Callable[[OutletEntry], OutletEntry]
"""Gives what is still needed of an outlet's entry once it is written."""


def build_document(run: Run, outlets: Iterable[Outlet] = ()) -> Document:
    """The document of a run, with only these outlets."""
    return _document(run, outlets, EntryBuilder(run))


def _document(run: Run, outlets: Iterable[Outlet], builder: "EntryBuilder") -> Document:
    notices, notice_ids = builder.said(*run.notices)
    settings = {name: _setting(value) for name, value in run.study}
    versions = {name: getattr(sys.modules.get(name), "__version__", "") for name in _LIBRARIES}
    used = {name: version for name, version in versions.items() if version}
    return {
        "format": stored.FORMAT,
        "format_version": stored.FORMAT_VERSION,
        "peakshed_version": __version__,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "command": run.command,
        "settings": cast(stored.ReportSettings, settings),
        "resolved": cast(stored.Resolved, run.resolved),
        "profile": {"name": run.profile.name, "title": run.profile.title},
        "inputs": [_dated(cast(stored.InputFile, item)) for item in run.inputs],
        "software": {"Python": platform.python_version(), **used},
        "crs": run.crs and run.crs.to_wkt(),
        "notices": notices,
        "notice_ids": notice_ids,
        "outlets": list(map(builder.outlet, outlets)),
        **run.record,
        "roughness_sources": run.profile.sources.roughness,
        "cover_sources": builder.cover_sources,
        "procedures": builder.procedures,
        "messages": builder.messages,
    }


def start_document(run: Run, path: Path, keep: Keep | None) -> Document:
    """Write results.json up to its list of files, and give what `keep` leaves of it.

    It is written an outlet at a time. Built whole, the 87 MB for 2,000 basins took the run's
    memory from 250 MB to 465 MB.
    """
    builder = EntryBuilder(run)
    document, opening = opened_document(run, builder)
    with path.open("wb") as file:
        file.write(opening)
        for index, entry in enumerate(map(builder.outlet, run.outlets)):
            file.writelines([b"," * bool(index), entry_json(entry)])
            if keep:
                document["outlets"].append(keep(entry))
        file.write(b"]," + _members({name: document[name] for name in SHARED}))
    return document


def opened_document(run: Run, builder: "EntryBuilder") -> tuple[Document, bytes]:
    """Give the document with no outlets, and its text up to the first."""
    document = _document(run, (), builder)
    return document, b"{" + _members(document, ("outlets", *SHARED)) + b',"outlets":['


def entry_json(entry: Mapping[str, object]) -> bytes:
    omitted = stored.OMITTED_IF_EMPTY
    return to_json({name: item for name, item in entry.items() if item or name not in omitted})


def finish_document(
    path: Path, files: list[str], checksums: dict[str, str], layers: dict[str, str]
) -> None:
    """Close results.json with the list of files, which is known only after the report."""
    ending = {"files": files, "file_sha256": checksums, "layer_sha256": layers}
    with path.open("ab") as file:
        file.write(b"," + _members(ending) + b"}\n")


def _members(content: Mapping[str, object], omitted: Container[str] = ()) -> bytes:
    """The members of a JSON object, without its braces."""
    return to_json({name: item for name, item in content.items() if name not in omitted})[1:-1]


def _setting(value: object) -> object:
    if isinstance(value, Path):
        return str(value.resolve())
    return f"<{type(value).__name__}>" if hasattr(value, "columns") else value


def _dated(item: stored.InputFile) -> stored.InputFile:
    """An input with its file's date, which reviewers ask for."""
    if item["path"]:
        with suppress(OSError):
            modified = datetime.fromtimestamp(Path(item["path"]).stat().st_mtime, UTC)
            return {"modified": modified.isoformat(timespec="seconds"), **item}
    return item


def _flow(flow: Flow) -> stored.FlowRef:
    return {
        "peak_cfs": flow.peak_cfs,
        "method": flow.method,
        "equation": flow.equation,
        "title": flow.title,
    }


def _summary(outlet: Outlet) -> dict[str, object]:
    """An outlet's entry in a summary. The tables have the rest."""
    design = outlet.design
    flow = design and {**_flow(design.flow), "return_period_yr": design.return_period_yr}
    entry: dict[str, object] = {"outlet_id": outlet.id, "status": outlet.status, "design": flow}
    if outlet.scenarios:
        entry["scenarios"] = {name: _summary(case) for name, case in outlet.scenarios.items()}
    return entry


class EntryBuilder:
    """Builds outlets' entries, and lists once each procedure and message that they share.

    Args:
        run: The run that the outlets are of.
        refer: Gives what stands in an entry for an item of one of the `SHARED` lists.
    """

    def __init__(
        self, run: Run, refer: Callable[[str, int], int] = lambda kind, index: index
    ) -> None:
        self.messages: list[stored.MessageEntry | Message] = []
        self._wording, self._refer = run.wording, refer
        self._is_summary = run.study.detail == "summary" and run.has_flows
        self._said, self._notes = cache(self._add), lru_cache(maxsize=1024)(self.said)
        self.procedures: list[stored.Procedure] = []
        self._indexes: dict[bytes, int] = {}
        self._procedure_index = lru_cache(maxsize=1024)(self._add_procedure)
        self._segments: dict[int, stored.SegmentEntry] = {}  # by `id`, for the outlet in hand
        self.cover_sources: list[tuple[str, str, str | None]] = []
        self._sources_index = cache(self._add_sources)

    def said(self, *messages: Message) -> tuple[list[str], list[int]]:
        """Give some messages' texts, each once, and their indexes."""
        found = dict(map(self._said, messages))
        return list(found), list(found.values())

    def _add(self, message: Message) -> tuple[str, int]:
        self.messages.append(message)
        return self._wording.text(message), self._refer("messages", len(self.messages) - 1)

    def _skip(self, estimate: Estimate, needs: Message) -> stored.Skip:
        [reason], [index] = self.said(needs)
        return {
            **estimate_key(estimate),
            "reason": reason,
            "reason_id": index,
            "title": estimate.method.title,
        }

    def outlet(self, outlet: Outlet) -> OutletEntry:
        if self._is_summary:
            return cast(OutletEntry, _summary(outlet))
        self._segments.clear()
        cases, point = {EXISTING: outlet} | outlet.scenarios, outlet.point
        scenarios = {name: self._case(case) for name, case in outlet.scenarios.items()}
        return {
            **self._case(outlet),
            "given_xy": [point.x, point.y] if point and point.is_valid else None,
            "peaks": [
                self._peak(item, item.calculation, cases[item.scenario])
                for item in outlet.estimates
                if item.calculation
            ],
            "skipped": [self._skip(item, item.needs) for item in outlet.estimates if item.needs],
            "scenarios": scenarios,
            "changes": cast(list[stored.ChangeRow], worded_changes(outlet, self._wording)),
            "routing": cast(list[stored.RoutingRow], routing_rows(outlet)),
            "calibration": outlet.calibration,
            "stage_storage": pond_rows(outlet),
        }

    def _case(self, outlet: Outlet) -> stored.Case:
        basin = outlet.basin
        warnings, warning_ids = self.said(*basin.warnings)
        case: stored.Case = {
            "outlet_id": outlet.id,
            "status": outlet.status,
            "warnings": warnings,
            "warning_ids": warning_ids,
            "values": basin.values,
            "origins": dict(
                zip(basin.origins, map(_ORIGINS.__getitem__, basin.origins.values()), strict=True)
            ),
            "overridden": {name: basin.replaced[name] for name in overridden(outlet)},
            "overlay": list(map(self._patch, outlet.patches)),
            "tc_segments": list(map(self._segment, outlet.segments)),
            "design": self._design(outlet.design) if outlet.design else None,
        }
        if outlet.subbasin:
            segments = list(map(self._segment, outlet.local_segments))
            case["subbasin"] = {**outlet.subbasin, "tc_segments": segments}
        if basin.derivations:
            case["derivations"] = cast(dict[str, stored.Derivation], basin.derivations)
        if outlet.gage:
            case["gage"] = outlet.gage
        return case

    def _design(self, design: DesignFlow) -> stored.DesignEntry:
        reason, index = self._said(design.reason)
        without, usual = design.without_storage, design.manual_choice
        return {
            **_flow(design.flow),
            "return_period_yr": design.return_period_yr,
            "basis": design.basis,
            "reason": reason,
            "reason_id": index,
            "inputs": design.inputs,
            "without_storage": _flow(without) if without else None,
            "manual_choice": _flow(usual) if usual else None,
        }

    def _peak(self, estimate: Estimate, done: Calculation, case: Outlet) -> stored.Peak:
        method, shared = estimate.method, done.segments and done.segments == case.segments
        peak: Any = peak_flow(estimate, done)
        peak["notes"], peak["note_ids"] = self._notes(*estimate.notes)
        peak["source"], peak["formula"] = method.rules.source, done.formula
        peak["working"] = done.working
        peak["tc_segments"] = None if shared else list(map(self._segment, done.segments))
        peak["procedure"] = self._procedure_index(method.title, done.steps, method.range)
        if done.band:
            peak["band"] = done.band.meaning
        return peak

    def _patch(self, patch: Patch) -> stored.PatchEntry:
        return cast(
            stored.PatchEntry, vars(patch) | {"sources": self._sources_index(patch.sources)}
        )

    def _add_sources(self, sources: tuple[str, str, str | None]) -> int:
        self.cover_sources.append(sources)
        return self._refer("cover_sources", len(self.cover_sources) - 1)

    def _segment(self, segment: Segment) -> stored.SegmentEntry:
        if entry := self._segments.get(id(segment)):  # the storms share all but the sheet flow
            return entry
        entry = self._segments[id(segment)] = {
            "kind": segment.kind,
            "formula": segment.formula,
            "length_ft": segment.length_ft,
            "slope_ft_ft": segment.slope_ft_ft,
            "time_min": segment.time_min,
            "working": segment.working,
            "procedure": self._procedure_index(segment.title, segment.steps, None),
        }
        if segment.section:
            entry["section"] = segment.section
        return entry

    def _add_procedure(self, title: str, steps: Steps, within: Range | None) -> int:
        """The index of a procedure, which is added if it is new."""
        procedure, text = _procedure(title, steps, within)
        if text not in self._indexes:
            self._indexes[text] = self._refer("procedures", len(self.procedures))
            self.procedures.append(procedure)
        return self._indexes[text]


@lru_cache(maxsize=1024)
def _procedure(title: str, steps: Steps, within: Range | None) -> tuple[stored.Procedure, bytes]:
    limits = within.limits if within else {}
    procedure: stored.Procedure = {
        "title": title,
        "limits": {name: str(limit) for name, limit in limits.items()},
        "bounds": {
            name: limit.model_dump(include=_BOUNDS, exclude_none=True)
            for name, limit in limits.items()
            if not limit.on_text
        },
        "steps": list(steps),
    }
    if own := [name for name, limit in limits.items() if limit.ours]:
        procedure["own_limits"] = own
    return procedure, to_json(procedure)
