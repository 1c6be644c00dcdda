"""The tables of `peakshed profiles` that show USGS's equations by state."""

from collections.abc import Iterator, Sequence

from hydrology_core.regression import states
from hydrology_core.regression.states import KINDS, State
from hydrology_core.regression.variables import variables
from peakshed.readers.state_inputs import area_range, source_of, summarize

Rows = Sequence[Sequence[str]]


def all_states() -> Iterator[str | Rows]:
    """Give a table of what each state's rural equations need, and the lines that go with it."""
    rows = [("State", "Regions", "Automatic", "To be given")]
    for found in map(summarize, map(states.state, states.states_with_sets())):
        automatic = " ".join(k for k, source in found.needs.automatic.items() if source != "region")
        rows.append((found.state.code, found.regions_text, automatic, found.given_text))
    yield "What each state's current rural equations need, beside the usgs_region:"
    yield rows
    yield "Automatic values come from the DEM, land cover, soils, rainfall and location of a run."
    yield "--state NC lists that state's sets, and defines their variables."


def one_state(state: State) -> Iterator[str | Rows]:
    """Give tables of a state's sets and variables, and the lines that go with them."""
    yield f"{state.name}. Regions: {', '.join(state.region_choices) or 'none is needed'}."
    yield [("Set", "Kind", "Region", "Area, mi²", "Variables", "Report", "Check")] + [
        (
            item.code,
            KINDS[item.kind],
            item.region or ("" if item.kind in ("rural", "area_only") else item.name),
            area_range(item),
            " ".join(item.terms),
            item.report,
            "flows" if item.checked else "none",
        )
        for item in state.sets
    ]
    yield "Check: flows, if it reproduces flows that USGS published; none, if only transcribed."
    codes = dict.fromkeys(code for item in state.sets for code in item.variables)
    yield [("Variable", "Unit", "From", "What it is")] + [
        (found.code, found.unit, source_of(found.code, state.code) or "you", found.definition)
        for found in map(variables().__getitem__, codes)
    ]
    for item in state.sets:
        yield from (f"{item.code} is corrected: {text}" for text in item.corrections)
