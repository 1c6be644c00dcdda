"""What a reviewer needs beside the flows: rainfall, sources, routing, and plain words."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import peakshed
from tests.support import SAMPLE, read_csv
from tests.support.report_reading import Page, number, pdf_pages, rounds_to

RAINFALL = SAMPLE / "rainfall_illustrative.csv"
SMALL = {"outlet_id": "A", "area_ac": 40, "tc_min": 20, "design_return_period_yr": 10}
UNIT_TIMES = [*np.arange(20) / 10, *np.arange(10, 21) / 5, 4.5, 5]
UNIT_FLOWS = [0, 0.03, 0.1, 0.19, 0.31, 0.47, 0.66, 0.82, 0.93, 0.99, 1, 0.99, 0.93, 0.86, 0.78]
UNIT_FLOWS += [0.68, 0.56, 0.46, 0.39, 0.33, 0.28, 0.207, 0.147, 0.107, 0.077, 0.055, 0.04, 0.029]
UNIT_FLOWS += [0.021, 0.015, 0.011, 0.005, 0]


def typed(out, rows, **settings):
    peakshed.peaks(pd.DataFrame(rows), out=out, **{"rainfall": RAINFALL, **settings})
    return Page(out / "report.html")


def records(page, sheet, outlet=None):
    tables = (table["rows"] for table in page.of(sheet, outlet))
    rows = ((headings, row) for headings, *rows in tables for row in rows if len(row) > 1)
    return [dict(zip(headings, row, strict=True)) for headings, row in rows]


def column(rows, heading):
    return np.array([number(row[heading]) for row in rows])


def test_the_routed_design_flow_follows_from_the_printed_numbers(folder, page):
    """By NEH 630's table 16-1 and a level pool, with nothing of Peakshed's."""
    [part] = [row for row in records(page, "Subbasins") if row["Outlet"] == "Hollow, proposed"]
    area, cn, tc, step = (number(part[name]) for name in ("Area, ac", "CN", "Tc, min", "Step, min"))
    [day] = [row for row in records(page, "Rainfall") if row["Duration"] == "24 h"]
    storm, pond = records(page, "Storm"), records(page, "Ponds")
    times = np.arange(0, 1441, step)
    shares = np.interp(times / 60, column(storm, "Time, h"), column(storm, "Share"))
    held = 1000 / cn - 10
    surplus = np.maximum(number(day["50-yr, in"]) * shares - 0.2 * held, 0)
    rise = step / 2 + 0.6 * tc
    shape = np.interp(times / rise, UNIT_TIMES, UNIT_FLOWS)
    unit = number(part["Peak rate factor"]) * area / 640 / (rise / 60) * shape
    inflow = np.convolve(np.diff(surplus**2 / (surplus + held)), unit)
    storage, outflow = column(pond, "Storage, ac-ft") * 43560, column(pond, "Outflow, cfs")
    stored = peak = 0.0
    for flow in np.interp(np.arange(0, 900, 0.1), np.arange(inflow.size) * step, inflow):
        peak = max(peak, out := np.interp(stored, storage, outflow))
        stored += (flow - out) * 6
    [hollow] = [
        o
        for o in json.loads((folder / "results.json").read_bytes())["outlets"]
        if o["outlet_id"] == "Hollow"
    ]
    design = hollow["scenarios"]["proposed"]["design"]
    assert design["method"] == "routed"
    assert peak == approx(design["peak_cfs"], rel=0.01)
    [printed] = re.findall(r"The openings pass ([\d.]+) cfs", page.text)
    assert number(printed) == approx(design["peak_cfs"], rel=0.01)
    # The sample's pond table has a 30 in orifice on the floor, and a 6 ft weir at 3 ft.
    works = [row[1:4] for row in page.rows("Outlet works")]
    assert works == [["0.00", "2.5", "\N{EN DASH}"], ["3.00", "\N{EN DASH}", "6"]]


def test_each_part_of_a_channel_can_be_timed_again(page):
    rows = records(page, "Segments", "Gap")
    length, slope, n, radius = (column(rows, name) for name in ("L, ft", "s, ft/ft", "n", "r, ft"))
    minutes = length / (60 * 1.49 * radius ** (2 / 3) * slope**0.5 / n)
    assert len(rows) > 1 and minutes == approx(column(rows, "Tt, min"), rel=2e-3)


@pytest.mark.parametrize("storm", ["type-iii", "balanced", "own"])
def test_a_unit_hydrographs_peak_is_printed_as_a_sum(tmp_path, write, storm):
    if storm == "own":
        storm = write("own.csv", "time_hr,depth_fraction\n0,0\n10,0.2\n12,0.7\n24,1\n")
    rows = [{**SMALL, "curve_number": 80, "design_method": "nrcs_uh", "design_reason": "Asked."}]
    page = typed(tmp_path / "out", rows, storm=storm, return_periods=[10])
    *terms, rest, total = records(page, "Convolution")
    products = column(terms, "Excess, in") * column(terms, "Ordinate, cfs/in")
    [basin] = read_csv(tmp_path / "out" / "basins.csv")
    assert products.sum() + number(rest["Flow, cfs"]) == approx(
        float(basin["design_peak_cfs"]), rel=1e-3
    )
    assert number(total["Flow, cfs"]) == approx(float(basin["design_peak_cfs"]), rel=1e-3)
    assert any(caption.startswith("Hyetograph of the 10-year") for _, caption in page.figures)


def test_the_rainfall_table_is_the_one_given_but_where_the_manual_rules(tmp_path, write):
    table = write("rain.csv", "duration_min,10\n5,0.5\n60,2.25\n1440,4.6\n")
    rows = [
        {**SMALL, "runoff_c": 0.4},
        {**SMALL, "outlet_id": "B", "runoff_c": 0.4, "county": "Campbell"},
    ]
    page = typed(tmp_path / "out", rows, rainfall=table, profile="tdot", return_periods=[10])
    own, county = ([row[::2] for row in one["rows"][1:]] for one in page.of("Rainfall"))
    assert own == [["5 min", "0.50"], ["1 h", "2.25"], ["24 h", "4.60"]]
    assert county == [*own[:2], ["24 h", "4.55"]]  # TDOT table 4A-7
    assert "Point rainfall at B" in page.text


@pytest.mark.parametrize(
    ("profile", "table"),
    [("tdot", "TDOT table 4-2"), ("fdot", "FDOT table T-4"), ("nashville", "Nashville table 2-3")],
)
def test_each_cn_and_c_names_its_table(tmp_path, profile, table):
    lines = [{"cover": "woods_good"}, {"cover": "woods_good", "curve_number": 61, "runoff_c": 0.3}]
    subareas = pd.DataFrame(
        [{"outlet_id": "A", "area_ac": 20, "soil": "B", **one} for one in lines]
    )
    page = typed(tmp_path, [SMALL], profile=profile, subareas=subareas, return_periods=[10])
    sources = dict(
        re.findall(r"(\(\d\)) ([^\n]*?)\.(?= \(\d|\n)", page.text.partition("Sources. ")[2])
    )
    listed, own = ((sources[row[5]], sources[row[8]]) for row in page.rows("Cover")[:2])
    assert ("T-7" if profile == "fdot" else "TR-55 table 2-2") in listed[0] and table in listed[1]
    assert own == ("The engineer's own table",) * 2


def test_a_cover_with_no_roughness_cites_no_table_of_the_engineers(data, tmp_path):
    folder, outlet = data / "shoal_creek", pd.DataFrame({"x": [620_180], "y": [3_348_913]})
    maps = {"land_cover": folder / "nlcd.tif", "set": {"soil_group": "C"}, "engine": "native"}
    rain = {"rainfall": folder / "rainfall_5min_to_24h.csv", "return_periods": [10]}
    peakshed.run(dem=folder / "dem_10m.tif", outlets=outlet, out=tmp_path, **maps, **rain)
    text = (tmp_path / "report.html").read_text("utf-8")
    assert "by the cover along it, from TR-55 table 3-1." in text


def test_each_roughness_names_its_source(page):
    said = re.findall(r"Manning's n\. (.*)", page.text)
    assert len(said) >= 6
    assert all(
        re.search(r"Sheet flow: .*table \d.*Channel flow: .*(table|equation)", s) for s in said
    )


def test_a_calibration_is_printed_with_its_misfit(tmp_path):
    rows = [
        {"outlet_id": "A", "area_ac": 300, "curve_number": 70, "tc_min": 40, "downstream_id": "B"},
        {"outlet_id": "B", "local_area_ac": 400, "local_curve_number": 68, "local_tc_min": 50},
    ]
    rows[0]["reach_time_min"] = 10
    page = typed(tmp_path, rows, calibrate="recommended", calibrate_at="B", return_periods=[10, 50])
    stored = read_csv(tmp_path / "calibration.csv")
    printed = [row[2:] for row in page.rows("Calibration")]
    for name in ("target_cfs", "calibrated_cfs"):
        flows = [float(row[name]) for row in stored]
        assert any(all(map(rounds_to, flows, cells)) for cells in printed if cells[0][0].isdigit())
    assert "Calibration at B" in page.text and "CN before calibration" in page.text


def test_no_programmers_name_is_printed(folder, whole):
    printed, files = "".join(pdf_pages(folder / "report.pdf")), {f.name for f in SAMPLE.iterdir()}
    names = set(re.findall(r"\S*\w_\w\S*|(?<!\S)--[a-z]\S*|\S*\^\S*", printed))
    names |= set(re.findall(r"\w+_\w+(?:\.[a-z]+)?", whole.text))
    assert [name for name in names if not name.endswith((*files,))] == []
    assert {"math", "mfrac", "msup", "msqrt"} <= whole.tags
    assert "Professional engineer's seal" in printed


def test_no_text_is_read_as_typst(tmp_path):
    ids = [
        '#panic("x")',
        "$x^2$ *b* _i_",
        '#read("report.typ")',
        "<summary> @record",
        "]) \\ // `r`",
    ]
    ids += ["= - + /* ~", "Река Ποτάμι", "נהר", "Sông Đà", "川", "W" * 200]
    rows = [{**SMALL, "outlet_id": name, "runoff_c": 0.4} for name in ids]
    title = '#import "@preview/x:0.1.0": * #(1/0)'
    typed(
        tmp_path, rows, title=title, designer="#h(1fr)", return_periods=[10], methods=["rational"]
    )
    pages = pdf_pages(tmp_path / "report.pdf")
    text = " ".join("".join(pages).split())
    assert [
        one for one in (title, "#h(1fr)", *ids[:7], "Sông Đà", "[U+5DDD]") if one not in text
    ] == []
    assert set("נהר") <= set(text) and text.count("W") >= 400


def test_a_long_word_is_copied_from_the_pdf_as_it_was_typed(tmp_path):
    address = "https://example.org/manuals/drainage/chapter-4.pdf"
    rows = [{**SMALL, "outlet_id": address, "runoff_c": 0.4}]
    typed(tmp_path, rows, title=address, location=address * 4, return_periods=[10])
    pages = pdf_pages(tmp_path / "report.pdf", "-raw")
    assert "\N{ZERO WIDTH SPACE}" not in "".join(pages) and address in pages[0].split()
    assert address * 4 in "".join(pages[0].split())  # wrapped, and none of it off the page


def test_a_report_in_batches_has_the_same_pages(tmp_path, monkeypatch):
    rows = [{**SMALL, "outlet_id": name, "runoff_c": 0.4} for name in "ABCDE"]
    typed(tmp_path, rows, return_periods=[10])
    monkeypatch.setattr("peakshed.report.render.pdf._BATCH", 2)
    peakshed.write_report(tmp_path, out=tmp_path / "again")
    once, again = (pdf_pages(folder / "report.pdf") for folder in (tmp_path, tmp_path / "again"))
    assert [text.split() for text in again] == [text.split() for text in once]


def test_a_step_that_holds_in_some_parts_of_a_channel_names_them(page):
    """Where n was raised to keep the flow critical, the table's Froude number is 1."""
    critical = [row["Segment"] for row in records(page, "Segments", "Town") if row["Fr"] == "1"]
    assert f"Froude number is 1; in {', '.join(critical)} only" in page.text
