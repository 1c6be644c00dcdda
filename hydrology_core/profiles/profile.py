"""A drainage manual as data: its tables, limits and choice of method."""

import re
from collections.abc import Mapping
from functools import cache, cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import pydantic
from pydantic import AfterValidator, Field, PositiveFloat, field_validator, model_validator

from hydrology_core import published
from hydrology_core.errors import HydrologyError
from hydrology_core.messages import Message
from hydrology_core.model.calculation import Method, MethodSpec, Rules, every_method
from hydrology_core.model.design_rules import (
    DetentionRules,
    FlatLandRules,
    ShortTcRules,
    StorageRules,
)
from hydrology_core.model.expressions import names_in
from hydrology_core.model.limits import Limit, Limits, Model
from hydrology_core.model.rules import (
    CurveNumberEquation,
    DesignFrequency,
    GageRules,
    MethodRules,
    TcRules,
)
from hydrology_core.place.basins import PlaceRules
from hydrology_core.profiles.sources import Sources, with_sources
from hydrology_core.rainfall.sources import CountyRainfall, RainfallRules
from hydrology_core.rainfall.storms import design_storm
from hydrology_core.regression.equations import RegressionSet, built_in_set
from hydrology_core.regression.states import STATE_SETS
from hydrology_core.runoff.curve_number import MOISTURES
from hydrology_core.runoff.land_cover import C_KEYS, CN_KEYS, SOIL_GROUPS, CoverClass, Percent

TC_METHODS = ("tr55", "kinematic_wave", "kerby", "faa", "kirpich", "nrcs_lag", "surveyed")


def check_method_name(name: str) -> str:
    if name not in every_method():
        *others, last = map(repr, every_method())
        raise ValueError(f"Input should be {', '.join(others)} or {last}, not {name!r}")
    return name


MethodName = Annotated[str, AfterValidator(check_method_name)]


@cache
def _rules_model() -> type[Model]:
    """Make the model of a profile's [methods], once all the methods are registered."""
    fields: dict[str, Any] = {
        name: (spec.rules, {}) if spec.has_sets else (spec.rules | None, None)
        for name, spec in every_method().items()
    }
    return pydantic.create_model("Methods", __base__=Model, **fields)


class Methods(Model):
    """Each method's rules, as an attribute of its name: None where the manual does not offer it."""

    model_config = pydantic.ConfigDict(extra="allow")

    regression: dict[str, MethodRules]

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    @model_validator(mode="before")
    @classmethod
    def _check_rules(cls, tables: object) -> dict[str, object]:
        return dict(_rules_model().model_validate(tables))

    @cached_property
    def offered(self) -> dict[str, Any]:
        """The rules of the methods that the manual offers, by name."""
        return {name: rules for name in every_method() if (rules := getattr(self, name))}

    def rules_of(self, spec: MethodSpec[Rules]) -> Rules | None:
        return self.offered.get(spec.name)

    def all_rules(self) -> list[MethodRules]:
        """List the rules of each method, and of each regression set."""
        single = [rules for rules in self.offered.values() if isinstance(rules, MethodRules)]
        return [*single, *self.regression.values()]


class Choice(Model):
    """One step of the manual's choice of method. With no `method`, it recommends nothing."""

    when: Limits = Field(default_factory=dict)
    method: MethodName | None = None
    equation: str | None = None
    required: bool = True
    reason: str

    @cached_property
    def message(self) -> Message:
        return Message("manual_reason", text=self.reason)

    def names(self, method: Method) -> bool:
        return method.name == self.method and self.equation in (None, method.equation)


class Flag(Model):
    """A warning for a recommended flow above a threshold."""

    return_period_yr: PositiveFloat
    above_cfs: float
    text: str


