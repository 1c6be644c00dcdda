"""Each kind of table, saved in each way that people save them, gives the clean file's result."""

import csv
import io

import openpyxl
import pytest
from pyproj import CRS
from pytest import approx

import peakshed
from peakshed.model.study import Study
from peakshed.readers import size_limits
from peakshed.readers.layers.lookups import read_cover_classes, read_soil_codes
from peakshed.readers.layers.outlets import read_outlets
from peakshed.readers.profiles import read_profile
from peakshed.readers.rainfall.rainfall import read_rainfall
from peakshed.readers.values import Vocabulary
from tests.support import SAMPLE

RAINFALL = SAMPLE / "rainfall_illustrative.csv"
FLOODS = [1250.5, 800, 2500, 400, 1000, 2000, 500, 1600, 625, 3200]


def basins(path):
    found = peakshed.peaks(path, rainfall=RAINFALL, return_periods=2, methods="rational").basins
    return found[["outlet_id", "area_ac", "runoff_c", "tc_min"]].to_numpy().tolist()


def outlets(path, crs=4326, bounds=(-85, 36, -84, 37), **settings):
    study, words = Study(outlets=path, **settings), Vocabulary(read_profile("generic"))
    return read_outlets(study, CRS(crs), words, {}, [], bounds)


def places(path):
    return [[outlet.id, outlet.point.x, outlet.point.y] for outlet in outlets(path)]


def rainfall(path):
    table = read_rainfall(path, []).table
    return [[time, *(table.depth_in(time, period) for period in (2, 10))] for time in (15, 60)]


def covers(path):
    return [[key, c.name, c.cn_b, c.runoff_c] for key, c in read_cover_classes(path, []).items()]


def soils(path):
    return [list(pair) for pair in read_soil_codes(path, [])[1].items()]


def gage(path):
    return peakshed.frequency(path).annual_peaks[["water_year", "peak_cfs"]].to_numpy().tolist()


# How each is read, its headings, other headings with a row of units, and its rows.
TABLES = {
    basins: (
        ["id", "area_ac", "runoff_c", "tc_min"],
        [["Basin", "Drainage Area", "C", "Tc"], ["", "(acres)", "-", "minutes"]],
        [["007", 1250.5, 0.35, 30], ["Peña, café", 12, 0.5, 15]],
    ),
    places: (
        ["id", "lon", "lat"],
        [["Culvert ID", "Longitude", "Latitude"], ["", "deg", "deg"]],
        [["007", -84.125, 36.5], ["Peña, café", -84.25, 36.75]],
    ),
    rainfall: (
        ["duration_min", "2", "10"],
        [["Duration", "2-year", "10-year"], ["min", "in", "in"]],
        [[15, 0.8, 1.125], [60, 1.5, 2]],
    ),
    covers: (
        ["class", "name", "cn_b", "runoff_c"],
        [["Land Use", "Description", "CN", "Runoff coefficient"], ["", "", "-", "-"]],
        [["41", "Pré", 55.5, 0.2], ["lot", "Parking", 98, 0.875]],
    ),
    soils: (["code", "soil_group"], [["MUKEY", "HSG"]], [["1", "B/D"], ["ha", "A"]]),
    gage: (
        ["water_year", "peak_cfs"],
        [["Year", "Peak discharge"], ["yyyy", "cfs"]],
        [list(pair) for pair in enumerate(FLOODS, 1990)],
    ),
}


def text(rows, delimiter=",", spell=str, **options):
    out = io.StringIO()
    cells = [[cell if isinstance(cell, str) else spell(cell) for cell in row] for row in rows]
    csv.writer(out, delimiter=delimiter, **options).writerows(cells)
    return out.getvalue()


def workbook(rows, **others):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for title, content in ({"Sheet1": rows} | others).items():
        sheet = book.create_sheet(title)
        for row in content:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def comma(number):
    return str(number).replace(".", ",")


