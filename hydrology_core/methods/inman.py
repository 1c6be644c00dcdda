"""Inman's dimensionless hydrograph, scaled to a peak from another method (Nashville 2.6.2)."""

from functools import cache, partial

import numpy as np
from pydantic import Field, PositiveFloat

from hydrology_core import published
from hydrology_core.errors import MissingInputError, lacking, require_not_negative, require_positive
from hydrology_core.messages import Message
from hydrology_core.methods.design_storm import Options
from hydrology_core.methods.site import Site
from hydrology_core.model.calculation import Calculation, Method, MethodSpec, Steps
from hydrology_core.model.hydrograph import Floats, Hydrograph
from hydrology_core.model.limits import Limits, Model, all_hold, unknowns
from hydrology_core.model.rules import MethodRules
from hydrology_core.units import FT_PER_MI

_FORMULA = "Inman's ratios of flow and time, scaled by the peak and the lag"


class LagEquation(Model):
    """Lag in hours = coefficient × (flow length in miles)^a × (percent impervious)^b."""

    name: str
    when: Limits = Field(default_factory=dict)
    coefficient: PositiveFloat
    length_exponent: float
    impervious_exponent: float = 0
    limits: Limits = Field(default_factory=dict)


class InmanRules(MethodRules):
    lags: list[LagEquation] = Field(min_length=1)


@cache
def _shape() -> tuple[float, Floats]:
    """Load the table. It starts part way up the rise, so a straight line leads to it from zero."""
    table = published.load("tables/inman")
    step, flows = table["time_ratio_step"], table["flow_ratio"]
    lead = np.linspace(0, flows[0], round(table["first_time_ratio"] / step), endpoint=False)
    return step, np.concatenate([lead, flows])


def inman_hydrograph(peak_cfs: float, lag_min: float) -> Hydrograph:
    """Scale Inman's dimensionless hydrograph to a peak flow and a lag time.

    Source: Metro Nashville Stormwater Management Manual, volume 2, section 2.6.2 and table 2-12.

    Range: the manual's lag equations hold for rural basins of 0.17 to 481 mi² and urban basins of
    0.47 to 30 mi², which is not checked here. The table runs from 0.25 to 2.4 lags. We lead up to
    it by a straight line from zero. It ends while the flow is still 11 % of the peak, so the
    volume leaves out the tail.

    Args:
        peak_cfs: Peak flow from another method, such as a regression, in cfs. At least 0.
        lag_min: Time from the centroid of the excess rainfall to that of the runoff, in minutes.
            Above 0.

    Returns:
        The hydrograph, in cfs at steps of 0.05 lags.

    Raises:
        HydrologyError: If the peak is negative, the lag is not above 0, or either is not finite.

    Examples:
        >>> flows = inman_hydrograph(peak_cfs=500, lag_min=100)
        >>> flows.peak_cfs, flows.peak_time_min
        (500.0, 95.0)
    """
    require_not_negative(peak_cfs=peak_cfs)
    require_positive(lag_min=lag_min)
    step, flows = _shape()
    return Hydrograph(step * lag_min, peak_cfs * flows)


def _build(site: Site, rules: InmanRules, options: Options) -> list[Method]:
    lag = next((item for item in rules.lags if all_hold(item.when, site.basin.values)), None)
    calculate = partial(_calculate, site, rules, lag, options.keep)
    if lag is None:
        return [Method(INMAN, "", rules, calculate)]
    return [Method(INMAN, lag.name, rules, calculate, lag.limits, f"{INMAN.title}, {lag.name} lag")]


INMAN: MethodSpec[InmanRules] = MethodSpec(
    name="inman",
    title="Inman's hydrograph",
    short_title="Inman",
    summary="Scales a dimensionless hydrograph to the recommended peak and the basin's lag.",
    rules=InmanRules,
    build=_build,
    after_choice=True,
    shapes_only=True,
    blind_to_cover=True,
)


def _calculate(
    site: Site, rules: InmanRules, lag: LagEquation | None, keep: bool, period: float
) -> Calculation:
    basin = site.basin
    if lag is None:
        names = unknowns(rules.lags[0].when, basin.values)
        raise lacking(*names) if names else MissingInputError(Message("needs_lag_equation"))
    working = {"flow_length_ft": basin.number("flow_length_ft")}
    time = 60 * lag.coefficient * (working["flow_length_ft"] / FT_PER_MI) ** lag.length_exponent
    if lag.impervious_exponent:
        working["impervious_pct"] = basin.number("impervious_pct", "land cover")
        require_positive(impervious_pct=working["impervious_pct"])
        time *= working["impervious_pct"] ** lag.impervious_exponent
    chosen = site.recommended.get(period)
    if not chosen or not chosen.calculation:
        raise MissingInputError(Message("needs_recommended"))
    peak = chosen.calculation.peak_cfs
    flows = inman_hydrograph(peak, time)
    working |= {"lag_min": time, "recommended_cfs": peak}
    working |= {"volume_ac_ft": flows.volume_ac_ft, "peak_time_min": flows.peak_time_min}
    notes = [Message("inman_peak", method=chosen.method.title), Message("inman_volume")]
    steps = _steps(lag.coefficient, lag.length_exponent, lag.impervious_exponent)
    return Calculation(peak, _FORMULA, working, notes, (), flows if keep else None, steps)


@cache
def _steps(coefficient: float, of_length: float, of_impervious: float) -> Steps:
    impervious = f" * impervious_pct^({of_impervious:g})" if of_impervious else ""
    return (
        f"lag_min = 60 * {coefficient:g} * (flow_length_ft / 5280)^{of_length:g}{impervious}",
        "peak_cfs = recommended_cfs  # times the ratios of Inman's table, at each share of the lag",
    )
