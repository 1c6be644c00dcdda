"""Inman's dimensionless hydrograph, scaled to a peak from another method (Nashville 2.6.2)."""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from hydrology_core import published
from hydrology_core.errors import MissingInputError, require_not_negative, require_positive
from hydrology_core.methods.estimates import Estimate
from hydrology_core.model.basin import Basin
from hydrology_core.model.calculation import Calculation, Method, Steps
from hydrology_core.model.hydrograph import Floats, Hydrograph
from hydrology_core.model.limits import all_hold, unknowns
from hydrology_core.model.rules import InmanRules, LagEquation
from hydrology_core.units import FT_PER_MI

_FORMULA = "Inman's ratios of flow and time, scaled by the peak and the lag"


@cache
def _shape() -> tuple[float, Floats]:
    """The table starts part way up its rise, so a straight line leads to it from zero."""
    table = published.load("tables/inman")
    step, flows = table["time_ratio_step"], table["flow_ratio"]
    lead = np.linspace(0, flows[0], round(table["first_time_ratio"] / step), endpoint=False)
    return step, np.concatenate([lead, flows])


def inman_hydrograph(peak_cfs: float, lag_min: float) -> Hydrograph:
    """Nashville table 2-12. The lag runs from the centre of the excess to that of the runoff.

    The table ends at 2.4 lags, while the flow is still 11 % of the peak.
    """
    require_not_negative(peak_cfs=peak_cfs)
    require_positive(lag_min=lag_min)
    step, flows = _shape()
    return Hydrograph(step * lag_min, peak_cfs * flows)


def inman_method(
    rules: InmanRules, basin: Basin, estimates: Sequence[Estimate], keep: bool
) -> Method:
    """It gives a shape to the recommended peak among `estimates`."""
    lag = next((item for item in rules.lags if all_hold(item.when, basin.values)), None)
    calculate = partial(_calculation, rules, lag, basin, estimates, keep)
    name, limits = (lag.name, lag.limits) if lag else ("", {})
    return Method("inman", name, rules, calculate, limits, title=f"Inman's hydrograph, {name} lag")


def _calculation(
    rules: InmanRules,
    lag: LagEquation | None,
    basin: Basin,
    estimates: Sequence[Estimate],
    keep: bool,
    period: float,
) -> Calculation:
    if lag is None:
        lacking = unknowns(rules.lags[0].when, basin.values)
        raise MissingInputError(f"needs {' and '.join(lacking) or 'a lag equation for this basin'}")
    working = {"flow_length_ft": basin.number("flow_length_ft")}
    time = 60 * lag.coefficient * (working["flow_length_ft"] / FT_PER_MI) ** lag.length_exponent
    if lag.impervious_exponent:
        working["impervious_pct"] = basin.number("impervious_pct", "land cover")
        require_positive(impervious_pct=working["impervious_pct"])
        time *= working["impervious_pct"] ** lag.impervious_exponent
    chosen = [item for item in estimates if item.recommended and item.return_period_yr == period]
    if not chosen or not chosen[0].calculation:
        raise MissingInputError("needs a recommended peak to give a shape to")
    peak = chosen[0].calculation.peak_cfs
    flows = inman_hydrograph(peak, time)
    working |= {"lag_min": time, "recommended_cfs": peak}
    working |= {"volume_ac_ft": flows.volume_ac_ft, "peak_time_min": flows.peak_time_min}
    notes = [
        f"The peak is the recommended one, by {chosen[0].method.label}.",
        "The volume is that under Inman's curve, which ends at 11 % of the peak.",
    ]
    steps = _steps(lag.coefficient, lag.length_exponent, lag.impervious_exponent)
    return Calculation(peak, _FORMULA, working, notes, (), flows if keep else None, steps)


@cache
def _steps(coefficient: float, of_length: float, of_impervious: float) -> Steps:
    impervious = f" * impervious_pct^({of_impervious:g})" if of_impervious else ""
    return (
        f"lag_min = 60 * {coefficient:g} * (flow_length_ft / 5280)^{of_length:g}{impervious}",
        "peak_cfs = recommended_cfs  # times the ratios of Inman's table, at each share of the lag",
    )
