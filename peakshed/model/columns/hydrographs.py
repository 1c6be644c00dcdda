"""The columns of basins.csv that hydrographs and routing use."""

from dataclasses import replace

from hydrology_core.runoff.unit_hydrograph import FACTOR_RANGE
from peakshed.model.columns import methods, terrain
from peakshed.model.columns.kinds import (
    Column,
    declared,
    length,
    lowered,
    percent,
    positive,
    result,
    slope,
)

peak_rate_factor = Column("Peak rate factor", low=FACTOR_RANGE[0], high=FACTOR_RANGE[1], symbol="K")
"""The NRCS unit hydrograph's peak rate factor, 484 by default."""
reach_method = Column("Reach routing method", "text")
"""How the reach to the next outlet is routed: lag, muskingum or muskingum_cunge."""
reach_length_ft = length("Reach length", source="maps")
"""The length of the reach to the next outlet downstream."""
reach_slope_ft_ft = slope("Reach slope", source="maps")
"""The slope of the reach to the next outlet downstream."""
reach_n = positive("Reach roughness", 1)
"""Manning's n, by default the channel_n given for the outlet below, or else a natural stream's."""
reach_width_ft = positive("Reach bottom width", 1e5)
"""The bottom width of the reach's trapezoid, cut from the DEM or else assumed."""
reach_depth_ft = positive("Reach bankfull depth", 1e3)
"""The depth of the reach's trapezoid, to the top of its banks, cut from the DEM or else assumed."""
reach_side_slope = Column("Reach side slope", low=0, high=1e3)
"""The run of the trapezoid's sides for a rise of 1, cut from the DEM or else 2."""
reach_floodplain_width_ft = Column("Reach floodplain width", low=0, high=1e6)
"""The level ground at the top of the banks, on both sides together. Floods are stored on it."""
reach_floodplain_side_slope = Column("Reach floodplain side slope", low=0, high=1e5)
"""The run of the ground beyond that for a rise of 1."""
reach_floodplain_n = positive("Reach floodplain roughness", 1)
"""Manning's n on the floodplain, assumed to be 0.1, or the channel's if that is higher."""
reach_time_min = Column("Reach travel time, or K", low=0, high=20_000)
"""The lag or Muskingum K of the whole reach, which comes from its section unless it is given."""
reach_x = Column("Reach weighting factor, X", low=0, high=0.5)
"""The Muskingum X of the whole reach, which comes from its section unless it is given."""
diversion_above_cfs = Column("Diversion threshold", low=0, high=1e8)
"""The flow above which water is diverted, 0 by default."""
diversion_pct = percent("Share diverted")
"""The share of the flow above the threshold that is diverted, all of it by default."""
diversion_max_cfs = Column("Diversion limit", low=0, high=1e8)
"""The most that is diverted, with no limit by default."""
diversion_to_id = Column("Outlet diverted to", "text")
"""The outlet that the diverted water reaches, without which it leaves the study."""
controlled_pct = result("Area behind ponds and diversions")
"""The share of the basin that lies behind ponds and diversions."""


def _local(name: str) -> Column:
    """The ``local_`` twin of a column. A scenario measures each twin again."""
    label = f"Local {lowered(_WHOLE[name].label)}"
    meaning = f"As {name}, for the part of the basin below the outlets upstream."
    twin = replace(_WHOLE[name], label=label, meaning=meaning, symbol="", decimals=None)
    return replace(twin, follows_cover=True, has_local=False)


_WHOLE = methods.COLUMNS | terrain.COLUMNS
LOCAL = sorted(
    (name for name, column in _WHOLE.items() if column.has_local),
    key=lambda name: name.startswith(("sheet", "shallow", "channel")),
)
"""The columns that have a ``local_`` twin, with those of the flow path's segments last."""

_TWINS = {f"local_{name}": _local(name) for name in LOCAL}
COLUMNS = {"peak_rate_factor": peak_rate_factor, **_TWINS} | declared(globals())
