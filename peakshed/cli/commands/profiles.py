"""The command that lists the manuals, and what each needs."""

from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table

from peakshed.cli.terminal import plain, working

if TYPE_CHECKING:
    from hydrology_core.profiles.profile import Profile

_MOST_CHOICES = 15
Name = Annotated[
    str | None,
    typer.Argument(metavar="[NAME|FILE]", help="One profile to check and show, with its tables."),
]
StateName = Annotated[
    str | None,
    typer.Option(
        "--state", metavar="STATE", help="List one state's USGS sets and their variables."
    ),
]


def profiles(name: Name = None, state: StateName = None) -> None:
    """List the profiles and the inputs that each needs."""
    from peakshed.readers.profile_inputs import describe, describe_profiles
    from peakshed.readers.profiles import read_profile
    from peakshed.readers.study import build_study

    console = Console(highlight=False)
    if name is None and state is None:
        for described in describe_profiles():
            _print_profile(console, described)
        console.print("Give an input as a column, or with --set NAME=VALUE. * marks those that a")
        console.print("recommended flow can depend on. peakshed profiles NAME adds its tables,")
        console.print("and peakshed profiles usgs what each state's equations need.")
        return
    with working():
        study = build_study(None, {"profile": name or "usgs", "state": state})
        profile = read_profile(study.profile)
    if study.state:
        _print_states(console, study.state)
        return
    _print_profile(console, describe(profile))
    _print_tables(console, profile)
    if profile.uses_state_sets:
        console.print()
        _print_states(console, str(profile.assumed.get("state", "")))


def _print_states(console: Console, code: str) -> None:
    """Print what USGS's equations need in one state, or with no `code` in each."""
    from hydrology_core.regression.states import find_state
    from peakshed.cli.commands.state_tables import all_states, one_state

    if code and not find_state(code):
        console.print(plain(f"Peakshed has no USGS equations for {code}."))
        return
    for block in one_state(state) if (state := find_state(code)) else all_states():
        if isinstance(block, str):
            console.print(plain(block))
        else:
            table = _table(*block[0])
            for row in block[1:]:
                table.add_row(*map(plain, row))
            console.print(table)


def _print_profile(console: Console, described: dict[str, Any]) -> None:
    console.print(plain(f"{described['name']}: {described['title']}", "bold"))
    periods = ", ".join(f"{period:g}" for period in described["return_periods"])
    measured = [item["name"] for item in described["inputs"] if item["measured"]]
    facts = Table.grid(padding=(0, 2))
    for label, text in (
        ("Methods", ", ".join(described["methods"])),
        ("Regressions", ", ".join(described["regressions"])),
        ("Return periods", f"{periods} years"),
        ("Rainfall", described["rainfall"]),
        ("Measured, or typed", ", ".join(measured)),
    ):
        if text:
            facts.add_row(label, plain(text))
    console.print(facts)
    table = _table("Input", "What it is", "Used by")
    for item in described["inputs"]:
        if not item["measured"]:
            choices = item["choices"]
            shown = choices if len(choices) <= _MOST_CHOICES else [*choices[:3], "..."]
            what = ": ".join(filter(None, [item["label"], ", ".join(shown)]))
            cells = item["name"] + " *" * item["required"], what, ", ".join(item["used_by"])
            table.add_row(*map(plain, cells))
    console.print(table)
    console.print()


def _print_tables(console: Console, profile: "Profile") -> None:
    table = _table("Cover", "What it is", "CN, A to D", "C", "Sheet n")
    for key, row in profile.land_cover.items():
        numbers = [row.curve_number(group) for group in "ABCD"]
        ends = dict.fromkeys([row.coefficient("A", 0), row.coefficient("D", 100)])
        if row.has_c or any(numbers):
            cn = " ".join(f"{number:g}" for number in numbers if number)
            c = "-".join(f"{end:.2f}" for end in ends if end is not None)
            what = f"{row.name}, as {row.practice}" if row.practice else row.name
            table.add_row(*map(plain, (key, what, cn, c, f"{row.sheet_n or ''}")))
    console.print(table)
    console.print("C runs from flat ground of group A to steep ground of group D.\n")
    tc = profile.tc
    surfaces = {f"{kind} n": values for kind, values in tc.roughness}
    surfaces |= {"shallow k": tc.shallow_velocity, "kirpich factor": tc.kirpich_factors}
    table = _table("Segment", "Surfaces")
    for kind, values in surfaces.items():
        table.add_row(kind, plain(", ".join(f"{name} {value:g}" for name, value in values.items())))
    console.print(table)


def _table(first: str, *others: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column(first, no_wrap=True)
    for heading in others:
        table.add_column(heading, overflow="fold")
    return table
