"""Each outlet in brief, for the map's labels and the dock's table of outlets."""

from hydrology_core.model.basin import EXISTING
from hydrology_core.profiles.profile import Profile
from peakshed.flows.changes import change_row
from peakshed.model.columns import COLUMNS, Units, in_units, unit_symbol
from peakshed.model.outlet import Outlet
from peakshed.worker.alerts import own_warnings
from peakshed.worker.design import amount, leading_flow
from peakshed.worker.unused import unread_basics

_LISTED = ("design_return_period_yr", "area_ac", "curve_number", "runoff_c", "tc_min")


def map_label(outlet: Outlet, units: Units, scenario: str = EXISTING) -> str:
    """An outlet's id, and its design flow or else its rarest. A scenario is named if it has any."""
    flow, period = leading_flow(outlet.scenarios.get(scenario, outlet))
    if not flow:
        return outlet.id
    storm = f"{period:g}-yr" if period else "Design"
    when = f"\n{scenario}" * bool(outlet.scenarios)
    return f"{outlet.id}\n{storm}: {amount(flow.peak_cfs, 'peak_cfs', units)}{when}"


def listed_columns(units: Units) -> dict[str, dict[str, object]]:
    """Describe the values that the table of outlets lists."""
    return {
        name: vars(COLUMNS[name])
        | {"name": name, "unit": unit_symbol(name, units), "factor": in_units(name, units)[1]}
        for name in (*_LISTED, "design_peak_cfs")
    }


def case_summaries(outlet: Outlet, profile: Profile, units: Units) -> dict[str, dict[str, object]]:
    """Give an outlet's label, flow and usual values in each scenario. Values are in US units."""
    found: dict[str, dict[str, object]] = {}
    for scenario, case in {EXISTING: outlet, **outlet.scenarios}.items():
        flow, period = leading_flow(case)
        values = {name: case.basin.optional(name) for name in _LISTED}
        values["tc_min"] = case.featured_tc_min or values["tc_min"]
        values["design_peak_cfs"] = flow.peak_cfs if flow else None
        change = change_row(outlet, scenario, period) if period and case is not outlet else {}
        found[scenario] = {
            "label": map_label(outlet, units, scenario),
            "status": case.status,
            "warnings": len(own_warnings(case.basin.warnings)),
            "period": period,
            "method": flow.short_title if flow else "",
            "values": values,
            "change_pct": change.get("peak_change_pct"),
            "unused": sorted(unread_basics(case, profile)),
        }
    return found
