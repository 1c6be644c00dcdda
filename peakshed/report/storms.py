"""The storms of stored results, and the rain that they drop."""

from contextlib import suppress

import numpy as np

from hydrology_core.errors import HydrologyError
from hydrology_core.model.hydrograph import Floats
from hydrology_core.rainfall.storms import MassCurve, Storm, balanced_rain_in, design_storm
from peakshed.model.record import RainfallEntry
from peakshed.report.results import StudyResults


def stored_storm(results: StudyResults, name: str) -> Storm | None:
    """The engineer's own storm as it was stored, or else the built-in one of that name."""
    own = results.document.get("rainfall", {}).get("storm")
    if own and name in (own["name"], results.document["settings"].get("storm")):
        curves = {
            one["duration_min"]: MassCurve(np.array(one["times"]), np.array(one["depths"]))
            for one in own["curves"]
        }
        return Storm(own["name"], own["title"], curves)
    with suppress(HydrologyError):
        return design_storm(name)
    return None


def rainfall_at(results: StudyResults, outlet_id: str) -> RainfallEntry | None:
    tables = results.document.get("rainfall", {}).get("tables", [])
    return next((table for table in tables if outlet_id in table["outlets"]), None)


def cumulative_in(
    storm: Storm,
    table: RainfallEntry | None,
    period: float,
    depth_in: float,
    duration_min: float,
    step_min: float,
) -> Floats | None:
    """The rain fallen by each step. A balanced storm is built from the `table`, if there is one."""
    with suppress(HydrologyError):
        if storm.curves:
            return depth_in * storm.curve(duration_min).at_steps(duration_min, step_min)
        if table and period in table["return_periods"]:
            column = table["return_periods"].index(period)
            known = {row["duration_min"]: row["depths_in"][column] for row in table["rows"]}
            depths = {at: depth for at, depth in known.items() if depth and at < duration_min}
            return balanced_rain_in(depths | {duration_min: depth_in}, step_min)
    return None
