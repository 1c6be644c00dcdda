"""Which columns take the region of a state's current equations."""

from hydrology_core.place.regions import sets_sharing_regions
from hydrology_core.profiles.profile import Profile


def current_region_columns(profile: Profile, state: str) -> list[str]:
    """List them for a profile. A column of an edition with other regions is never among them."""
    sharing = sets_sharing_regions(state)
    names = [one.region_column for name, one in profile.sets_in_use.items() if name in sharing]
    return list(dict.fromkeys(names + ["usgs_region"] * profile.uses_state_sets))
