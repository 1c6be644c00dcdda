"""The values that follow from a basin's others by a manual's rules, before any method runs."""

from hydrology_core.errors import HydrologyError
from hydrology_core.messages import Message
from hydrology_core.model.basin import Basin, Origin
from hydrology_core.model.expressions import evaluate, names_in
from hydrology_core.model.limits import main_name, plain_name, shares
from hydrology_core.profiles.profile import Profile
from hydrology_core.runoff.curve_number import (
    UNCONNECTED_UP_TO_PCT,
    pond_and_swamp_factor,
    urban_curve_number,
)

_MOISTURES = {"i": "dry", "ii": "average", "iii": "wet", "1": "dry", "2": "average", "3": "wet"}
_SYNONYMS = {"antecedent_moisture": _MOISTURES}
_URBAN_CURVE_NUMBER = (
    "curve_number = pervious_curve_number + impervious_pct / 100 * (98 - pervious_curve_number) * "
    "(1 - 0.5 * unconnected_pct / 100)  # TR-55 figures 2-3 and 2-4",
)
_POND_FACTOR = ("pond_factor  # from pond_pct, between the rows of TR-55 table 4-2",)


def derive_values(basin: Basin, profile: Profile) -> None:
    """Add the manual's assumptions, curve number, design frequency and pond factor."""
    for name, value in profile.assumed.items():
        if name not in basin.values:
            basin.put(name, value, Origin.ASSUMED)
    _normalize_choices(basin, profile)
    _check_special_regions(basin, profile)
    _assume_surroundings(basin, profile)
    _curve_number(basin, profile)
    _design_frequency(basin, profile)
    pond_pct = basin.optional("pond_pct")
    if pond_pct is not None and (pond_pct or "pond_factor" in basin.values):
        factor = pond_and_swamp_factor(pond_pct)
        basin.derive("pond_factor", factor, _POND_FACTOR, {"pond_pct": pond_pct})


def _normalize_choices(basin: Basin, profile: Profile) -> None:
    """Give each choice its standard spelling. Refuse a misspelt one, which is no default."""
    for name, allowed in profile.closed_choices.items():
        if name in basin.values:
            given = main_name(basin.values[name])
            given = _SYNONYMS.get(name, {}).get(given, given)
            found = next((choice for choice in allowed if plain_name(choice) == given), None)
            if found is None:
                said = {"choices": tuple(allowed), "given": str(basin.values[name])}
                raise HydrologyError(Message("not_a_choice", name=name, **said))
            basin.values[name] = found


def _check_special_regions(basin: Basin, profile: Profile) -> None:
    """Warn of an unknown region where a set would be passed over in silence because of it."""
    sets = profile.methods.regression.values()
    for name, known in profile.region_columns.items():
        if name in basin.values and any(name in rules.when for rules in sets):
            for given in shares(basin.values[name]):
                if plain_name(given) not in map(plain_name, known):
                    basin.warn(
                        Message("unknown_region", name=name, given=given, known=tuple(known))
                    )


def _assume_surroundings(basin: Basin, profile: Profile) -> None:
    impervious = basin.optional("impervious_pct")
    if profile.urban_above_pct is not None and impervious is not None:
        urban = impervious > profile.urban_above_pct
        basin.offer("surroundings", "urban" if urban else "rural", Origin.ASSUMED)


def _curve_number(basin: Basin, profile: Profile) -> None:
    if basin.values.get("cn_method") == "equation" and (equation := profile.curve_number_equation):
        names = names_in(equation.formula)
        if missing := [name for name in names if name not in basin.values]:
            basin.supersede("curve_number", None, Origin.COMPUTED)
            basin.warn(Message("curve_number_needs", source=equation.source, names=tuple(missing)))
            return
        working = {name: basin.number(name) for name in names}
        number = evaluate(equation.formula, working)
        if 1 <= number <= 100:
            step = f"curve_number = {equation.formula}  # {equation.source}"
            basin.derive("curve_number", number, (step,), working)
        else:
            basin.supersede("curve_number", None, Origin.COMPUTED)
            basin.warn(Message("curve_number_impossible", source=equation.source, number=number))
    elif pervious := basin.optional("pervious_curve_number"):
        if "impervious_pct" not in basin.values:
            raise HydrologyError(Message("pervious_needs_impervious"))
        impervious = basin.number("impervious_pct")
        credited = impervious <= UNCONNECTED_UP_TO_PCT
        unconnected = (basin.optional("unconnected_pct") or 0.0) if credited else 0.0
        number = urban_curve_number(pervious, impervious, unconnected_pct=unconnected)
        working = {"pervious_curve_number": pervious, "impervious_pct": impervious}
        working["unconnected_pct"] = unconnected
        basin.derive("curve_number", number, _URBAN_CURVE_NUMBER, working)
    elif basin.optional("unconnected_pct") and basin.is_given("curve_number"):
        basin.warn(Message("unconnected_unused"))


def _design_frequency(basin: Basin, profile: Profile) -> None:
    name, table = "design_return_period_yr", profile.design_frequency
    facility, road = (str(basin.values.get(key, "")) for key in ("facility", "road_class"))
    if not (facility or road):
        return
    row = table.years.get(facility, {}) if table else {}
    years = row.get(road) if road or len(set(row.values())) != 1 else next(iter(row.values()))
    basin.recompute(name, years, Origin.LOOKED_UP)
    if name in basin.values or (facility and not row and table):
        return
    if table is None:
        basin.warn(Message("no_design_frequencies", profile=profile.name))
    elif facility and road:
        basin.warn(
            Message("no_design_frequency", source=table.source, facility=facility, road=road)
        )
    else:
        basin.warn(Message("design_frequency_needs", name="road_class" if facility else "facility"))
