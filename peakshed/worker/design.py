"""An outlet's design flow as the dock shows it, and the methods that it may adopt."""

from typing import cast

from hydrology_core.methods.adoption import PUBLISHED, can_be_adopted, method_id
from hydrology_core.methods.routed import ROUTED, ROUTED_INFLOW
from hydrology_core.methods.selection import is_detention
from hydrology_core.model.basin import agree
from hydrology_core.model.calculation import every_method
from hydrology_core.profiles.profile import Profile
from hydrology_core.regression.variables import variables
from hydrology_core.units import AC_PER_MI2
from peakshed.model.columns import Units, describe, in_units, label, lowered, unit_symbol
from peakshed.model.columns.units import figures
from peakshed.model.design import Flow, design_inputs
from peakshed.model.messages import Wording
from peakshed.model.outlet import Outlet

_BASICS = ("area_ac", "area_mi2", "curve_number", "runoff_c", "tc_min")
_MOST_INPUTS = 4


def amount(value: float, name: str, units: Units) -> str:
    """A value in US units as text, with its unit.

    >>> amount(1000, "area_ac", "si")
    '405 ha'
    """
    return f"{figures(value * in_units(name, units)[1])} {unit_symbol(name, units)}".strip()


def leading_flow(case: Outlet) -> tuple[Flow | None, float | None]:
    """Give the design flow and its return period, or with no design storm the rarest flow's."""
    if case.design:
        return case.design.flow, case.design.return_period_yr
    return Flow.of(case.featured), case.featured.return_period_yr if case.featured else None


def design_details(case: Outlet, wording: Wording) -> dict[str, object] | None:
    """Word the `leading_flow` of an outlet in one scenario."""
    (flow, period), design, units = leading_flow(case), case.design, wording.units
    if not flow:
        return None
    inputs = list(filter(None, (_other_input(*item, units) for item in _inputs(case).items())))
    lines = [flow.title + (f": {', '.join(inputs[:_MOST_INPUTS])}." if inputs else ".")]
    others = {"Without the storage": design and design.without_storage}
    others["By the manual"] = design and design.manual_choice
    lines += [
        f"{words}: {amount(other.peak_cfs, 'peak_cfs', units)} ({other.short_title})."
        for words, other in others.items()
        if other
    ]
    return {
        "flow": flow.peak_cfs * in_units("peak_cfs", units)[1],
        "text": amount(flow.peak_cfs, "peak_cfs", units) + (f", {period:g}-yr" if period else ""),
        "is_design": design is not None,
        "is_adopted": design is not None and design.basis in ("adopted", "published"),
        "working": " ".join(lines),
    }


def _other_input(name: str, value: float, units: Units) -> str:
    """Word an input that is not among the `basic_facts`, if it is worth the room.

    >>> [_other_input(name, share, "us") for name, share in (("PCTREG1", 0), ("PCTREG2", 100))]
    ['', '100 % in region 2']
    """
    text, variable = amount(value, name, units), variables().get(name)
    if variable and variable.region:
        return f"{value * 100 / variable.high:.3g} % in region {variable.region}" if value else ""
    if name == "intensity_in_hr":
        return f"i {text}"
    return "" if name in _BASICS or describe(name).group else f"{lowered(label(name))} {text}"


def _inputs(case: Outlet) -> dict[str, float]:
    if case.design:
        return case.design.inputs
    if case.featured and case.featured.calculation:
        return design_inputs(case.featured.method.name, case.featured.calculation.working)
    return {}


def basic_facts(case: Outlet, units: Units) -> list[dict[str, object]]:
    """Give the area, the CN or C, and the Tc behind the `leading_flow`.

    Where its method does not take one, it is the basin's, and its `remark` says so.
    """
    basin, flow, used = case.basin, leading_flow(case)[0], dict(_inputs(case))
    remarks: dict[str, str] = {}
    if "area_mi2" in used:
        used["area_ac"] = used["area_mi2"] * AC_PER_MI2
    if flow and flow.method in (ROUTED.name, ROUTED_INFLOW.name) and "area_ac" in basin.values:
        used["area_ac"], own = basin.number("area_ac"), dict(case.subbasin or {})
        is_part = not agree(cast(float, own.get("area_ac", 0.0)), used["area_ac"])
        words = ["local"] * is_part + ["calibrated"] * ("calibrated_at" in own)
        for name in own.keys() & _BASICS[2:]:
            used[name], remarks[name] = cast(float, own[name]), ", ".join(words)
    elif flow and flow.method == "rational" and "area_ac" in used:
        if not agree(used["area_ac"], basin.number("area_ac")):
            remarks = dict.fromkeys(_BASICS, "of the paved part")
        elif not agree(used["runoff_c"], basin.number("runoff_c")):
            remarks["runoff_c"] = f"{figures(basin.number('runoff_c'))} × storm factor"
    takes_c = "runoff_c" in used or (
        "curve_number" not in basin.values and "runoff_c" in basin.values
    )
    runoff = ("runoff_c", "C") if takes_c else ("curve_number", "CN")
    facts: list[dict[str, object]] = []
    for name, title in (("area_ac", "Area"), runoff, ("tc_min", "Tc")):
        value = used.get(name, basin.optional(name))
        remark = remarks.get(name) or "typed" * basin.is_given(name)
        if name == "tc_min" and not remark and basin.values.get("tc_method") == "surveyed":
            remark = "by your segments"
        if name == runoff[0] and not remark and case.has_subareas:
            remark = "from the maps" if case.is_left_to_maps(name) else "by your subareas"
        if flow and name not in used:
            is_area = name == "area_ac" and flow.method != PUBLISHED.name  # under another name
            remark = remark if is_area else "not in this flow"
        text = "unknown" if value is None else amount(value, name, units)
        facts.append({"name": name, "title": title, "text": text, "remark": remark})
    return facts


def storm_advice(case: Outlet, profile: Profile) -> str:
    """Say how to name a design storm, if the outlet has none."""
    if "design_return_period_yr" in case.basin.values:
        return ""
    if profile.design_frequency and not is_detention(case.basin, profile):
        return "Give the road class and facility, or the design return period, to name one."
    return "Give the design return period to name one."


def method_titles(outlet: Outlet, profile: Profile) -> dict[str, str]:
    """Give the title of each method that an outlet may name, by its id."""
    titles = {name: spec.title for name, spec in every_method().items()}
    titles |= {name: chosen.title for name, chosen in profile.sets_in_use.items()}
    return titles | {method_id(item.method): item.method.title for item in outlet.estimates}


def adoptable_methods(outlet: Outlet, scenario: str, units: Units) -> dict[str, str]:
    """Describe each method that has a flow in a scenario, with that flow, by its id."""
    period = leading_flow(outlet.scenarios.get(scenario, outlet))[1]
    found: dict[str, str] = {}
    for item in outlet.estimates:
        if item.calculation and item.scenario == scenario and can_be_adopted(item.method):
            found.setdefault(name := method_id(item.method), item.method.title)
            if item.return_period_yr == period:
                flow = amount(item.calculation.peak_cfs, "peak_cfs", units)
                found[name] = f"{item.method.title}: {flow}" + ", out of range" * (
                    not item.in_range
                )
    return found
