"""The calculation package, read as its reviewer reads it."""

import hashlib
import json
import re
import shlex
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS
from pytest import approx

import peakshed
from peakshed.report.blocks import plain
from peakshed.report.figures.geography import Geography
from peakshed.report.working import parse, solve
from tests.support import (
    BOOK_OUTLET,
    BOOK_TRANSFORM,
    FT,
    ROOT,
    SAMPLE,
    cli,
    coarse_book,
    read_csv,
    write_raster,
)
from tests.support.report_reading import (
    PEOPLE,
    Page,
    calculate,
    chromium,
    number,
    pdf_pages,
    rounds_to,
)

RAINFALL = SAMPLE / "rainfall_illustrative.csv"
BASIN = {
    **{"area_ac": 182.7, "curve_number": 72.4, "runoff_c": 0.43, "impervious_pct": 23.5},
    **{"flow_length_ft": 5310, "slope_10_85_ft_mi": 61.3, "basin_slope_pct": 4.2},
    **{"flow_path_slope_ft_ft": 0.0123, "storage_pct": 1.5, "lake_pct": 0.8, "urban_pct": 40},
    **{"sheet_length_ft": 100, "sheet_slope_ft_ft": 0.021, "sheet_n": 0.24},
    **{"shallow_length_ft": 1210, "shallow_slope_ft_ft": 0.017, "shallow_paved_pct": 35},
    **{"channel_length_ft": 4000, "channel_slope_ft_ft": 0.0087},
}


def typed(out, rows, **settings):
    peakshed.peaks(pd.DataFrame(rows), out=out, **{"rainfall": RAINFALL, **settings})
    return Page(out / "report.html")


def sheet_rows(folder, name):
    return list(openpyxl.load_workbook(folder / "report.xlsx")[name].values)[1:]


def outlets_of(page):
    ends = ("Design ", "Scenario: ", "Subbasins and", "Inputs, ")
    return [title for title in page.titles[1:] if not title.startswith(ends)]


def check_working(page):
    """Work every printed line again. Gives the peaks so found, by outlet and heading."""
    peaks = []
    for table in page.of("Working") + page.of("Tc"):
        for _, quantity, work, value, *_ in (row for row in table["rows"][1:] if len(row) > 1):
            if " = " in (work := work.partition("\t")[0]) and value:
                numbers = work.rpartition("= ")[2]
                assert rounds_to(calculate(numbers), value), (work, value)
                if quantity.startswith("Peak flow,"):
                    peaks.append((table["outlet"], table["heading"], value))
    for table in page.of("Equations"):
        for _, numbers, value, *_ in table["rows"][1:]:
            assert rounds_to(calculate(numbers), value), (numbers, value)
            peaks.append((table["outlet"], table["heading"], value))
    assert "do not give the stored result" not in page.text
    return peaks


def test_choices_are_given_in_words_and_the_engineers_text_as_it_is(tmp_path, page):
    assert "routed by Muskingum-Cunge" in page.text
    own = {"tc_method": "nrcs_lag", "facility": "storm_drain", "road": "old_mill"}
    shown = typed(tmp_path, [{"outlet_id": "A", **BASIN, **own}], profile="tdot").text
    assert all(f" {words}" in shown for words in ("NRCS lag", "storm drain", "old_mill"))


def test_the_printed_numbers_give_the_printed_peaks(folder, page, whole):
    worked = check_working(page)
    rows = [row for row in read_csv(folder / "peaks.csv") if row["recommended"] == "true"]
    assert len(rows) >= 36
    for row in (row for row in rows if row["method"] != "routed"):
        where = row["outlet_id"], f"Scenario: {row['scenario']}"
        own = [value for outlet, _, value in worked if outlet in where]
        assert any(rounds_to(float(row["peak_cfs"]), value) for value in own), row
    assert not any("TR-55 tabular" in heading for _, heading, _ in worked)
    worked = check_working(whole)
    for word in ("Rational", "TR-55 graphical", "TR-55 tabular", "rural", "urban"):
        assert any(word in heading for _, heading, _ in worked)


