"""The zip, installed into a new profile of real QGIS and worked with the mouse."""

import os
import shutil
import socket
import sys
from pathlib import Path

import pandas as pd
import pytest
import valleys
from pytest import approx

from tests.support import ROOT, SAMPLE, cli, require

sys.path.insert(0, str(ROOT / "scripts"))
from qgis_launch import launch

BELOW_ROAD = 102.5
NAME = '=Culvert <b>"7"'


@pytest.fixture(autouse=True)
def _needs_qgis():
    require(shutil.which("qgis") and shutil.which("xvfb-run"), "QGIS and Xvfb")


def shown_flows(dock):
    """Each method's peaks, by return period."""
    (_, *periods), *rows = dock["peaks"]
    return {
        title: {float(p[:-3]): float(cell) for p, cell in zip(periods, cells, strict=True) if cell}
        for title, *cells in rows
        if not title.startswith(("error band", "Change"))
    }


def value(dock, name):
    return float(dock["values"][name][0])


def assert_same_peaks(dock, peaks):
    shown = shown_flows(dock)
    pairs = sorted(pair for flows in shown.values() for pair in flows.items())
    expected = sorted(zip(peaks.return_period_yr, peaks.peak_cfs, strict=True))
    assert pairs and pairs == [approx(pair, rel=1e-6) for pair in expected]
    chosen = {flow for title in dock["recommended"] for flow in shown[title].values()}
    for flow in peaks.peak_cfs[peaks.recommended]:
        assert any(flow == approx(other, rel=1e-6) for other in chosen)


def assert_as_the_cli(dock, study):
    done = cli("run", study, "--out", study.with_name("cli"), "--no-report")
    assert done.returncode == 0, done.stderr
    peaks, basins = (pd.read_csv(study.with_name("cli") / n) for n in ("peaks.csv", "basins.csv"))
    name = f"'{dock['outlet']}"  # the mark that keeps it from being a formula
    assert_same_peaks(dock, peaks[peaks.outlet_id == name])
    row = basins.set_index("outlet_id").loc[name]
    numbers = [
        key for key, cell in row.items() if key in dock["values"] and isinstance(cell, float)
    ]
    numbers = [key for key in numbers if dock["values"][key][0]]
    assert len(numbers) > 20
    assert [value(dock, key) for key in numbers] == approx(list(row[numbers]), rel=1e-6)


def is_blank(dock):
    return {cell for row in dock["peaks"][1:] for cell in row[1:]} == {"…"}


