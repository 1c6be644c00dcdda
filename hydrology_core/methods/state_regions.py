"""The regions of a state that one basin lies in, and the variables that stand for them."""

from collections.abc import Sequence
from functools import lru_cache

from hydrology_core.messages import Message
from hydrology_core.model.basin import Basin, Origin
from hydrology_core.regression import states
from hydrology_core.regression.equations import require_whole
from hydrology_core.regression.states import REGION, Share, State, StateSet
from hydrology_core.regression.variables import Variable, variables

_SHARES_AGREE = 0.05


@lru_cache(maxsize=64)
def _region_variables(code: str) -> list[Variable]:
    """List the variables that are the share of a basin in one of a state's regions."""
    named = {name for item in states.state(code).sets for name in item.terms}
    found = [one for one in variables().values() if one.region]
    stems = {one.code[:-1] for one in found if one.code in named}
    return [one for one in found if one.code[:-1] in stems]


def basin_shares(basin: Basin, state: State) -> list[Share]:
    """Find a basin's regions, from `usgs_region` or from the variables that NSS has for them."""
    text = basin.values.get(REGION)
    if text is None and "HIGHREG" in basin.values:
        text = f"GC{basin.number('HIGHREG'):.0f}"
    named = [Share(1.0, "")] if text is None else state.shares(text)
    own = _region_variables(state.code)
    typed = {
        one.region: basin.number(one.code) / one.high
        for one in own
        if basin.origins.get(one.code) not in (None, Origin.LOOKED_UP)
    }
    if not typed:
        return named
    rest = state.regions.keys() - {one.region for one in own}
    if rest and len(typed) == len(own):  # the one region that has no variable of its own
        typed[min(rest)] = max(1 - sum(typed.values()), 0.0)
    if all(part.region for part in named):
        for region, share in typed.items():
            said = sum(part.share for part in named if part.region == region)
            if abs(said - share) > _SHARES_AGREE:
                codes = tuple(one.code for one in own if one.region in typed)
                basin.warn(Message("regions_disagree", names=codes, given=str(text)))
        if rest or any(part.named and part.named.region for part in named):
            return named
    total = sum(typed.values())
    require_whole(next(one.code for one in own if one.region in typed), 100 * total)
    return [
        Share(share / total, region, named[0].named) for region, share in typed.items() if share
    ]


def region_values(
    basin: Basin, state: State, item: StateSet, shares: Sequence[Share]
) -> dict[str, str]:
    """Give the regions' variables: to the basin for a statewide set, or else as constants."""
    constants = {}
    for one in _region_variables(state.code):
        if one.code not in item.terms or one.code in basin.values:
            continue
        if item.region:
            constants[one.code] = f"{one.high * (one.region == item.region):g}"
        elif all(part.region for part in shares):
            share = sum(part.share for part in shares if part.region == one.region)
            basin.offer(one.code, one.high * share, Origin.LOOKED_UP)
    return constants
