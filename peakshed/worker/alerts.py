"""An outlet's errors and warnings for the dock: the gravest first, each with what would mend it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TypedDict

from peakshed.model.columns import column
from peakshed.model.messages import Message, Wording

_ASKED = re.compile(r"\{(\w+):(?:\S+ )?(give|setting)\}")
_NEEDS_RAINFALL = {
    *("needs_rainfall", "needs_24h_rainfall", "needs_rainfall_period", "needs_rainfall_duration"),
    *("needs_zone_or_rainfall", "needs_zone_period", "needs_zone_duration", "needs_storm_rainfall"),
}
_MISPLACED = ("off_dem", "no_stream", "no_basin")
# After the errors: a lost input or no answer, a wrong basin, a doubt of the design flow, the rest.
_LOST = {"input_lost", "lacks_download", "basin_beyond_map"}
_NO_ANSWER = {"no_recommendation", "no_design_frequency", "design_frequency_needs"}
_OF_DESIGN = {
    *("design_relies_on_storage", "storage_not_allowed_for", "adopted_out_of_range"),
    *("development_lowers_flow", "regression_hides_change", "published_hides_change"),
    *("flow_falls_downstream", "urban_below_rural", "near_method_limit", "outside_fitted_data"),
    *("beyond_own_limit", "place_mismatch", "scenario_masked", "flow_falls_with_period"),
    *("adopted_ignores_storage", "subareas_leave_maps", "subareas_hide_proposed"),
}
# These leave the design flow as it is.
_PAPERWORK = {"design_needs_reason", "manual_flag", "left_out_of_export", "method_skipped"}
_CAUSES = ("no_recommendation", "method_skipped")
_FROM_COVER = {("value", "curve_number"), ("value", "runoff_c")}
# The values that are ids, by their message's code.
_IDS = {
    "urban_below_rural": ("name",),
    "adopted_not_offered": ("name", "choices"),
    "not_a_choice": ("choices",),
    "no_design_frequency": ("facility", "road"),
    "no_design_frequencies": ("profile",),
}


class Fix(TypedDict):
    """`kind` is `value` or `setting`, with its `name`, or else `rainfall` or `move`."""

    kind: str
    name: str


class Alert(TypedDict):
    text: str
    code: str
    is_error: bool
    doubts_outlet: bool
    fixes: list[Fix]


def own_warnings(warnings: Iterable[Message]) -> list[Message]:
    """Leave out the other scenarios' warnings, which the existing outlet also holds."""
    return [said for said in warnings if said.code != "in_scenario"]


def alerts(
    warnings: Sequence[Message], failed: bool, wording: Wording, titles: Mapping[str, str]
) -> list[Alert]:
    """Rank and word the warnings. `titles` gives the methods' names by their ids."""
    errors = [said for said in warnings if said.declaration.severity == "error"]
    errors = errors or list(warnings[-1:] if failed else ())
    found: dict[str, Alert] = {}
    # What an outlet with no flow lacks is said by these, which then join its error.
    has_no_flow = any(said.code == "no_flow" for said in errors)
    causes = [said for said in warnings if has_no_flow and said.code in _CAUSES]
    for said in [*errors, *sorted(warnings, key=_rank)]:
        if said not in causes:
            own = [said, *causes] if said.code == "no_flow" else [said]
            text = " ".join(wording.texts(with_titles(one, titles) for one in own))
            found[text] = Alert(
                text=text,
                code=said.code,
                is_error=said in errors,
                doubts_outlet=said.declaration.topic == "Outlet",
                fixes=_fixes(own),
            )
    skips = [found.pop(text) for text in list(found) if found[text]["code"] == "method_skipped"]
    if skips:
        text = "\n".join(skip["text"] for skip in skips)
        fixes = _fixes(said for said in warnings if said.code == "method_skipped")
        found[text] = {**skips[0], "text": text, "fixes": fixes}
    return list(found.values())


def with_titles(said: Message, titles: Mapping[str, str]) -> Message:
    """Put the ids in a message into words, since the dock has none typed."""
    if not any(part.code in _IDS for part in said.parts()):
        return said

    def titled(value: object, is_id: bool) -> object:
        if isinstance(value, Message):
            return with_titles(value, titles)
        if isinstance(value, tuple):
            return tuple(titled(item, is_id) for item in value)
        return titles.get(str(value), str(value).replace("_", " ")) if is_id else value

    ids = _IDS.get(said.code, ())
    return Message(said.code, **{name: titled(v, name in ids) for name, v in said.values.items()})


def _rank(said: Message) -> int:
    tiers = (
        said.code in _LOST,
        said.code in _NO_ANSWER,
        said.declaration.topic in ("Outlet", "Terrain"),
        said.code in _OF_DESIGN,
        said.code not in _PAPERWORK,
        True,
    )
    return tiers.index(True)


def _fixes(messages: Iterable[Message]) -> list[Fix]:
    """List what some messages ask for. A move or the rainfall, which mend the most, come first."""
    first: list[tuple[str, str]] = []
    asked: list[tuple[str, str]] = []
    for part in (part for said in messages for part in said.parts()):
        if part.code in _MISPLACED:
            first.append(("move", ""))
        if part.code in _NEEDS_RAINFALL:
            first.append(("rainfall", ""))
        for field, spec in _ASKED.findall(part.declaration.template):
            held = part.values.get(field, field)
            for name in held if isinstance(held, tuple) else (held,):
                if spec == "setting":
                    asked.append(("setting", name))
                elif name == "rain_2yr_24h_in":
                    first.append(("rainfall", ""))
                elif (known := column(name)) is None or known.settable:
                    asked.append(("value", name))
    if _FROM_COVER.intersection(asked):
        asked.append(("setting", "land_cover"))
    return [Fix(kind=kind, name=name) for kind, name in dict.fromkeys([*first, *asked])]
