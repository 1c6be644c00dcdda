from dataclasses import replace

import pytest

import peakshed
from hydrology_core.model.basin import Basin
from peakshed.errors import InputError
from peakshed.fetch.sources.atlas14 import RAINFALL
from peakshed.readers.rainfall.rainfall import read_rainfall
from tests.peakshed.fetch.sources.conftest import around, notes_of
from tests.support import placed_basin
from tests.support.services import faults, rainfall
from tests.support.services.exchange import recorded

ANN_ARBOR, PITTSBURGH, SEATTLE = (-83.7218, 42.2919), (-79.9821, 40.6443), (-122.33, 47.61)


def rain_at(path, lon, lat):
    basin = Basin()
    basin.put("centroid_lon", lon)
    basin.put("centroid_lat", lat)
    return read_rainfall(path, []).at(basin), [said.code for said in basin.warnings]


def replacing(old, new):
    return lambda reply: replace(reply, body=reply.body.replace(old, new))


def test_the_recording_gives_its_depths_and_bounds(fetcher):
    rain, _ = rain_at(fetcher.get(RAINFALL, around(*ANN_ARBOR))["rainfall"], *ANN_ARBOR)
    depths = [table.depth_in(1440, 100) for table in (rain.lower, rain.table, rain.upper)]
    assert depths == [4.22, 5.11, 6.16]


def test_a_whole_reply_with_no_bounds_is_taken(services, fetcher):
    services.fail("", recorded("atlas14/mean_depth_pittsburgh_2026.csv"))
    rain, _ = rain_at(fetcher.get(RAINFALL, around(*PITTSBURGH))["rainfall"], *PITTSBURGH)
    assert (rain.table.depth_in(1440, 100), rain.upper) == (4.98, None)


def test_the_old_address_is_followed_to_the_new(services, fetcher):
    fetcher.addresses.write_text(
        '[rainfall]\nurl = "https://hdsc.nws.noaa.gov/cgi-bin/hdsc/new/fe_text.csv"\n'
    )
    fetcher.get(RAINFALL)
    assert [request.status for request in services.log] == [301, 200]


def test_each_basin_gets_its_own_and_neighbours_share(services, fetcher, data):
    points = [(-83.55, 35.05), (-83.35, 35.05), (-83.351, 35.05)]
    path = fetcher.get(RAINFALL, *(around(*point) for point in points))["rainfall"]
    assert len(services.log) == 2
    nashville = read_rainfall(data / "atlas14" / "nashville_All_Depth_English_PDS.csv", [])
    for point in points:
        expected = nashville.table.depth_in(1440, 100) * rainfall.scale(services.site, *point)
        assert rain_at(path, *point)[0].table.depth_in(1440, 100) == pytest.approx(expected, 0.005)


def test_many_basins_share_points_and_resume(services, fetcher, monkeypatch):
    monkeypatch.setattr("peakshed.fetch.sources.atlas14._MOST_POINTS", 4)
    basins = [around(-83.5 + 0.01 * step, 35.05) for step in range(8)]
    services.fail("", faults.down, after=3, times=2)
    with pytest.raises(Exception, match="503"):
        fetcher.get(RAINFALL, *basins)
    assert "within 1 mi" in notes_of(fetcher.get(RAINFALL, *basins)["rainfall"])
    assert [request.status for request in services.log].count(200) == 4


@pytest.mark.parametrize("point", [SEATTLE, (-122.68, 45.4)])
def test_oregon_and_washington_have_none(fetcher, point):
    assert "Oregon and Washington have no Atlas 14" in fetcher.failure(RAINFALL, around(*point))


def test_a_study_in_washington_is_not_told_to_try_again(fetcher, tmp_path):
    study = placed_basin.study(tmp_path, -120.4, 48.6)
    said = peakshed.run(**study, fetch=True, data_folder=fetcher.store, report=False).messages
    (text,) = said[said.code == "not_published"].text
    assert "Oregon and Washington have no Atlas 14" in text
    assert "again" not in text


def test_a_basin_in_washington_does_not_borrow_idahos(fetcher):
    idaho, washington = (-116.95, 47.7), (-117.15, 47.7)
    path = fetcher.get(RAINFALL, around(*idaho), around(*washington))["rainfall"]
    assert rain_at(path, *idaho)[0].table
    rain, codes = rain_at(path, *washington)
    assert (rain.table, codes) == (None, ["no_rainfall_at_point"])


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (faults.outside_coverage, "outside its coverage"),
        (lambda _: recorded("atlas14/all_depth_ann_arbor_2019.csv"), "for another place"),
        (replacing(b"Partial duration", b"Annual maximum"), "not of partial-duration depths"),
        (replacing(b"(inches)", b"(millimeters)"), "in inches"),
        (replacing(b"24-hr:, ", b"24-hr:, 9"), "damaged"),
        (lambda reply: replace(reply, body=reply.body[:-90]), "cut short"),
        (lambda reply: replace(reply, body=reply.body.split(b"\n\nPRECIP")[0]), "cut short"),
    ],
)
def test_a_bad_reply_is_named(services, fetcher, fault, cause):
    services.fail("", fault)
    assert cause in fetcher.failure(RAINFALL)


def test_a_manuals_own_rainfall_is_not_displaced(fetcher):
    assert not RAINFALL.wanted(fetcher.site(profile="nashville"))
    assert not RAINFALL.wanted(fetcher.site(profile="fdot", values={"rainfall_zone": "6"}))
    assert RAINFALL.wanted(fetcher.site(profile="fdot"))


@pytest.mark.parametrize(
    ("rows", "error"),
    [
        ("", "no rows"),
        ("-83,95,a.csv\n", "line 2.*a longitude and a latitude"),
        ("-83,35,\n-83,35,\n", "line 3.*second row"),
        ("-83,35,absent.csv\n", "absent.csv"),
    ],
)
def test_a_bad_table_of_points_is_refused(write, rows, error):
    with pytest.raises(InputError, match=error):
        read_rainfall(write("points.csv", f"lon,lat,rainfall_file\n{rows}"), [])
