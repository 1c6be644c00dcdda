"""The command that analyses a gage's record."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console

from peakshed.cli.options import Out, with_settings
from peakshed.cli.terminal import plain, working

if TYPE_CHECKING:
    from peakshed.flood_frequency import Frequency

_FORMS = "USGS RDB or WATSTORE, or a table of water_year and peak_cfs."
PeaksFile = Annotated[str, typer.Argument(metavar="PEAKS_FILE", help=_FORMS)]


@with_settings("frequency")
def frequency(peaks: PeaksFile, out: Out, **settings: Any) -> None:
    """Fit a flood frequency curve to a gage's annual peaks, by Bulletin 17B."""
    from peakshed import flood_frequency

    with working():
        results = flood_frequency.frequency(peaks, out=out, **settings)
    console = Console(highlight=False)
    _print(results, console)
    console.print()
    console.print(plain(f"Wrote {', '.join(results.files)} to {Path(out)}"), soft_wrap=True)


def _print(results: "Frequency", console: Console) -> None:
    from peakshed.cli.summary import new_table, print_list, print_table
    from peakshed.model.columns import unit_symbol
    from peakshed.model.columns.units import figures

    fit, curve = results.fit, results.fit.curve
    if name := f"{fit.site} {fit.title}".strip():
        console.print(plain(name, "bold"))
    years = f"{min(curve.peaks)} to {max(curve.peaks)}"
    since = f", in a historic period from {fit.historic_start}" if fit.historic_start else ""
    console.print(f"{len(curve.peaks)} peaks, {years}{since}")
    console.print(
        f"log10 of cfs: mean {curve.mean_log:.4f}, standard deviation {curve.std_log:.4f}, "
        f"skew {curve.skew:.3f}"
    )
    table = new_table("Return period", numbers=("Peak", "Lower", "Upper"))
    for row in results.tables["frequency"].rows:
        period, *flows, _ = row.values()
        table.add_row(f"{period:g}-yr", *map(figures, flows))
    unit = unit_symbol("peak_cfs", results.units)
    print_table(console, f"Bulletin 17B floods in {unit}, with 90 % confidence limits", table)
    adjusted = [
        f"{year}: {peak.use}" for year, peak in curve.peaks.items() if peak.use != "systematic"
    ]
    print_list(console, "Treated apart", ["; ".join(adjusted)] if adjusted else [], "")
    print_list(console, "Warnings", results.warnings, "yellow")