@pytest.mark.parametrize(
    ("profile", "values"),
    [
        ("generic", {"tc_method": "kirpich", "pond_pct": 2}),
        ("nashville", {"unconnected_pct": 30}),
        ("indot", {"region": "3", "usgs_region": "3", "tp40_rain_in": 3.05}),
        ("fdot", {"region": "A", "rainfall_zone": "1", "bdf": 4, "rain_2yr_2h_in": 2.6}),
    ],
)
def test_every_manual_prints_working_that_holds(tmp_path, profile, values):
    rows = [{"outlet_id": "A", **BASIN}, {"outlet_id": "B", **BASIN, "area_ac": 17.3}]
    assert (
        len(check_working(typed(tmp_path, rows, profile=profile, set=values, appendix=True))) >= 8
    )


@given(st.floats(41, 97), st.floats(0.5, 14), st.floats(0.01, 20))
def test_a_line_has_digits_enough_even_where_they_cancel(cn, rain, area):
    held = 1000 / cn - 10
    peak = area * max(rain - 0.2 * held, 0) ** 2 / (rain + 0.8 * held)
    step = parse("peak_cfs = a * max(p - 0.2 * s, 0)^2 / (p + 0.8 * s)")
    line = solve(step, {"a": area, "p": rain, "s": held, "peak_cfs": peak})
    assert rounds_to(calculate(plain(line.numbers())), line.result)
    assert rounds_to(peak, line.result)


def test_working_that_does_not_give_its_result_is_marked(tmp_path):
    typed(tmp_path, [{"outlet_id": "A", **BASIN}], methods=["rational"])
    stored = json.loads((tmp_path / "results.json").read_bytes())
    stored["outlets"][0]["peaks"][0]["peak_cfs"] *= 1.1
    (tmp_path / "results.json").write_text(json.dumps(stored))
    assert "do not give the stored result" in Page(peakshed.write_report(tmp_path)).text


def test_the_worksheets_add_up(folder, page):
    basins = {row["outlet_id"]: row for row in read_csv(folder / "basins.csv")}
    existing = [table for table in page.of("Cover") if "proposed" not in table["heading"]]
    assert [table["outlet"] for table in existing] == list(basins)
    for table in existing:
        headings, *rows, totals, [ratios] = table["rows"]
        pairs = zip(("CN", "C"), ("curve_number", "runoff_c"), ratios.split(" and "), strict=True)
        for sign, column, ratio in pairs:
            at = [headings.index(name) for name in (sign, "Area, ac", f"{sign} × area")]
            values, areas, products = np.array([[number(row[i]) for i in at] for row in rows]).T
            assert all(map(rounds_to, values * areas, [row[at[2]] for row in rows]))
            assert [areas.sum(), products.sum()] == approx([number(totals[i]) for i in at[1:]])
            *_, division, result = ratio.split(" = ")
            assert rounds_to(calculate(division), result)
            assert rounds_to(float(basins[table["outlet"]][column]), result)


def test_each_outlet_has_every_figure(page, whole):
    wanted = ("Drainage area", "Land cover", "Hydrologic soil", "Profile")
    for outlet in ("Driveway", "Hollow", "Branch", "Creek", "Gap", "Town"):
        captions = [caption for title, caption in page.figures if title == outlet]
        captions += [c for title, c in whole.figures if title == f"Other methods at {outlet}"]
        for start in (*wanted, "Flood frequency", "Hydrographs"):
            assert any(caption.startswith(start) for caption in captions), (outlet, start)
    assert ("Scenario: proposed", "Land cover, proposed.") in page.figures
    assert all(words in page.text for words in ("SR-63", "Jacksboro", *PEOPLE.values()))


