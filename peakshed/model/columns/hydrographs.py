"""The columns that hydrographs and routing use."""

import re
from dataclasses import replace

from hydrology_core.runoff.unit_hydrograph import FACTOR_RANGE
from peakshed.model.columns import methods, terrain
from peakshed.model.columns.kinds import Column, found, length, percent, positive, slope

LOCAL = (
    *("curve_number", "runoff_c", "tc_min", "flow_length_ft", "flow_path_slope_ft_ft"),
    *("sheet_length_ft", "sheet_slope_ft_ft", "sheet_n"),
    *("shallow_length_ft", "shallow_slope_ft_ft", "shallow_paved_pct"),
    *("channel_length_ft", "channel_slope_ft_ft", "channel_drainage_ac"),
)
"""With ``local_`` before it, each of these is for the part of a basin below the outlets above."""


def _local(column: Column) -> Column:
    return replace(column, label=f"Local {column.label[0].lower()}{column.label[1:]}")


COLUMNS: dict[str, Column] = {
    "peak_rate_factor": Column("Peak rate factor", low=FACTOR_RANGE[0], high=FACTOR_RANGE[1]),
    **{f"local_{name}": _local((methods.COLUMNS | terrain.COLUMNS)[name]) for name in LOCAL},
    "reach_method": Column("Reach routing method", "text"),
    "reach_length_ft": length("Reach length"),
    "reach_slope_ft_ft": slope("Reach slope"),
    "reach_n": positive("Reach roughness", 1),
    "reach_width_ft": positive("Reach bottom width", 1e5),
    "reach_depth_ft": positive("Reach bankfull depth", 1e3),
    "reach_side_slope": Column("Reach side slope", low=0, high=1e3),
    "reach_time_min": Column("Reach travel time, or K", low=0, high=20_000),
    "reach_x": Column("Muskingum X", low=0, high=0.5),
    "diversion_above_cfs": Column("Diversion starts above", low=0, high=1e8),
    "diversion_pct": percent("Share diverted"),
    "diversion_max_cfs": Column("Most diverted", low=0, high=1e8),
    "diversion_to_id": Column("Diverted to", "text"),
    "controlled_pct": found("Behind ponds and diversions"),
}


def per_return_period(name: str) -> Column | None:
    if match := re.fullmatch(r"allowed_([1-9]\d*)yr_cfs", name):
        return positive(f"{match[1]}-year allowed outflow", 1e8)
    return None
