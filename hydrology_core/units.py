"""Exact conversion factors. The foot is the international foot."""

M_PER_FT = 0.3048
MM_PER_IN = 25.4
FT_PER_MI = 5280.0
FT2_PER_AC = 43_560.0
AC_PER_MI2 = 640.0
M2_PER_AC = FT2_PER_AC * M_PER_FT**2
KM2_PER_MI2 = AC_PER_MI2 * M2_PER_AC / 1e6
MIN_PER_DAY = 1440.0
