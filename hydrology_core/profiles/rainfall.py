"""An outlet's rainfall: its own values, its county or zone, the user's table, the manual's."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import lru_cache

from hydrology_core.errors import MissingInputError
from hydrology_core.messages import Message
from hydrology_core.model.basin import Basin, Origin
from hydrology_core.model.calculation import Steps
from hydrology_core.model.limits import main_name
from hydrology_core.place.basins import rain_of
from hydrology_core.profiles.profile import Profile
from hydrology_core.rainfall.ddf import RainfallTable, areal_reduction_factor
from hydrology_core.rainfall.sources import Source, TableSource, ZoneSource, table_source
from hydrology_core.units import MIN_PER_DAY

Bounds = tuple[RainfallTable, RainfallTable]
BOUNDS_MEANING = "the 90 % confidence bounds of the rainfall alone"
GIVEN_TABLE = "the rainfall table"
_AGREEMENT = 0.10
_LISTED_MIN = (5, 10, 15, 30, 60, 120, 180, 360, 720, MIN_PER_DAY)
_WIDEST_GAP = 4  # as a ratio of durations
_WIDEST_REDUCED_MI2 = 400
_daily_name = lru_cache(maxsize=64)("rain_{:g}yr_24h_in".format)
_areal_factor = lru_cache(maxsize=64)(areal_reduction_factor)


class SiteRainfall:
    """The rainfall of one basin. All of it is point rainfall, which `areal_factor` reduces."""

    def __init__(
        self,
        basin: Basin,
        profile: Profile,
        table: RainfallTable | None,
        bounds: Bounds | None = None,
    ) -> None:
        rules = profile.rainfall
        self._basin = basin
        self._linear = rules.interpolation == "linear"
        self._bounds = bounds
        self._table = table_source(GIVEN_TABLE, table, self._linear) if table else None
        self._sources: list[Source] = [self._table] if self._table else []
        self._needs = "needs_zone_or_rainfall" if rules.zones else "needs_rainfall"
        self.is_manuals = bool(rules.table or rules.zones)  # whether any may be the manual's own
        self._daily: dict[float, tuple[float, str]] = {}
        self.county_periods: set[float] = set()  # those for which NRCS's county table was read
        self.is_reduced = bool(basin.values.get("areal_reduction", rules.areal_reduction))
        if rules.zones and "rainfall_zone" in basin.values:
            self._sources.insert(0, ZoneSource(rules.zones, str(basin.values["rainfall_zone"])))
        if rules.table:
            self._sources.append(table_source(rules.table.source, rules.table.table, self._linear))
        # Equal for the sites of a study whose depths are the same, but for the 24-hour ones.
        area = self.is_reduced and basin.optional("area_mi2")
        self.key: Hashable = (table, profile.name, basin.values.get("rainfall_zone"), area)
        if len(self._sources) > 1:
            self._compare_sources()
        self._fallback = rain_of(basin) if profile.place.county_depths else None
        self._counties = profile.county_rainfall
        self._county: dict[float, float] = {}
        if self._counties and "county" in basin.values:
            self._county = self._counties.by_county.get(main_name(basin.values["county"]), {})
            self._check_county(self._counties.source)

    def depth_24h_in(self, period: float) -> tuple[float, str]:
        """Find the 24-hour depth, and the name of its source."""
        if period in self._daily:
            return self._daily[period]
        name, basin = _daily_name(period), self._basin
        try:
            depth, source = self._looked_up(period)
            basin.offer(name, depth, Origin.LOOKED_UP)
        except MissingInputError:
            if name not in basin.values:
                raise
        if basin.origins[name] is not Origin.LOOKED_UP:
            source = "the outlet's own value"
        found = self._daily[period] = float(basin.values[name]), source
        return found

    def has_daily_depths_like(self, period: float, others: Sequence[float]) -> bool:
        """If a method took this 24-hour depth, find the others too. False if one is lacking."""
        try:
            for other in others if period in self._daily else ():
                self.depth_24h_in(other)
        except MissingInputError:
            return False
        return True

    def depth_in(self, duration_min: float, period: float) -> tuple[float, str]:
        if duration_min == MIN_PER_DAY:
            return self._daily.get(period) or self.depth_24h_in(period)
        depth, source = self._read(duration_min, period)
        return depth, source.title

    def intensity_in_hr(self, duration_min: float, period: float) -> float:
        return self._read(duration_min, period)[0] * 60 / duration_min

    def curve(self, period: float) -> Callable[[float], float]:
        """Give the function from a duration to the depth behind `intensity_in_hr`."""
        if len(self._sources) == 1:
            return self._sources[0].curve(period)
        return lambda duration_min: self._read(duration_min, period)[0]

    def explain_intensity(
        self, tc_min: float, period: float
    ) -> tuple[Steps, dict[str, float], str]:
        """Give the steps to `intensity_in_hr`, their working, and the name of the source."""
        source = self._sources[0] if len(self._sources) == 1 else self._read(tc_min, period)[1]
        steps, working = source.explain(tc_min, period)
        shorter, longer = working.get("shorter_min", 0.0), working.get("longer_min", 0.0)
        if longer > _WIDEST_GAP * shorter:
            self._basin.warn(Message("rainfall_gap", shorter=shorter, longer_min=longer))
        return steps, working, source.title

    @property
    def point_key(self) -> Hashable:
        """Equal for the sites of a study whose `listed` depths are the same."""
        values = self._basin.values
        county = values.get("county") if self._county else None
        nrcs = self._fallback and self._fallback.county.fips
        return self._table and self._table.table, values.get("rainfall_zone"), county, nrcs

    def listed(self, periods: Sequence[float]) -> dict[tuple[float, str], dict[float, float]]:
        """List the published depths, by duration and source, and then by return period."""
        tables = (source.table for source in self._sources[:1] if isinstance(source, TableSource))
        own = {duration for table in tables for duration in table.durations_min}
        found: dict[tuple[float, str], dict[float, float]] = {}
        for duration in sorted({*(own or _LISTED_MIN), MIN_PER_DAY}):
            for period in periods:
                with suppress(MissingInputError):
                    is_day = duration == MIN_PER_DAY
                    depth, source = (
                        self._looked_up(period) if is_day else self.depth_in(duration, period)
                    )
                    found.setdefault((duration, source), {})[period] = depth
        return found

    def bounds_in(self, duration_min: float, period: float, source: str) -> list[float]:
        """Find the lower and upper depths, if the depth came from a table that has them."""
        if self._bounds and source == GIVEN_TABLE:
            with suppress(MissingInputError):
                sides = (table_source(source, side, self._linear) for side in self._bounds)
                return [side.curve(period)(duration_min) for side in sides]
        return []

    def areal_factor(self, duration_min: float) -> float:
        if not self.is_reduced:
            return 1.0
        area = self._basin.number("area_mi2")
        if area > _WIDEST_REDUCED_MI2:
            self._basin.warn(Message("beyond_areal_curves", area_mi2=_WIDEST_REDUCED_MI2))
        return _areal_factor(min(area, _WIDEST_REDUCED_MI2), duration_min)

    def _read(self, duration_min: float, period: float) -> tuple[float, Source]:
        needs = None
        for source in self._sources:
            try:
                return source.curve(period)(duration_min), source
            except MissingInputError as error:
                needs = error.message
        raise MissingInputError(needs or Message(self._needs))

    def _looked_up(self, period: float) -> tuple[float, str]:
        if period in self._county and self._counties:
            return self._county[period], self._counties.source
        try:
            depth, source = self._read(MIN_PER_DAY, period)
        except MissingInputError as error:
            # A table that only lacks this return period is not mixed with the county's depths.
            nrcs = None if error.message.code == "needs_rainfall_period" else self._fallback
            if nrcs and period in nrcs.highest_in:
                self.county_periods.add(period)
                return nrcs.highest_in[period], nrcs.source
        else:
            return depth, source.title
        county = "county, or " if self._counties and not self._county else ""
        raise MissingInputError(Message("needs_24h_rainfall", county=county))

    def _compare_sources(self) -> None:
        with suppress(MissingInputError):
            first, second = self._sources[:2]
            used, other = first.curve(10)(60), second.curve(10)(60)
            if abs(other / used - 1) > _AGREEMENT:
                titles = {"first": first.title, "second": second.title}
                self._basin.warn(
                    Message("rainfall_sources_differ", used_in=used, other_in=other, **titles)
                )

    def _check_county(self, source: str) -> None:
        county = self._basin.values["county"]
        if not self._county:
            self._basin.warn(Message("unknown_county", county=county, source=source))
        if self._table is None:
            return
        for period, depth in self._county.items():
            with suppress(MissingInputError):
                other = self._table.curve(period)(MIN_PER_DAY)
                if abs(other / depth - 1) > _AGREEMENT:
                    depths = {"used_in": depth, "other_in": other}
                    self._basin.warn(
                        Message("county_rainfall_differs", period=period, county=county, **depths)
                    )
                    return
