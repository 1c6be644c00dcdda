"""Each outlet's own peak flows, from its measured or typed basin."""

from collections.abc import Collection, Sequence

from hydrology_core.errors import HydrologyError
from hydrology_core.methods.adoption import name_adopted_set
from hydrology_core.methods.design_storm import Options
from hydrology_core.methods.registry import site_methods
from hydrology_core.methods.selection import (
    compared_period,
    design_periods,
    estimate_and_choose,
    estimate_some,
    warn_of_skips,
)
from hydrology_core.methods.site import Site
from hydrology_core.methods.usual_periods import usual_periods
from hydrology_core.model.basin import EXISTING, Basin
from hydrology_core.model.calculation import Method
from hydrology_core.model.turns import Turns
from hydrology_core.tc.segments import Reach
from peakshed.flows.place.places import Places
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet, by_known_id
from peakshed.readers.inputs import FlowInputs
from peakshed.readers.worksheets.development import record_development
from peakshed.readers.worksheets.segments import reach_of


class Flows:
    """A study's rainfall, return periods and methods, to be applied to any of its basins.

    `sites` holds the site of each outlet that has been estimated, by the `id()` of the outlet.
    """

    def __init__(self, inputs: FlowInputs, outlets: Sequence[Outlet], options: Options) -> None:
        self.inputs, self.study, self.profile = inputs, inputs.study, inputs.profile
        self.options, self.places = options, Places(inputs, options)
        self.periods = self.study.return_periods or sorted(set(self.profile.return_periods))
        self._narrows = self.profile.uses_state_sets and not self.study.return_periods
        self.wanted = self.study.methods or self.profile.method_names
        self.sites: dict[int, Site] = {}
        self._polygons = {outlet.id: outlet.polygon for outlet in outlets}
        self._known = by_known_id(outlets)

    def site_of(
        self, basin: Basin, surveyed: Sequence[Reach] = (), scenario: str = EXISTING
    ) -> Site:
        """Fill in the rainfall and Tc of an outlet's basin, or of a part of it."""
        rain = self.inputs.rainfall.at(basin) if self.inputs.rainfall else None
        bounds = (rain.lower, rain.upper) if rain and rain.lower and rain.upper else None
        return Site(basin, self.profile, rain.table if rain else None, bounds, surveyed, scenario)

    def periods_of(self, site: Site | None, methods: Sequence[Method] = ()) -> Sequence[float]:
        """Give the study's return periods, less any of the profile's that a site has no use for."""
        return (
            usual_periods(site, methods, self.periods) if site and self._narrows else self.periods
        )

    def periods_among(self, used: Collection[float]) -> list[float]:
        """Give the study's return periods, less any that no outlet had a use for."""
        if not self._narrows:
            return self.periods
        return [period for period in self.periods if period in used] or self.periods

    def prepare(self, outlet: Outlet, scenario: str) -> None:
        """Make an outlet's site. An impossible value fails it, and no other."""
        try:
            site = self.sites[id(outlet)] = self._outlet_site(outlet, scenario)
            outlet.segments = site.segments
        except HydrologyError as error:
            outlet.fail(Message("flows_impossible", cause=error.message))

    def estimate(self, outlet: Outlet, briefly: bool = False) -> Turns[None]:
        """Give a prepared outlet its estimates, or fail it.

        `briefly`, it gets only those that its recommended flows and their checks need.
        """
        site = self.sites[id(outlet)]
        try:
            methods = site_methods(site, self.places.options_of(site.basin))
            periods = self.periods_of(site, methods)
            yield "steps"
            work = estimate_and_choose(site, methods, periods, self.wanted, briefly)
            outlet.estimates = yield from work
        except HydrologyError as error:
            outlet.fail(Message("flows_impossible", cause=error.message))

    def estimate_after_choice(self, outlet: Outlet) -> None:
        """Add the estimates of the methods that build on the recommended flow."""
        site = self.sites[id(outlet)]
        for method in site_methods(site, self.places.options_of(site.basin), after_choice=True):
            if method.name in self.wanted:
                periods = design_periods([site.basin], self.periods)
                some = [compared_period(site)] if self.study.detail == "summary" else periods
                found = estimate_some(method, site, some, periods)
                warn_of_skips(site.basin, found, periods)
                outlet.estimates += found

    def _outlet_site(self, outlet: Outlet, scenario: str) -> Site:
        """Apply the regions and worksheets to an outlet's basin, and make its site."""
        basin, inputs = outlet.basin, self.inputs
        mapped: list[str] = []
        if inputs.regions and self._polygons[outlet.id] is not None:
            mapped = inputs.regions.apply(basin, self._polygons[outlet.id])
        name_adopted_set(basin, self.profile)
        self.places.apply(outlet, mapped)
        inputs.subareas.apply(outlet, scenario)
        record_development(basin, inputs.development.of(outlet.id, scenario))
        surveyed = list(map(reach_of, inputs.segments.of(outlet.id, scenario)))
        site = self.site_of(basin, surveyed, scenario)
        if scenario == EXISTING:
            flagged = [flag.return_period_yr for flag in self.profile.flags]
            names = dict.fromkeys((outlet.id, str(basin.values.get("former_id", outlet.id))))
            own = (name for name in names if self._known[name] is outlet)
            inputs.gages.apply(outlet, own, design_periods([basin], [*self.periods, *flagged]))
        return site
