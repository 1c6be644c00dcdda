"""Assuming an outlet's regression region from the gages around it, or checking the given one."""

from collections.abc import Container

from hydrology_core.model.basin import Basin, Origin
from hydrology_core.place.basins import point_of, state_of
from hydrology_core.place.nearby import REGION_STATES, Region, region_near
from hydrology_core.profiles.profile import Profile
from hydrology_core.regression.states import region_shares
from peakshed.model.messages import Message
from peakshed.model.regions import current_region_columns


def assume_region(basin: Basin, profile: Profile, mapped: Container[str]) -> dict[str, Region]:
    """Fill in each region column that the gages can. Returns those that are assumed.

    The gages say nothing of the columns that are `mapped`, which NSS has filled in.
    """
    state, outlet = state_of(basin), point_of(basin)
    if state not in REGION_STATES or not outlet or not _has_regions(profile):
        return {}
    # A basin that reaches into another region is neither assumed nor contradicted.
    region = region_near(state, *outlet)
    middle = region_near(state, *(point_of(basin, "centroid") or outlet))
    if not region or not middle or region.name != middle.name:
        return {}
    assumed = {}
    for name in current_region_columns(profile, state):
        if name in mapped:
            continue
        # A region that is typed is an input, and overrides no guess.
        if name not in profile.assumed and not basin.is_given(name):
            basin.offer(name, region.name, Origin.ASSUMED)
        given = str(basin.values.get(name, ""))
        named = region_shares(state, given)  # none for a statewide set, or an unknown name
        if region.name in named and basin.origins[name] is Origin.ASSUMED:
            assumed[name] = region
        elif named and region.name not in named and region.is_firm and middle.is_firm:
            fact = Message(
                "gages_in_other_region", source=region.source, region=region.name, given=given
            )
            basin.warn(Message("place_mismatch", fix=Message("check_column", name=name), fact=fact))
    return assumed


def _has_regions(profile: Profile) -> bool:
    return profile.uses_state_sets or bool(profile.region_columns)
