"""Which of the variables of USGS's state equations a basin needs."""

from hydrology_core.model.basin import Basin, Origin
from hydrology_core.place.basins import state_of
from hydrology_core.profiles.profile import Profile
from hydrology_core.regression.states import needed_variables


def needed_by(basin: Basin, profile: Profile, has_regions_layer: bool = False) -> frozenset[str]:
    """List the codes in the sets of the basin's region, or of its state if that may change."""
    if not profile.uses_state_sets or not (state := state_of(basin)):
        return frozenset()
    is_open = has_regions_layer and basin.origins.get("usgs_region") is not Origin.GIVEN
    region = None if is_open else basin.values.get("usgs_region")
    return needed_variables(state, None if region is None else str(region))
