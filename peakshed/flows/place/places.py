"""Applying each outlet's location before its flows are computed, and then saying what it gave.

An assumption is a warning on an outlet whose recommended flow rests on it, and a note if only
another flow does.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from hydrology_core.methods.design_storm import Options
from hydrology_core.methods.estimates import Estimate
from hydrology_core.methods.site import Site
from hydrology_core.model.basin import Basin, Origin
from hydrology_core.place.basins import rain_of, record_place, state_of
from hydrology_core.place.nearby import Region
from hydrology_core.rainfall.storms import Storm
from hydrology_core.regression.states import find_state
from peakshed.flows.place.checks import check_place
from peakshed.flows.place.ranges import warn_of_sets_passed_over
from peakshed.flows.place.regions import assume_region
from peakshed.flows.place.storms import LocalStorm, LocalStorms, short_title
from peakshed.flows.place.variables import record_located_variables
from peakshed.model.measurable import PRECIPITATION
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet
from peakshed.readers.inputs import FlowInputs

_MUCH_WETTER = 0.10
_DAILY_VARIABLES = ("I24H", "PII_SD")


@dataclass(frozen=True)
class _Doubt:
    """An assumption, and the test of whether an estimate rests on it."""

    bears_on: Callable[[Estimate], bool]
    note: Message
    warning: Message | None = None


@dataclass
class Placed:
    """What the location has given an outlet, and what is to be said of it.

    `notices` are about the study, and `notes` about the outlets that have them.
    """

    storm: LocalStorm | None = None
    is_replaced: bool = False
    regions: dict[str, Region] = field(default_factory=dict)
    mapped: list[str] = field(default_factory=list)  # regions assumed from another report's map
    notices: list[Message] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    other_storms: tuple[str, ...] | None = None
    storm_used: str = ""


class Places:
    """`placed` goes by the `id()` of each outlet's basin."""

    def __init__(self, inputs: FlowInputs, options: Options) -> None:
        self._study, self._profile, self._options = inputs.study, inputs.profile, options
        is_local = self._profile.place.local_storm and self._study.storm is None
        self._local = LocalStorms(options) if is_local else None
        self.placed: dict[int, Placed] = {}

    def apply(self, outlet: Outlet, mapped: Sequence[str] = ()) -> None:
        """Check an outlet's place, and give it its state, region, variables and storm.

        `mapped` are the region columns that NSS has filled in.
        """
        basin, profile = outlet.basin, self._profile
        placed = self.placed[id(basin)] = Placed()
        record_place(basin)
        check_place(basin, profile)
        placed.regions = assume_region(basin, profile, mapped)
        placed.mapped = [name for name in mapped if basin.origins.get(name) is Origin.ASSUMED]
        record_located_variables(outlet, profile, self._study.precipitation is None)
        if self._local:
            placed.storm = self._local.of(basin)
        elif "nrcs_storm" in basin.values:
            if basin.is_given("nrcs_storm"):
                placed.notices.append(Message("nrcs_storm_unused"))
            basin.remove("nrcs_storm")

    def options_of(self, basin: Basin) -> Options:
        """Give the study's options, with the basin's own storm if it has one."""
        placed = self.placed.get(id(basin))
        return placed.storm.options if placed and placed.storm else self._options

    def replace_storm(self, basins: Sequence[Basin], storm: Storm) -> None:
        """Give some basins another storm than the study's."""
        own = LocalStorm(storm.name, replace(self._options, storm=storm, storm_assumed=False))
        for placed in (self.placed[id(basin)] for basin in basins):
            placed.storm, placed.is_replaced = own, True

    def explain(self, outlet: Outlet, site: Site, existing: Outlet) -> None:
        """Say what an outlet's flows owe to its location. `existing` is it before any scenario."""
        basin, made = outlet.basin, [item for item in outlet.estimates if item.calculation]
        placed = self.placed[id(basin)]
        for name, said in (outlet.sources | existing.sources).items():
            for item in made if not basin.is_given(name) else ():
                if _uses(item, name) and said not in item.notes:
                    item.notes.append(said)
                if said.code == "ksat_from_survey" and item.recommended and _uses(item, name):
                    basin.warn(Message("ksat_assumed"))
        if self._profile.uses_state_sets:
            warn_of_sets_passed_over(basin, outlet.estimates)
        for doubt in self._doubts(outlet, site):
            resting = list(filter(doubt.bears_on, made))
            if doubt.warning and any(item.recommended for item in resting):
                basin.warn(doubt.warning)
            elif any(item.in_range or item.method.spec.has_sets for item in resting):
                placed.notes.append(doubt.note)
        storm = self.options_of(basin).storm.name
        if any(item.method.equation == storm for item in made):
            placed.storm_used = storm
            if not placed.storm and self._study.storm is None:
                self._note_usual_storm(outlet)

    def _note_usual_storm(self, outlet: Outlet) -> None:
        """Note that the profile's storm is assumed, and that the county has another."""
        storm, placed = self._options.storm, self.placed[id(outlet.basin)]
        if self._options.storm_assumed:
            placed.notices.append(Message("storm_assumed", storm_title=storm.title))
        if (rain := rain_of(outlet.basin)) and storm.name not in rain.storms:
            placed.other_storms = tuple(map(short_title, rain.storms))

    def _doubts(self, outlet: Outlet, site: Site) -> Iterator[_Doubt]:
        basin, placed = outlet.basin, self.placed[id(outlet.basin)]
        if placed.storm:
            yield from _storm_doubts(placed.storm)
        if site.rainfall.county_periods:
            yield from _depth_doubts(basin, outlet.estimates)
        for name, region in placed.regions.items():
            facts = {"name": name, "region": region.name, "source": region.source}
            said = Message("region_of_gages", **facts), Message("region_assumed", **facts)
            yield _Doubt(self._has_region(name), *said)
        for name in placed.mapped:
            facts = {"name": name, "region": _named(basin, name)}
            note = Message("region_of_other_map", **facts)
            yield _Doubt(self._has_region(name), note, Message("region_of_other_report", **facts))
        for code in outlet.sources.keys() & PRECIPITATION if outlet.sources else ():
            if basin.origins.get(code) is Origin.ASSUMED:
                yield _precipitation_doubt(code, basin.number(code))

    def _has_region(self, column: str) -> Callable[[Estimate], bool]:
        """Make the test of whether an estimate is by a set that takes its region from a column."""
        sets = self._profile.sets_in_use

        def bears_on(item: Estimate) -> bool:
            if not item.method.spec.has_sets:
                return False
            own = sets.get(item.method.equation)
            if own is None:  # it is one of a state's sets
                return column == "usgs_region"
            rural = sets[own.rural] if own.rural else own
            return bool(rural.regions) and rural.region_column == column

        return bears_on


