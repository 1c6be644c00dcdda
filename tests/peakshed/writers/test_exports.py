"""The hand-over to EPA SWMM and HEC-HMS."""

import re

import pandas as pd
import pytest
from swmm.toolkit import solver
from swmm.toolkit.shared_enum import ObjectType

import peakshed
from tests.support import SAMPLE, read_csv

BASINS = """\
id,local_area_ac,local_curve_number,local_tc_min,downstream_id,reach_length_ft,reach_slope_ft_ft,\
reach_method,diversion_above_cfs,diversion_pct,diversion_to_id,peak_rate_factor,reach_width_ft
North pond,80,85,25,Sta 12+50; [left],2500,0.008,lag,,,,,
East,60,72,30,Sta 12+50; [left],1500,0.01,muskingum,60,40,Mouth,300,
Sta 12+50; [left],120,70,35,Mouth,3000,0.005,,400,,,,12
Mouth,50,75,20,,,,,,,,,
"""
PONDS = """\
id,elevation_ft,area_ac,orifice_diameter_in,weir_length_ft
North pond,500,1.0,,
North pond,501,1.2,18,
North pond,505,2.0,,12
North pond,511,3.5,,
"""


def export(write, units="us", **settings):
    basins = write("basins.csv", BASINS)
    results = peakshed.peaks(
        basins,
        ponds=write("ponds.csv", PONDS),
        set={"rain_2yr_24h_in": 3.2, "rain_100yr_24h_in": 7.5},
        return_periods=[2, 100],
        export="swmm,hms",
        units=units,
        report=False,
        out=basins.parent / "out",
        **settings,
    )
    return results, basins.parent / "out" / "models"


def run_swmm(path):
    """Each link's highest flow and each node's greatest depth."""
    solver.swmm_open(*(str(path.with_suffix(suffix)) for suffix in (".inp", ".rpt", ".out")))
    try:
        solver.swmm_start(0)
        while solver.swmm_stride(86_400):
            pass
        highest = {}
        for index in range(solver.project_get_count(ObjectType.LINK)):
            name = solver.project_get_id(ObjectType.LINK, index)
            highest[name] = solver.link_get_stats(index).maxFlow
        for index in range(solver.project_get_count(ObjectType.NODE)):
            name = solver.project_get_id(ObjectType.NODE, index)
            highest[name] = solver.node_get_stats(index).maxDepth
        solver.swmm_end()
        assert abs(solver.swmm_get_mass_balance()[1]) < 1
    finally:
        solver.swmm_close()
    assert not re.search("ERROR|WARNING", path.with_suffix(".rpt").read_text())
    return highest


@pytest.mark.parametrize(("units", "period"), [("us", 2), ("us", 100), ("si", 100)])
def test_swmm_routes_the_pond_as_we_do(write, units, period):
    results, folder = export(write, units)
    theirs = run_swmm(folder / f"existing_{period}yr.inp")
    flow, length, floor = ("cfs", "ft", 500) if units == "us" else ("cms", "m", 152.4)
    ours = results.routing[results.routing.return_period_yr == period].set_index("outlet_id")
    outflows, pond = ours[f"outflow_peak_{flow}"], ours.loc["North pond"]
    assert pond[f"outflow_peak_{flow}"] < 0.7 * pond[f"inflow_peak_{flow}"]
    assert theirs["North-pond_outlet"] == pytest.approx(outflows["North pond"], rel=0.02)
    assert theirs["North-pond"] == pytest.approx(pond[f"peak_stage_{length}"] - floor, rel=0.01)
    diverted = ours[f"diverted_peak_{flow}"]["East"]
    assert theirs["East_diversion"] == pytest.approx(diverted, rel=0.02, abs=1e-3)
    assert theirs["Mouth_reach"] == pytest.approx(outflows["Mouth"], rel=0.1)  # by other methods


