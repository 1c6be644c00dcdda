"""How a named value is labelled, rounded and converted."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from hydrology_core.model.calculation import every_method
from hydrology_core.units import Units, in_units
from peakshed.model import columns
from peakshed.model.columns.units import printed_unit
from peakshed.report.blocks import Number, Span

NONE = "\N{EN DASH}"
_MOST_ACROSS = 8
# The values that are one of a few ids, and the ids that do not read as words.
_CHOSEN = ("reach_method", "tc_method", "kirpich_surface", "facility", "road_class")
_CHOICES = {"tr55": "TR-55", "faa": "FAA", "nrcs_lag": "NRCS lag", "kerby": "Kerby"}
_CHOICES |= {"kirpich": "Kirpich", "muskingum": "Muskingum", "muskingum_cunge": "Muskingum-Cunge"}
_FLOWS = ("_cfs", "_ac_ft")


def fixed(value: float, decimals: int, grouped: bool = True) -> Number:
    rounded = round(value, decimals) + 0.0  # never "-0"
    text = Number(f"{rounded:{',' * grouped}.{max(decimals, 0)}f}".replace("-", "−"))
    text.value = value
    return text


def significant(value: float, digits: int = 3, grouped: bool = True, whole: bool = True) -> Number:
    """With `whole`, no digit before the point is rounded away.

    >>> significant(12345.6), significant(12345.6, whole=False), significant(0.099996, 4)
    ('12,346', '12,300', '0.1000')
    """
    if not value:
        return fixed(0.0, 0)
    decimals = min(digits - 1 - int(f"{value:.{digits - 1}e}".partition("e")[2]), 12)
    return fixed(value, max(decimals, 0) if whole else decimals, grouped)


def exact(value: float, digits: int, grouped: bool = True) -> Number:
    """A value that was typed or published keeps its own digits. Any other is rounded.

    >>> exact(0.4, 4), exact(2.55323, 4), exact(1 / 3, 4)
    ('0.4', '2.55323', '0.3333')
    """
    short = f"{value:.6g}"
    if "e" not in short and math.isclose(float(short), value, rel_tol=1e-12):
        return fixed(value, len(short.partition(".")[2]), grouped)
    return significant(value, digits, grouped)


def flow(value: float) -> Number:
    """No method gives a flow or a volume to more than three figures."""
    return significant(value, whole=False) if abs(value) >= 0.001 else fixed(value, 3 * bool(value))


def bracketed(number: Number) -> Number:
    text = Number(f"({number})")
    text.value = number.value
    return text


def as_printed(number: str) -> float:
    return float(number.replace(",", "").replace("−", "-"))


def years(period: float) -> str:
    return f"{period:g}-yr"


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


@dataclass(frozen=True)
class ReportUnits:
    """Writes values, which are stored in US units, in the report's units."""

    system: Units

    def factor(self, name: str) -> float:
        return _factor(name, self.system)

    def unit(self, name: str) -> str:
        return printed_unit(name, self.system)

    def number(self, name: str, value: Any, digits: int = 3) -> str:
        if value is None:
            return NONE
        if isinstance(value, str):
            if name == "design_method":
                return method_title(value)
            return _CHOICES.get(value, value.replace("_", " ")) if name in _CHOSEN else value
        if isinstance(value, bool):
            return "yes" if value else "no"
        value *= self.factor(name)
        if name.endswith(("_lon", "_lat", "_x", "_y")) and name != "reach_x":
            return fixed(value, 5 if abs(value) <= 360 else 1, grouped=False)
        if "elevation" in name or "stage" in name:
            return fixed(value, 2 if "stage" in name else 1)
        if name.endswith(_FLOWS):
            return flow(value)
        if digits == 3 and (decimals := columns.describe(name).decimals) is not None:
            return fixed(value, decimals)
        number = exact(value, digits)
        converted = self.factor(name) != 1 and len(number.replace(".", "").strip("0")) > 4
        return significant(value, digits) if converted else number

    def amount(self, name: str, value: Any, digits: int = 3) -> str:
        """The number with its unit."""
        unit = self.unit(name) if value is not None else ""
        return f"{self.number(name, value, digits)}\N{NO-BREAK SPACE}{unit}".strip()

    def heading(self, name: str, words: str = "") -> str:
        unit = self.unit(name)
        return (words or label(name)) + (f", {unit}" if unit else "")


def label(name: str) -> str:
    """A name's plain label, or that of its group if it shares a line of the worksheet."""
    return columns.describe(name).group or columns.label(name)


def method_title(method: str, equation: str = "") -> str:
    """A method in words, for results that hold only its name."""
    spec = every_method().get(method)
    title = spec.title if spec else method.replace("_", " ").capitalize()
    return f"{title} ({equation.replace('_', ' ')})" if equation else title


def shares_a_line(name: str) -> bool:
    return bool(columns.describe(name).group)


@cache
def symbol(name: str) -> tuple[Span, ...]:
    """A name's symbol, as it stands in a line of text."""
    letter, _, index = columns.describe(name).symbol.partition("_")
    return (Span(letter, "symbol"), Span(index, "sub")) if index else (Span(letter, "symbol"),)


def has_symbol(name: str) -> bool:
    return bool(columns.describe(name).symbol)


@cache
def _factor(name: str, system: Units) -> float:
    return 1.0 if name.endswith("_csm_in") else in_units(name, system)[1]
