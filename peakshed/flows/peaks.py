"""The hydrology half of a study: from measured or typed basins to design flows."""

from collections.abc import Sequence

from hydrology_core.errors import HydrologyError
from hydrology_core.methods.design_storm import Options
from hydrology_core.methods.registry import site_methods
from hydrology_core.methods.selection import design_flows
from hydrology_core.methods.site import Site
from hydrology_core.model.basin import EXISTING, Basin
from hydrology_core.tc.segments import Reach
from peakshed.model.outlet import Outlet
from peakshed.readers.inputs import FlowInputs
from peakshed.readers.worksheets.development import record_development
from peakshed.readers.worksheets.segments import reach_of


class Flows:
    """A study's rainfall, return periods and methods, to be applied to any of its basins.

    `sites` goes by the `id()` of each outlet that has been filled.
    """

    def __init__(self, inputs: FlowInputs, outlets: Sequence[Outlet], options: Options) -> None:
        self.inputs, self.study, self.profile = inputs, inputs.study, inputs.profile
        self.periods = self.study.return_periods or sorted(set(self.profile.return_periods))
        self.wanted = self.study.methods or self.profile.method_names
        self.sites: dict[int, Site] = {}
        self._options = options
        self._polygons = {outlet.id: outlet.polygon for outlet in outlets}

    def site_of(self, basin: Basin, surveyed: Sequence[Reach] = ()) -> Site:
        """`basin` is an outlet's own, or a part of it. Its Tc is filled in."""
        rain = self.inputs.rainfall.at(basin) if self.inputs.rainfall else None
        bounds = (rain.lower, rain.upper) if rain and rain.lower and rain.upper else None
        return Site(basin, self.profile, rain.table if rain else None, bounds, surveyed)

    def fill(self, outlet: Outlet, scenario: str = EXISTING) -> Site | None:
        """Give an outlet its estimates. An impossible value fails it, and no other."""
        try:
            site = self.sites[id(outlet)] = self._own_site(outlet, scenario)
            outlet.segments = site.segments
            methods = site_methods(site, self._options, as_gaged=scenario == EXISTING)
            outlet.estimates = design_flows(site, methods, self.periods, self.wanted)
        except HydrologyError as error:
            outlet.fail(f"Its flows cannot be computed: {error}.")
            return None
        if scenario != EXISTING:
            for item in outlet.estimates:
                item.scenario = scenario
        return site

    def _own_site(self, outlet: Outlet, scenario: str) -> Site:
        basin = outlet.basin
        if self.inputs.regions and self._polygons[outlet.id] is not None:
            self.inputs.regions.apply(basin, self._polygons[outlet.id])
        self.inputs.subareas.apply(outlet, scenario)
        record_development(basin, self.inputs.development.of(outlet.id, scenario))
        site = self.site_of(
            basin, list(map(reach_of, self.inputs.segments.of(outlet.id, scenario)))
        )
        if scenario == EXISTING:
            flagged = [flag.return_period_yr for flag in self.profile.flags]
            design = basin.optional("design_return_period_yr")
            self.inputs.gages.apply(
                outlet, {*self.periods, *flagged, *([design] if design else [])}
            )
        return site
