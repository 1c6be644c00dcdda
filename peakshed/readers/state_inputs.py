"""What each state's equations need: what Peakshed measures, and what must be given."""

from collections.abc import Iterable
from typing import NamedTuple

from hydrology_core.regression.states import State, StateSet
from hydrology_core.regression.variables import variables
from peakshed.model.columns import column
from peakshed.model.measurable import measurable

_SOURCES = {"dem": "DEM", "cover": "land cover", "location": "location"}


class Needs(NamedTuple):
    """The codes that are `automatic`, each with what it is taken from, and those to be `given`."""

    automatic: dict[str, str]
    given: list[str]


class Summary(NamedTuple):
    """A state in a line. `ready` are the regions, by id, that need nothing but their name."""

    state: State
    needs: Needs
    ready: list[str]
    has_area_only: bool

    @property
    def is_automatic(self) -> bool:
        return not self.needs.given

    @property
    def regions_text(self) -> str:
        return ", ".join(self.state.regions) or "statewide"

    @property
    def given_text(self) -> str:
        """What must be given for the rural equations, and where that can be done without."""
        if self.is_automatic:
            return "nothing"
        text = " ".join(self.needs.given)
        text += f" (nothing in {', '.join(self.ready)})" if self.ready else ""
        return text + ", or else area alone is used" * self.has_area_only


def source_of(code: str, state: str) -> str | None:
    """Name what Peakshed takes a variable from in a state, or give None if it must be given."""
    found = variables()[code]
    if found.region:
        return "region"
    if found.rain:
        return "rainfall"
    own = column(found.column) if found.column else None
    if found.formula or (own and own.source == "maps"):
        return _SOURCES[found.source]
    return measurable(code, state)


def set_needs(item: StateSet, state: str) -> Needs:
    sources = {
        code: "DEM" if code in item.stand_ins else source_of(code, state) for code in item.terms
    }
    automatic = {code: source for code, source in sources.items() if source}
    return Needs(automatic, [code for code in sources if code not in automatic])


def joint_needs(sets: Iterable[StateSet], state: str) -> Needs:
    each = [set_needs(item, state) for item in sets]
    given = dict.fromkeys(code for needs in each for code in needs.given)
    return Needs({code: source for one in each for code, source in one.automatic.items()}, [*given])


def summarize(state: State) -> Summary:
    """Sum up what a state's current rural equations need."""
    rural = state.of_kind("rural")
    ready = [it.region for it in rural if it.region and not set_needs(it, state.code).given]
    return Summary(state, joint_needs(rural, state.code), ready, bool(state.of_kind("area_only")))


def area_range(item: StateSet) -> str:
    """Word the drainage areas that a set was fitted to, in mi²."""
    limits = [item.limits[code] for code in ("DRNAREA", "CONTDA", "DAUNREG") if code in item.limits]
    ends = (end or 0 for limit in limits[:1] for end in (limit.min, limit.max))
    return " to ".join(f"{float(f'{end:.4g}'):,g}" for end in ends)