def dressed(rows):
    return [["Mill Road, phase 2"], [], *(r for row in rows for r in (row, [""] * len(row)))]


ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp437")
FORMS = {
    **{name: lambda rows, name=name: text(rows).encode(name) for name in ENCODINGS},
    "tabs": lambda rows: text(rows, "\t", lineterminator="\r").encode(),
    "bars": lambda rows: text(rows, "|", quoting=csv.QUOTE_ALL).encode(),
    "decimal comma": lambda rows: ("sep=;\n" + text(rows, ";", comma)).encode(),
    "quoted decimal comma": lambda rows: text(rows, ",", comma).encode(),
    "capitals": lambda rows: text([[f" {c.upper()} " for c in rows[0]], *rows[1:]]).encode(),
    "title and gaps": lambda rows: text(dressed(rows)).encode(),
    "margins": lambda rows: text([["", *row, "", ""] for row in rows]).encode(),
    "header twice": lambda rows: text([*rows[:2], rows[0], *rows[2:]]).encode(),
    "footnote": lambda rows: text([*rows, [], ["Surveyed in May"], ["* approximate"]]).encode(),
    "xlsx": workbook,
    "xlsx with a title": lambda rows: workbook([[None, *row] for row in dressed(rows)]),
    "xlsx among sheets": lambda rows: workbook([["Read me"]], Data=rows),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("read", TABLES)
def test_each_table_in_each_form(tmp_path, read, form):
    headings, synonyms, rows = TABLES[read]
    path = tmp_path / f"mes données.{'xlsx' if 'xlsx' in form else 'csv'}"
    for header in ([headings], synonyms)[: 1 if form == "header twice" else 2]:
        path.write_bytes(FORMS[form]([*header, *rows]))
        assert read(path) == rows


@pytest.mark.parametrize(
    ("last", "kept"),
    [
        ("Total,30,,", False),
        ("TOTAL:,30,0.45,15", False),
        (",30,,", False),
        ("Total,30,0.47,25", True),
        ("Sum Hollow,30,,", True),
        (",31,,", True),
    ],
)
def test_a_total_is_left_out_but_a_basin_of_that_name_is_not(write, last, kept):
    table = write("b.csv", f"id,area_ac,runoff_c,tc_min\nA,10,0.4,10\nB,20,0.5,20\n{last}")
    results = peakshed.peaks(table, rainfall=RAINFALL)
    assert len(results.basins) == 2 + kept
    assert ("line 4: is left out as a total" in str(results.notices)) != kept


def test_other_units_are_converted(write):
    [row] = basins(write("b.csv", "id,Area (sq ft),C,Tc (hours)\nA,87120 sf,0.5,0.25 hr"))
    assert row[1:] == approx([2, 0.5, 15])


def test_repeated_ids_are_numbered(write):
    table = write("b.csv", 'id,area_ac\nA,1\nA,2\nA (2),3\n="01",4\nA,5')
    results = peakshed.peaks(table)
    assert list(results.basins.outlet_id) == ["A", "A (3)", "A (2)", "01", "A (4)"]
    assert "used more than once" in str(results.notices)


def test_a_code_page_is_told_or_refused(write):
    table = "id,area_ac\n{},1"
    notices = peakshed.peaks(write("b.csv", table.format("Dvořák"), "cp1250")).notices
    assert "is read as Windows-1252. Is 'Dvoøák' spelt right?" in notices[0]
    for name, page in (("Ручей", "cp1251"), ("東京", "shift_jis"), ("Łódź", "cp1250")):
        with pytest.raises(peakshed.InputError, match=r"line 2: .*Save the file as UTF-8"):
            peakshed.peaks(write("b.csv", table.format(name), page))


def test_a_workbooks_cells_are_read_as_they_are_shown(tmp_path):
    book = openpyxl.Workbook()
    for row in (["id", "area_ac", "impervious_pct"], [7, 1.25, 0.35], [1250, 2, 5], ["x", "=B2"]):
        book.active.append(row)
    for cell, style in {"A2": "000", "C2": "0%", "A3": r"0\+00"}.items():
        book.active[cell].number_format = style
    book.save(tmp_path / "b.xlsx")
    found = peakshed.peaks(tmp_path / "b.xlsx").basins
    assert list(found.outlet_id) == ["007", "12+50", "x"]
    assert list(found.impervious_pct[:2]) == [35, 5]
    assert "a formula with no saved value" in found.warnings[2]


def test_one_of_several_sheets_is_chosen_by_name(tmp_path):
    path, rows = tmp_path / "o.xlsx", [["id", "lon", "lat"], ["A", -84.5, 36.5]]
    other = [rows[0], ["B", -84.5, 36.5]]
    path.write_bytes(workbook(rows, Proposed=other))
    with pytest.raises(peakshed.InputError, match="Sheet1, Proposed could each be"):
        outlets(path)
    assert outlets(path, outlets_layer="Proposed")[0].id == "B"
    path.write_bytes(workbook(rows, Outlets=other))
    assert outlets(path)[0].id == "B"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"id,area_ac\n,ha\nA,5", "area_ac is said in row 2 to be in ha"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old Excel file"),
        (workbook([["id", "area_ac"], ["A", 5]])[:-40], "cannot be read as a workbook"),
    ],
    ids=["two units", "xls", "cut short"],
)
def test_an_unusable_file_is_explained(tmp_path, content, message):
    (tmp_path / "b.xlsx").write_bytes(content)
    with pytest.raises(peakshed.InputError, match=message):
        peakshed.peaks(tmp_path / "b.xlsx")


