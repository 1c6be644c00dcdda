"""The summary that the CLI prints. Users' text goes in as `Text`, never as markup."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hydrology_core.model.basin import EXISTING
from peakshed.cli.calibration import calibration_caption, calibration_lines
from peakshed.cli.design import HEADINGS, design_rows
from peakshed.cli.terminal import plain
from peakshed.flows.changes import change_rows, is_change
from peakshed.model.columns import Units, in_units, unit_symbol
from peakshed.model.columns.units import figures
from peakshed.model.messages import Message
from peakshed.model.messages.leading import failed_downloads, lacking_flows
from peakshed.model.outlet import Outlet
from peakshed.model.run import MOST_SHOWN, Run

_MOST_WARNINGS = 25
_MOST_IDS = 6
_WIDEST, _LONGEST_WORD = 200, 24
_BASIN_COLUMNS = {
    "area_ac": "Area",
    "flow_length_ft": "Flow length",
    "slope_10_85_ft_mi": "10-85 slope",
    "curve_number": "CN",
    "runoff_c": "C",
    "impervious_pct": "Imperv.",
    "tc_min": "Tc",
}
_DECIMALS = {"runoff_c": 2, "impervious_pct": 1, "peak_stage_ft": 2, "freeboard_ft": 2}
_OF_PONDS = {
    "inflow_peak_cfs": "Inflow",
    "outflow_peak_cfs": "Outflow",
    "peak_stage_ft": "Stage",
    "freeboard_ft": "Freeboard",
    "peak_storage_ac_ft": "Storage",
}


def print_summary(run: Run, console: Console) -> None:
    """Print a run's basins, flows, changes, warnings and notices."""
    outlets, units = run.outlets[:MOST_SHOWN], run.study.units
    if run.study.title:
        console.print(plain(run.study.title, "bold"))
    doubts, notes = run.notices_by_severity()
    first, warnings = _warnings(run, doubts)
    print_list(console, "Read this first", first, "bold yellow")
    if outlets:
        heading = "Raindrops" if run.command == "trace" else "Basins"
        print_table(console, heading, _basins_table(outlets, units))
    if run.has_flows:
        unit = unit_symbol("peak_cfs", units)
        title = f"Recommended peak flows in {unit} ({run.profile.name} profile)"
        print_table(console, title, _flows_table(outlets, run.resolved["return_periods"], units))
        if (table := _design_table(outlets, units)).row_count:
            print_table(console, "Design flows, and the values that produced them", table)
        print_list(console, "Adopted by the engineer", _adoptions(outlets, run), "")
        if (table := _calibration(run)).row_count:
            print_table(console, f"Calibration of the routed flows, in {unit}", table)
        if (table := _changes(run)).row_count:
            title = f"Peak flows before and after, in {unit}, where they differ"
            print_table(console, title, table)
        if (table := _ponds(run)).row_count:
            print_table(console, "Ponds, in the largest storm that they hold", table)
    if run.outlet_count > len(outlets):
        console.print(f"These are the first {len(outlets)} of {run.outlet_count:,} outlets.")
    print_list(console, "Warnings", warnings, "yellow")
    print_list(console, "About the inputs", run.wording.texts(notes), "")


def _warnings(run: Run, doubts: list[Message]) -> tuple[list[str], list[str]]:
    """Give the warnings that go above the tables, and then the first of the others.

    Each is given once, with its outlets. Among the others, those of failed outlets lead.
    """
    texts, downloads = run.wording.texts, failed_downloads(doubts)
    lacks = texts(lacking_flows(said for one in run.outlets for said in one.basin.warnings))
    shown: dict[str, list[str]] = defaultdict(list)
    others: set[int] = set()
    for failed in (True, False):
        for outlet in (outlet for outlet in run.standings() if outlet.failed == failed):
            for warning in outlet.warnings:
                if warning in shown or warning in lacks or len(shown) < _MOST_WARNINGS:
                    shown[warning].append(outlet.outlet_id)
                else:
                    others.add(hash(warning))
    lines = {warning: f"[{_some(ids)}] {warning}" for warning, ids in shown.items()}
    first = [lines.pop(warning) for warning in lacks if warning in lines] + texts(downloads)
    rest = [*texts(said for said in doubts if said not in downloads), *lines.values()]
    return first, rest + [f"{len(others):,} more are in basins.csv."] * bool(others)


