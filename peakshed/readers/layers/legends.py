"""Which legend a land cover map is in. NLCD's table is never applied to another legend's codes."""

import re
from collections.abc import Collection, Mapping

from gis.io.survey import Survey
from hydrology_core.runoff.land_cover import CoverClass
from hydrology_core.runoff.legends import NLCD_CODES, Legend, legends
from peakshed.errors import InputError
from peakshed.model.messages import Message, some_of

_ONLY_IN_NLCD_1992 = frozenset({32, 33, 61, 83, 84, 85, 91, 92})
_OPEN_WATER = 11
_LEAST_NLCD_ROWS = 8  # of a table that is taken to be for NLCD
_MOST_STRAY_SHARE = 0.25
_MOST_CODES_SHOWN = 12
_COLOUR_SLACK = 3
# These use the codes of a legend that ships, for other classes.
_OTHER_PRODUCTS = re.compile("globe.?land|(?<![a-z])glc|dynamic.?world|mcd12|cgls")


def is_for_nlcd(table: Mapping[str, CoverClass]) -> bool:
    """Whether a user's lookup table is one of NLCD's classes, and so serves every legend."""
    codes = {int(key) for key in table if key.isdecimal()} - {0}
    return len(codes) >= _LEAST_NLCD_ROWS and codes <= NLCD_CODES


def choose_legend(
    file: str, found: Survey, named: str | None, listed: Collection[str], notices: list[Message]
) -> Legend | None:
    """Recognise a map's legend, or take the one that is `named`. None stands for NLCD's.

    Args:
        file: What messages call the map.
        found: Its codes, which are whole numbers, and what it says of itself.
        named: The engineer's choice, if any.
        listed: The classes of the lookup table, which may have codes of its own beside NLCD's.
        notices: Gets what was decided, and how.

    Raises:
        InputError: The codes are not NLCD's, and nothing shows whose they are.
    """
    codes = set(map(int, found.values))
    shown = some_of([str(code) for code in sorted(codes)], _MOST_CODES_SHOWN)
    if named:
        legend = legends().get(named)
        known = {*legend.by_code, *legend.voids} if legend else NLCD_CODES
        title = legend.title if legend else "NLCD"
        if 2 * len(codes - known) > len(codes):
            notices.append(Message("legend_misfit", file=file, legend=title, codes=shown))
        elif legend:
            notices.append(Message("legend_named", file=file, legend=title))
        return legend
    foreign = codes - NLCD_CODES
    unlisted = {code for code in foreign if str(code) not in listed}
    if 2 * len(unlisted) < len(foreign):  # the profile has its own rows for this map
        return None
    fitting = [item for item in legends().values() if codes <= {*item.by_code, *item.voids}]
    fitting.sort(key=lambda item: len(item.classes))
    if codes and (recognised := _recognise(codes, found, fitting)):
        legend, evidence = recognised
        fix = Message("legend_guessed" if evidence.code == "by_codes" else "legend_shown")
        said = {"file": file, "legend": legend.title, "by": evidence, "fix": fix}
        notices.append(Message("legend_not_nlcd", **said))
        return legend
    if codes == {_OPEN_WATER}:
        notices.append(Message("all_open_water", file=file))
    # People burn a class or two of their own into NLCD, and type a wrong one into a polygon.
    is_slip = len(unlisted) == 1 < len(codes) and not (fitting and found.is_raster)
    is_few = len(unlisted) <= _MOST_STRAY_SHARE * len(codes) and not fitting
    if unlisted and (unlisted & _ONLY_IN_NLCD_1992 or not (is_slip or is_few)):
        raise InputError(Message("legend_unknown", file=file, codes=shown))
    return None


def _recognise(
    codes: set[int], found: Survey, fitting: list[Legend]
) -> tuple[Legend, Message] | None:
    """Find the legend, among those that hold all of the codes, by the best evidence there is."""
    for legend in fitting:
        if _has_colours(codes, found.colours, legend):
            return legend, Message("by_colours")
    # A map that was converted to NLCD's codes often keeps its old name and tags.
    may_be_nlcd = codes <= NLCD_CODES and "nlcd" in found.name + found.metadata
    for text, evidence in ((found.metadata, "by_metadata"), (found.name, "by_name")):
        for legend in fitting:
            if re.search(legend.words, text, re.MULTILINE) and not may_be_nlcd:
                return legend, Message(evidence)
    is_another = _OTHER_PRODUCTS.search(f"{found.name}\n{found.metadata}")
    for legend in fitting if codes - NLCD_CODES and not is_another else ():
        if _is_told_by(own_codes := codes - {*legend.voids}, legend):
            read = [f"{code} as {legend.by_code[code].name.lower()}" for code in sorted(own_codes)]
            return legend, Message("by_codes", codes=some_of(read, _MOST_CODES_SHOWN))
    own = (legend for legend in fitting if legend.crs and legend.crs in found.crs)
    return next(((legend, Message("by_crs")) for legend in own), None)


def _has_colours(codes: set[int], colours: Mapping[int, str], legend: Legend) -> bool:
    """Whether most of the codes in use have the legend's own colours."""

    def is_same(code: int) -> bool:
        own, its = bytes.fromhex(colours[code]), bytes.fromhex(legend.by_code[code].colour)
        return all(abs(a - b) <= _COLOUR_SLACK for a, b in zip(own, its, strict=True))

    coloured = [
        c for c in codes & colours.keys() & legend.by_code.keys() if legend.by_code[c].colour
    ]
    return 2 * sum(map(is_same, coloured)) > len(coloured)


def _is_told_by(codes: set[int], legend: Legend) -> bool:
    """Whether codes that fit a legend are also unlike those that people give their own classes."""
    is_count = codes == set(range(1, len(codes) + 1))
    if not codes or is_count or any(legend.by_code[code].rare for code in codes):
        return False
    if all(legend.by_code[code].also == code for code in codes):
        return len(codes) > 1
    is_wide = len(legend.classes) > len(NLCD_CODES)  # so that a few codes may fit it by chance
    has_telltale = not legend.telltales or bool(codes & {*legend.telltales})
    return has_telltale and len(codes) >= (3 if is_wide else 2 if legend.telltales else 1)
