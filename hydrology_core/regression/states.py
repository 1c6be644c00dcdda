"""USGS's equations for each state, and the regions that they are for. Each state loads alone."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from typing import Literal, NamedTuple

from pydantic import Field, PositiveFloat

from hydrology_core import published
from hydrology_core.errors import MissingInputError
from hydrology_core.messages import Message
from hydrology_core.model.expressions import names_in
from hydrology_core.model.limits import Limits, Model, Value, all_hold, shares
from hydrology_core.regression.equations import Fit, require_whole
from hydrology_core.regression.variables import variables

STATE_SETS = ("usgs_named", "usgs_urban", "usgs_rural", "usgs_area_only")
"""The names by which a profile calls on the sets of whichever state a basin lies in."""
REGION = "usgs_region"
Kind = Literal["rural", "area_only", "urban", "special", "older"]
KINDS: Mapping[Kind, str] = {
    "rural": "rural",
    "area_only": "area-only",
    "urban": "urban",
    "special": "special",
    "older": "older",
}
_FILLER = re.compile(r"\b(hydrologic|flood|regression|(sub)?region|area|and|the)\b|\.0+$")


class Report(Model):
    citation: str
    year: int
    url: str = ""


class StateSet(Fit):
    """One region's equations, as the National Streamflow Statistics (NSS) listing has them.

    Attributes:
        code, name, known_as: Its code and name in NSS, and any other short name.
        kind: Only a `rural` set is current. A `special` or `older` one is used only if it is named.
        report: The short citation, which is a key of the state's `reports`.
        copied_from: Whether it came from the report, or from the listing.
        checked: Whether it reproduces flows that USGS has published.
        flows: The peak in cfs by return period, as arithmetic on NSS's codes.
        when: The basins that it is for, where its region does not settle that.
        not_in: The regions that a statewide set is not for.
        local: Whether it is for one city, so that it is suggested but used only if it is named.
        urban_when: What makes a basin urban by this set's own measure.
        takes_development: Whether a rural set has a term for development, and so suits towns.
        stand_ins: Columns that may stand in for variables in this set alone.
        corrections: How it departs from the listing.
        cautions, warning: What a user of it should know.
    """

    code: str
    name: str
    known_as: str = ""
    kind: Kind
    report: str
    copied_from: Literal["report", "listing"]
    checked: bool = False
    flows: dict[PositiveFloat, str]
    not_in: list[str] = Field(default_factory=list)
    local: bool = False
    urban_when: Limits = Field(default_factory=dict)
    takes_development: bool = False
    stand_ins: dict[str, str] = Field(default_factory=dict)
    corrections: list[str] = Field(default_factory=list)
    cautions: list[str] = Field(default_factory=list)
    warning: str = ""

    @cached_property
    def terms(self) -> tuple[str, ...]:
        """The variables in its equations."""
        return tuple(dict.fromkeys(name for text in self.flows.values() for name in names_in(text)))

    @cached_property
    def variables(self) -> tuple[str, ...]:
        """The variables in its equations, and those that only limit it."""
        return tuple(dict.fromkeys([*self.terms, *self.limits]))

    @cached_property
    def period_limits(self) -> dict[float, Limits]:
        """The range of each design rainfall that only one return period's equation has."""
        uses = {period: names_in(text) for period, text in self.flows.items()}
        counts = Counter(name for names in uses.values() for name in names)
        own = {n: it for n, it in self.limits.items() if counts[n] == 1 and variables()[n].rain}
        return {period: {n: own[n]} for period, names in uses.items() for n in names if n in own}


class Share(NamedTuple):
    """A part of a basin: its share, from 0 to 1, its region if known, and any set named for it."""

    share: float
    region: str
    named: StateSet | None = None


