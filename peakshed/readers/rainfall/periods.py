"""How a rainfall table says how rare each value is: by return period, or by annual chance."""

import re
from collections.abc import Mapping
from typing import Literal, NamedTuple

TIME_UNIT = r"(m|mins?|minutes?|h|hrs?|hours?|d|days?)"
CHANCE_WORDS = re.compile(r"(?<![a-z])(aep|ace)(?![a-z])|exceed[ae]nce|chance|probab")

_NUMBER = r"(\d+(?:[.,]\d+)?|\.\d+)"
_PERCENT = r"[ _(-]*(?:%|pct|percent)\)?"
_CHANCE = r"(?:aep|ace|(?:annual[ _-])?(?:chance|exceed[ae]nce(?:[ _-]probability)?|probability))"
_REST = r"([ _(-].*)?"
_FORMS = {
    "percent": re.compile(rf"(?:(?:{_CHANCE}|p)[ _=:]*)?{_NUMBER}{_PERCENT}(?:{_CHANCE})?{_REST}"),
    "years": re.compile(rf"(?:'?1 ?(?:/|:|in) ?|[tpq] ?){_NUMBER}[ _-]*(?:y|yrs?|years?)?{_REST}"),
    "chance": re.compile(rf"{_CHANCE}[ _=:]*{_NUMBER}{_REST}"),
    "chance after": re.compile(rf"{_NUMBER}[ _-]*{_CHANCE}{_REST}"),
    "years after": re.compile(rf"{_NUMBER}[ _-]*(?:y|yrs?|years?){_REST}"),
    "bare": re.compile(rf"{_NUMBER}([ _(].*)?"),
}
_PERCENT_TOO = re.compile(_NUMBER + _PERCENT)
_YEARS_TOO = re.compile(rf"{_NUMBER}[ _-]*(?:y|yrs?|years?)\b")
_SAYS_PERCENT = re.compile(r"(?<!\d)(?<!\d )(%|pct|percent)")  # unlike "90 % confidence"
# How far a chance and a return period may differ: 39 % is the 2-year rain of a partial series.
_SERIES_GAP_YR, _ROUNDING = 0.6, 0.03

Kind = Literal["years", "percent", "chance", "bare"]
_KINDS: dict[str, Kind] = {"percent": "percent", "years": "years", "chance": "chance"}


class Rarity(NamedTuple):
    """A heading's number. A `chance` may be a percent or a fraction, and a `bare` one anything."""

    number: float
    kind: Kind


class Period(NamedTuple):
    years: float
    is_chance: bool


def rarity(heading: str) -> Rarity | None:
    """Read a heading, or give None if it is neither a return period nor a chance.

    >>> [tuple(rarity(text)) for text in ("0.2% AEP", "100-yr (1%)", "1 in 50", "10")]
    [(0.2, 'percent'), (100.0, 'years'), (50.0, 'years'), (10.0, 'bare')]
    >>> rarity("15 min"), rarity("100-yr +20%")
    (None, None)
    """
    text = re.sub(r"(?<=\d)[,. ](?=000\b)", "", heading.casefold())
    for form, pattern in _FORMS.items():
        if match := pattern.fullmatch(text):
            found = Rarity(_number(match[1]), _KINDS.get(form.split()[0], "bare"))
            return _with_rest(found, match[2] or "")
    return None


def return_periods(
    found: Mapping[str, Rarity], described: str, trend: float
) -> dict[str, Period | None]:
    """Give each heading's return period in years, or None where that is not clear.

    Args:
        found: A table's headings of rarity.
        described: Its title and its other headings, in lower case.
        trend: Above 0 if the rainfall rises with the headings' numbers, and below 0 if it falls.
    """
    open_numbers = [item.number for item in found.values() if item.kind in ("bare", "chance")]
    kinds = {item.kind for item in found.values()}
    says_chance = bool(CHANCE_WORDS.search(described))
    says_percent = bool(_SAYS_PERCENT.search(described))
    in_percent = says_percent or max(open_numbers, default=0) >= 1
    if trend:
        are_chances = trend < 0 and (says_chance or says_percent or not in_percent)
    else:
        are_chances = says_chance and (says_percent or not in_percent)

    def years(number: float, kind: Kind) -> Period | None:
        if kind == "bare" and (kinds & {"percent", "chance"} or (says_chance and not trend)):
            if not are_chances:
                return None
        elif kind == "years" or (kind == "bare" and not are_chances):
            return Period(number, False) if number >= 1 else None
        percent = number if kind == "percent" or in_percent else 100 * number
        return Period(float(f"{100 / percent:.3g}"), True) if percent <= 100 else None

    return {heading: years(*item) for heading, item in found.items()}


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _with_rest(found: Rarity, rest: str) -> Rarity | None:
    """What follows may repeat the rarity in the other form. Then the years are taken."""
    if not 0 < found.number < 1e6 or re.match(rf"[ _(-]*{TIME_UNIT}\b", rest):
        return None
    in_percent, in_years = _PERCENT_TOO.search(rest), _YEARS_TOO.search(rest)
    if found.kind in ("percent", "chance") and in_years:
        years = _number(in_years[1])
        percent = found.number if found.kind == "percent" else 100 / (years or 1)
    elif found.kind in ("years", "bare") and in_percent and "+" not in rest:
        years, percent = found.number, _number(in_percent[1])
    else:
        return None if "%" in rest or re.match(r" \d", rest) else found
    agrees = percent and abs(100 / percent - years) <= _SERIES_GAP_YR + _ROUNDING * years
    return Rarity(years, "years") if agrees else None
