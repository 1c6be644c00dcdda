"""Which of our columns a heading may have been meant for."""

from collections.abc import Collection
from difflib import SequenceMatcher, get_close_matches

from hydrology_core.units import in_units, unit_symbol
from peakshed.readers.tables.cells import split_unit

_LIKENESS = 0.85
_OTHER_WORDS = frozenset({"count", "country", "counter", "religion", "region_id", "stations"})
"""Words that lie one slip from a column, and are no slip."""


def column_suggestion(key: str, known: Collection[str]) -> str:
    """Suggest the closest column in each of its units, lest hectares be renamed as acres."""
    for name in get_close_matches(key, known, n=1):
        return _in_each_unit(name)
    return ""


def misspelling_hint(key: str, known: Collection[str]) -> str:
    """As `column_suggestion`, for a table whose other columns have nothing to do with ours.

    >>> [misspelling_hint(key, ["county"]) for key in ("conty", "comment", "country")]
    [' Did you mean county?', '', '']
    """
    if key in known or key in _OTHER_WORDS:
        return ""
    likeness, name = max(((_likeness(key, name), name) for name in known), default=(0.0, ""))
    return _in_each_unit(name) if likeness >= _LIKENESS else ""


def _likeness(key: str, name: str) -> float:
    """Compare the two whole, and without their units. Only a slip or two of the keys counts."""
    scores = [0.0]
    for one, other in ((key, name), (split_unit(key)[0], split_unit(name)[0])):
        matcher = SequenceMatcher(None, one, other)
        if matcher.quick_ratio() >= _LIKENESS:
            odd_letters = round((1 - matcher.ratio()) * len(one + other))
            is_swap = odd_letters == 2 and len(one) > 4 and sorted(one) == sorted(other)
            if odd_letters <= max(2, len(other) // 4):
                scores.append(max(matcher.ratio(), _LIKENESS * is_swap))
    return max(scores)


def _in_each_unit(name: str) -> str:
    if not unit_symbol(name, "us"):
        return f" Did you mean {name}?"
    both = {in_units(name, units)[0]: unit_symbol(name, units) for units in ("us", "si")}
    return f" Did you mean {', or '.join(f'{n} in {unit}' for n, unit in both.items())}?"
