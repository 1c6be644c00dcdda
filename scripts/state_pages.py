"""The manual's page on USGS's equations by state, made from their data files."""

from collections.abc import Iterable, Iterator, Sequence

from hydrology_core.regression import states
from hydrology_core.regression.states import KINDS, State
from hydrology_core.regression.variables import variables
from peakshed.readers.state_inputs import area_range, source_of, summarize

_LEAD = """\
# USGS equations by state

[USGS's equations for every state](../methods/usgs.md) explains how the `usgs` profile chooses among
these. `peakshed profiles usgs` prints the first table, and with `--state NC` one state's.

## What each state needs

This is for the current rural equations. Automatic values come from a run's DEM, land cover, soils,
rainfall and location. Give the region, and whatever is in the last column. The current rural
equations of {count} of the {total} need nothing more.
"""


def states_page() -> str:
    every = sorted(map(states.state, states.states_with_sets()), key=lambda state: state.name)
    summaries = list(map(summarize, every))
    rows = (
        (
            f"[{it.state.name}](#{it.state.name.lower().replace(' ', '-')})",
            it.regions_text,
            " ".join(code for code, source in it.needs.automatic.items() if source != "region"),
            it.given_text,
        )
        for it in summaries
    )
    parts = [_LEAD.format(count=sum(it.is_automatic for it in summaries), total=len(every))]
    parts.append(_table(("State", "Regions", "Automatic", "To be given"), rows))
    parts += ["## Corrections\n", "These differ from USGS's listing.\n", _corrections(every)]
    parts += ["## Variables\n", "Each is a heading, in this unit.\n", _variables(every)]
    return "\n".join([*parts, "## Sets\n", *(part for state in every for part in _sets(state))])


def _corrections(every: Sequence[State]) -> str:
    codes: dict[tuple[str, str], list[str]] = {}
    for state in every:
        for item in state.sets:
            for text in item.corrections:
                codes.setdefault((state.code, text), []).append(item.code)
    rows = ((state, ", ".join(sets), text) for (state, text), sets in codes.items())
    return _table(("State", "Sets", "Correction"), rows)


def _variables(every: Sequence[State]) -> str:
    rows = []
    for code, found in sorted(variables().items()):
        users = [one.code for one in every if any(code in item.variables for item in one.sets)]
        sources: dict[str, list[str]] = {}
        for state in users:
            sources.setdefault(source_of(code, state) or "you", []).append(state)
        where = "; ".join(f"{source} ({' '.join(codes)})" for source, codes in sources.items())
        rows.append((f"`{code}`", found.unit, found.definition, where))
    return _table(("Code", "Unit", "What it is", "From (states)"), rows)


def _sets(state: State) -> Iterator[str]:
    yield f"### {state.name}\n"
    if state.regions:
        yield f"Regions: {', '.join(f'`{name}`' for name in state.region_choices)}.\n"
    rows = (
        (
            f"`{item.code}`",
            item.name,
            KINDS[item.kind],
            area_range(item),
            " ".join(item.terms),
            item.report,
            "published flows" if item.checked else f"none: copied from the {item.copied_from}",
        )
        for item in state.sets
    )
    yield _table(("Set", "Name", "Kind", "Area, mi²", "Variables", "Report", "Check"), rows)
    yield "".join(f"- {report.citation}\n" for report in state.reports.values())


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
