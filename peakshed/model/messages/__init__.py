"""A study's messages, declared in the TOML files here, and the words in which people read them."""

import re
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from hydrology_core import messages
from hydrology_core.messages import Message
from hydrology_core.units import Units, in_units
from peakshed.errors import PeakshedError
from peakshed.model.columns import label, lowered
from peakshed.model.settings.catalogue import catalogue

__all__ = ["MAP_TOPICS", "Message", "Wording", "some_of"]

MAP_TOPICS = ("Outlet", "Terrain", "Overlay")
"""The topics of the warnings that come from the maps. Each is written before its warning."""

# Where an error that is plain text names a setting: before its cause, or as the owner of a path.
_SETTING_IN_ERROR = re.compile(
    r"(?:^|(?<=\. ))(\w+)(?:\.\w+)*(?=: )|(?<=: )(\w+_\w+)(?= must )|(?<=given for )(\w+)(?=\.$)"
)

messages.FOLDERS.append(Path(__file__).parent)


class Wording(messages.Wording):
    """Plain labels. A name that the reader must type follows its label, except `in_form`.

    >>> Wording("si").give("known_area_ac"), Wording(in_form=True).give("tc_min")
    ('known drainage area (known_area_ha)', 'time of concentration')
    """

    def __init__(self, units: Units = "us", in_form: bool = False) -> None:
        super().__init__(units)
        self._in_form = in_form
        self.paragraph = lru_cache(maxsize=4096)(self._paragraph)

    def _paragraph(self, *said: Message) -> str:
        return " ".join(dict.fromkeys(map(self.text, said)))

    def label(self, column: str) -> str:
        return lowered(label(column))

    def give(self, column: str) -> str:
        words, typed = self.label(column), in_units(column, self.units)[0]
        return words if self._in_form or words == typed else f"{words} ({typed})"

    def setting(self, name: str) -> str:
        if self._in_form and name in catalogue():
            return f"“{catalogue()[name].title}”"
        return super().setting(name)

    def texts(self, said: Iterable[Message]) -> list[str]:
        """Give each message in words, once: two may differ by less than their rounding."""
        return list(dict.fromkeys(map(self.text, said)))

    def error(self, error: PeakshedError) -> str:
        """Give an error in words.

        >>> Wording(in_form=True).error(PeakshedError("snap_radius: must be above 0."))
        '“Snap radius”: must be above 0.'
        """
        [said] = error.args
        if isinstance(said, Message):
            return self.text(said)
        return _SETTING_IN_ERROR.sub(self._labelled, said) if self._in_form else said

    def _labelled(self, found: re.Match[str]) -> str:
        name = found[1] or found[2] or found[3]
        return self.setting(name) if name in catalogue() else found[0]


def some_of(names: list[str], most: int = 5) -> Message:
    """List the first few of some names, and count the rest."""
    more = Message("and_more", count=len(names) - most) if names[most:] else None
    return Message("some_of", names=tuple(names[:most]), more=more)
