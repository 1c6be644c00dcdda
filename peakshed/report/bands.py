"""Saying what the band around a flow covers, wherever one is shown."""

from collections.abc import Iterable

from hydrology_core.profiles.rainfall import BOUNDS_MEANING
from peakshed.model.document import Peak


def band_name(meaning: str) -> str:
    """Name a band. One from the rainfall's bounds is far narrower than the method's error."""
    return "Rainfall-only band" if meaning == BOUNDS_MEANING else "Error band"


def band_sentence(meaning: str) -> str:
    """Say what a band spans, and what it leaves out.

    >>> band_sentence("one standard error, 40 %")
    'The band spans one standard error, 40 %.'
    """
    more = " It leaves out the error in C, CN, Tc and the method itself."
    return f"The band spans {meaning.rstrip('.')}.{more * (meaning == BOUNDS_MEANING)}"


def band_note(peaks: Iterable[Peak], period: float) -> str:
    """Describe the band of one method's peaks. If it varies, it is that of the storm `period`."""
    meanings = {peak["return_period_yr"]: peak["band"] for peak in peaks if "band" in peak}
    if len(set(meanings.values())) <= 1:
        return "".join(map(band_sentence, set(meanings.values())))
    period = period if period in meanings else max(meanings)
    return band_sentence(f"{meanings[period].rstrip('.')} in the {period:g}-year storm")
