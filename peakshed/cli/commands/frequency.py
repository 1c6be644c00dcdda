"""The command that analyses a gage's record."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console

from peakshed.cli.options import Out, with_settings
from peakshed.cli.terminal import plain, working

if TYPE_CHECKING:
    from peakshed.flood_frequency import Frequency

_FORMS = (
    "A USGS download, PeakFQ's .psf file, or a table of water_year and peak_cfs. With --fetch, a "
    "gage's number."
)
PeaksFile = Annotated[str | None, typer.Argument(metavar="PEAKS_FILE", help=_FORMS)]


@with_settings("frequency")
def frequency(out: Out, peaks: PeaksFile = None, **settings: Any) -> None:
    """Fit a flood frequency curve to a gage's annual peaks, by Bulletin 17B or 17C."""
    from peakshed import flood_frequency

    with working():
        results = flood_frequency.frequency(peaks, out=out, **settings)
    console = Console(highlight=False)
    _print(results, console)
    console.print()
    console.print(plain(f"Wrote {', '.join(results.files)} to {Path(out)}"), soft_wrap=True)


def _print(results: "Frequency", console: Console) -> None:
    from peakshed.cli.summary import new_table, print_list, print_table
    from peakshed.model.columns import in_units, unit_symbol
    from peakshed.model.columns.units import figures
    from peakshed.readers.gages.doubts import listed, years_used_as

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
        period, *flows = list(row.values())[:4]
        table.add_row(f"{period:g}-yr", *map(figures, flows))
    unit = unit_symbol("peak_cfs", results.units)
    title = f"Bulletin {curve.bulletin.upper()} floods in {unit}, with 90 % confidence limits"
    print_table(console, title, table)
    uses = dict.fromkeys(peak.use for peak in curve.peaks.values() if peak.use != "systematic")
    apart = [f"{use}: {listed(years_used_as(curve, use))}" for use in uses]
    for group in curve.censored:
        flow = figures(group.threshold_cfs * in_units("peak_cfs", results.units)[1])
        apart.append(f"below {flow} {unit}: {listed(group.years)}")
    print_list(console, "Treated apart", apart, "")
    print_list(console, "Notes", results.notes, "")
    print_list(console, "Warnings", results.warnings, "yellow")
