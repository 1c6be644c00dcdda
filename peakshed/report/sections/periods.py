"""Return periods in words, and tables in which they run across the page."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence

from peakshed.report.blocks import Row, Table, Text
from peakshed.report.quantities import years
from peakshed.report.results import OutletResults

_MOST_ACROSS = 8


def grouped(periods: Sequence[float]) -> list[Sequence[float]]:
    """Return periods, in as many tables as it takes to fit the page."""
    size = math.ceil(len(periods) / math.ceil(len(periods) / _MOST_ACROSS)) if periods else 1
    return [periods[start : start + size] for start in range(0, len(periods), size)]


def storms(periods: Collection[float]) -> str:
    """Name the storms of some return periods.

    >>> storms([2]), storms([10, 2, 5])
    ('the 2-year storm', 'the 2, 5 and 10-year storms')
    """
    *some, last = (f"{period:g}" for period in sorted(periods))
    return f"the {', '.join(some)} and {last}-year storms" if some else f"the {last}-year storm"


def quantity_tables(
    outlet: OutletResults,
    sheet: str,
    lines: Sequence[tuple[Text, str, Mapping[float, object]]],
    is_working: bool = False,
) -> Iterator[Table]:
    """Tables with a row for each of `lines`: its label, its name and its value in each storm.

    A method's working has a digit more, and its peak in bold.
    """
    units, first = outlet.units, "In each storm" if is_working else "Quantity"
    for periods in grouped(outlet.periods) if lines else []:
        table = Table(sheet, [first, "Unit", *map(years, periods)], "wl")
        for words, name, values in lines:
            cells = [units.number(name, values.get(period), 3 + is_working) for period in periods]
            is_total = is_working and name == "peak_cfs"
            table.rows.append(Row([words, units.unit(name), *cells], "total" if is_total else ""))
        yield table
