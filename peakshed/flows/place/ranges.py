"""The warning for a basin that is of the size for a state's equations, but gets another method."""

from collections.abc import Sequence

from hydrology_core.methods.estimates import Estimate
from hydrology_core.model.basin import Basin
from peakshed.model.messages import Message

_STATE_SETS = ("usgs_named", "usgs_urban", "usgs_rural")
_SIZES = {"area_mi2", "DRNAREA", "CONTDA", "DAUNREG"}
_URBAN = "surroundings"


def warn_of_sets_passed_over(basin: Basin, estimates: Sequence[Estimate]) -> None:
    """A variable just past its range changes the method, and the flow can then differ severalfold.

    A rural set is not for an urban basin, and no set is for a basin of another size.
    """
    if basin.is_given("design_method") or basin.is_given("design_peak_cfs"):
        return
    chosen = next((item for item in estimates if item.recommended), None)
    if chosen is None or chosen.method.name in ("regression", "gage", "routed"):
        return
    for item in estimates:
        if item.breaches and item.method.name == "regression":
            names = {part.values.get("name") for one in item.breaches for part in one.parts()}
            is_own = item.method.equation in _STATE_SETS and _URBAN not in names
            if is_own and names.isdisjoint(_SIZES):
                titles = {"method": item.method.title, "used": chosen.method.title}
                basin.warn(Message("set_passed_over", breaches=tuple(item.breaches), **titles))
                return
