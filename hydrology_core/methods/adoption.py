"""The engineer's own choice of design flow: a method, or a flow that is published elsewhere."""

import re
from collections.abc import Iterable, Sequence

from hydrology_core.methods.estimates import Estimate
from hydrology_core.model.basin import Basin, Origin
from hydrology_core.model.calculation import METHODS, Calculation, Method, MethodSpec
from hydrology_core.model.limits import plain_name
from hydrology_core.model.rules import MethodRules
from hydrology_core.profiles.profile import Profile

PUBLISHED: MethodSpec[MethodRules] = MethodSpec(
    name="published",
    title="Published flow",
    short_title="Published",
    summary="Takes the flow that the engineer gives, such as that of a flood insurance study.",
    rules=MethodRules,
    build=lambda site, rules, options: [],
    blind_to_cover=True,
)
"""It computes nothing, so no profile or setting names it."""
_RULES = MethodRules(source="The engineer")
_STEPS = ("peak_cfs  # as the engineer gives it",)


def published_flow(peak_cfs: float, period: float, scenario: str) -> Estimate:
    """Make the estimate that stands for a flow that is given."""
    given = Calculation(peak_cfs, "the flow that is given", {}, steps=_STEPS)
    method = Method(PUBLISHED, "given", _RULES, lambda _: given)
    return Estimate(method, period, given, scenario=scenario)


def method_id(method: Method) -> str:
    """Give the name by which a method, or a regression set, is adopted."""
    return method.equation if method.spec.has_sets else method.name


def can_be_adopted(method: Method) -> bool:
    """Test whether a method has a peak of its own. Some only give a shape to another's."""
    return not method.spec.shapes_only and method.spec is not PUBLISHED


def adopted(basin: Basin, estimates: Sequence[Estimate]) -> list[Estimate]:
    """Find the estimates of the method that `design_method` names, by its id or its title.

    Where the name fits several, as `regression` does, the recommended one is taken, or else the
    first that is in range.
    """
    if not basin.is_given("design_method"):
        return []
    name = plain_name(basin.values["design_method"])
    found = [item for item in estimates if can_be_adopted(item.method) and name in _names(item)]
    if not found and name == plain_name(basin.values.get("usgs_region", "")):  # it lacks an input
        found = [item for item in estimates if item.method.equation == "usgs_named"]
    if not found:
        return []
    best = max(found, key=lambda item: (item.recommended, bool(item.calculation), item.in_range))
    return [item for item in found if item.method.label == best.method.label]


def name_adopted_set(basin: Basin, profile: Profile) -> None:
    """Have one of USGS's sets computed where it is adopted by its code, and no region is given."""
    code = str(basin.values.get("design_method", "")).upper()
    if profile.state_sets and "usgs_region" not in basin.values and re.fullmatch(r"GC\d+", code):
        basin.put("usgs_region", code, Origin.LOOKED_UP)


def names_a_method(name: str, others: Iterable[str]) -> bool:
    """Test whether a name is that of any method, or is one of some `others`."""
    specs = (spec for spec in METHODS.values() if not spec.shapes_only)
    known = (text for spec in specs for text in (spec.name, spec.title, spec.short_title))
    return plain_name(name) in map(plain_name, (*known, *others))


def _names(item: Estimate) -> set[str]:
    method = item.method
    names = [method.name, method.label, method_id(method), method.title, method.short_title]
    codes = (note.values["code"] for note in item.notes if note.code == "state_set")
    return set(map(plain_name, (*names, method.spec.title, *codes)))
