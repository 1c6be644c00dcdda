"""The command that lists the gages around a point."""

from typing import Annotated

import typer
from rich.console import Console

from peakshed.cli.terminal import plain, working

At = Annotated[str, typer.Option(metavar="LON,LAT", help="The point, such as -83.4589,35.0384.")]
Radius = Annotated[str, typer.Option(metavar="LENGTH", help="How far to look, in mi or km.")]
Count = Annotated[int, typer.Option(metavar="N", help="The most gages to list.")]
Addresses = Annotated[
    str | None, typer.Option(metavar="FILE", help="Addresses to use in place of Peakshed's own.")
]


def fetch_gages(
    at: At, radius: Radius = "15mi", count: Count = 20, addresses: Addresses = None
) -> None:
    """Download a list of the USGS gages with annual peaks around a point."""
    from peakshed import gage_search
    from peakshed.cli.summary import new_table, print_table
    from peakshed.model.columns.units import figures

    with working():
        found = gage_search.fetch_gages(at, radius=radius, count=count, addresses=addresses)
    console = Console(highlight=False)
    if found.empty:
        console.print(plain(f"No gage within {radius} has annual peaks. Try a larger --radius."))
        return
    table = new_table("Gage", "Name", numbers=("Miles", "Area, mi²", "Peaks", "Years"))
    for gage in found.fillna(0).itertuples():
        area, years = gage.area_mi2, f"{gage.first_year}-{gage.last_year}"
        numbers = f"{gage.distance_mi:.1f}", figures(area) if area else "", str(gage.peaks), years
        table.add_row(gage.gage_id, plain(gage.name), *numbers)
    print_table(console, "Gages with annual peaks", table)
    console.print(f"To fit one: peakshed frequency {found.gage_id[0]} --fetch --out DIR")
