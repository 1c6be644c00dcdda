"""All the code of the report that reads the text of a note or a warning.

Notes name columns and methods as a file would. Here they are sorted, and made to read as prose.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from peakshed.model.document import Peak
from peakshed.report.blocks import Span, with_lead
from peakshed.report.quantities import Writer, as_printed, label, significant
from peakshed.report.results import OutletResults, Series

_RECOMMENDED, _DESIGN, _OUT_OF_RANGE = "Recommended: ", "This is the design flow", "Out of range: "
_REASONS = (_RECOMMENDED, "No flow is recommended. ", _DESIGN)
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?")
_BREACH = re.compile(
    rf"\b([a-z]\w*) (is {_NUMBER.pattern}, and must be "
    rf"(?:(?: and )?(?:at least|at most|over|under) {_NUMBER.pattern})+)"
)
# "in" is only taken as inches before words that the preposition would not have.
_US_AMOUNT = re.compile(
    r"(?<![\w.^-])(\d[\d,]*(?:\.\d+)?) "
    r"(ac-ft|ac|mi²|mi|ft|cfs|in/h|in(?=[,.;]| from| and| of))(?![\w/²])"
)
_SUFFIXES = {"ac-ft": "_ac_ft", "mi²": "_mi2", "in/h": "_in_hr"}


def with_si(units: Writer, text: str) -> str:
    """Put its SI value before each amount in US units, if the report is in SI.

    >>> with_si(Writer("si"), "Over 100 ac, and 0.5 in the table.").split()
    ['Over', '40.5', 'ha', '(100', 'ac),', 'and', '0.5', 'in', 'the', 'table.']
    """

    def both(found: re.Match[str]) -> str:
        name = _SUFFIXES.get(found[2], f"_{found[2]}")
        value = significant(as_printed(found[1]) * units.factor(name), whole=False)
        return f"{value}\N{NO-BREAK SPACE}{units.unit(name)} ({found[0]})"

    return _US_AMOUNT.sub(both, text) if units.system == "si" else text


def in_words(outlet: OutletResults, note: str) -> str:
    """A note with labels and titles in place of names, in the report's units."""

    def breach(found: re.Match[str]) -> str:
        name, words = found[1], label(found[1])
        clause = _NUMBER.sub(lambda n: outlet.units.amount(name, float(n[0]), 4), found[2])
        return f"{words[:1].lower() + words[1:] if words[1:2].islower() else words} {clause}"

    note = with_si(outlet.units, _BREACH.sub(breach, note))
    for name, title in outlet.titles.items():
        if name in note:
            key, title = re.escape(name), title.replace("\\", "")
            note = re.sub(rf"(?:^|(?<=\. )){key}(?= is )|(?<= by ){key}\b", title, note)
    return note


def warning(outlet: OutletResults, text: str) -> list[Span]:
    """A warning as printed. Its column names stay, since they are what the engineer must type."""
    return with_lead("Failed." if outlet.failed else "Warning.", with_si(outlet.units, text))


def location_is_doubted(outlet: OutletResults) -> bool:
    """Whether a warning says that the outlet may be meant for another stream."""
    return any(text.startswith("Outlet:") for text in outlet.case["warnings"])


def reason_recommended(peak: Peak) -> str:
    """Why the manual prefers the method of a recommended peak."""
    return peak["notes"][0].removeprefix(_RECOMMENDED)


def design_notes(peak: Peak) -> list[str]:
    """What says that a peak is the design flow, with the storm named."""
    subject = f"The {peak['return_period_yr']:g}-year flow"
    return [note.replace("This", subject, 1) for note in peak["notes"] if note.startswith(_DESIGN)]


def breaks_limit(peak: Peak, name: str) -> bool:
    """Whether a peak is out of range because of the named value."""
    return any(note.startswith(f"{_OUT_OF_RANGE}{name} is ") for note in peak["notes"])


def method_notes(series: Series, featured: float, has_limits: bool) -> Iterator[dict[float, str]]:
    """Each note that goes under a method, by the storms in which it applies.

    The reasons head the outlet's pages, and the `featured` storm's breaches are with its limits.
    Notes that differ only in their numbers are given once, for that storm if they can be.
    """
    own = series.peaks[featured]["notes"]
    said = {note for note in own if has_limits and note.startswith(_OUT_OF_RANGE)}
    kinds: dict[str, dict[float, str]] = defaultdict(dict)
    for period, peak in series.peaks.items():
        for note in peak["notes"]:
            if not note.startswith(_REASONS) and note not in said:
                kinds[_NUMBER.sub("#", note)].setdefault(period, note)
    for notes in kinds.values():
        period = featured if featured in notes else max(notes)
        yield {period: notes[period]} if len(set(notes.values())) > 1 else notes
