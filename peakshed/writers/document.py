"""results.json: every value with its origin and working, always in US units."""

import platform
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from hydrology_core.methods.estimates import Estimate
from hydrology_core.model.basin import EXISTING
from hydrology_core.model.calculation import Method, Segment, Steps
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.version import __version__
from peakshed.writers.formats import to_json
from peakshed.writers.hydrographs import outlet_entries
from peakshed.writers.peaks import estimate_entry, estimate_key
from peakshed.writers.tables import overridden

FORMAT = "peakshed-results"
FORMAT_VERSION = 1
_LIBRARIES = ("numpy", "scipy", "numba", "pysheds", "rasterio", "pyproj", "shapely")

Entry = dict[str, Any]


def write_document(run: Run, path: Path, keep: Callable[[Entry], Entry]) -> Entry:
    """Write an outlet at a time. Gives the content, with what `keep` leaves of each outlet."""
    content, procedures, kept = about(run), _Procedures(), list[Entry]()
    with path.open("wb") as file:
        file.write(to_json(content).removesuffix(b"}") + b',"outlets":[')
        for outlet in run.outlets:
            entry = _outlet(outlet, procedures)
            file.write(b"," * bool(kept) + to_json(entry))
            kept.append(keep(entry))
        file.write(b'],"procedures":' + to_json(procedures.entries) + b"}\n")
    return content | {"outlets": kept, "procedures": procedures.entries}


def about(run: Run) -> Entry:
    """What comes before the outlets."""
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "peakshed_version": __version__,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "command": run.command,
        "settings": {name: _setting(value) for name, value in run.study},
        "resolved": run.resolved,
        "profile": {"name": run.profile.name, "title": run.profile.title},
        "inputs": [_input(item) for item in run.inputs],
        "software": _software(),
        "crs": run.crs and run.crs.to_wkt(),
        "notices": run.notices,
    }


class _Procedures:
    """Titles, limits and steps, stored once for all the estimates and segments that share them."""

    def __init__(self) -> None:
        self.entries: list[dict[str, Any]] = []
        self._places: dict[tuple[Any, ...], int] = {}

    def place(self, title: str, steps: Steps, method: Method | None = None) -> int:
        rules = (id(method.rules), *map(id, method.fitted_limits.values())) if method else ()
        place = self._places.setdefault((title, steps, rules), len(self.entries))
        if place == len(self.entries):
            limits = {name: str(limit) for name, limit in method.limits.items()} if method else {}
            self.entries.append({"title": title, "limits": limits, "steps": list(steps)})
        return place


def _setting(value: Any) -> Any:
    if isinstance(value, Path):
        return str(value.resolve())
    return f"<{type(value).__name__}>" if hasattr(value, "columns") else value


def _input(item: dict[str, Any]) -> dict[str, Any]:
    """Reviewers ask for each file's date."""
    with suppress(OSError, TypeError):
        modified = datetime.fromtimestamp(Path(item["path"]).stat().st_mtime, UTC)
        return {"modified": modified.isoformat(timespec="seconds")} | item
    return item


def _software() -> dict[str, str]:
    """The libraries that bear on the numbers, where this run has used them."""
    versions = {name: getattr(sys.modules.get(name), "__version__", None) for name in _LIBRARIES}
    used = {name: version for name, version in versions.items() if version}
    return {"Python": platform.python_version(), **used}


def _outlet(outlet: Outlet, procedures: _Procedures) -> dict[str, Any]:
    """`peaks` and `skipped` hold every scenario's estimates. Empty extras are left out."""
    cases = {EXISTING: outlet} | outlet.scenarios
    optional = {
        "scenarios": {name: _case(case, procedures) for name, case in outlet.scenarios.items()},
        **outlet_entries(outlet),
    }
    return {
        **_case(outlet, procedures),
        "given_xy": _finite_xy(outlet.point),
        "peaks": [
            _peak(item, cases[item.scenario], procedures)
            for item in outlet.estimates
            if item.calculation
        ],
        "skipped": [
            estimate_key(item) | {"reason": item.needs, "title": item.method.title}
            for item in outlet.estimates
            if not item.calculation
        ],
        **{name: entry for name, entry in optional.items() if entry},
    }


def _case(outlet: Outlet, procedures: _Procedures) -> dict[str, Any]:
    """An outlet in one scenario."""
    basin = outlet.basin
    return {
        "outlet_id": outlet.id,
        "status": outlet.status,
        "warnings": basin.warnings,
        "values": basin.values,
        "origins": {name: str(origin) for name, origin in basin.origins.items()},  # enums are slow
        "overridden": {name: basin.replaced[name] for name in overridden(outlet)},
        "overlay": [vars(patch) for patch in outlet.patches],
        "tc_segments": _segments(outlet.segments, procedures),
        **({"derivations": basin.derivations} if basin.derivations else {}),
    }


def _peak(estimate: Estimate, outlet: Outlet, procedures: _Procedures) -> dict[str, Any]:
    """`tc_segments` is null where they are the outlet's own."""
    entry, done, method = estimate_entry(estimate), estimate.calculation, estimate.method
    assert done is not None
    shared = done.segments and done.segments == outlet.segments
    entry["tc_segments"] = None if shared else _segments(done.segments, procedures)
    entry["procedure"] = procedures.place(method.title or method.label, done.steps, method)
    return entry


def _segments(segments: Sequence[Segment], procedures: _Procedures) -> list[dict[str, Any]]:
    return [
        {
            "kind": segment.kind,
            "formula": segment.formula,
            "length_ft": segment.length_ft,
            "slope_ft_ft": segment.slope_ft_ft,
            "time_min": segment.time_min,
            "working": segment.working,
            "procedure": procedures.place(segment.title, segment.steps),
        }
        for segment in segments
    ]


def _finite_xy(point: Any) -> list[float] | None:
    return [point.x, point.y] if point and point.is_valid else None