def test_a_dot_that_may_mark_thousands_is_not_guessed_at(write):
    [warning] = peakshed.peaks(write("b.csv", "id;area_ac\nA;1.250")).basins.warnings
    assert "decimal mark or a thousands mark" in warning


class TestCoordinates:
    """On UTM zone 17, the point 81° W, 0° N is at x = 500,000 and y = 0."""

    @staticmethod
    def read(write, table):
        return outlets(write("o.csv", table), 32617, (499_000, -1000, 501_000, 1000))

    @pytest.mark.parametrize(
        ("table", "slip"),
        [
            ("Easting (m),Northing (m)\n500000,0", None),
            ("N,E\n0,500000", None),
            ("dec_long_va,dec_lat_va\n-81,0", None),
            ("lat,lon\n0°00'00\" N,81°00'00\" W", None),
            ("lon,lat\n0,-81", "longitude and latitude swapped"),
            ("lon,lat\n81,0", "a minus on the longitude"),
            ("x,y\n0,500000", "x and y swapped"),
            ("x,y\n-81,0", "x and y read as longitude and latitude"),
            ("x,y\n0,-81", "x and y read as degrees, and longitude and latitude swapped"),
        ],
    )
    def test_a_slip_is_mended_and_told(self, write, table, slip):
        [outlet] = self.read(write, table)
        assert (outlet.point.x, outlet.point.y) == approx((500_000, 0), abs=1e-3)
        assert [said.values["slip"] for said in outlet.basin.warnings] == [slip] * bool(slip)

    def test_an_outlet_that_is_just_elsewhere_is_left_there(self, write):
        _, far = self.read(write, "x,y\n500000,0\n0,500000")
        assert (far.point.x, far.basin.warnings) == (0, [])


def test_limits_are_refused_at_once(write, monkeypatch):
    table = write("b.csv", "area_ac\n1\n2\n3")
    for name, limit, message in (
        ("MOST_OUTLETS", 2, "has 3 outlets, and a run takes 2. Split"),
        ("_MEMORY_PER_OUTLET", 1e15, "run of 3 outlets needs about .* GB is free"),
        ("MOST_TABLE_BYTES", 5, "a table may have"),
    ):
        with monkeypatch.context() as patch, pytest.raises(peakshed.InputError, match=message):
            patch.setattr(size_limits, name, limit)
            peakshed.peaks(table)
