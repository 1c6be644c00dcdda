"""A profile's rules for the sites at which its usual choice of method does not hold.

Each has a default, so that a profile that extends none is as safe as one that does.
"""

from typing import Annotated

from pydantic import Field, PositiveFloat

from hydrology_core.model.limits import Limit, Limits, Model

_Percent = Annotated[float, Field(ge=0, le=100)]
_DETENTION = ("detention_basin", "detention", "detention_pond", "retention_basin", "retention_pond")


class StorageRules(Model):
    """Where ponds or diversions control a basin, the routed flow is recommended.

    They control it if they change its routed peak by `change_pct`, or if they change it at all and
    `area_pct` of the basin lies behind them. The methods of `rules_out` are then out of range.
    """

    reason: str = "Storage or a diversion controls the basin, and only routing allows for that."
    change_pct: _Percent = 10
    area_pct: _Percent = 50
    rules_out: tuple[str, ...] = ("rational", "regression", "tr55_graphical", "tr55_tabular")


class DetentionRules(Model):
    """An outlet is a detention facility `when` these hold. It is designed for its inflow."""

    when: Limits = Field(default={"facility": Limit(one_of=list(_DETENTION))})
    method: str = "nrcs_uh"
    reason: str = "A detention facility needs a hydrograph, and is designed for its inflow."


class FlatLandRules(Model):
    """Where the unit hydrograph's standard peak rate factor is in doubt, and a lower one to try."""

    when: Limits = Field(default={"basin_slope_pct": Limit(max=0.5)})
    peak_rate_factor: Annotated[float, Field(ge=100, lt=484)] = 284
    text: str = "Flat land with surface storage has a lower factor, such as Delmarva's 284."


class ShortTcRules(Model):
    """The `storms` whose heaviest rain is too light for a Tc under `below_min`."""

    storms: tuple[str, ...] = ("nashville",)
    below_min: PositiveFloat = 75  # from there up, the balanced storm adds under 10 %
