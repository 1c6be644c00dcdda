"""The regression variables that come from an outlet's location alone."""

from hydrology_core.model.basin import Origin
from hydrology_core.place.basins import point_of, state_of
from hydrology_core.place.nearby import annual_precipitation_in, climate_factor
from hydrology_core.profiles.profile import Profile
from peakshed.model.measurable import PRECIPITATION
from peakshed.model.messages import Message
from peakshed.model.needed import needed_by
from peakshed.model.outlet import Outlet

_CLIMATE_NAMES = ("climate_factor", "CLIMFAC2YR")


def record_located_variables(outlet: Outlet, profile: Profile, may_estimate_rain: bool) -> None:
    """Interpolate those that the outlet's sets need, at the middle of its basin."""
    basin = outlet.basin
    if not (point := point_of(basin, "centroid", "outlet")):
        return
    needed = needed_by(basin, profile)
    in_own_sets = any("climate_factor" in one.names for one in profile.sets_in_use.values())
    if (in_own_sets or "CLIMFAC2YR" in needed) and (factor := climate_factor(*point)):
        basin.offer("climate_factor", round(factor, 3), Origin.LOOKED_UP)
        if basin.origins["climate_factor"] is Origin.LOOKED_UP:
            outlet.sources |= dict.fromkeys(_CLIMATE_NAMES, Message("climate_factor_from_gages"))
    for code in sorted(needed.intersection(PRECIPITATION)) if may_estimate_rain else ():
        if depth := annual_precipitation_in(state_of(basin) or "", *point):
            basin.offer(code, round(depth, 1), Origin.ASSUMED)
            if basin.origins[code] is Origin.ASSUMED:
                outlet.sources[code] = Message("precipitation_from_gages", code=code)