def new_table(first: str = "Outlet", *texts: str, numbers: Iterable[str] = ()) -> Table:
    """An empty table, with the headings of its columns of text and then of numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.caption_justify = "left"
    for heading in (first, *texts):
        table.add_column(heading, overflow="fold")
    for heading in numbers:
        table.add_column(heading, justify="right", overflow="fold")
    return table


def _basins_table(outlets: list[Outlet], units: Units) -> Table:
    table = new_table()
    names = [name for name in _BASIN_COLUMNS if any(name in o.basin.values for o in outlets)]
    for name in names:
        heading = f"{_BASIN_COLUMNS[name]}\n{unit_symbol(name, units)}".strip()
        table.add_column(heading, justify="right", no_wrap=True)
    for outlet in outlets:
        basin = outlet.basin
        cells = [_figure(basin.optional(n), n, units) + "*" * (n in basin.replaced) for n in names]
        if (used := outlet.featured_tc_min) and "tc_min" in names:
            cells[names.index("tc_min")] = f"{_figure(used, 'tc_min', units)}+"
        table.add_row(_label(outlet), *cells)
    keys = {
        "* overridden": any(name in outlet.basin.replaced for outlet in outlets for name in names),
        "+ the Rational method's own Tc, in the design storm or else the rarest": any(
            outlet.featured_tc_min for outlet in outlets
        ),
    }
    table.caption = "\n".join(key for key, is_used in keys.items() if is_used) or None
    return table


def _design_table(outlets: list[Outlet], units: Units) -> Table:
    rows = list(design_rows(outlets))
    names = [name for name in HEADINGS if any(name in numbers for *_, numbers in rows)]
    headings = (f"{HEADINGS[name]}\n{unit_symbol(name, units)}".strip() for name in names)
    table = new_table("Outlet", "Method", numbers=("Storm", *headings))
    for name, design, numbers in rows:
        storm = f"{period:g}-yr" if (period := design.return_period_yr) else "-"
        cells = (_figure(numbers.get(column), column, units, {"runoff_c": 3}) for column in names)
        table.add_row(plain(name), plain(design.flow.short_title), storm, *cells)
    return table


def _adoptions(outlets: list[Outlet], run: Run) -> list[str]:
    reasons: dict[str, list[str]] = defaultdict(list)
    for name, design, _ in design_rows(outlets):
        if design.basis in ("adopted", "published"):
            reasons[run.wording.text(design.reason)].append(name)
    return [f"[{_some(names)}] {reason}" for reason, names in reasons.items()]


def _flows_table(outlets: list[Outlet], periods: list[float], units: Units) -> Table:
    table = new_table("Outlet", "Method", numbers=(f"{period:g}-yr" for period in periods))
    keys, undesigned = ["", ""], []
    for outlet in outlets:
        # A line for each method, since the manual's choice can change with the return period.
        lines: dict[str, dict[float, float]] = defaultdict(dict)
        for item in outlet.estimates:
            if item.recommended and item.calculation and item.scenario == EXISTING:
                lines[item.method.short_title][item.return_period_yr] = item.calculation.peak_cfs
        design = outlet.basin.optional("design_return_period_yr") or 0.0
        for method, flows in (lines or {"none": {}}).items():
            cells = [_figure(flows.get(period), "peak_cfs", units) for period in periods]
            if design in flows and design in periods:
                cells[periods.index(design)] = f"*{cells[periods.index(design)]}"
                keys[0] = "* design flow"
            table.add_row(_label(outlet), plain(method), *cells)
        if lines and not design and not outlet.design:
            undesigned.append(outlet.id)
    if undesigned:
        where = "" if len(undesigned) == len(outlets) else f" at {_some(undesigned)}"
        keys[1] = f"No design storm is named{where}: give design_return_period_yr."
    if any(keys):
        table.caption = Text("\n", "table.caption").join(map(plain, filter(None, keys)))
    return table


def _figure(
    value: float | None, name: str, units: Units, decimals: Mapping[str, int] = _DECIMALS
) -> str:
    value = value and value * in_units(name, units)[1]
    if value is None or name not in decimals:
        return figures(value)
    return f"{value:,.{decimals[name]}f}"


def _label(outlet: Outlet) -> Text:
    if outlet.failed:
        return plain(f"{outlet.id} (failed)", "red")
    return plain(f"{outlet.id} (!)", "yellow") if outlet.basin.warnings else plain(outlet.id)


def _some(ids: list[str]) -> str:
    more = f" and {len(ids) - _MOST_IDS:,} more" if len(ids) > _MOST_IDS else ""
    return ", ".join(ids[:_MOST_IDS]) + more


def print_table(console: Console, title: str, table: Table) -> None:
    console.print()
    console.print(plain(title, "bold"))
    # A narrow terminal would otherwise split words, and numbers too.
    roomy = console.options.update_width(_WIDEST)
    if table.show_header and console.measure(table, options=roomy).maximum > console.width:
        for column in table.columns:
            words = " ".join(map(str, [column.header, *column.cells])).split()
            column.width, column.no_wrap = min(_LONGEST_WORD, max(map(len, words))), False
        table.width = console.measure(table, options=roomy).maximum
    console.print(table, crop=False)


def print_list(console: Console, title: str, lines: list[str], style: str) -> None:
    if lines:
        table = Table.grid(padding=(0, 1))
        table.add_column()
        table.add_column(overflow="fold")
        for line in lines:
            table.add_row("-", plain(line, style))
        print_table(console, title, table)


def _changes(run: Run) -> Table:
    periods, units = run.resolved["return_periods"], run.study.units
    headings = ("CN", "Tc", *(f"{period:g}-yr" for period in periods))
    table = new_table("Outlet", "Method", "Scenario", numbers=headings)
    for outlet in run.outlets:
        groups: dict[tuple[str, str], dict[float, Mapping[str, float]]] = defaultdict(dict)
        titles = {
            (e.method.name, e.method.equation): e.method.short_title for e in outlet.estimates
        }
        for row in change_rows(outlet) if table.row_count < MOST_SHOWN else ():
            if "method" in row:
                method = titles[row["method"], row["equation"]]
                groups[row["scenario"], method][row["return_period_yr"]] = row
        for (scenario, method), rows in groups.items():
            if not any(map(is_change, rows.values())):
                continue
            first = next(iter(rows.values()))
            lines = [(EXISTING, "existing_", "existing_peak_cfs"), (scenario, "", "peak_cfs")]
            if "unrouted_peak_cfs" in first:
                lines.append(("  inflow", "", "unrouted_peak_cfs"))
            for index, (label, prefix, peak) in enumerate(lines):
                basin = [figures(first[prefix + name]) for name in ("curve_number", "tc_min")]
                cells = ["", ""] if index == 2 else basin
                cells += [
                    _figure(rows.get(period, {}).get(peak), peak, units) for period in periods
                ]
                names = ("", "") if index else (outlet.id, method)
                table.add_row(*map(plain, (*names, label)), *cells)
    table.caption = "Uncalibrated, these show only the change. See --calibrate."
    if any(outlet.calibration for outlet in run.outlets):
        table.caption = "CN and Tc are the whole basin's, before calibration."
    return table


def _calibration(run: Run) -> Table:
    outlets = [outlet for outlet in run.outlets if outlet.calibration][: MOST_SHOWN // 4]
    periods = sorted({row["return_period_yr"] for item in outlets for row in item.calibration})
    table = new_table("Outlet", "Flow", numbers=("CN", "Tc", *(f"{p:g}-yr" for p in periods)))
    for outlet in outlets:
        for line in calibration_lines(outlet, periods, run.study.units):
            table.add_row(*map(plain, line))
    table.caption = calibration_caption(run)
    return table


def _ponds(run: Run) -> Table:
    units = run.study.units
    headings = (f"{heading}\n{unit_symbol(name, units)}" for name, heading in _OF_PONDS.items())
    table = new_table("Outlet", "Scenario", numbers=("Storm", *headings))
    cases = (case for outlet in run.outlets for case in (outlet, *outlet.scenarios.values()))
    for row in [case.routing[-1] for case in cases if case.pond and case.routing][:MOST_SHOWN]:
        cells = [_figure(row.get(name), name, units) for name in _OF_PONDS]
        storm = f"{row['return_period_yr']:g}-yr"
        table.add_row(plain(row["outlet_id"]), plain(row["scenario"]), storm, *cells)
    return table