def _uses(item: Estimate, name: str) -> bool:
    return item.calculation is not None and name in item.calculation.working


def _storm_doubts(storm: LocalStorm) -> Iterator[_Doubt]:
    used = storm.options.storm
    if storm.note:
        names = (storm.name, used.name)
        yield _Doubt(lambda item: item.method.equation in names, storm.note, storm.warning)
    if storm.lacking:
        facts = {"storms": storm.lacking, "used": used.title}
        said = Message("storm_stands_in", **facts), Message("storm_lacking", **facts)
        yield _Doubt(lambda item: item.method.equation == used.name, *said)


def _depth_doubts(basin: Basin, estimates: Sequence[Estimate]) -> Iterator[_Doubt]:
    """A regression can raise a depth to the fifth power, so there any county's is in doubt."""

    def in_regression(item: Estimate) -> bool:
        working = item.calculation.working if item.calculation else {}
        return any(name.startswith(_DAILY_VARIABLES) for name in working)

    def bears_on(item: Estimate) -> bool:
        depth = f"rain_{item.return_period_yr:g}yr_24h_in"
        takes_depth = not item.method.spec.blind_to_cover and not _uses(item, "intensity_in_hr")
        return in_regression(item) or (takes_depth and basin.origins.get(depth) is Origin.LOOKED_UP)

    if rain := rain_of(basin):
        less_pct = 100 * rain.spread / (1 + rain.spread)
        spread = Message("parts_differ", less_pct=less_pct) if less_pct >= 1 else None
        warning = Message("county_depths_doubtful", source=rain.source, spread=spread)
        magnified = any(item.recommended and in_regression(item) for item in estimates)
        is_large = magnified or rain.is_rough or rain.spread >= _MUCH_WETTER
        note = Message("county_depths_used", source=rain.source)
        yield _Doubt(bears_on, note, warning if is_large else None)


def _precipitation_doubt(code: str, depth_in: float) -> _Doubt:
    note = Message("precipitation_from_gages", code=code)
    warning = Message("precipitation_assumed", code=code, depth=f"{depth_in:.1f}")
    return _Doubt(lambda item: _uses(item, code), note, warning)


def _named(basin: Basin, column: str) -> str:
    """Give a basin's region with its name, if it has one."""
    region, state = str(basin.values[column]), find_state(state_of(basin) or "")
    name = state.regions.get(region) if state else None
    return f"{region} ({name})" if name else region
