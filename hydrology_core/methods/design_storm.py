"""A study's choice of storm, and the rain that it drops on one site."""

from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from hydrology_core.errors import MissingInputError
from hydrology_core.messages import Message
from hydrology_core.methods.site import Site
from hydrology_core.model.hydrograph import Floats
from hydrology_core.rainfall.storms import Storm, balanced_rain_in, duration_text
from hydrology_core.runoff.unit_hydrograph import default_step_min
from hydrology_core.units import MIN_PER_DAY

_TABLE_DURATIONS_MIN = (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 4320, 5760, 10080)


@dataclass(frozen=True, eq=False)
class Options:
    """A study's settings for storms and hydrographs.

    `keep` is whether ordinates are kept, besides the peak and volume. `named_methods` were
    requested by name, so they must say why they give no flow. `shared_depths` caches the depths
    for sites that have the same rainfall. `unit_peak_storm` is a site's own storm where only its
    unit peak curves are known, so that the other methods have `storm` in its place.
    """

    storm: Storm
    storm_assumed: bool = False
    chosen_durations_min: tuple[float, ...] = ()
    time_step_min: float | None = None
    triangular: bool = False
    keep: bool = True
    named_methods: Collection[str] = ()
    shared_depths: dict[Hashable, dict[float, "Depth | Message"]] = field(default_factory=dict)
    unit_peak_storm: str | None = None
    unit_peak_assumed: bool = False

    @cached_property
    def durations_min(self) -> tuple[float, ...]:
        return self.chosen_durations_min or self.storm.durations_min

    def step_min(self, tc_min: float) -> float:
        return self.time_step_min or default_step_min(tc_min)


@dataclass(slots=True)
class Depth:
    """One storm's depth, over the basin and at a point. `notes` are on how it was found."""

    duration_min: float
    period: float
    rain_in: float
    point_in: float
    source: str
    notes: list[Message]


class DesignRain:
    """The depths and time patterns of the study's storms at one site."""

    def __init__(self, site: Site, options: Options) -> None:
        self.site = site
        self.options = options

    def depth(self, duration_min: float, period: float) -> Depth:
        notes: list[Message] = []
        return Depth(duration_min, period, *self.site.depth_in(duration_min, period, notes), notes)

    def depths(self, period: float) -> list[Depth]:
        """Find the depth for each duration that the rainfall covers. There must be one."""
        if len(durations := self.options.durations_min) == 1:
            return [self.depth(durations[0], period)]
        cache, key = self.options.shared_depths, (self.site.rainfall.key, period)
        if key not in cache:
            cache[key] = {at: self._try_depth(at, period) for at in durations if at != MIN_PER_DAY}
        shared = cache[key]
        tried = [shared.get(at) or self._try_depth(at, period) for at in durations]
        if not (found := [item for item in tried if isinstance(item, Depth)]):
            raise MissingInputError(tried[0])
        return found

    def _try_depth(self, duration_min: float, period: float) -> Depth | Message:
        try:
            return self.depth(duration_min, period)
        except MissingInputError as error:
            return error.message

    def heaviest_in_hr(self, depth: Depth) -> float:
        """Compute the highest intensity of a storm that has a mass curve."""
        curve = self.options.storm.curve(depth.duration_min)
        return 60 * curve.bursts[0][0] * depth.rain_in / depth.duration_min

    def rain_in(self, depth: Depth, step_min: float, tc_min: float) -> Floats:
        """Compute the cumulative rainfall at each time step."""
        storm = self.options.storm
        if not storm.curves:
            return self.balanced_in(depth, step_min, tc_min)
        return depth.rain_in * storm.curve(depth.duration_min).at_steps(
            depth.duration_min, step_min
        )

    def balanced_in(self, depth: Depth, step_min: float, tc_min: float) -> Floats:
        depths = {depth.duration_min: depth.rain_in}
        burst = min(max(tc_min, step_min), depth.duration_min)
        depths[burst] = self.depth(burst, depth.period).rain_in  # without it the peak would be low
        for duration in _TABLE_DURATIONS_MIN:
            if step_min / 3 <= duration < depth.duration_min:
                with suppress(MissingInputError):
                    depths[duration] = self.depth(duration, depth.period).rain_in
        return balanced_rain_in(depths, step_min)

    def notes_on(self, critical: Depth, tried_min: Sequence[float]) -> list[Message]:
        """Describe the storm behind a result. Warn if the critical duration may be missed."""
        options, duration = self.options, critical.duration_min
        storm, wanted = options.storm, options.durations_min
        span = "" if wanted == (1440,) else f" over {duration_text(duration)}"
        said = storm_note(
            storm.title, options.storm_assumed, critical.point_in, critical.source, span
        )
        notes = [said, *critical.notes]
        searched, lacking = _search_notes(tuple(tried_min), wanted)
        notes += searched
        if duration == tried_min[-1] < wanted[-1] or duration == tried_min[0] > wanted[0]:
            self.site.basin.warn(Message("critical_storm_missed", durations=lacking))
        if storm.caution:
            notes.append(Message("storm_caution", text=storm.caution))
        return notes


@lru_cache(maxsize=1024)
def storm_note(
    title: str, assumed: bool, rain_in: float, source: str, duration: str = ""
) -> Message:
    remark = " (assumed: set the storm for your region)" if assumed else ""
    return Message(
        "storm_depth",
        storm=title,
        assumed=remark,
        rain_in=rain_in,
        duration=duration,
        source=source,
    )


@lru_cache(maxsize=64)
def _search_notes(
    tried_min: tuple[float, ...], wanted_min: tuple[float, ...]
) -> tuple[tuple[Message, ...], tuple[str, ...]]:
    """Describe the search for the critical duration, and list those with no rainfall."""
    notes = []
    if len(tried_min) > 1:
        first, last = duration_text(tried_min[0]), duration_text(tried_min[-1])
        notes.append(Message("critical_duration", count=len(tried_min), first=first, last=last))
    if lacking := tuple(duration_text(item) for item in wanted_min if item not in tried_min):
        notes.append(Message("no_rainfall_for", durations=lacking))
    return tuple(notes), lacking
