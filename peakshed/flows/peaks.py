"""The hydrology half of a study: from measured or typed basins to design flows."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from hydrology_core.errors import HydrologyError
from hydrology_core.methods.design_storm import Options
from hydrology_core.methods.registry import site_methods
from hydrology_core.methods.selection import design_flows
from hydrology_core.methods.site import Site
from hydrology_core.model.basin import EXISTING, Basin
from hydrology_core.tc.segments import Reach
from peakshed.flows.gages import Gages
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.readers.rainfall.rainfall import Rainfall
from peakshed.readers.worksheets.development import read_development, record_development
from peakshed.readers.worksheets.segments import reach_of, read_segments
from peakshed.readers.worksheets.subareas import Subareas

if TYPE_CHECKING:
    from peakshed.readers.layers.regions import Regions


class Flows:
    """A study's rainfall, return periods and methods, to be applied to any of its basins.

    `sites` goes by the `id()` of each outlet that has been filled.
    """

    def __init__(self, record: Run, rainfall: Rainfall | None, options: Options) -> None:
        study, profile = record.study, record.profile
        self.record = record
        self.periods = study.return_periods or sorted(set(profile.return_periods))
        self.wanted = study.methods or profile.method_names
        self.sites: dict[int, Site] = {}
        self._rainfall = rainfall
        self._options = options
        self._subareas, self._segments = Subareas(record), read_segments(record)
        self._development, self._gages = read_development(record), Gages(record)
        self._regions = _regions(record)
        self._polygons = {outlet.id: outlet.polygon for outlet in record.outlets}

    def site_of(self, basin: Basin, surveyed: Sequence[Reach] = ()) -> Site:
        """`basin` is an outlet's own, or a part of it. Its Tc is filled in."""
        rain = self._rainfall.at(basin) if self._rainfall else None
        bounds = (rain.lower, rain.upper) if rain and rain.lower and rain.upper else None
        return Site(basin, self.record.profile, rain.table if rain else None, bounds, surveyed)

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

    def tell_of_unused_rows(self) -> None:
        outlets = {outlet.id: outlet for outlet in self.record.outlets}
        for sheet in (self._subareas.sheet, self._segments, self._development, self._gages.sheet):
            sheet.tell_of_unused(outlets, self.record.notices)

    def _own_site(self, outlet: Outlet, scenario: str) -> Site:
        basin = outlet.basin
        if self._regions and self._polygons[outlet.id] is not None:
            self._regions.apply(basin, self._polygons[outlet.id])
        self._subareas.apply(outlet, scenario)
        record_development(basin, self._development.of(outlet.id, scenario))
        site = self.site_of(basin, list(map(reach_of, self._segments.of(outlet.id, scenario))))
        if scenario == EXISTING:
            flagged = [flag.return_period_yr for flag in self.record.profile.flags]
            design = basin.optional("design_return_period_yr")
            self._gages.apply(outlet, {*self.periods, *flagged, *([design] if design else [])})
        return site


def _regions(record: Run) -> "Regions | None":
    if record.study.regions is None or record.command != "run":
        return None
    from peakshed.readers.layers.regions import (
        Regions,  # slow to import, and `peaks` needs none of it
    )

    return Regions(record)
