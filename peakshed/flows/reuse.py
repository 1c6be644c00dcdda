"""Keeping finished outlets from one click in QGIS to the next.

An outlet's flows depend on those that it is nested with, and on no other unless water is diverted.
Delineation measures each such family as one, and gives the very same measurement while neither the
family nor the study changes. Its flows are kept under that measurement.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from hydrology_core.errors import HydrologyError
from hydrology_core.methods.site import Site
from hydrology_core.model.basin import EXISTING
from peakshed.flows.peaks import Flows
from peakshed.flows.place.places import Placed
from peakshed.model.cache import Cache
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.readers.inputs import FlowInputs

_LINK = "diversion_to_id"


@dataclass(frozen=True)
class _Family:
    """Finished outlets. It holds their `measurement`, so that no other can take its `id()`."""

    measurement: object
    outlets: list[Outlet]
    sites: dict[int, Site]
    places: dict[int, Placed]
    warning_count: int


class Reuse:
    """`outlets` are all of the run's, some already finished. The `fresh` ones are not."""

    def __init__(self, run: Run, inputs: FlowInputs, cache: Cache, stamp: object) -> None:
        self._inputs, self._measurements = inputs, run.measurements
        self._families = _free_families(run, inputs) if cache.resident else {}
        self._kept: dict[int, _Family] = cache.get("flows", stamp, dict)
        for key, family in list(self._kept.items()):
            own = [outlet.id for outlet in self._families.get(key, ())]
            # A warning that was added later is of one run alone.
            is_intact = _warning_count(family.outlets) == family.warning_count
            if not (is_intact and own == [outlet.id for outlet in family.outlets]):
                del self._kept[key]
        done = {one.id: one for family in self._kept.values() for one in family.outlets}
        self.outlets = [done.get(outlet.id, outlet) for outlet in run.outlets]
        self.fresh = [outlet for outlet in run.outlets if outlet.id not in done]

    def restore(self, flows: Flows) -> None:
        """Leave the run's records as if the finished outlets had just been computed."""
        inputs = self._inputs
        sheets = (inputs.subareas.sheet, inputs.segments, inputs.development)
        for family in self._kept.values():
            flows.sites |= family.sites
            flows.places.placed |= family.places
            for sheet in (sheet for sheet in sheets if sheet.lines):
                for scenario, outlet in _cases(family.outlets):
                    with suppress(HydrologyError):
                        sheet.of(outlet.id, scenario)  # which marks its rows as used

    def keep(self, flows: Flows) -> None:
        """Keep the fresh families. A gage's own files are read anew, and so is why one failed."""
        for key in self._families.keys() - self._kept.keys():
            outlets = self._families[key]
            cases = [outlet for _, outlet in _cases(outlets)]
            if not any(outlet.failed or outlet.gage for outlet in cases):
                self._kept[key] = _Family(
                    self._measurements[outlets[0].id],
                    outlets,
                    {id(one): flows.sites[id(one)] for one in cases},
                    {id(one.basin): flows.places.placed[id(one.basin)] for one in cases},
                    _warning_count(outlets),
                )


def _free_families(run: Run, inputs: FlowInputs) -> dict[int, list[Outlet]]:
    """Give the families that no water is diverted to or from, by the `id()` of the measurement."""
    study, measurements, plans = inputs.study, run.measurements, inputs.plans
    if study.report or study.export or study.calibrate != "none":
        return {}
    linked: set[object] = set()
    for outlet in run.outlets:
        for values in (outlet.basin.values, *(plans.values(n, outlet.id) for n in plans.names)):
            linked.update((outlet.id, values[_LINK]) if _LINK in values else ())
    if not linked <= {outlet.id for outlet in run.outlets}:
        return {}  # the warning suggests the likest of all the ids
    families = defaultdict(list)
    for outlet in run.outlets:
        if outlet.id in measurements:
            families[id(measurements[outlet.id])].append(outlet)
    return {k: own for k, own in families.items() if linked.isdisjoint(one.id for one in own)}


def _cases(outlets: Sequence[Outlet]) -> Iterator[tuple[str, Outlet]]:
    for outlet in outlets:
        yield EXISTING, outlet
        yield from outlet.scenarios.items()


def _warning_count(outlets: Sequence[Outlet]) -> int:
    return sum(len(outlet.basin.warnings) for outlet in outlets)
