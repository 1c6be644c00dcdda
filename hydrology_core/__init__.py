"""Published hydrology formulas: numbers in, numbers out, with the unit in each name.

A formula whose arguments are plain numbers also takes numpy arrays, lists and pandas Series in any
of them. They are broadcast together, by position and not by a Series' index, and the result is a
numpy array. Each element is checked and computed exactly as that number alone would be, and so
takes about as long. With no array among the arguments the result is a float.

An impossible value raises `HydrologyError`. The range for which a formula was published is given in
its docstring, and is enforced only where that says so; `peakshed.peaks` applies each manual's
limits.

The names in `__all__` are the public interface; the modules behind them are not.

Examples:
    >>> runoff_depth_in(6.0, [70, 75]).round(2).tolist()  # TR-55 examples 2-1 and 2-2
    [2.81, 3.28]
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hydrology_core.errors import HydrologyError
    from hydrology_core.frequency import FrequencyCurve, fit_bulletin_17b, fit_bulletin_17c
    from hydrology_core.methods.inman import inman_hydrograph
    from hydrology_core.model.hydrograph import Hydrograph
    from hydrology_core.rainfall.ddf import RainfallTable, areal_reduction_factor
    from hydrology_core.rainfall.storms import balanced_rain_in, storm_rain_in
    from hydrology_core.regression.equations import regression_peak_cfs
    from hydrology_core.routing.ponds import Pond, route_pond
    from hydrology_core.routing.reaches import route_muskingum
    from hydrology_core.routing.storage import storage_estimate_ac_ft
    from hydrology_core.runoff.curve_number import (
        antecedent_curve_number,
        area_weighted,
        pond_and_swamp_factor,
        runoff_depth_in,
        urban_curve_number,
    )
    from hydrology_core.runoff.rational import rational_peak_cfs
    from hydrology_core.runoff.tr55 import graphical_peak_cfs, unit_peak_csm_in
    from hydrology_core.runoff.unit_hydrograph import nrcs_hydrograph, runoff_hydrograph
    from hydrology_core.tc.travel_time import (
        faa_time_min,
        gutter_velocity_ft_s,
        kerby_time_min,
        kinematic_wave_time_min,
        kirpich_time_min,
        lag_method_time_min,
        manning_velocity_ft_s,
        pipe_velocity_ft_s,
        shallow_velocity_ft_s,
        sheet_flow_time_min,
        travel_time_min,
        wave_velocity_ft_s,
    )

__all__ = [
    "FrequencyCurve",
    "Hydrograph",
    "HydrologyError",
    "Pond",
    "RainfallTable",
    "antecedent_curve_number",
    "area_weighted",
    "areal_reduction_factor",
    "balanced_rain_in",
    "faa_time_min",
    "fit_bulletin_17b",
    "fit_bulletin_17c",
    "graphical_peak_cfs",
    "gutter_velocity_ft_s",
    "inman_hydrograph",
    "kerby_time_min",
    "kinematic_wave_time_min",
    "kirpich_time_min",
    "lag_method_time_min",
    "manning_velocity_ft_s",
    "nrcs_hydrograph",
    "pipe_velocity_ft_s",
    "pond_and_swamp_factor",
    "rational_peak_cfs",
    "regression_peak_cfs",
    "route_muskingum",
    "route_pond",
    "runoff_depth_in",
    "runoff_hydrograph",
    "shallow_velocity_ft_s",
    "sheet_flow_time_min",
    "storage_estimate_ac_ft",
    "storm_rain_in",
    "travel_time_min",
    "unit_peak_csm_in",
    "urban_curve_number",
    "wave_velocity_ft_s",
]
_HOMES = (
    "errors",
    "frequency",
    "methods.inman",
    "model.hydrograph",
    "rainfall.ddf",
    "rainfall.storms",
    "regression.equations",
    "routing.ponds",
    "routing.reaches",
    "routing.storage",
    "runoff.curve_number",
    "runoff.rational",
    "runoff.tr55",
    "runoff.unit_hydrograph",
    "tc.travel_time",
)


def __getattr__(name: str) -> Any:
    """The formulas are imported on first use, so that a part such as `units` loads alone."""
    if name in __all__:
        for home in _HOMES:
            if name in (found := vars(import_module(f"hydrology_core.{home}"))):
                return globals().setdefault(name, found[name])
    raise AttributeError(f"module 'hydrology_core' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
