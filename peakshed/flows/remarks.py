"""What is said of a study's flows as a whole, gathered an outlet at a time.

A large study never holds all of its outlets at once. So each finished outlet gives its `Facts`,
which are plain data, and `Remarks` takes those in the outlets' order.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from hydrology_core.model.basin import EXISTING
from peakshed.flows.peaks import Flows
from peakshed.flows.place.places import Placed
from peakshed.flows.record import Rain, RainfallRecord, Rains, openings_of
from peakshed.model.messages import Message, some_of
from peakshed.model.outlet import Outlet
from peakshed.model.record import OpeningEntry
from peakshed.model.run import Run
from peakshed.readers.files import input_files

_Lack = tuple[str, Message | None]  # a method's title, and what it needs


class _Case(NamedTuple):
    """An outlet in one scenario."""

    is_changed: bool
    is_balanced: bool
    practices: set[tuple[str | None, str]]
    notices: list[Message]
    notes: list[Message]
    other_storms: tuple[str, ...] | None
    storm_used: str
    openings: list[OpeningEntry]


class Facts(NamedTuple):
    """What one outlet adds to the remarks. Existing conditions are the first of its `cases`."""

    cases: list[_Case]
    lacks: list[_Lack]
    periods: set[float]
    rain: Rain | None


def facts_of(outlets: Sequence[Outlet], flows: Flows) -> Iterator[Facts]:
    """Give the facts of some finished outlets, in their order."""
    rains, names = Rains(flows), (EXISTING, *flows.inputs.plans.names)
    for outlet in outlets:
        cases = [_case(outlet, name, flows) for name in names]
        periods = {item.return_period_yr for item in outlet.estimates}
        yield Facts(cases, _lacks(outlet), periods, rains.of(outlet))


def _case(existing: Outlet, scenario: str, flows: Flows) -> _Case:
    outlet = existing if scenario == EXISTING else existing.scenarios[scenario]
    basin = outlet.basin
    placed = flows.places.placed.get(id(basin)) or Placed()
    patches = () if basin.is_given("curve_number") else outlet.patches
    return _Case(
        outlet is not existing and _peaks(outlet) != _peaks(existing),
        placed.is_replaced and "curve_number" in basin.values,
        {(patch.cover_name, patch.practice) for patch in patches if patch.practice},
        placed.notices,
        placed.notes,
        placed.other_storms,
        placed.storm_used,
        openings_of(outlet, scenario, flows.inputs.plans),
    )


def _peaks(outlet: Outlet) -> list[float | None]:
    """Give an outlet's own peaks, without those of its scenarios, which follow them."""
    count = len(outlet.estimates) - sum(len(other.estimates) for other in outlet.scenarios.values())
    own = outlet.estimates[:count]
    return [item.calculation.peak_cfs if item.calculation else None for item in own]


def _lacks(outlet: Outlet) -> list[_Lack]:
    """Give the missing input of each optional method that might be in range."""
    own = [item for item in outlet.estimates if item.method.rules.optional]
    if all(item.calculation for item in own):
        return []
    done = {item.method.short_title for item in own if item.calculation or not item.in_range}
    first = {item.method.short_title: item.needs for item in reversed(own)}
    return [(title, lack) for title, lack in reversed(first.items()) if title not in done]


class _Scenario:
    """The facts of one scenario, with the ids of the outlets that each is about."""

    def __init__(self) -> None:
        self.is_changed = False
        self.balanced: list[str] = []
        self.notices: dict[Message, None] = {}
        self.notes: dict[Message, list[str]] = defaultdict(list)
        self.other_storms: dict[tuple[str, ...], list[str]] = defaultdict(list)
        self.storms: dict[str, None] = {}
        self.openings: list[OpeningEntry] = []

    def add(self, name: str, case: _Case) -> None:
        self.is_changed |= case.is_changed
        self.balanced += [name] * case.is_balanced
        self.notices |= dict.fromkeys(case.notices)
        for note in case.notes:
            self.notes[note].append(name)
        if case.other_storms is not None:
            self.other_storms[case.other_storms].append(name)
        self.storms[case.storm_used] = None
        self.openings += case.openings


class Remarks:
    """A study's notices, settled defaults and record. Each note is given once, with its outlets."""

    def __init__(self, flows: Flows) -> None:
        self._flows, self._rainfall = flows, RainfallRecord(flows)
        self._scenarios = {name: _Scenario() for name in (EXISTING, *flows.inputs.plans.names)}
        self._practices: set[tuple[str | None, str]] = set()
        self._lacks: dict[_Lack, list[str]] = defaultdict(list)
        self._periods: set[float] = set()

    def add(self, outlet_id: str, facts: Facts) -> None:
        for scenario, case in zip(self._scenarios.values(), facts.cases, strict=True):
            scenario.add(outlet_id, case)
            self._practices |= case.practices
        for lack in facts.lacks:
            self._lacks[lack].append(outlet_id)
        self._periods |= facts.periods
        if facts.rain:
            self._rainfall.add(outlet_id, facts.rain)

    def told(self, run: Run, of_sheets: list[Message]) -> Run:
        """Give the run with all that there is to say. `of_sheets` tells of their unused rows."""
        flows, scenarios = self._flows, self._scenarios.values()
        gages = flows.inputs.gages
        notices = [*self._of_methods(), *of_sheets, *gages.notes]
        for (title, lack), ids in self._lacks.items():
            said = Message("comparison_needs", outlets=some_of(ids), method=title, needs=lack)
            notices.append(said)
        storms = dict.fromkeys(name for one in scenarios for name in one.storms if name)
        resolved = {
            "return_periods": flows.periods_among(self._periods),
            "methods": flows.wanted,
            "storm": ", ".join(storms) or flows.options.storm.name,
        }
        files = [item for path in dict.fromkeys(gages.files) for item in input_files("gage", path)]
        works = [opening for one in scenarios for opening in one.openings]
        return replace(
            run,
            notices=[*run.notices, *notices, *self._of_places()],
            inputs=run.inputs + files,
            resolved={**run.resolved, **resolved},
            record={"rainfall": self._rainfall.entry(), "outlet_works": works},
        )

    def _of_methods(self) -> Iterator[Message]:
        storm, rules = self._flows.options.storm, self._flows.profile.short_tc
        if ids := [name for one in self._scenarios.values() for name in one.balanced]:
            facts = {"storm_title": storm.title, "below_min": rules.below_min}
            yield Message("balanced_for_short_tc", outlets=_some(ids), **facts)
        for name, scenario in self._scenarios.items():
            if name != EXISTING and not scenario.is_changed:
                yield Message("scenario_changes_nothing", name=name)
        if used := sorted(self._practices):
            classes = (Message("taken_as", name=name, practice=what) for name, what in used)
            yield Message("practices_assumed", classes=tuple(classes))

    def _of_places(self) -> Iterator[Message]:
        other_storms: dict[tuple[str, ...], list[str]] = defaultdict(list)
        notes: dict[Message, list[str]] = defaultdict(list)
        for scenario in self._scenarios.values():
            for storms, ids in scenario.other_storms.items():
                other_storms[storms] += ids
            for note, ids in scenario.notes.items():
                notes[note] += ids
        yield from {said: None for one in self._scenarios.values() for said in one.notices}
        for storms, ids in other_storms.items():
            facts = {"storms": storms, "used": self._flows.options.storm.title}
            yield Message("local_storm_differs", outlets=_some(ids), **facts)
        for note, ids in notes.items():
            yield Message("at_outlets", outlets=_some(ids), message=note)


def _some(ids: list[str]) -> Message:
    return some_of(list(dict.fromkeys(ids)))
