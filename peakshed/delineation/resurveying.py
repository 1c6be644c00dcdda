"""Surveying again only the families of nested outlets that a change has touched.

It is for a resident process, where each run differs from the last by an outlet or a value.
"""

import copy
import weakref
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from gis.basins.delineate import delineate, families
from gis.flow.terrain import Terrain
from gis.outlets.snapping import Snap
from peakshed.delineation.measure import survey_points
from peakshed.delineation.snap import Placing
from peakshed.delineation.tiling import store
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.progress import Progress
from peakshed.readers.layers.maps import stamps_of


@dataclass
class _Surveys:
    """`families` holds each one's outlets after their survey, under what they were before it."""

    terrain: weakref.ref[Terrain] | None = None
    inputs: Any = None
    families: dict[bytes, list[Outlet]] = field(default_factory=dict)


_last = _Surveys()


def survey_changed(record: Run, placing: Placing, progress: Progress) -> None:
    inputs = _inputs(record, placing)
    is_same = _last.terrain and _last.terrain() is placing.natural and _last.inputs == inputs
    known = _last.families if is_same else {}
    snaps = [(outlet, at) for outlet, at in placing.found if isinstance(at, Snap)]
    members: dict[bytes, list[Outlet]] = {}
    restored = set()
    for cells in families(placing.terrain, {at.cell for _, at in snaps}):
        family = [(outlet, at) for outlet, at in snaps if at.cell in cells]
        key = store.dumps(family)
        members[key] = [outlet for outlet, _ in family]
        if key in known:
            for outlet, surveyed in zip(members[key], _copied(known[key]), strict=True):
                vars(outlet).update(vars(surveyed))
                restored.add(id(outlet))
    changed = [(outlet, at) for outlet, at in placing.found if id(outlet) not in restored]
    survey_points(record, replace(placing, found=changed), progress)
    _last.terrain, _last.inputs = weakref.ref(placing.natural), inputs
    _last.families = {key: known.get(key) or _copied(family) for key, family in members.items()}
    if placed := [at.cell for outlet, at in snaps if outlet.polygon is not None]:
        record.streams = lambda: delineate(placing.terrain, placed).streams()


def _copied(outlets: list[Outlet]) -> list[Outlet]:
    """The flows are about to be written on them. Shapes cannot change, so they are shared."""
    shapes = (shape for outlet in outlets for shape in (outlet.polygon, outlet.flow_path))
    return copy.deepcopy(outlets, {id(shape): shape for shape in shapes})


def _inputs(record: Run, placing: Placing) -> Any:
    """All that decides a survey, other than its outlets and the natural terrain."""
    settings = {name: value for name, value in record.study if name != "outlets"}
    return (
        {name: value for name, value in settings.items() if not hasattr(value, "columns")},
        stamps_of(value for value in settings.values() if isinstance(value, Path)),
        [entry for entry in record.inputs if entry["role"] != "outlets"],
        record.profile,
        [way.tolist() for _, at in placing.found if isinstance(at, Snap) for way in at.taken.ways],
    )
