"""The routed hydrograph. It is computed for a network of outlets, and never for one basin alone."""

from dataclasses import replace

from hydrology_core.model.calculation import MethodSpec
from hydrology_core.model.rules import MethodRules, ReachMethod


class RoutedRules(MethodRules):
    reach_method: ReachMethod = "muskingum_cunge"


ROUTED = MethodSpec(
    name="routed",
    title="Routed hydrograph",
    short_title="Routed",
    summary="Routes each subbasin's hydrograph through the reaches, ponds and diversions below it.",
    rules=RoutedRules,
    build=lambda site, rules, options: [],
    working_numbers=("rain_24h_in", "storm_duration_min", "time_step_over_lag"),
    after_choice=True,
)
ROUTED_INFLOW = replace(
    ROUTED,
    name="routed_inflow",
    title="Inflow to the pond or diversion",
    short_title="Inflow",
    sizes_storage=True,
)
"""A second result of `ROUTED`, which no profile or setting names."""
