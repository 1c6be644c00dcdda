"""An outlet's design flow: the one record that the tables, the terminal and the report all read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from hydrology_core.methods.estimates import Estimate
from hydrology_core.model.basin import EXISTING
from peakshed.model.document import Basis, DesignEntry, OutletEntry, Procedure
from peakshed.model.messages import Message

_RATIONAL = {"area_ac": "area_ac", "runoff_c": "design_c", "tc_min": "tc_min"}
_RATIONAL |= {"intensity_in_hr": "intensity_in_hr"}
_INPUTS = (
    *("area_mi2", "curve_number", "tc_min", "storm_duration_min", "rain_24h_in", "rain_in"),
    *("peak_rate_factor", "inflow_peak_cfs", "peak_stage_ft", "diverted_peak_cfs"),
    *("gage_cfs", "gage_area_mi2", "regression_cfs"),
)
_STATISTICS = ("standard_error_pct", "equivalent_years", "region_count")


@dataclass
class Works:
    """The ponds and diversions at and above an outlet.

    Attributes:
        names: What they are, in words.
        area_pct: The share of the basin that lies behind them.
        is_fed: Whether diverted water comes into the basin.
        at_outlet: Whether any is at the outlet itself.
        upstream: Whether any is above it.
        unregulated_cfs: The routed peak with none of them, by return period.
        controlled_periods: The return periods in which they control the design flow.
    """

    names: str
    area_pct: float
    is_fed: bool
    at_outlet: bool
    upstream: bool
    unregulated_cfs: dict[float, float] = field(default_factory=dict)
    controlled_periods: set[float] = field(default_factory=set)


@dataclass(frozen=True, slots=True)
class Flow:
    """A peak, and the method that gave it."""

    peak_cfs: float
    method: str
    equation: str
    title: str
    short_title: str

    @classmethod
    def of(cls, estimate: Estimate | None) -> "Flow | None":
        if not estimate or not estimate.calculation:
            return None
        by, peak = estimate.method, estimate.calculation.peak_cfs
        return cls(peak, by.name, by.equation, by.title, by.short_title)


@dataclass(frozen=True, slots=True)
class DesignFlow:
    """The flow to design for, in one scenario.

    Attributes:
        return_period_yr: None only for a published flow that is given with none.
        basis: What decided the method.
        inputs: The values that produced the flow, by column name.
        without_storage: The manual's flow if the controlling ponds and diversions were not there.
        manual_choice: The manual's flow, where the engineer has adopted another.
    """

    flow: Flow
    return_period_yr: float | None
    basis: Basis
    reason: Message
    inputs: dict[str, float]
    without_storage: Flow | None = None
    manual_choice: Flow | None = None


def design_inputs(method: str, working: Mapping[str, float]) -> dict[str, float]:
    """Pick from a method's working the values that produced its peak.

    For the Rational method, C is after the frequency factor. Where a part of the basin governs,
    all four are the part's.

    >>> working = {"area_ac": 5, "runoff_c": 0.4, "design_c": 0.5, "intensity_in_hr": 6}
    >>> design_inputs("rational", working)
    {'area_ac': 5, 'runoff_c': 0.5, 'intensity_in_hr': 6}
    """
    if method == "rational":
        part = "partial_" * (working.get("partial_cfs", 0) > working.get("whole_cfs", 0))
        return {
            name: working[part + own] for name, own in _RATIONAL.items() if part + own in working
        }
    if method == "regression":
        return {name: value for name, value in working.items() if name not in _STATISTICS}
    return {name: working[name] for name in _INPUTS if name in working}


def stored_design(
    outlet: OutletEntry, scenario: str, procedures: Sequence[Procedure]
) -> DesignEntry | None:
    """Read an outlet's design flow from results.json, or rebuild it for a release that had none."""
    case = outlet if scenario == EXISTING else outlet["scenarios"][scenario]
    if "design" in case:
        return case["design"]
    period, flow = (case["values"].get(n) for n in ("design_return_period_yr", "design_peak_cfs"))
    if flow is None:
        return None
    entry: DesignEntry = {
        "peak_cfs": float(flow),
        "method": "published",
        "equation": "given",
        "title": "Published flow",
        "return_period_yr": None if period is None else float(period),
        "basis": "published",
        "reason": "The engineer gave this flow.",
        "reason_id": None,
        "inputs": {},
        "without_storage": None,
        "manual_choice": None,
    }
    key = scenario, period, True
    own = (
        p
        for p in outlet["peaks"]
        if (p["scenario"], p["return_period_yr"], p["recommended"]) == key
    )
    if (peak := next(own, None)) is None:
        return entry
    method, equation, title = (
        peak["method"],
        peak["equation"],
        procedures[peak["procedure"]]["title"],
    )
    if case["origins"].get("design_peak_cfs") == "given":
        entry["manual_choice"] = {
            "peak_cfs": peak["peak_cfs"],
            "method": method,
            "equation": equation,
            "title": title,
        }
        return entry
    entry["method"], entry["equation"], entry["title"] = method, equation, title
    entry["basis"], entry["inputs"] = "manual", design_inputs(method, peak["working"])
    entry["reason"] = next(iter(peak["notes"]), "").removeprefix("Recommended: ")
    return entry
