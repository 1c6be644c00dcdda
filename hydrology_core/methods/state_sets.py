"""The choice, among a state's USGS equations, of those for one basin."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from hydrology_core.errors import HydrologyError, MissingInputError, lacking
from hydrology_core.messages import Message
from hydrology_core.methods.site import Site
from hydrology_core.methods.state_regions import basin_shares, region_values
from hydrology_core.methods.state_variables import Inputs
from hydrology_core.model.basin import Basin
from hydrology_core.model.limits import Limit, Limits, Value, all_hold, breaches, intersected
from hydrology_core.place.basins import county_of
from hydrology_core.regression import states
from hydrology_core.regression.equations import Fit, Formula, Part, Selection
from hydrology_core.regression.states import KINDS, Kind, Share, State, StateSet
from hydrology_core.regression.variables import variables

_KINDS: Mapping[str, Kind] = {
    "usgs_rural": "rural",
    "usgs_urban": "urban",
    "usgs_area_only": "area_only",
}
_NOT_URBAN: Limits = {"surroundings": Limit(none_of=["urban"])}
_Weighted = Sequence[tuple[StateSet, float]]


def state_selection(site: Site, name: str) -> Selection | None:
    """Select the equations that one of `STATE_SETS` stands for, or None if it is not for the basin.

    `usgs_named` is the set that `usgs_region` names, unless that is the current rural one. It then
    takes the place of `usgs_rural` and `usgs_urban`.
    """
    basin, kind = site.basin, _KINDS.get(name)
    if "state" not in basin.values:
        title, needs = "USGS regression", lacking("state").message
        return Selection(title, title, needs=needs) if kind == "rural" else None
    if not (state := _state_of(basin)) or (kind == "urban" and not _is_urban(basin, state)):
        return None
    try:
        shares = basin_shares(basin, state)
    except MissingInputError as error:
        return _undecided(state, kind, error.message) if kind else None
    is_named = any(part.named and part.named.kind != "rural" for part in shares)
    if is_named and "usgs_named" not in site.profile.state_sets:
        shares = [part._replace(named=None) for part in shares]  # it then gives only its region
    elif kind != "area_only" and is_named != (kind is None):
        return None
    values = basin.values
    if kind == "urban":
        if county := county_of(basin):  # it may be known only from the location
            values = values | {"county": county.name}
        _suggest_local_sets(basin, state, values)
    if kind and _lacks_region(state, kind, shares):
        return _undecided(state, kind, state.needs_region())
    if not (sets := _sets(state, kind or "rural", shares, values)):
        return None if kind else _undecided(state, "rural", state.needs_region())
    found, warnings = _selection(site, state, sets, shares)
    may_simplify = (
        kind == "rural" and state.of_kind("area_only") and not any(p.named for p in shares)
    )
    if may_simplify and (reason := _why_not(found, basin.values)):
        sets = _sets(state, "area_only", shares, basin.values)
        simpler = _selection(site, state, sets, shares)[0] if sets else None
        if simpler and not _breaches(simpler, basin.values):
            found, warnings = simpler, [reason]
    for warning in warnings if warnings and not _breaches(found, basin.values) else ():
        basin.warn(warning)
    return found


def _state_of(basin: Basin) -> State | None:
    given = basin.values["state"]
    if not (code := states.postal_code(given)):
        raise HydrologyError(Message("not_a_state", given=str(given)))
    basin.values["state"] = code
    if not (state := states.find_state(code)):
        basin.warn(Message("no_state_sets", place=states.state_names()[code]))
    return state


def _is_urban(basin: Basin, state: State) -> bool:
    """Go by the engineer's word, or else by the impervious area or an urban set's own measure."""
    setting = basin.values.get("surroundings")
    if setting == "urban" or basin.is_given("surroundings"):
        return setting == "urban"
    for item in state.of_kind("urban"):
        for code, limit in item.urban_when.items():
            column = variables()[code].column
            name = column if code not in basin.values or basin.is_given(column) else code
            if name in basin.values and limit.holds(basin.values[name]):
                return True
    return False


def _suggest_local_sets(basin: Basin, state: State, values: Mapping[str, Value]) -> None:
    local = (item for item in state.of_kind("urban") if item.local)
    if near := [f"{it.code} ({it.name})" for it in local if all_hold(it.when, values)]:
        basin.warn(Message("local_sets", sets=tuple(near)))


def _lacks_region(state: State, kind: Kind, shares: Sequence[Share]) -> bool:
    if not state.regions or all(part.region for part in shares):
        return False
    return kind == "rural" or any(item.region or item.not_in for item in state.of_kind(kind))


def _undecided(state: State, kind: Kind, needs: Message) -> Selection | None:
    """Stand for a kind of set whose region is unknown: it has the widest of the regions' ranges."""
    if not (sets := [item for item in state.of_kind(kind) if not item.local]):
        return None
    titles = f"{state.name} {KINDS[kind]} regression", f"{state.code} {KINDS[kind]}"
    limits = _widest(state.code, kind)
    is_rural = kind != "urban" and not any(item.takes_development for item in sets)
    return Selection(*titles, needs=needs, limits=limits | _NOT_URBAN if is_rural else limits)


@lru_cache(maxsize=256)
def _widest(code: str, kind: Kind) -> Limits:
    areas = [
        limit
        for item in states.state(code).of_kind(kind)
        for name, limit in item.limits.items()
        if variables()[name].column == "area_mi2"
    ]
    ends = [end for limit in areas for end in (limit.min, limit.max) if end is not None]
    return {"area_mi2": Limit(min=min(ends), max=max(ends))}


