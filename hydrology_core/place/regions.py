"""A basin's regression region, from the overlapping sets that NSS lists for it."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from hydrology_core.place.files import load
from hydrology_core.place.nearby import REGION_STATES
from hydrology_core.regression.states import State

_SOUTHEAST = ("GA", "NC", "SC")
_OF_THE_SOUTHEAST = re.compile(r"Region_(\d)_.*2014_5030")
_BLUE_RIDGE, _LEAST_BLUE_RIDGE_FT = "2", 1500  # the height is our limit
_LEAST_PCT, _WHOLE_PCT, _MOST_PCT = 50, 97, 103  # NSS gives whole percents


class Listed(NamedTuple):
    """A set of equations of any kind, and the percent of a basin that is in its region."""

    code: str
    name: str
    pct: float


class Shares(NamedTuple):
    """The percent in each region. `is_current` is whether the current equations gave them."""

    pcts: Mapping[str, float]
    is_current: bool

    @property
    def total_pct(self) -> float:
        return sum(self.pcts.values())

    @property
    def overlap(self) -> bool:
        """Whether regions lie over one another, as where elevation decides between them."""
        return self.total_pct > _MOST_PCT

    @property
    def is_whole(self) -> bool:
        return _WHOLE_PCT <= self.total_pct <= _MOST_PCT

    @property
    def is_usable(self) -> bool:
        """The rest of a basin may be in another state, or else in a region with no such set."""
        return self.is_whole or (self.is_current and _LEAST_PCT <= self.total_pct <= _MOST_PCT)


def shares_listed(state: State, listed: Sequence[Listed], highest_ft: float = 0.0) -> Shares:
    """Weight the regions by the current rural sets, or else by other sets that share their regions.

    A set that Peakshed does not know, or whose regions are another edition's, is passed over.
    Georgia and the Carolinas have one rural set, and other sets for each region but the Blue Ridge.
    There, the rest of a basin is taken to be in the Blue Ridge, if its `highest_ft` allows it.

    >>> from hydrology_core.regression.states import state
    >>> listed = [Listed("GC2015", "", 60), Listed("GC341", "", 55), Listed("GC2016", "", 40)]
    >>> shares_listed(state("TN"), listed)
    Shares(pcts={'1': 60, '2': 40}, is_current=True)
    """
    sets = {item.code: item for item in state.sets}
    found: dict[bool, dict[str, float]] = {True: {}, False: {}}
    for code, name, pct in listed:
        item = sets.get(code)
        region = item.region if item else None
        if state.code in _SOUTHEAST and (named := _OF_THE_SOUTHEAST.match(name)):
            region = named[1]
        if region in state.regions and pct > 0:
            own = found[item is not None and item.kind in ("rural", "area_only")]
            own[region] = max(pct, own.get(region, 0))
    if state.code in _SOUTHEAST and highest_ft >= _LEAST_BLUE_RIDGE_FT:
        rural = {item.code for item in state.of_kind("rural")}
        in_state = max((item.pct for item in listed if item.code in rural), default=0)
        if (rest := in_state - sum(found[False].values())) > 100 - _WHOLE_PCT:
            found[False].setdefault(_BLUE_RIDGE, rest)
    return Shares(found[True] or found[False], bool(found[True]))


def sets_sharing_regions(state: str) -> Sequence[str]:
    """List the manuals' sets whose regions are those of a state's current equations."""
    if state in REGION_STATES:
        return load(f"regions/{state}")["sets"]
    return ["in_rural_2005"] if state == "IN" else []
