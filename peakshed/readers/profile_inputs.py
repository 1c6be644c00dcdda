"""The inputs that each profile needs from the engineer, for `peakshed profiles` and for forms."""

from collections import defaultdict
from typing import Any, TypedDict

from hydrology_core.methods.registry import WORKING_NUMBERS
from hydrology_core.profiles.profile import Profile, built_in_profile, profile_names
from hydrology_core.regression.states import find_state, states_with_sets
from hydrology_core.regression.variables import variables
from peakshed.model.columns import column, label, unit_symbol
from peakshed.readers.state_inputs import set_needs

_FOR_ALL = ("tc_method", "antecedent_moisture")


class ProfileInput(TypedDict):
    """A value that a profile uses.

    A `required` one is one that the recommended flow of some basins cannot do without.
    A `measured` one comes from the maps or the rainfall in a run, so a form can leave it out.
    """

    name: str
    label: str
    kind: str
    choices: list[str]
    unit: str
    used_by: list[str]
    required: bool
    measured: bool


def describe_profiles() -> list[dict[str, Any]]:
    names = sorted(profile_names(), key=lambda name: name != "generic")
    return [describe(built_in_profile(name)) for name in names]


def describe(profile: Profile, state: str = "") -> dict[str, Any]:
    return {
        "name": profile.name,
        "title": profile.title,
        "methods": profile.method_names,
        "regressions": list(profile.methods.regression),
        "return_periods": profile.return_periods,
        "rainfall": _rainfall(profile),
        "inputs": profile_inputs(profile, state),
    }


def profile_inputs(profile: Profile, state: str = "") -> list[ProfileInput]:
    """List the inputs that a profile uses, with those that the engineer must give first.

    With a `state`, they include its regions and what its equations need.
    """
    used_by, required = _uses(profile)
    choices = profile.closed_choices | profile.region_columns
    if profile.uses_state_sets:
        _add_state(state or str(profile.assumed.get("state", "")), used_by, required, choices)
    if profile.county_rainfall:
        choices["county"] = list(profile.county_rainfall.depths_24h_in)
    choices["tc_method"] = [name for name in choices["tc_method"] if name != "surveyed"]
    is_text = profile.variables()
    found = [
        ProfileInput(
            name=name,
            label=label(name),
            kind=known.kind if known else "text" if is_text.get(name) else "number",
            choices=choices.get(name, []),
            unit=unit_symbol(name, "us"),
            used_by=list(dict.fromkeys(users)),
            required=name in required and name not in profile.assumed,
            measured=known is not None and known.source != "engineer",
        )
        for (name, users), known in zip(used_by.items(), map(column, used_by), strict=True)
    ]
    return sorted(found, key=lambda item: (item["measured"], not item["required"]))


def _add_state(
    name: str, used_by: dict[str, list[str]], required: set[str], choices: dict[str, list[str]]
) -> None:
    """Add the inputs of a state's equations. Those that Peakshed measures are left out."""
    state = find_state(name)
    choices["state"] = list(states_with_sets())
    if state:
        others = (f"{item.code} {item.name}" for item in state.sets if item.kind != "rural")
        choices["usgs_region"] = [*state.region_choices, *others]
    for column_name in ("state", "usgs_region", "surroundings"):
        used_by[column_name] = [*used_by.get(column_name, ()), "USGS's equations"]
    required |= {"state", "usgs_region"} if not state or state.regions else {"state"}
    for item in state.sets if state else ():
        for code in set_needs(item, state.code if state else "").given:
            key = variables()[code].column or code
            used_by.setdefault(key, []).append(item.code)
            required |= {key} if item.kind == "rural" else set()


def _rainfall(profile: Profile) -> str:
    table, zones = profile.rainfall.table, profile.rainfall.zones
    if table:
        return f"{table.source}, unless you give a table"
    return f"{zones.source}, and your table beyond its curves" if zones else "your table"


def _uses(profile: Profile) -> tuple[dict[str, list[str]], set[str]]:
    used_by: dict[str, list[str]] = defaultdict(list)
    required: set[str] = set()
    if profile.county_rainfall:
        used_by["county"].append("24-hour rainfall")
    if profile.rainfall.zones:
        used_by["rainfall_zone"].append("rainfall")
        required.add("rainfall_zone")
    for name in ("road_class", "facility") if profile.design_frequency else ():
        used_by[name].append("design frequency")
    used_by["design_return_period_yr"].append("design flow")
    for name, rules in profile.methods.regression.items():
        if name in profile.state_sets:
            continue
        chosen = profile.regression_set(name)
        needs = [*([chosen.region_column] if chosen.regions else []), *chosen.names]
        for variable in (*needs, *rules.when):
            used_by[variable].append(name)
        steps = [step for step in profile.choice if step.equation == name]
        editions = (step.when.get("edition") for step in steps)
        if any(edition is None or edition.holds("manual") for edition in editions):
            required.update(set(needs) - {key for key, one in rules.when.items() if one.on_text})
    for step in profile.choice:
        for variable in step.when:
            used_by[variable].append("choice of method")
    if profile.curve_number_equation:
        for name in ("cn_method", "unconnected_pct"):
            used_by[name].append(profile.curve_number_equation.source)
    for name in ("area_ac", "runoff_c", "curve_number", "tc_min", *_FOR_ALL):
        used_by[name].append("the rainfall-based methods")
    return {name: users for name, users in used_by.items() if name not in WORKING_NUMBERS}, required