def _sets(
    state: State, kind: Kind, shares: Sequence[Share], values: Mapping[str, Value]
) -> _Weighted:
    """Give each part of a basin its set, or give none if a part has none."""
    found: dict[str, tuple[StateSet, float]] = {}
    for part in shares:
        item = (part.named if kind == "rural" else None) or state.set_for(kind, part.region, values)
        if item is None:
            return []
        found[item.code] = item, found.get(item.code, (item, 0.0))[1] + part.share
    return list(found.values())


def _selection(
    site: Site, state: State, sets: _Weighted, shares: Sequence[Share]
) -> tuple[Selection, list[Message]]:
    """Put the basin's values to some sets. Gives also the warnings to go with their flows."""
    basin, inputs, parts, notes = site.basin, Inputs(site), [], []
    for item, _ in sets:
        inputs.gather(item, state.reports[item.report])
    for item, share in sets:
        names = {code: column for code, column in inputs.columns.items() if code in item.variables}
        names |= region_values(basin, state, item, shares)
        whole, said = _whole_part(state.code, item.code, tuple(names.items()))
        parts.append(Part(whole.equations, whole.rows, share, whole.memo))
        notes += [note for note in said if note not in notes]
    warnings = [Message("set_doubtful", text=item.warning) for item, _ in sets if item.warning]
    first = sets[0][0]
    is_rural = any(item.kind != "urban" and not item.takes_development for item, _ in sets)
    numbers = dict.fromkeys(int(it.region) for it, _ in sets if it.region and it.region.isdigit())
    found = Selection(
        _title(state, [item for item, _ in sets]),
        f"{state.code} {KINDS[first.kind]}",
        " and ".join(dict.fromkeys(item.report for item, _ in sets)),
        "standard error",
        parts,
        limits=_NOT_URBAN if is_rural else {},
        period_limits={p: own for item, _ in sets for p, own in item.period_limits.items()},
        numbers=list(numbers) if len(numbers) == len(sets) else (),
        notes=[*notes, *inputs.notes],
        steps=tuple(inputs.steps.values()),
        working=inputs.working,
    )
    return found, warnings + inputs.warnings


@lru_cache(maxsize=1024)
def _whole_part(
    state_code: str, code: str, renames: tuple[tuple[str, str], ...]
) -> tuple[Part, list[Message]]:
    """Write a set in the names that a basin has for its variables, and word its source."""
    state, names = states.state(state_code), dict(renames)
    item = next(item for item in state.sets if item.code == code)
    rows = {
        period: Formula(re.sub(r"[A-Z]\w*", lambda name: names.get(name[0], name[0]), text))
        for period, text in item.flows.items()
    }
    limits: Limits = {}
    for name, limit in item.limits.items():
        if not any(name in own for own in item.period_limits.values()):
            limits = intersected(limits, {names.get(name, name): limit})
    fit = Fit(
        region=item.region or item.code,
        limits={name: Limit.model_construct(**dict(limit)) for name, limit in limits.items()},
        standard_error_pct=item.standard_error_pct,
        equivalent_years=item.equivalent_years,
    )
    cited = state.reports[item.report].citation.rstrip(".,")
    copied = "report" if item.copied_from == "report" else "NSS listing"
    notes = [
        Message("state_set", code=item.code, name=item.name, citation=cited),
        Message("set_checked" if item.checked else "set_transcribed", code=code, source=copied),
        *(Message("set_corrected", code=code, text=text) for text in item.corrections),
        *(Message("set_caution", text=text) for text in item.cautions),
    ]
    return Part(fit, rows, 1.0, {}), notes


def _title(state: State, sets: Sequence[StateSet]) -> str:
    """Name some sets, by their regions where that tells them from the state's others."""
    kind = sets[0].kind
    title = f"{state.name} {KINDS[kind]} regression"
    if kind in ("special", "older") or any(item.kind != kind for item in sets):
        return f"{state.name} regression {' and '.join(item.code for item in sets)}"
    if not all(item.region for item in sets):
        alone = len(state.of_kind(kind)) == 1
        return title if alone else f"{title} {' and '.join(item.code for item in sets)}"
    regions = [str(item.region) for item in sets]
    word = "region" + "s" * (len(regions) > 1) + " " if max(map(len, regions)) <= 4 else ""
    return f"{title}, {word}{' and '.join(regions)}"


def _breaches(found: Selection, values: Mapping[str, Value]) -> list[Message]:
    ranges = [found.limits, *(part.equations.limits for part in found.parts)]
    return [breach for limits in ranges for breach in breaches(limits, values)]


def _why_not(found: Selection, values: Mapping[str, Value]) -> Message | None:
    """Word the warning for turning from the full equations, if they can give no flow in range."""
    if outside := _breaches(found, values):
        return Message("area_only_in_range", breaches=tuple(dict.fromkeys(outside)))
    lacks: dict[float, list[str]] = {}
    for part in found.parts:
        for period, row in part.rows.items():
            lacks.setdefault(period, []).extend(n for n in row.variables if n not in values)
    if not all(lacks.values()):
        return None
    names = dict.fromkeys(name for own in lacks.values() for name in own)
    return Message("area_only_used", names=tuple(names))
