"""Water Data downloads that were cut down to a few columns, or hold a code that decides the fit."""

import pytest

import peakshed

YEARS = range(2000, 2020)


def flow(year):
    return 1000 + 100 * (7 * year % 20)


def test_stages_are_told_from_flows_by_their_unit_alone(write):
    flows = "".join(f"{year}-03-01,{flow(year)},ft^3/s\n" for year in YEARS)
    stages = "".join(f"{year}-03-01,9.5,ft\n" for year in YEARS)
    fit = peakshed.frequency(write("peaks.csv", f"time,value,unit_of_measure\n{flows}{stages}"))
    assert list(fit.annual_peaks.peak_cfs.sort_values()) == sorted(map(flow, YEARS))


def test_the_high_peak_of_code_4_that_stops_the_fit_is_named(write):
    rows = "".join(f"{year},{flow(year)},{'LESSTHAN' * (year == 2002)}\n" for year in YEARS)
    with pytest.raises(peakshed.InputError, match=r"peak of 2002 is coded as less.*17C"):
        peakshed.frequency(write("peaks.csv", f"water_year,peak_cfs,codes\n{rows}"), bulletin="17b")
