"""Gage records with their qualifiers, in USGS's old and new forms."""

import random
from contextlib import suppress

import pytest
from pytest import approx

import peakshed
from peakshed.model.settings.gages import GageSettings
from peakshed.readers.gages.fit import fit_gage
from tests.peakshed.readers.gages import forms
from tests.peakshed.readers.gages.forms import (
    PLAIN,
    as_csv,
    as_json,
    item,
    items,
    rdb,
    uses,
    warned,
)

BOTH = pytest.mark.parametrize("bulletin", ["17b", "17c"])


@pytest.fixture
def fit(write):
    return lambda text, **more: peakshed.frequency(write("gage.txt", text), regional_skew=0, **more)


@pytest.mark.parametrize("codes", ["E", "2,E", "2E", "D", "Bd,Bm,F,R", "9"])
def test_codes_that_change_nothing(fit, codes):
    results = fit(rdb(codes={1999: codes}))
    assert (results.frequency.peak_cfs[0], results.warnings) == (approx(1000), [])


@pytest.mark.parametrize(
    ("codes", "name"), [("X", "X"), ("2Z", "Z"), ("ICE", "ICE"), ("2, odd", "odd")]
)
def test_an_unknown_code_is_named_and_its_peak_kept(fit, codes, name):
    results = fit(rdb(codes={1999: codes}))
    assert results.frequency.peak_cfs[0] == approx(1000)
    assert (
        warned(results) == ["unknown_peak_code"] and f"{name} means (1999)" in results.warnings[0]
    )


@BOTH
@pytest.mark.parametrize("flow", [0, 100, 1000, 1700])
@pytest.mark.parametrize("start", [None, 1900])
def test_a_small_historic_peak_is_left_out(fit, bulletin, flow, start):
    settings = {"bulletin": bulletin, "historic_start": start}
    results = fit(rdb(("1931-04-10", flow, "7", 1850)), **settings)
    without = fit(rdb(), **settings).frequency.peak_cfs
    assert list(results.frequency.peak_cfs) == approx(list(without), rel=5e-3 if start else 1e-9)
    assert "not among the largest, is left out (1931)" in results.warnings[0]


@BOTH
def test_a_small_historic_peak_does_not_lower_the_threshold_of_a_large_one(fit, bulletin):
    large = ("1927-04-10", 9000, "7", "")
    results = fit(rdb(large, ("1931-04-10", 700, "7", "")), bulletin=bulletin)
    alone = fit(rdb(large), bulletin=bulletin)
    assert results.frequency.peak_cfs[5] == approx(alone.frequency.peak_cfs[5], rel=5e-3)
    assert uses(results)[1927] == "historic"


@BOTH
@pytest.mark.parametrize(
    "form",
    [
        as_json,
        as_csv,
        lambda rows: as_csv(rows, str),
        lambda rows: as_csv(rows).replace(",value,", ",peak_cfs,"),
        lambda rows: as_csv(rows).replace(",000", ","),
        lambda rows: as_csv(rows).replace("water_year", "unused"),
    ],
)
def test_water_data_gives_what_the_old_form_does(fit, form, bulletin):
    words = {1993: ["LESSTHAN"], 1999: ["ESTIMATED", "REGULATED"], 2001: ["URBAN"]}
    extra = item(1927, 9000, ["HISTORIC"], peak_since=1902), item(1980, 50_000, ["DAMFAILURE"])
    new = fit(form(items(*extra, qualifiers=words)), bulletin=bulletin)
    rows = ("1927-03-01", 9000, "7", 1902), ("1980-03-01", 50_000, "3", "")
    old = fit(rdb(*rows, codes={1993: "4", 1999: "2,6", 2001: "C"}), bulletin=bulletin)
    assert new.annual_peaks.equals(old.annual_peaks) and new.frequency.equals(old.frequency)
    assert new.warnings == old.warnings and warned(new)[:3] == [
        "peaks_left_out",
        "regulated",
        "urbanized",
    ]
    assert (new.fit.site, new.fit.place) == ("03431000", (-86.8, 36.1))


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (as_json(items(), links=[{"rel": "next", "href": "page 2"}]), "peaks_in_pages"),
        (as_csv(items()).replace("qualifier", "other"), "qualifiers_missing"),
        (as_json(items(item(1999, 20))), "larger_peak_kept"),
        (as_json(items(item(1980, 9, parameter_code="00065"))), "peaks_left_out"),
        (as_json(items(qualifiers={1999: ["PROVISIONAL"]})), "unknown_peak_code"),
        (
            PLAIN.replace("cfs", "cfs,flags").replace("3200", "3200,REGULATED"),
            "codes_column_unread",
        ),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_nothing_of_water_data_is_dropped_in_silence(fit, text, code):
    results = fit(text)
    assert (results.frequency.peak_cfs[0], warned(results)) == (approx(1000), [code])