class Profile(Model):
    """A drainage manual, with all that it inherits filled in."""

    format_version: Literal[1] = 1
    name: str
    title: str
    return_periods: list[PositiveFloat] = Field(min_length=1)
    storm: str
    storm_assumed: bool = False
    place: PlaceRules = PlaceRules()
    urban_above_pct: Percent | None = None
    assumed: dict[str, float | str] = Field(default_factory=dict)
    tc: TcRules
    rainfall: RainfallRules = RainfallRules()
    methods: Methods
    choice: list[Choice]
    storage: StorageRules = StorageRules()
    detention: DetentionRules = DetentionRules()
    flat_land: FlatLandRules = FlatLandRules()
    short_tc: ShortTcRules = ShortTcRules()
    flags: list[Flag] = Field(default_factory=list)
    design_frequency: DesignFrequency | None = None
    land_cover: dict[str, CoverClass] = Field(default_factory=dict)
    sources: Sources = Sources()
    soil_names: dict[str, list[str]] = Field(default_factory=dict)
    curve_number_equation: CurveNumberEquation | None = None
    county_rainfall: CountyRainfall | None = None
    regression_sets: dict[str, RegressionSet] = Field(default_factory=dict)

    @field_validator("storm")
    @classmethod
    def _check_storm(cls, name: str) -> str:
        return design_storm(name).name

    @field_validator("soil_names")
    @classmethod
    def _check_groups(cls, names: dict[str, list[str]]) -> dict[str, list[str]]:
        if wrong := names.keys() - set(SOIL_GROUPS):
            raise ValueError(f"{min(wrong)} is not one of {', '.join(SOIL_GROUPS)}")
        return names

    @field_validator("land_cover")
    @classmethod
    def _fill_classes(cls, classes: dict[str, CoverClass]) -> dict[str, CoverClass]:
        def filled(key: str, through: tuple[str, ...]) -> CoverClass:
            if key not in classes or key in through:
                fault = "is like itself" if key in classes else "is not a class"
                raise ValueError(f"{through[-1]} is like {key}, which {fault}")
            row = classes[key]
            for other in row.like:
                row = row.filled_from(filled(other, (*through, key)))
            return row

        return {key: filled(key, ()) for key in classes}

    @model_validator(mode="after")
    def _check_references(self) -> Self:
        sets = ", ".join(self.methods.regression) or "those under [methods.regression]"
        for name in self._fixed_sets:
            rural = self.regression_set(name).rural
            if rural and self.regression_set(rural).rural:
                raise ValueError(f"{name} takes its rural peak from {rural}, which is not rural")
        for rules in self.methods.all_rules():
            for name in rules.regressions if isinstance(rules, GageRules) else ():
                if name not in self.methods.regression:
                    raise ValueError(f"the gage method names {name}, which is not one of {sets}")
        for name in (*self.storage.rules_out, self.detention.method):
            check_method_name(name)
        for step in self.choice:
            spec = every_method().get(step.method or "")
            if spec and spec.name not in self.methods.offered:
                raise ValueError(f"a choice names {step.method}, which is not under [methods]")
            if spec and spec.after_choice:
                raise ValueError(f"a choice cannot name {step.method}, which follows the choice")
            if spec and spec.has_sets:
                if step.equation not in self.methods.regression:
                    raise ValueError(f"a choice of regression needs an equation, one of {sets}")
            elif step.equation:
                raise ValueError("only a choice of regression takes an equation")
        return self

    @property
    def method_names(self) -> list[str]:
        return list(self.methods.offered)

    @cached_property
    def chosen_labels(self) -> frozenset[str]:
        """The labels of the methods that its choice names."""
        return frozenset(f"{s.method} {s.equation or ''}".strip() for s in self.choice if s.method)

    @cached_property
    def choice_edges(self) -> list[tuple[str, float]]:
        """Each value and bound at which its choice takes other steps, whatever the basin."""
        conditions = [step.when for step in self.choice]
        conditions += [case.limits for rules in self.methods.all_rules() for case in rules.cases]
        conditions.append({"impervious_pct": Limit(max=self.urban_above_pct)})
        limits = (pair for one in conditions for pair in one.items())
        return list(dict.fromkeys((name, edge) for name, limit in limits for edge in limit.edges))

    @cached_property
    def closed_choices(self) -> dict[str, list[str]]:
        """The values that must be one of a few words, and those words."""
        found = {
            "tc_method": list(TC_METHODS),
            "kirpich_surface": list(self.tc.kirpich_factors),
            "antecedent_moisture": list(MOISTURES),
            "cn_method": ["tables", "equation"] if self.curve_number_equation else ["tables"],
            "surroundings": ["urban", "rural"],
            "edition": ["manual", "current"],
        }
        if self.rainfall.zones:
            found["rainfall_zone"] = list(self.rainfall.zones.curves)
        if self.design_frequency:
            detention = self.detention.when.get("facility", Limit()).one_of or []
            found["facility"] = list(dict.fromkeys([*self.design_frequency.years, *detention[:1]]))
            found["road_class"] = self.design_frequency.road_classes
        return found

    @cached_property
    def region_columns(self) -> dict[str, list[str]]:
        """The values that name a regression's region, and the regions that each may name."""
        found: dict[str, list[str]] = {"usgs_region": []} if self.state_sets else {}
        for chosen in self.sets_in_use.values():
            if chosen.regions:
                names = [*found.get(chosen.region_column, []), *chosen.regions]
                found[chosen.region_column] = list(dict.fromkeys(names))
        return found

    @cached_property
    def state_sets(self) -> list[str]:
        """Those of its sets that stand for USGS's equations in whichever state a basin lies."""
        names = (name for name in self.methods.regression if name not in self.regression_sets)
        return [name for name in names if name in STATE_SETS]

    @property
    def uses_state_sets(self) -> bool:
        return bool(self.state_sets)

    @property
    def _fixed_sets(self) -> list[str]:
        return [name for name in self.methods.regression if name not in self.state_sets]

    @cached_property
    def sets_in_use(self) -> dict[str, RegressionSet]:
        """The sets that are the same for every basin, by name."""
        listed = {name: self.regression_set(name) for name in self._fixed_sets}
        rural = {one.rural: self.regression_set(one.rural) for one in listed.values() if one.rural}
        return listed | rural

    @cached_property
    def _groups_by_soil(self) -> dict[tuple[str, ...], str]:
        return {_words(name): group for group, names in self.soil_names.items() for name in names}

    def soil_group(self, name: str) -> str | None:
        """Look up the group of a soil series, or of a map unit whose name starts with one."""
        words = _words(name)
        starts = (words[:count] for count in range(min(len(words), 4), 0, -1))
        return next(filter(None, map(self._groups_by_soil.get, starts)), None)

    def regression_set(self, name: str) -> RegressionSet:
        return self.regression_sets.get(name) or built_in_set(name)

    def variables(self) -> dict[str, bool]:
        """List every value that the rules test, and whether it is text."""
        found = {name: isinstance(value, str) for name, value in self.assumed.items()}
        conditions = [self.detention.when, self.flat_land.when, *(s.when for s in self.choice)]
        for chosen in self.sets_in_use.values():
            found |= dict.fromkeys(chosen.names, False)
            conditions += [part for item in chosen.equations for part in (item.when, item.limits)]
        if self.curve_number_equation:
            found |= dict.fromkeys(names_in(self.curve_number_equation.formula), False)
        for rules in self.methods.all_rules():
            conditions += [rules.when, *rules.range_conditions, *(n.when for n in rules.notes)]
        found |= {name: limit.on_text for part in conditions for name, limit in part.items()}
        return found | dict.fromkeys(self.region_columns, True)


