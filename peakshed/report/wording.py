"""The computation's notes name columns and methods as a file would. Here they read as prose."""

import re
from collections.abc import Collection

from peakshed.report.blocks import Span
from peakshed.report.quantities import Writer, as_printed, label, significant
from peakshed.report.results import Place

NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?")
_BREACH = re.compile(
    rf"\b([a-z]\w*) is ({NUMBER.pattern}), and must be "
    rf"((?:(?: and )?(?:at least|at most|over|under) {NUMBER.pattern})+)"
)
# "in" is only taken as inches before words that the preposition would not have.
_US_AMOUNT = re.compile(
    r"(?<![\w.^-])(\d[\d,]*(?:\.\d+)?) "
    r"(ac-ft|ac|mi²|mi|ft|cfs|in/h|in(?=[,.;]| from| and| of))(?![\w/²])"
)
_SUFFIXES = {"ac-ft": "_ac_ft", "mi²": "_mi2", "in/h": "_in_hr"}


def with_si(writer: Writer, text: str) -> str:
    """In an SI report, each amount that the text gives in US units has its SI value before it.

    >>> with_si(Writer("si"), "Over 100 ac, and 0.5 in the table.").split()
    ['Over', '40.5', 'ha', '(100', 'ac),', 'and', '0.5', 'in', 'the', 'table.']
    """

    def both(found: re.Match[str]) -> str:
        name = _SUFFIXES.get(found[2], f"_{found[2]}")
        value = significant(as_printed(found[1]) * writer.factor(name), whole=False)
        return f"{value}\N{NO-BREAK SPACE}{writer.unit(name)} ({found[0]})"

    return _US_AMOUNT.sub(both, text) if writer.system == "si" else text


def in_words(place: Place, note: str) -> str:
    writer = place.study.writer

    def breach(found: re.Match[str]) -> str:
        name, value, limit = found.groups()
        here = writer.amount(name, float(value), 4)
        return (
            f"{lowered(label(name))} is {here}, and must be {limit_in_units(writer, name, limit)}"
        )

    note = with_si(writer, _BREACH.sub(breach, note))
    for series in place.series():
        key = f"regression {series.equation}" if series.method == "regression" else series.method
        title = series.title.replace("\\", "")
        note = re.sub(
            rf"(?:^|(?<=\. )){re.escape(key)}(?= is )|(?<= by ){re.escape(key)}\b", title, note
        )
    return note


def limit_in_units(writer: Writer, name: str, limit: str) -> str:
    """
    >>> limit_in_units(Writer("si"), "area_ac", "under 100").split()
    ['under', '40.47', 'ha']
    """
    if not limit.startswith(("at ", "over", "under")):
        return limit
    return NUMBER.sub(lambda bound: writer.amount(name, float(bound[0]), 4), limit)


def warning(place: Place, text: str) -> list[Span]:
    """Its column names stay, since they are what the engineer must type."""
    lead = "Failed. " if place.failed else "Warning. "
    return [Span(lead, "bold"), Span(with_si(place.study.writer, text))]


def lowered(words: str) -> str:
    return words[:1].lower() + words[1:] if words[1:2].islower() else words


def storms(periods: Collection[float]) -> str:
    """
    >>> storms([2]), storms([10, 2, 5])
    ('the 2-year storm', 'the 2, 5 and 10-year storms')
    """
    *some, last = (f"{period:g}" for period in sorted(periods))
    return f"the {', '.join(some)} and {last}-year storms" if some else f"the {last}-year storm"