def test_water_data_in_cubic_metres(fit):
    rows = [item(y, q * 0.3048**3, unit_of_measure="m^3/s") for y, q in forms.RECORD.items()]
    assert fit(as_json(rows)).frequency.peak_cfs[0] == approx(1000)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (as_json([]), "holds no peaks"),
        (as_json(items())[:900], "not valid JSON"),
        ('{"code": "NotFound"}', "not a list of peaks"),
        ('{"a":' * 5000, "not a list of peaks"),
        (as_json(items()[:5]), "only stages"),
        (as_json([row | {"statistic_id": "00003"} for row in items()]), "not annual peaks"),
        (as_json(items(item(1980, 5, unit_of_measure="Mgal/d"))), "its unit, Mgal/d"),
        (as_json(items(item(1980, 5, monitoring_location_id="USGS-1"))), "holds 2 gages"),
        (PLAIN + "199,700", "199 is too early"),
        ("year,low_cfs,high_cfs\n1990,9,5", "line 2: its interval must give the lower flow first"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_an_unusable_download_is_explained(fit, text, message):
    with pytest.raises(peakshed.InputError, match=f"gage.txt.*{message}"):
        fit(text)


def test_a_gage_is_chosen_from_a_file_of_several(fit):
    text = forms.watstore() + forms.watstore("03432000").replace("  3200", " 32000")
    assert fit(text, gage_id="3431000").frequency.peak_cfs[0] == approx(1000)
    assert fit(text, gage_id="USGS-03432000").annual_peaks.peak_cfs.max() == 32_000
    with pytest.raises(peakshed.InputError, match="nothing for gage 5"):
        fit(text, gage_id="5")


@pytest.mark.parametrize(
    ("rise", "codes"), [(60, ["peaks_rising"]), (-40, ["peaks_falling"]), (2, [])]
)
def test_a_trend_warns_if_it_is_large_enough_to_matter(fit, rise, codes):
    rows = (f"{1980 + n},{1500 + rise * (n + n * 7 % 5)}\n" for n in range(20))
    results = fit("year,peak_cfs\n" + "".join(rows))
    assert [code for code in warned(results) if code.startswith("peaks_")] == codes


DAMAGE = [
    "",
    "\n",
    ",",
    "\t",
    " ",
    '"',
    "-",
    "0",
    "7",
    "e999",
    "nan",
    "inf",
    "²",
    "{",
    "[]",
    "\x00",
]
SAMPLES = {
    "rdb": rdb(("1927-00-00", 9000, "7,Bm", 1902), codes={1993: "4", 1999: "8"}),
    "watstore": forms.watstore(),
    "json": as_json(items(item(1927, 9000, ["HISTORIC"], peak_since=1902))),
    "csv": as_csv(items(item(1927, 9000, ["HISTORIC"]))),
    "intervals": "year,low_cfs,high_cfs\n1989,0,700\n"
    + "".join(f"{year},{peak},{peak}\n" for year, peak in forms.RECORD.items()),
    "thresholds": forms.THRESHOLDS,
    "psf": forms.PSF,
}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_gives_a_curve_or_a_clear_error(write, name):
    draw, fitted, whole = random.Random(name), 0, write("whole.txt", rdb())
    for _ in range(80):
        text = SAMPLES[name]
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(text) + 1)
            text = text[:at] + draw.choice(DAMAGE) + text[at + draw.choice([0, 0, 1, 4, 30]) :]
        file, settings = write("damaged.txt", text), {"bulletin": draw.choice(["17b", "17c"])}
        if name in ("thresholds", "psf"):
            file, settings = whole, {"thresholds": file}
        with suppress(peakshed.InputError):
            curve = fit_gage(file, GageSettings(**settings)).curve
            lower, upper = curve.limits_cfs(100)
            assert 0 < lower < curve.peak_cfs(100) < upper, text
            fitted += 1
    assert 0 < fitted < 80
