"""The shape of a source: it turns the basins into files, and names them in settings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import shapely

from hydrology_core.profiles.profile import Profile
from peakshed.fetch.downloads import Downloads
from peakshed.model.extents import Bounds
from peakshed.model.outlet import Outlet
from peakshed.model.study import Study


class SiteBasin(NamedTuple):
    """An outlet as it was measured, with its point and basin in longitude and latitude.

    `state` is a postal code, and is empty outside the United States.
    """

    outlet: Outlet
    point: shapely.Point
    polygon: Any
    state: str


@dataclass(frozen=True)
class Site:
    """What the data is wanted for. There is at least one basin."""

    study: Study
    profile: Profile
    basins: list[SiteBasin]
    has_flows: bool = True

    @property
    def bounds(self) -> Bounds:
        return tuple(shapely.total_bounds([basin.polygon for basin in self.basins]).tolist())

    @property
    def states(self) -> set[str]:
        return {basin.state for basin in self.basins if basin.state}


@dataclass(frozen=True)
class Source:
    """One input that can be fetched.

    Attributes:
        service: Its heading in the addresses, which gives its title and its page.
        setting: The setting by which the user gives this input by hand.
        wanted: Whether the site lacks it, can use it, and lies where the service has it.
        fetch: Gives the settings to add to the study, with each path in the store. It makes no
            request for what the store has, and raises `ServiceError` if the service fails.
        probe: Makes one small request and judges the reply, for `doctor`. It stores nothing.
        moves_flows: Whether going without it can change a flow, so that each outlet is warned.
    """

    service: str
    setting: str
    wanted: Callable[[Site], bool] = field(repr=False)
    fetch: Callable[[Site, Downloads], Mapping[str, Any]] = field(repr=False)
    probe: Callable[[Downloads], object] = field(repr=False)
    moves_flows: bool = True
