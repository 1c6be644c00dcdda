"""Flood frequency at a gage, by Bulletin 17B of 1982 or Bulletin 17C of 2018."""

from hydrology_core.frequency.bulletin_17b import fit_bulletin_17b
from hydrology_core.frequency.bulletin_17c import fit_bulletin_17c
from hydrology_core.frequency.curve import FrequencyCurve

__all__ = ["FrequencyCurve", "fit_bulletin_17b", "fit_bulletin_17c"]