@pytest.mark.parametrize(
    "reach",
    [
        {"reach_time_min": 40},
        {"reach_length_ft": 9000, "reach_slope_ft_ft": 0.005},
        {"reach_length_ft": 12_000, "reach_slope_ft_ft": 0.005, "reach_width_ft": 30},
    ],
)
def test_swmm_brings_a_flood_down_a_long_reach_when_we_do(reach, tmp_path):
    part = {"local_area_ac": 200, "local_curve_number": 75, "local_tc_min": 60}
    rows = [{"id": "A", "downstream_id": "B", **part, **reach}, {"id": "B", **part}]
    settings = {"set": {"rain_10yr_24h_in": 6}, "return_periods": [10], "report": False}
    results = peakshed.peaks(pd.DataFrame(rows), export="swmm", out=tmp_path, **settings)
    theirs = run_swmm(tmp_path / "models/existing_10yr.inp")
    assert theirs["B_reach"] == pytest.approx(results.routing.outflow_peak_cfs[1], rel=0.1)
    fitted = any("fitted to the travel time" in text for text in results.notices)
    assert fitted == ("reach_width_ft" not in reach)


@pytest.mark.parametrize("x", [0.2, 0.45])
def test_hms_gets_the_spreading_of_the_whole_reach(x, tmp_path):
    """Each of n steps adds (K / n)² (1 − 2X) to a flood's variance."""
    part = {"local_area_ac": 50, "local_curve_number": 75, "local_tc_min": 20}
    rows = [{"id": "A", "downstream_id": "B", "reach_time_min": 60, "reach_x": x}, {"id": "B"}]
    settings = {"set": {"rain_10yr_24h_in": 6}, "return_periods": [10], "report": False}
    basins = pd.DataFrame([part | row for row in rows])
    assert peakshed.peaks(basins, export="hms", out=tmp_path, **settings).routing.reach_x[0] == x
    keys = read_basin(tmp_path / "models/existing_model.basin")["A_reach"]
    k, own_x, steps = (float(keys[f"Muskingum {key}"]) for key in ("K", "x", "Steps"))
    assert (k, (1 - 2 * own_x) / steps) == pytest.approx((1, 1 - 2 * x)) and own_x >= 0


def test_swmm_runs_the_sample(tmp_path):
    results = peakshed.run(
        SAMPLE / "study.toml", export="swmm", return_periods=[100], out=tmp_path, report=False
    )
    theirs = run_swmm(tmp_path / "models/proposed_100yr.inp")
    ours = (
        results.routing.query("scenario == 'proposed' and return_period_yr == 100")
        .set_index("outlet_id")
        .outflow_peak_cfs
    )
    assert theirs["Hollow_outlet"] == pytest.approx(ours["Hollow"], rel=0.02)
    assert theirs["Gap_reach"] == pytest.approx(ours["Gap"], rel=0.1)


# The keys of each kind of block, in their order, and the words that some of them take.
# From basin files that HEC-HMS 4.1 to 4.13 wrote, in these GitHub repositories:
#   gpt-cmdr/hms-commander (A100_1PCT.basin), getta16/HEC-HMS-Web-Runner (KSM.basin),
#   harshsingh8897/messnitrourkela (Basin_1.basin), CUrW-SL/hec-hms (Basin_1.basin)
# None has a reservoir, a Muskingum-Cunge reach or a peak rate factor. Those keys are as other
# programs that write basin files have them.
PLACE = "Description, Canvas X, Canvas Y, From Canvas X, From Canvas Y, Area, Downstream"
LAYOUT = {
    "Basin": "Description, Version, Filepath Separator, Unit System, Missing Flow To Zero, "
    "Enable Flow Ratio, Compute Local Flow At Junctions, Enable Sediment Routing",
    "Subbasin": f"{PLACE}, Canopy, Allow Simultaneous Precip Et, Plant Uptake Method, Surface, "
    "LossRate, Percent Impervious Area, Curve Number, Initial Abstraction, Transform, Lag, "
    "Unitgraph Type, Baseflow",
    "Junction": PLACE,
    "Sink": PLACE,
    "Reach": f"{PLACE}, Route, Initial Variable, Lag, Muskingum K, Muskingum x, Muskingum Steps, "
    "Channel, Length, Energy Slope, Mannings n, Bottom Width, Side Slope, Space-Time Method, "
    "Index Parameter Type, Index Flow, Channel Loss",
    "Diversion": f"{PLACE}, Divert To, Diverter, Inflow Diversion Table Name, End Diverter",
    "Reservoir": f"{PLACE}, Route, Routing Curve, Initial Storage, Storage-Outflow Table",
}
WORDS = {
    "Unit System": {"English", "Metric"},
    "LossRate": {"SCS"},
    "Transform": {"SCS"},
    "Unitgraph Type": {"STANDARD", "PRF300"},
    "Route": {"Lag", "Muskingum", "Muskingum Cunge", "Modified Puls"},
    "Diverter": {"Inflow-Diversion Table"},
}