def test_a_day_in_the_window(sample, tmp_path):
    (bank := tmp_path / "bank").mkdir()
    valleys.write_dem(bank, valleys.banked())
    valleys.on_floors(BELOW_ROAD)[:1].to_csv(bank / "below.csv", index=False)
    (bank / "study.toml").write_text('dem = "dem.tif"\noutlets = "below.csv"\nunits = "si"')
    seen = launch(ROOT / "tests/inside_window.py", tmp_path, sample=SAMPLE)
    areas = dict(zip(sample.basins.outlet_id, sample.basins.area_ac, strict=True))

    assert seen["guesses"] == ["County DEM", "NLCD 2021", "SSURGO"]
    assert {"county", "region"} <= set(seen["asked for"]) and "area_ac" not in seen["asked for"]
    assert value(seen["clicked"], "area_ac") == approx(areas["Hollow"])
    drawn = ("Outlets", "Centroids", "Longest flow paths", "Basins")
    assert [seen["layers"][name] for name in drawn] == [1] * 4 and seen["layers"]["Streams"] > 100
    assert value(seen["moved"], "area_ac") == approx(areas["Creek"])
    assert seen["outlets"] == [NAME, "Outlet 1"] and seen["selected"]["outlet"] == NAME

    assert "at most 100" in seen["impossible"]["message"]
    assert seen["impossible"]["values"] == seen["reset"]["values"] == seen["selected"]["values"]
    assert is_blank(seen["while it runs"])
    overridden = seen["overridden"]
    assert overridden["values"]["curve_number"][::2] == [
        "85",
        f"yours; was {value(seen['selected'], 'curve_number'):.1f}",
    ]
    [method] = overridden["recommended"]
    assert shown_flows(overridden)[method][10] > 1.2 * shown_flows(seen["selected"])[method][10]
    assert_as_the_cli(overridden, tmp_path / "exported/study.toml")

    assert "stopped" in seen["killed"]["message"] and is_blank(seen["killed"])
    assert seen["cancelled"]["message"] == "Cancelled." and is_blank(seen["cancelled"])
    assert seen["restarted"]["peaks"] == overridden["peaks"]
    assert "Culvert &lt;b&gt;" in Path(seen["report"]).read_text("utf-8")

    assert seen["new project"] == [0, 0] and not seen["dirty"]
    assert seen["reopened"] == overridden
    assert seen["layers reopened"]["Basins"] == 2
    assert seen["layers reopened"]["Streams"] == seen["layers"]["Streams"]
    assert is_blank(seen["file changed"]) and "rainfall" in seen["file changed"]["message"]

    assert seen["raindrop"][0].startswith("The raindrop runs") and seen["raindrop"][1] == 1
    assert value(seen["culvert"], "area_ac") != approx(areas["Hollow"])
    assert_as_the_cli(seen["culvert"], tmp_path / "with culvert/study.toml")
    assert seen["culvert removed"]["peaks"] == overridden["peaks"]

    assert value(seen["imported"], "area_ac") == approx(areas["Branch"])
    assert value(seen["imported"], "curve_number") == 72
    offered_ac = float(seen["offer"].split()[2].replace(",", ""))
    assert value(seen["switched"], "area_ac") == approx(offered_ac, rel=0.01)
    assert offered_ac != approx(areas["Branch"], rel=0.1)

    assert_shows_the_sample(seen["sample"], sample)
    assert {"culverts", "ponds", "storm", "designer"} <= set(seen["settings"])
    assert seen["si"]["values"]["area_ac"][:2] == ["100", "ha"]
    assert seen["si"]["stored"] == approx(247.105, rel=1e-5)
    assert "regression region" in seen["new manual"]["message"]
    assert seen["new manual"]["held"] == ["area_ac"]

    whole_ha = valleys.above_ha(0, BELOW_ROAD)
    assert value(seen["dammed"], "area_ac") < 0.3 * whole_ha
    assert seen["dammed"]["layers"]["Likely missing culverts"] >= 1
    assert value(seen["mended"], "area_ac") == approx(whole_ha, rel=0.03)
    assert seen["mended"]["layers"]["Drawn culverts"] >= 1
    assert 1000 <= seen["batch"][0] < 5000 <= seen["batch"][1]
    assert not any(seen["left behind"].values()), seen["left behind"]


def assert_shows_the_sample(docks, sample):
    assert any(row[0].startswith("Change") for row in docks["Hollow/proposed"]["peaks"])
    cases = sample.peaks.groupby(["outlet_id", "scenario"])
    assert sorted(docks) == sorted(f"{name}/{scenario}" for name, scenario in cases.groups)
    for (name, scenario), peaks in cases:
        dock = docks[f"{name}/{scenario}"]
        assert_same_peaks(dock, peaks)
        frequency, path, hydrographs = dock["curves"]
        assert sorted(y for line in frequency for _, y in line) == approx(sorted(peaks.peak_cfs))
        basin = sample.basins.set_index("outlet_id").loc[name]
        (low, high), length = path[1], basin.flow_length_ft
        assert path[0][-1][0] == approx(length)
        assert 5280 * (high[1] - low[1]) / (0.75 * length) == approx(basin.slope_10_85_ft_mi)
        rarest = peaks[(peaks.method == "nrcs_uh") & (peaks.return_period_yr == 100)]
        assert approx(rarest.peak_cfs.item()) in [max(y for _, y in line) for line in hydrographs]


def test_an_install_with_no_network_says_so_and_leaves_nothing(tmp_path, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for name in [
            name for name in os.environ if name.startswith("PIP_") or "PROXY" in name.upper()
        ]:
            monkeypatch.delenv(name)
        monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{closed.getsockname()[1]}/simple")
        seen = launch(
            ROOT / "tests/inside_installer.py", tmp_path, python="", engine=sys.executable
        )
    assert seen["offered at first"] and seen["offered by a tool"]
    assert seen["cancelled"].startswith("Cancelled")
    assert "is not a 64-bit Python 3.11" in seen["not a Python"]
    assert "Check the internet connection" in seen["no network"]
    assert "Connection refused" in seen["log"]
    assert seen["left in the profile"] == []
    assert not seen["offered once a Python is named"]