class State(Model):
    """A state's sets. `regions` gives each current region's id, and its other name if any."""

    code: str
    name: str
    regions: dict[str, str] = Field(default_factory=dict)
    reports: dict[str, Report]
    sets: list[StateSet]

    @cached_property
    def region_choices(self) -> tuple[str, ...]:
        """Each region, in a form that `shares` reads back."""
        return tuple(f"{region} {name}".strip() for region, name in self.regions.items())

    @cached_property
    def _by_name(self) -> dict[str, Share]:
        found = {_key(name): Share(1.0, "") for name in ("statewide", self.code, self.name)}
        for item in self.sets:
            for name in filter(
                None, (item.code, item.name, item.known_as, f"{item.code} {item.name}")
            ):
                found[_key(name)] = Share(1.0, item.region or "", item)
        for region, name in self.regions.items():
            for text in filter(None, (region, name, f"{region} {name}", f"{name} {region}")):
                found[_key(text)] = Share(1.0, region)
        names = {region: name or region for region, name in self.regions.items()}
        for region, name in names.items():
            for part in map(_key, _joined_names(name)):
                if sum(part in _key(other) for other in names.values()) == 1:
                    found.setdefault(part, Share(1.0, region))
        return found

    def shares(self, text: Value) -> list[Share]:
        """Read the regions that a basin lies in, or raise MissingInputError.

        >>> [(it.share, it.region) for it in state("NC").shares("Blue Ridge (75 %), 1 (25 %)")]
        [(0.75, '2'), (0.25, '1')]
        """
        if whole := self._by_name.get(_key(str(text))):
            return [whole]
        found = [(pct, self._by_name.get(_key(name))) for name, pct in shares(text).items() if pct]
        if not found or not all(one for _, one in found):
            raise MissingInputError(self.needs_region(str(text)))
        total = sum(pct for pct, _ in found)
        require_whole(REGION, total)
        return [one._replace(share=pct / total) for pct, one in found if one]

    def needs_region(self, given: str = "") -> Message:
        wrong = Message("not_this", given=given) if given else None
        regions = self.region_choices or ("statewide",)
        return Message(
            "needs_state_region", name=REGION, state=self.name, regions=regions, wrong=wrong
        )

    def of_kind(self, kind: Kind) -> list[StateSet]:
        return [item for item in self.sets if item.kind == kind]

    def set_for(self, kind: Kind, region: str, values: Mapping[str, Value]) -> StateSet | None:
        """Find the set of some kind that is for a basin in one region."""
        for item in self.of_kind(kind):
            here = item.region in (None, region) and region not in item.not_in
            if here and not item.local and all_hold(item.when, values):
                return item
        return None


def _joined_names(name: str) -> list[str]:
    """List the names on either side of the first "and", where a region is named for two.

    >>> _joined_names("Piedmont and Ridge and Valley"), _joined_names("Central and southwest Maui")
    (['Piedmont', 'Ridge and Valley'], [])
    """
    first, _, second = name.partition(" and ")
    return [first, second] if second[:1].isupper() else []


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    """Reduce a region's name to the form in which it is compared.

    >>> _key("Hydrologic Area 2"), _key("2.0"), _key("Peak_Region_1"), _key("Valley & Ridge")
    ('2', '2', 'peak1', 'valleyridge')
    >>> _key("Region 02"), _key("GC2015"), _key("10")
    ('2', 'gc2015', '10')
    """
    words = _FILLER.sub("", name.casefold().replace("_", " ").strip())
    words = re.sub(r"(?<![\w.])0+(?=\d)", "", words)
    return "-" * words.startswith("-") + re.sub(r"[^\w.]|\.$", "", words)


def state_names() -> Mapping[str, str]:
    """List the states and territories by postal code, with or without equations."""
    return published.load("tables/state_names")


def states_with_sets() -> tuple[str, ...]:
    return published.names("states")


@lru_cache(maxsize=256)
def postal_code(text: Value) -> str | None:
    """Read a state's postal code or name.

    >>> postal_code("north carolina"), postal_code("N.C."), postal_code("Carolina")
    ('NC', 'NC', None)
    """
    given = re.sub(r"[\W_]", "", str(text)).casefold()
    named = state_names().items()
    return next(
        (k for k, name in named if given in (k.lower(), name.lower().replace(" ", ""))), None
    )


@cache
def state(code: str) -> State:
    """Load one of `states_with_sets`."""
    own = {"code": code, "name": state_names()[code]}
    return State.model_validate(own | published.load(f"states/{code}"))


def find_state(text: Value) -> State | None:
    """Load a state by its code or name, if it has equations."""
    code = postal_code(text)
    return state(code) if code and code in states_with_sets() else None


def region_shares(state_name: str, text: Value) -> dict[str, float]:
    """Give the share of each region that a text names, however it names them, or else nothing.

    >>> region_shares("TN", "GC2015") == region_shares("TN", "Hydrologic area 1") == {"1": 1.0}
    True
    """
    found: dict[str, float] = {}
    with suppress(MissingInputError):
        for part in known.shares(text) if (known := find_state(state_name)) else ():
            if part.region:
                found[part.region] = found.get(part.region, 0.0) + part.share
    return found


@lru_cache(maxsize=1024)
def needed_variables(state_name: str, region: str | None = None) -> frozenset[str]:
    """List the codes that a basin's equations may use. With no region, those of the whole state.

    >>> sorted(needed_variables("MS", "A"))
    ['DRNAREA', 'LC11DEV']
    """
    if not (known := find_state(state_name)):
        return frozenset()
    sets = known.sets
    with suppress(MissingInputError):
        parts = known.shares(region or "")
        regions = {part.region for part in parts}
        usual = (item for item in sets if item.kind in ("rural", "area_only", "urban"))
        near = [item for item in usual if "" in regions or item.region in (None, *regions)]
        sets = [*near, *(part.named for part in parts if part.named)]
    return frozenset(name for item in sets for name in item.variables)