def read_basin(path):
    blocks = {}
    *texts, rest = path.read_text("ascii").split("\nEnd:\n")
    assert not rest
    for text in texts:
        first, *lines = filter(None, text.splitlines())
        kind, name = re.fullmatch(r"(\w+): ([\w-]{1,28})", first).groups()
        keys = dict(re.fullmatch(r" {5}(\S[^:]*):(?: (.+))?", line).groups() for line in lines)
        assert list(keys) == [key for key in LAYOUT[kind].split(", ") if key in keys]
        assert all(keys[key] in WORDS[key] for key in keys.keys() & WORDS.keys())
        assert name not in blocks
        blocks[name] = keys | {"kind": kind}
    return blocks


@pytest.mark.parametrize(("units", "area", "length"), [("us", 0.125, 3000), ("si", 0.32375, 914.4)])
def test_the_basin_file_has_the_layout_of_real_ones(write, units, area, length):
    results, folder = export(write, units)
    blocks = read_basin(folder / "existing_model.basin")
    assert {keys["kind"] for keys in blocks.values()} == LAYOUT.keys()
    assert blocks.pop("existing")["Unit System"] == ("English" if units == "us" else "Metric")

    path, name = [], "North-pond_sub"
    while name:
        path.append(blocks[name]["kind"])
        name = blocks[name].get("Downstream")
    expected = "Subbasin Junction Reservoir Reach Junction Diversion Reach Junction Sink"
    assert path == expected.split()
    assert blocks["East_div"]["Divert To"] == "Mouth"

    north = blocks["North-pond_sub"]
    numbers = [float(north[key]) for key in ("Area", "Curve Number", "Lag")]
    assert numbers == pytest.approx([area, 85, 15], rel=1e-4)
    assert float(blocks["Sta-12-50-left_reach"]["Length"]) == pytest.approx(length)
    east = results.routing.query("outlet_id == 'East'").iloc[-1]
    assert 60 * float(blocks["East_reach"]["Muskingum K"]) == pytest.approx(east.reach_time_min)

    named = {keys[key] for keys in blocks.values() for key in keys if "Table" in key}
    assert named == {row["table"] for row in read_csv(folder / "existing_tables.csv")}


def test_a_scenarios_name_cannot_leave_the_folder(write):
    scenarios = pd.DataFrame({"scenario": ["../x\nEnd:"], "reach_n": [0.03]})
    _, folder = export(write, scenarios=scenarios)
    assert read_basin(folder / "x-End_model.basin").keys() >= {"Mouth", "East_sub"}


def test_a_network_with_a_gap_is_not_exported(write, tmp_path):
    basins = write("basins.csv", BASINS.replace("2500,0.008", ","))
    settings = {"set": {"rain_2yr_24h_in": 3.2}, "return_periods": [2], "report": False}
    results = peakshed.peaks(basins, export="swmm", out=tmp_path / "out", **settings)
    assert any("North pond needs the reach length" in text for text in results.notices)
    assert not (tmp_path / "out/models").exists()