def test_the_profile_marks_the_points_of_the_10_85_slope(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", coarse_book(), BOOK_TRANSFORM)
    basin = peakshed.delineate(dem, BOOK_OUTLET, out=tmp_path / "out", report=True).basins.iloc[0]
    page = Page(tmp_path / "out" / "report.html")
    low, high = (number(re.search(f"{at} %: ([\\d,.]+) ft", page.text)[1]) for at in (10, 85))
    # The first tenth of the path lies on the valley's floor, which rises 1 % from 200.1 m.
    assert low == approx((200.1 + 0.001 * basin.flow_length_ft * FT) / FT, abs=0.06)
    slope = (high - low) / (0.75 * basin.flow_length_ft) * 5280
    assert slope == approx(basin.slope_10_85_ft_mi, rel=0.003)
    assert not page.of("Peaks")


def test_maps_have_a_true_scale_and_north(folder):
    def view(code, bounds):
        return Geography(folder / "results.gpkg", CRS(code).to_wkt(), "us").view(bounds, 200, 100)

    # At 60 degrees north, a hundredth of a degree is 558 m across and 1,114 m high.
    degrees = view(4326, (10, 60, 10.01, 60.01))
    left, top, right, bottom = degrees.box((10, 60, 10.01, 60.01))
    sides = np.array([right - left, bottom - top]) * degrees.metres_per_point
    assert sides == approx([558, 1114], rel=0.002)
    # 200 km east of a UTM zone's middle, at latitude 45, true north is 1.8 degrees to the left.
    assert view(32617, (700e3, 4985e3, 701e3, 4986e3)).north == approx(-1.8, abs=0.02)


def test_chromium_shows_it_with_no_request_and_no_error(folder, tmp_path):
    control = tmp_path / "control.html"
    control.write_text('<img src="missing.png">')
    clipped = """[...document.querySelectorAll('.table, section, dd')]
        .filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.textContent.slice(0, 80))"""
    stray = """[...document.querySelectorAll('svg text')].filter(e => {
        const own = e.getBoundingClientRect(), all = e.ownerSVGElement.getBoundingClientRect();
        return own.left < all.left - 3 || own.right > all.right + 3 || own.bottom > all.bottom + 3;
    }).map(e => e.textContent)"""
    with chromium(tmp_path / "profile") as browser:
        asked, said = browser.open(control)
        assert len(asked) == 2 and said
        report = shutil.copy(folder / "report.html", tmp_path)
        assert browser.open(tmp_path / "report.html") == ([f"file://{report}"], [])
        assert browser.evaluate("document.querySelectorAll('svg image').length") > 18
        assert browser.evaluate(clipped) == browser.evaluate(stray) == []


def test_the_pdf_is_short_and_has_page_numbers_and_the_same_working(folder):
    pages = pdf_pages(folder / "report.pdf")
    design = pd.read_csv(folder / "basins.csv", index_col="outlet_id").design_peak_cfs
    for count, text in enumerate(pages, 1):
        assert re.search(rf"Page {count} of\s+{len(pages)}\b", text)
    assert all(words in pages[0] for words in PEOPLE.values())
    cited = re.findall(r"^ *(\w+) +p\.\s(\d+) +\d", pages[1], re.M)
    assert len(cited) == 6
    for outlet, start in cited:
        assert f"Outlet {outlet}" in pages[int(start) - 1]
        assert f"Outlet {outlet}" not in pages[int(start) - 2]
    assert len(pages) <= 30
    for outlet, start in cited:
        assert sum(f"Outlet {outlet}" in text.strip().rpartition("\n")[2] for text in pages) <= 4
        printed = re.search(r"Design flow, 50-yr.*\n\s*([\d,.]+)\scfs", pages[int(start) - 1])[1]
        assert rounds_to(design[outlet], printed)
    # The Rational method, as the page has it.
    text = "".join(pages)
    products = re.findall(r"\d+-yr +([\d.]+ × [\d.]+ × [\d.]+) +([\d,.]+)", text)
    assert len(products) >= 6
    assert all(rounds_to(calculate(numbers), value) for numbers, value in products)


def test_the_workbook_holds_the_tables_as_numbers(folder):
    sheets = pd.read_excel(folder / "report.xlsx", sheet_name=None)
    assert {"Summary", "Peaks", "CN", "C", "Tc", "Working", "Values", "Inputs"} <= sheets.keys()
    peaks = pd.read_csv(folder / "peaks.csv").query("recommended and scenario == 'existing'")
    expected = peaks[peaks.return_period_yr == 50].set_index("outlet_id").peak_cfs
    assert sheets["Summary"].set_index("Outlet")["50-yr cfs"].to_dict() == approx(
        expected.to_dict()
    )
    assert sheets["Summary"].Warnings.str.contains("over 500 cfs").sum() == 3


def test_a_rebuild_needs_no_inputs_and_gives_the_same_report(folder, tmp_path):
    done = cli("report", folder, "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "report.html").read_bytes() == (folder / "report.html").read_bytes()


def test_a_rebuild_of_some_outlets_in_si(folder, tmp_path):
    path = peakshed.write_report(folder, "Town,Driveway", out=tmp_path, units="si", checker="Ng")
    page = Page(path)
    assert outlets_of(page) == ["Driveway", "Town"]
    assert "2 of the study's 6" in page.text and "Checked by Ng" in page.text
    [summary] = page.of("Summary")
    row = dict(zip(*summary["rows"][:2], strict=True))
    basin = read_csv(folder / "basins.csv")[0]
    peaks = pd.read_csv(folder / "peaks.csv").query("recommended and scenario == 'existing'")
    [peak] = peaks.query("outlet_id == 'Driveway' and return_period_yr == 50").peak_cfs
    assert rounds_to(float(basin["area_ac"]) * 0.40468564, row["Area, ha"])
    assert rounds_to(peak * FT**3, row["50-yr\nm³/s"])
    assert "14.2 m³/s (500 cfs)" in page.text
    in_us_units = ("Working", "Tc", "Segments", "Equations", "Convolution")
    tables = [table for table in page.tables if table["sheet"] not in in_us_units]
    cells = {cell for table in tables for row in table["rows"] if len(row) > 1 for cell in row}
    assert not [cell for cell in cells if re.search(r"\b(ac|ft|cfs|mi²)$", cell)]
    assert check_working(page)


def test_the_record_repeats_the_run(tmp_path, write):
    basins = write("my basins.csv", pd.DataFrame([{"outlet_id": "A", **BASIN}]).to_csv(index=False))
    settings = {"profile": "tdot", "return_periods": [10, 50], "time_step": "3min", "title": "It's"}
    peakshed.peaks(
        basins, out=tmp_path / "out", rainfall=RAINFALL, set={"county": "Van Buren"}, **settings
    )
    page = Page(tmp_path / "out" / "report.html")
    hashes = {row[1]: row[3] for row in page.rows("Inputs")}
    assert hashes == {
        f.name: hashlib.sha256(f.read_bytes()).hexdigest() for f in (basins, RAINFALL)
    }
    assert f"by Peakshed {peakshed.__version__}" in page.text
    [[command]] = sheet_rows(tmp_path / "out", "Command")
    _, *arguments = shlex.split(command)
    assert cli(*arguments, cwd=tmp_path).returncode == 0
    assert read_csv(tmp_path / "repeated" / "peaks.csv") == read_csv(tmp_path / "out" / "peaks.csv")


def test_outlets_are_in_station_order_with_their_design_flow(tmp_path):
    rows = [{"outlet_id": name, **BASIN} for name in ("100+05", "Ditch", "9+50", "12+00")]
    rows[0]["curve_number"] = 120
    page = typed(tmp_path, rows, set={"design_return_period_yr": 25})
    headings, *lines = page.of("Summary")[0]["rows"]
    table = [dict(zip(headings, line, strict=True)) for line in lines if len(line) > 1]
    assert (
        [row["Outlet"] for row in table] == outlets_of(page) == ["9+50", "12+00", "100+05", "Ditch"]
    )
    assert table[0]["Design\nflow, cfs"] == table[0]["25-yr\ncfs"] != table[0]["50-yr\ncfs"]
    assert table[2]["Method"] == "Failed"
    assert re.search("Failed. .*curve_number", page.text)


def test_overrides_and_assumptions_are_shown(tmp_path):
    page = typed(tmp_path, [{"outlet_id": "A", **BASIN}, {"outlet_id": "B", **BASIN, "tc_min": 45}])
    rows = sheet_rows(tmp_path, "Values")
    own, changed = ({row[2]: row[3:] for row in rows if row[0] == name} for name in "AB")
    tc, _, origin = own["Time of concentration"]
    assert origin == "computed"
    assert changed["Time of concentration"] == (45, "min", f"overridden ({tc:.1f})")
    assert re.search(
        rf"Overridden: [^:]*time of concentration 45 min \(in place of {tc:.1f}\)", page.text
    )
    assert re.search("Assumed: [^:]*channel roughness ", page.text)
    assert own["Channel roughness"][2] == "assumed"


def test_a_curve_number_for_wet_ground_says_where_it_came_from(tmp_path):
    page = typed(
        tmp_path,
        [{"outlet_id": "A", **BASIN, "curve_number": 75}],
        set={"antecedent_moisture": "wet"},
        appendix=True,
    )
    lines = {tuple(row[2:4]) for row in page.rows("Working") if row[1:2] == ["Curve number, CN"]}
    assert lines == {("looked up for wet ground, from 75 for average", "88")}


def test_users_text_stays_text(tmp_path):
    texts = ['<script>alert("x")</script>', "=HYPERLINK(A1)", "{{ 7*7 }} &amp; (a\\b", "../x 河"]
    rows = [{"outlet_id": text, **BASIN} for text in texts]
    settings = {
        "title": "</title><img src=x>",
        "designer": "=1+1",
        "project": "a\x07\u202eb " * 300,
    }
    page = typed(tmp_path, rows, return_periods=[10], set={"county": "<i>@c"}, **settings)
    assert outlets_of(page) == texts and page.titles[0] == settings["title"]
    assert not {"script", "img", "i"} & page.tags
    html = (tmp_path / "report.html").read_text("utf-8")
    assert html.count("</title>") == 1 and "\u202e" not in html
    with zipfile.ZipFile(tmp_path / "report.xlsx") as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
    summary = openpyxl.load_workbook(tmp_path / "report.xlsx")["Summary"]
    assert [(cell.value, cell.data_type) for cell in summary["A"][1:]] == [(t, "s") for t in texts]
    printed = "".join(pdf_pages(tmp_path / "report.pdf"))
    assert all(text in printed for text in [*texts[:3], "[U+6CB3]"])


def test_a_large_study_gets_an_index_and_a_page_for_each_outlet(tmp_path):
    ids = ["a/b", "A/B", "CON", *(f"N{count}" for count in range(48))]
    quick = {"return_periods": [10], "methods": ["rational"]}
    rows = [{"outlet_id": name, "area_ac": 9, "runoff_c": 0.5, "tc_min": 12} for name in ids]
    index = typed(tmp_path, rows, **quick)
    links = [link for link in index.links if not link.startswith("#")]
    assert not outlets_of(index)
    assert [Page(tmp_path / link).titles for link in links] == [[name] for name in ids]
    for link in Page(tmp_path / links[1]).links:
        assert (tmp_path / "report_pages" / link.partition("#")[0]).is_file()
    assert len(outlets_of(typed(tmp_path, rows[:50], **quick))) == 50
    assert not (tmp_path / "report_pages").exists()


def test_a_very_large_run_leaves_the_pages_to_the_report_command(tmp_path, monkeypatch):
    monkeypatch.setattr("peakshed.report.files.RUN_MOST", 1)
    index = typed(tmp_path, [{"outlet_id": name, **BASIN} for name in "AB"])
    assert "peakshed report" in index.text and [
        row[0] for row in index.rows("Summary") if row[1:]
    ] == [
        "A",
        "B",
    ]
    assert not (tmp_path / "report.pdf").exists()
    assert outlets_of(Page(peakshed.write_report(tmp_path))) == ["A", "B"]


def test_typed_basins_are_reported_with_no_gis(tmp_path, write):
    basins = write("basins.csv", "outlet_id,area_ac,runoff_c,tc_min\nA,9,0.5,12\n")
    script = (
        "import sys, peakshed; peakshed.peaks(sys.argv[1], rainfall=sys.argv[2], out=sys.argv[3]);"
        "print({'gis', 'shapely', 'pyproj', 'pyogrio', 'rasterio'} & {*sys.modules})"
    )
    command = [sys.executable, "-c", script, basins, RAINFALL, tmp_path / "out"]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "set()\n"
    assert (tmp_path / "out" / "report.pdf").is_file()


def test_a_run_without_its_report_can_have_one_later(tmp_path):
    dem, out = write_raster(tmp_path / "dem.tif", coarse_book(), BOOK_TRANSFORM), tmp_path / "out"
    peakshed.delineate(dem, BOOK_OUTLET, out=out, report=False)
    assert not list(out.glob("report*"))
    assert "The terrain was not kept" in Page(peakshed.write_report(out)).text
    peakshed.delineate(dem, BOOK_OUTLET, out=out, report=False)
    assert not list(out.glob("report*"))


def test_limits_are_converted_from_their_bounds_and_never_from_their_words(tmp_path):
    typed(
        tmp_path, [{"outlet_id": "A", **BASIN}], profile="tdot", methods=["rational"], appendix=True
    )
    stored = json.loads((tmp_path / "results.json").read_bytes())
    [procedure] = [one for one in stored["procedures"] if "area_ac" in one["limits"]]
    assert procedure["bounds"]["area_ac"] == {"below": 100}  # TDOT's limit, in acres

    def printed():
        (tmp_path / "results.json").write_text(json.dumps(stored))
        path = peakshed.write_report(tmp_path, out=tmp_path / "si", units="si")
        return " ".join(Page(path).text.split())

    procedure["limits"]["area_ac"] = "less than 100"
    assert "under 40.47 ha: here" in printed()
    del procedure["bounds"]  # as in the files of earlier releases
    assert "less than 100 (ac): here" in printed()


def test_the_first_results_format_still_gives_a_report(tmp_path):
    shutil.copy(ROOT / "tests" / "data" / "first_results.json", tmp_path / "results.json")
    peaks = check_working(Page(peakshed.write_report(tmp_path)))
    assert ("A", "Regional regression (tn rural 2003)", "398") in peaks  # TDOT's rural example


@pytest.mark.parametrize(
    ("spoil", "options", "message"),
    [
        ({}, {"outlets": ["Holow"]}, "no outlet 'Holow'. Did you mean Hollow"),
        ({}, {"profile": "fdot"}, "profile: a report cannot change it"),
        ({}, {"units": "metric"}, "units"),
        ({"results.json": None}, {}, "has no results.json"),
        ({"results.json": b'{"format": "peaks'}, {}, r"results\.json: is damaged"),
        ({"results.gpkg": None}, {}, r"results\.gpkg: is missing"),
        ({"results.gpkg": b"x" * 200}, {}, r"results\.gpkg: is damaged"),
        ({"maps.npz": b"PK\x03\x04"}, {}, r"maps\.npz: is damaged"),
        ({"hydrographs.csv": b"outlet_id;scenario\n"}, {}, r"hydrographs\.csv: is damaged"),
    ],
)
def test_a_rebuild_that_cannot_be_made_says_why_and_loses_nothing(
    folder, tmp_path, spoil, options, message
):
    shutil.copytree(folder, out := tmp_path / "results")
    for name, content in spoil.items():
        (out / name).write_bytes(content) if content else (out / name).unlink()
    before = {file.name: file.read_bytes() for file in out.iterdir() if file.is_file()}
    with pytest.raises(peakshed.InputError, match=message):
        peakshed.write_report(out, **options)
    assert {file.name: file.read_bytes() for file in out.iterdir() if file.is_file()} == before