def _words(name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", name.casefold()))


def profile_names() -> tuple[str, ...]:
    return published.names("profiles")


@cache
def built_in_profile(name: str) -> Profile:
    return profile_from_data(_built_in_data(name))


def profile_from_data(data: Mapping[str, Any]) -> Profile:
    """Check a profile, after laying it over the built-in one that it `extends`."""
    return Profile.model_validate(_resolved(data))


def _built_in_data(name: str) -> dict[str, Any]:
    if name not in profile_names():
        known = ", ".join(profile_names())
        raise HydrologyError(f"there is no built-in profile {name!r}; use one of {known}")
    return published.load(f"profiles/{name}")


def _resolved(data: Mapping[str, Any]) -> dict[str, Any]:
    """Apply a profile's `extends`, `without` and `tables`."""
    own = with_sources(data)
    base = _resolved(_built_in_data(str(own.pop("extends")).lower())) if "extends" in own else {}
    for name in _names(own, "without"):
        methods = dict(base.get("methods", {}))
        sets = methods["regression"] = dict(methods.get("regression", {}))
        if not sets.pop(name, None) and name not in every_method():
            raise HydrologyError(f"without: {name!r} is not a method or an inherited regression")
        methods.pop(name, None)
        steps = [
            s for s in base.get("choice", []) if name not in (s.get("method"), s.get("equation"))
        ]
        base = base | {"methods": methods, "choice": steps}
    for name in _names(own, "tables"):
        if name not in (known := published.names("tables/manuals")):
            raise HydrologyError(f"tables: there is no {name!r}; use any of {', '.join(known)}")
        base = _merged(base, with_sources(published.load(f"tables/manuals/{name}")))
    return _merged(base, own)


def _names(own: dict[str, Any], key: str) -> list[str]:
    names = own.pop(key, [])
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise HydrologyError(f'{key}: must be a list of names, such as ["a", "b"]')
    return names


def _merged(base: Mapping[str, Any], own: Mapping[str, Any], whole: bool = False) -> dict[str, Any]:
    """Merge tables key by key. Lists, a variable's limits and a class's C are replaced whole."""
    merged = dict(base)
    if own.keys() & C_KEYS and not whole:
        merged = {key: value for key, value in base.items() if key not in C_KEYS or key in own}
    if own.keys() & CN_KEYS and not whole:
        merged.pop("practice", None)
    for key, value in own.items():
        if isinstance(value, dict) and isinstance(base.get(key), dict) and not whole:
            value = _merged(base[key], value, whole=key in ("limits", "when"))
        merged[key] = value
    return merged
