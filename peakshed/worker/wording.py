"""The engine's messages name columns, settings and flags. The dock shows their labels instead."""

import re
from collections.abc import Mapping

from peakshed.model.columns import column, unit_symbol
from peakshed.model.settings.catalogue import catalogue

# Not within a path, nor within quotes, where it is the user's own text.
_NAME = re.compile(r"(?<![\w/\\'\"-])[a-z][a-z0-9]*(?:_[a-z0-9]+)+(?![\w/\\'\"]|\.\w)")


def in_plain_words(text: str, titles: Mapping[str, str]) -> str:
    """`titles` gives each method's title by its label.

    >>> in_plain_words("nrcs_uh needs tc_min, or set z_units (--z-units).", {"nrcs_uh": "NRCS"})
    "NRCS needs time of concentration (min), or set “The DEM's elevation unit”."
    >>> in_plain_words("Look at data/tc_min.csv and 'tc_min'.", {})
    "Look at data/tc_min.csv and 'tc_min'."
    """
    for label in sorted(titles, key=len, reverse=True):
        # A label such as "gage" is also a common word.
        after = r"\b" if "_" in label else "(?= needs | is (?:also|out) |: it )"
        text = re.sub(rf"\b{re.escape(label)}{after}", titles[label].replace("\\", r"\\"), text)
    return _NAME.sub(lambda match: _label(match[0]), re.sub(r" \(--[a-z-]+\)", "", text))


def _label(name: str) -> str:
    if known := column(name):
        label, unit = known.label, unit_symbol(name, "us")  # the unit of the numbers beside it
        label = label[0].lower() + label[1:] if label[1:2].islower() else label
        return f"{label} ({unit})" if unit else label
    if ask := catalogue().get(name):
        return f"“{ask.label.partition(', ')[0]}”"
    return name
