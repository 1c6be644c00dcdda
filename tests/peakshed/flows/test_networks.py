"""Networks, ponds, storms and scenarios, as a study gives them."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import peakshed
from peakshed import InputError
from peakshed.model.messages import Wording
from tests.support import (
    AC,
    BOOK_TRANSFORM,
    FLAT_CRS,
    FT,
    SAMPLE,
    cli,
    coarse_book,
    flows,
    read_csv,
    typed_peaks,
    write_raster,
)

RAIN = {"rain_2yr_24h_in": 3.0, "rain_100yr_24h_in": 7.0}
STORM = {"set": RAIN, "return_periods": [100]}
BASIN = {"area_ac": 40, "curve_number": 80, "tc_min": 20}
PAIR = "id,area_ac,curve_number,tc_min,downstream_id,reach_time_min,local_tc_min\n"
PAIR += "Up,40,80,20,Down,12,\nDown,100,74,40,,,30\n"
POND = "id,stage_ft,storage_ac_ft,outflow_cfs\nUp,0,0,0\nUp,4,5,40\nUp,8,12,110\n"


def row_of(table, **keys):
    for name, value in keys.items():
        table = table[table[name] == value]
    [row] = table.itertuples()
    return row


def warnings_of(results, outlet_id):
    return row_of(results.basins, outlet_id=outlet_id).warnings


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """Two outlets 600 m apart on the book's valley. It is paved above the upper one."""
    folder = tmp_path_factory.mktemp("book")
    cover = np.full((70, 41), 81, dtype="uint8")
    cover[:35] = 24
    return {
        "dem": write_raster(folder / "dem.tif", coarse_book(), BOOK_TRANSFORM),
        "land_cover": write_raster(folder / "cover.tif", cover, BOOK_TRANSFORM),
        "outlets": pd.DataFrame({"id": ["Up", "Down"], "x": 10, "y": [610, 10]}),
        "z_units": "m",
        "snap_radius": "0",
        "set": RAIN | {"soil_group": "B"},
        "return_periods": [100],
    }


def test_reaches_and_local_parts_come_from_the_dem(book, tmp_path):
    results = peakshed.run(**book, out=tmp_path / "run", report=False)
    up, down = results.basins.itertuples()
    assert up.reach_length_ft == pytest.approx(600 / FT, rel=1e-4)
    assert up.reach_slope_ft_ft == pytest.approx(0.01, rel=1e-3)
    assert (up.curve_number, down.local_curve_number) == pytest.approx((94, 69))
    assert down.local_flow_length_ft == pytest.approx((280 + 580) / FT, rel=1e-3)
    assert (down.sheet_n, down.local_sheet_n) == pytest.approx((0.011, 0.15))
    volumes = results.peaks.set_index(["outlet_id", "method"]).volume_ac_ft
    pasture = (7 - 0.2 * (s := 1000 / 69 - 10)) ** 2 / (7 + 0.8 * s) / 12 * 580 * 600 / AC
    assert volumes["Down", "routed"] == pytest.approx(volumes["Up", "nrcs_uh"] + pasture, rel=1e-3)

    peakshed.delineate(
        **{k: v for k, v in book.items() if k != "return_periods"}, out=tmp_path / "d"
    )
    for earlier in ("run", "d"):
        again = peakshed.peaks(tmp_path / earlier / "basins.csv", **STORM)
        assert flows(again, "routed") == pytest.approx(flows(results, "routed"), rel=1e-4)


def test_two_outlets_on_one_cell_count_once(book):
    twins = pd.DataFrame({"id": ["Up", "Twin", "Down"], "x": 10, "y": [610, 610, 10]})
    once, twice = peakshed.run(**book), peakshed.run(**book | {"outlets": twins})
    assert flows(twice, "routed") == pytest.approx(flows(once, "routed"))


def test_no_water_and_no_pond_is_lost_at_the_second_outlet_on_a_cell(book):
    twins = pd.DataFrame({"id": ["Up", "Mid", "Twin", "Down"], "x": 10, "y": [810, 410, 410, 10]})

    def at_the_end(outlets, **settings):
        results = peakshed.run(**book | {"outlets": outlets}, **settings)
        return results, results.peaks.query("outlet_id == 'Down' and method == 'routed'")

    diverted = at_the_end(twins.assign(diversion_to_id=["Twin", None, None, None]))[1]
    whole = at_the_end(twins)[1].volume_ac_ft.item()
    assert diverted.volume_ac_ft.item() == pytest.approx(whole, rel=0.005)

    pond = {"id": "Twin", "stage_ft": [0, 20], "area_ac": 5, "weir_length_ft": [5, None]}
    results, routed = at_the_end(twins, ponds=pd.DataFrame(pond))
    assert routed.empty
    assert "diversion of Twin to be given at Mid" in warnings_of(results, "Down")


def test_the_pond_of_a_failed_outlet_is_not_dropped_in_silence(book, write):
    outlets = book["outlets"].assign(tc_min=[-4, None])
    results = peakshed.run(**book | {"outlets": outlets}, ponds=write("ponds.csv", POND))
    assert "Up failed, so no flow below it allows for its pond." in results.notices


def test_more_outlets_do_not_make_a_much_higher_flood(data):
    """Shoal Creek's floods are tens of times its assumed channel's capacity."""
    creek = data / "shoal_creek"
    x, y = [621170, 620342, 620305, 620180], [3359447, 3356276, 3352562, 3348913]
    results = peakshed.run(
        dem=creek / "dem_10m.tif",
        outlets=pd.DataFrame({"id": list("ABCD"), "x": x, "y": y}),
        z_units="m",
        set={"rain_2yr_24h_in": 4.1, "rain_100yr_24h_in": 12.6, "curve_number": 88, "sheet_n": 0.1},
        storm="type-iii",
        return_periods=[100],
    )
    peaks = results.peaks[results.peaks.outlet_id == "D"].set_index("method").peak_cfs
    assert 0.9 < peaks["routed"] / peaks["nrcs_uh"] < 1.45


@pytest.mark.parametrize(
    ("section", "depth"),
    [({"reach_width_ft": 400}, None), ({"reach_width_ft": 400, "reach_depth_ft": 0.1}, 0.1)],
)
def test_a_wave_is_no_faster_than_at_the_banks(section, depth):
    """In a wide rectangle, a wave travels at 5/3 of Manning's velocity."""
    reach = {"reach_length_ft": 900, "reach_slope_ft_ft": 0.01, "reach_side_slope": 0}
    upper = {"id": "A", **BASIN, **reach, **section, "downstream_id": "B"}
    lower = {"id": "B", **BASIN, "channel_n": 0.03}
    row = row_of(peakshed.peaks(pd.DataFrame([upper, lower]), **STORM).routing, outlet_id="A")
    depth = depth or (row.outflow_peak_cfs / 2 / 400 * 0.03 / 0.149) ** 0.6
    speed = 5 / 3 * 0.149 / 0.03 * depth ** (2 / 3)
    assert row.reach_time_min == pytest.approx(900 / speed / 60, rel=0.002)


def test_a_scenarios_tc_is_not_lost_below_another_outlet(write):
    after = write("after.csv", "scenario,id,tc_min\npiped,Down,15\n")
    results = peakshed.peaks(write("basins.csv", PAIR), scenarios=after, **STORM)
    before, piped = results.routing[results.routing.outlet_id == "Down"].local_peak_cfs
    assert piped > 1.2 * before
    assert "(local_tc_min) too" in warnings_of(results, "Down")


def test_the_time_step_never_passes_for_an_effect_of_development(write):
    basins = write("basins.csv", PAIR)
    after = write("after.csv", "scenario,id,local_tc_min\npiped,Down,8\n")
    routing = peakshed.peaks(basins, scenarios=after, **STORM).routing
    before, piped = routing[routing.outlet_id == "Up"].outflow_peak_cfs
    assert piped == before

    held = STORM | {"time_step": "1min"}
    alone = peakshed.peaks(basins, **held).routing
    beside = peakshed.peaks(basins, scenarios=after, **held).routing.query("scenario == 'existing'")
    assert beside.outflow_peak_cfs.tolist() == alone.outflow_peak_cfs.tolist()


def test_a_routed_flow_far_over_the_whole_basins_is_a_warning(write):
    slow = write("basins.csv", PAIR.replace("74,40", "74,120"))
    assert "over 1.3 times the unit hydrograph's" in warnings_of(
        peakshed.peaks(slow, **STORM), "Down"
    )


def test_a_scenarios_name_is_read_without_its_case(write):
    basins, text = write("basins.csv", PAIR), "scenario,id,tc_min\nbuilt,Up,9\nBuilt,Down,30\n"
    results = peakshed.peaks(basins, scenarios=write("a.csv", text), **STORM)
    assert results.changes[["scenario", "tc_min"]].values.tolist() == [["built", 9], ["built", 30]]
    with pytest.raises(InputError, match="repeats Up in built"):
        peakshed.peaks(basins, scenarios=write("b.csv", text.replace("Down", "Up")), **STORM)


def test_a_capped_outflow_does_not_hide_the_highest_diverted_flow():
    settings = {"profile": "indot", "rainfall": SAMPLE / "rainfall_illustrative.csv"}
    settings |= {"return_periods": [100], "time_step": "2min"}
    results = typed_peaks(settings, **BASIN, diversion_above_cfs=4)
    highest = flows(results, "nrcs_uh")[100]
    assert row_of(results.routing).diverted_peak_cfs == pytest.approx(highest - 4)


def test_a_pond_that_does_not_drain_is_a_warning(write):
    ponds = write("ponds.csv", "id,stage_ft,area_ac,orifice_diameter_in\nA,0,8,0.5\nA,9,8,\n")
    assert "months to drain" in warnings_of(typed_peaks(STORM | {"ponds": ponds}, **BASIN), "A")


def test_sites_share_depths_only_with_the_same_rainfall():
    settings = {"profile": "fdot", "rainfall": SAMPLE / "rainfall_illustrative.csv"}
    settings |= {"return_periods": [25], "methods": ["nrcs_uh"]}
    own = [{}, {"rainfall_zone": 1}, {"rainfall_zone": 10}, {"rain_25yr_24h_in": 40}]
    own += [{"areal_reduction": True, "area_ac": area} for area in (900, 9000)]
    together = peakshed.peaks(pd.DataFrame([BASIN | row for row in own]), **settings)
    apart = [flows(typed_peaks(settings, **BASIN | row), "nrcs_uh")[25] for row in own]
    assert together.peaks.peak_cfs.tolist() == apart and len(set(apart)) == len(own)


@pytest.mark.parametrize(("stage", "floor"), [("stage_m", 0), ("elevation_m", 206.1)])
def test_a_ponds_storage_comes_from_the_dem(book, stage, floor):
    ponds = pd.DataFrame(
        {"id": "Up", stage: [floor + 0.01, floor + 5.5], "weir_length_m": [3, None]}
    )
    results = peakshed.run(**book, ponds=ponds, units="si")
    top = results.stage_storage.iloc[-1]
    valley = coarse_book()[5:35, 6:35]
    assert top.storage_m3 == pytest.approx(400 * np.maximum(211.6 - valley, 0).sum(), rel=1e-3)
    assert top.outflow_cms == pytest.approx(1.656 * 3 * 5.49**1.5, rel=0.002)
    pond = row_of(results.routing, outlet_id="Up")
    assert pond.outflow_peak_cms < 0.9 * pond.inflow_peak_cms
    again = results.stage_storage
    typed = peakshed.peaks(pd.DataFrame(results.basins), ponds=again, units="si", **STORM)
    assert row_of(typed.routing, outlet_id="Up").outflow_peak_cms == pytest.approx(
        pond.outflow_peak_cms
    )


def test_proposed_polygons_lie_over_the_cover(book):
    half = shapely.box(-400, 0, 400, 300)
    proposed = geopandas.GeoDataFrame(
        {"scenario": ["shops", "park"], "class": [24, None], "cn": [None, 61]},
        geometry=[half, half],
        crs=FLAT_CRS,
    )
    results = peakshed.run(**book, proposed_cover=proposed)
    shops = row_of(results.changes, outlet_id="Down", scenario="shops")
    assert shops.existing_curve_number == pytest.approx((94 + 69) / 2, rel=1e-4)
    assert shops.curve_number_change == pytest.approx((94 - 69) / 4, rel=1e-3)
    assert shops.peak_change_pct > 0 and shops.volume_change_pct > 0
    park = row_of(results.changes, outlet_id="Down", scenario="park")
    assert park.curve_number_change == pytest.approx((61 - 69) / 4, rel=1e-3)
    above = row_of(results.changes, outlet_id="Up", scenario="shops")
    assert (above.curve_number_change, above.tc_change_min, above.peak_change_pct) == (0, 0, 0)

    elsewhere = peakshed.run(
        **book,
        proposed_cover=proposed.iloc[:1].set_geometry([shapely.box(900, 0, 999, 99)], crs=FLAT_CRS),
    )
    assert any("shops changes no flow" in notice for notice in elsewhere.notices)
    fixed = book | {"set": book["set"] | {"curve_number": 80}}
    masked = peakshed.run(**fixed, proposed_cover=proposed.iloc[:1])
    assert "does not change what is given: the curve number" in warnings_of(masked, "Down")
    with pytest.raises(InputError, match="class '99' is not in the land cover table"):
        peakshed.run(**book, proposed_cover=proposed.assign(**{"class": 99}))


def test_development_that_keeps_the_existing_segments_is_warned_of(book):
    proposed = geopandas.GeoDataFrame(
        {"scenario": ["shops", "park"], "cn": [95, 61]},
        geometry=[shapely.box(-400, 0, 400, 300)] * 2,
        crs=FLAT_CRS,
    )
    row = {"outlet_id": "Down", "kind": "shallow", "length_ft": 4000, "slope_pct": 1}
    row["surface"] = "unpaved"

    def warned(*rows):
        results = peakshed.run(**book, proposed_cover=proposed, segments=pd.DataFrame(rows))
        said = results.messages.query("code == 'segments_not_developed'")
        return list(zip(said.outlet_id, said.scenario, strict=True))

    assert warned(row) == [("Down", "shops")]
    assert not warned(row, row | {"scenario": "shops", "surface": "paved"})


def test_subareas_alone_make_a_scenario(write):
    rows = "id,scenario,area_ac,curve_number\nUp,Built,30,98\nUp,Built,10,66\n"
    basins = write("basins.csv", PAIR.replace("Up,40,80", "Up,40,"))
    results = peakshed.peaks(basins, subareas=write("s.csv", rows + "Up,,40,80\n"), **STORM)
    assert row_of(results.changes, outlet_id="Up").curve_number_change == pytest.approx(10)
    before, after = results.routing[results.routing.outlet_id == "Down"].itertuples()
    assert after.local_peak_cfs == before.local_peak_cfs
    assert after.outflow_peak_cfs > before.outflow_peak_cfs


def test_a_change_upstream_is_carried_down(write):
    after = write("after.csv", "scenario,id,curve_number\nbuilt,Up,90\n")
    results = peakshed.peaks(write("basins.csv", PAIR), scenarios=after, **STORM)
    assert row_of(results.changes, outlet_id="Down").curve_number == pytest.approx(74 + 10 * 0.4)
    local = results.routing[results.routing.outlet_id == "Down"].local_peak_cfs
    alone = typed_peaks(STORM | {"time_step": "2min"}, area_ac=60, curve_number=70, tc_min=30)
    assert local.tolist() == pytest.approx([flows(alone, "nrcs_uh")[100]] * 2)


def test_a_scenario_may_give_a_subareas_values_under_either_name(write):
    text = "id,local_area_ac,local_curve_number,local_tc_min,downstream_id,reach_time_min\n"
    after = "scenario,id,curve_number,local_curve_number\none,A,90,\nother,A,,90\n"
    basins = write("basins.csv", text + "A,10,70,20,B,5\nB,10,70,20,,\n")
    peaks = peakshed.peaks(basins, scenarios=write("after.csv", after), **STORM).peaks
    routed = peaks[peaks.method == "routed"].set_index("scenario").peak_cfs
    assert routed["one"] == routed["other"] > routed["existing"]


def test_a_pond_is_routed_and_the_other_methods_say_that_they_ignore_it(write):
    results = peakshed.peaks(write("basins.csv", PAIR), ponds=write("ponds.csv", POND), **STORM)
    pond = row_of(results.routing, outlet_id="Up")
    assert pond.outflow_peak_cfs == pytest.approx(np.interp(pond.peak_stage_ft, [4, 8], [40, 110]))
    assert row_of(results.peaks, method="routed_inflow").peak_cfs == pond.inflow_peak_cfs
    assert results.basins.controlled_pct.tolist() == [100, 40]
    assert "The design depends on the pond at Up" in warnings_of(results, "Down")


def test_an_orifice_and_a_weir_follow_their_equations(write):
    text = "id,elevation_ft,area_ac,orifice_diameter_in,weir_length_ft,weir_c\n"
    text += "A,100,1,,,\nA,101,,12,,\nA,104,,,10,3.33\nA,108,3,,,\n"
    results = typed_peaks(STORM | {"ponds": write("ponds.csv", text)}, **BASIN)
    top = results.stage_storage.iloc[-1]
    assert top.storage_ac_ft == pytest.approx(16)
    assert top.outflow_cfs == pytest.approx(0.6 * np.pi / 4 * (64.35 * 6.5) ** 0.5 + 33.3 * 8, 1e-4)


def test_a_pond_that_overtops_gives_no_flow_there_or_below(write):
    small = write("ponds.csv", POND.replace("Up,8,12,110\n", ""))
    results = peakshed.peaks(
        write("basins.csv", PAIR), ponds=small, set=RAIN, return_periods=[2, 100]
    )
    assert set(results.peaks[results.peaks.method == "routed"].return_period_yr) == {2}
    for outlet_id in ("Up", "Down"):
        told = warnings_of(results, outlet_id)
        assert "for 100 years" in told
        assert "at Up the pond overtops its table, which ends at stage 4 ft" in told


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("8,12,110", "8,4,110", "storage_ac_ft must rise .* from 5 to 4 at stage 8"),
        ("8,12,110", "8,12,30", "outflow_cfs must not fall"),
        ("8,12,110", "4,12,110", "stage_ft must rise"),
        ("0,0,0", "0,0,2", "outflow starts above 0"),
        ("4,5,40", "4,five,40", "line 3: storage_ac_ft 'five' is not a number"),
        ("outflow_cfs", "q", "has no way out"),
        ("storage_ac_ft", "storage", "storage cannot be read"),
        ("storage_ac_ft", "notes", "there is no DEM"),
        ("stage_ft", "stage", "a stage with its unit"),
    ],
)
def test_a_bad_pond_table_is_refused(write, old, new, message):
    ponds = write("ponds.csv", POND.replace(old, new))
    with pytest.raises(InputError, match=rf"ponds\.csv.*{message}"):
        peakshed.peaks(write("basins.csv", PAIR), ponds=ponds, **STORM)


def test_a_pond_at_no_outlet_is_named(write):
    results = typed_peaks(STORM | {"ponds": write("ponds.csv", POND)}, **BASIN)
    assert any("No outlet is named Up" in notice for notice in results.notices)


def test_a_diversion_moves_water_to_another_outlet():
    split = {"diversion_above_cfs": 50, "diversion_pct": 50, "diversion_to_id": "B"}
    rows = [{"id": "A", **BASIN, **split}, {"id": "B", **BASIN}]
    results = peakshed.peaks(pd.DataFrame(rows), **STORM)
    a, b = (row_of(results.routing, outlet_id=name) for name in "AB")
    taken = (a.inflow_peak_cfs - 50) / 2
    assert (a.diverted_peak_cfs, a.outflow_peak_cfs) == pytest.approx((taken, 50 + taken))
    assert b.outflow_peak_cfs == pytest.approx(a.inflow_peak_cfs + taken)
    assert "the diversion at A" in warnings_of(results, "B")


def test_a_subareas_own_area_is_not_taken_for_the_whole(write):
    results = peakshed.peaks(write("basins.csv", PAIR.replace("Down,100", "Down,30")), **STORM)
    assert not flows(results, "routed")
    assert "is its local area (local_area_ac)" in warnings_of(results, "Down")


def test_a_broken_network_is_never_summed_short(write):
    text = "id,local_area_ac,local_curve_number,local_tc_min,downstream_id,reach_time_min\n"
    text += "A,10,70,20,B,5\nB,10,70,20,,\n"
    assert peakshed.peaks(write("a.csv", text.replace("A,10,70", "A,10,700")), **STORM).failed == [
        "A",
        "B",
    ]
    with pytest.raises(InputError, match="downstream_id is b2, and no outlet has that id"):
        peakshed.peaks(write("b.csv", text.replace(",B,5", ",b2,5")), **STORM)
    with pytest.raises(InputError, match="drain in a circle"):
        peakshed.peaks(write("c.csv", text.replace("20,,", "20,A,5")), **STORM)


def test_a_circle_is_told_in_plain_words_by_the_links_that_make_it():
    rows = [
        BASIN | {"id": a, "diversion_to_id": b, "diversion_above_cfs": 4} for a, b in ("AB", "BA")
    ]
    with pytest.raises(InputError, match="drain in a circle") as raised:
        peakshed.peaks(pd.DataFrame(rows), **STORM)
    assert Wording().error(raised.value).endswith("outlet diverted to (diversion_to_id).")
    in_qgis = Wording(in_form=True).error(raised.value)
    assert "A to B" in in_qgis and "_" not in in_qgis and "downstream" not in in_qgis


def test_the_modified_rational_runoff_can_be_routed(write):
    settings = {"profile": "fdot", "routed_runoff": "modified_rational", "return_periods": [25]}
    settings |= {"rainfall": SAMPLE / "rainfall_illustrative.csv", "storm_durations": "2h"}
    settings["ponds"] = write("ponds.csv", POND.replace("Up", "A"))
    results = typed_peaks(settings, area_ac=20, runoff_c=0.7, tc_min=10)
    inflow, outflow = (
        row_of(results.peaks, method=name) for name in ("modified_rational", "routed")
    )
    assert outflow.volume_ac_ft == pytest.approx(inflow.volume_ac_ft, rel=0.005)
    assert flows(results, "routed_inflow")[25] == pytest.approx(inflow.peak_cfs)
    slow = typed_peaks(settings, area_ac=20, runoff_c=0.7, tc_min=40)
    assert "modified rational method, out of range" in warnings_of(slow, "A")


@pytest.mark.parametrize(
    "text",
    [
        "time_hr,depth_fraction\n0,0\n11,0.2\n12,0.8\n24,1\n",
        "Time (min);Depth (mm)\n660;20\n720;80\n1440;100\n",
        "hour,increment_in\n11,1\n12,3\n24,1\n",
    ],
)
def test_a_storm_of_ones_own(write, text):
    """On a paved lot, the peak is the heaviest rain: 60 % of 7 in, in an hour."""
    settings = STORM | {"storm": write("own.csv", text)}
    results = typed_peaks(settings, area_ac=10, curve_number=100, tc_min=6)
    assert flows(results, "nrcs_uh", "own.csv")[100] == pytest.approx(4.2 * 10 * 1.00833, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_hr,depth_in\n1,1\n2,0.5\n", "line 3: .*name it increment_in"),
        ("time_hr,depth_fraction\n1,0.2\n2,0.5\n", "ends at 0.5"),
        ("time_hr,depth_in\n2,1\n1,2\n", "time_hr must rise"),
        ("time,depth\n1,1\n", "needs a time .*, and the depth so far .*are: time, depth"),
    ],
)
def test_a_bad_storm_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        typed_peaks(STORM | {"storm": write("own.csv", text)}, **BASIN)


def test_a_pond_moves_the_critical_duration_but_not_the_volume(write):
    settings = {"profile": "indot", "rainfall": SAMPLE / "rainfall_illustrative.csv"}
    ponds = write(
        "ponds.csv", "id,scenario,stage_ft,area_ac,weir_length_ft\nA,held,0,4,1\nA,held,9,4,\n"
    )
    results = typed_peaks(settings | {"ponds": ponds, "return_periods": [100]}, **BASIN)
    before, after = results.routing.itertuples()
    assert after.storm_duration_min > before.storm_duration_min
    inflow, outflow = (
        row_of(results.peaks, scenario="held", method=name) for name in ("routed_inflow", "routed")
    )
    assert outflow.volume_ac_ft == pytest.approx(inflow.volume_ac_ft, rel=0.005)
    assert f"a higher inflow, {before.inflow_peak_cfs:.4g} cfs" in inflow.notes
    change = row_of(results.changes)
    assert (change.volume_ac_ft, change.volume_change_pct) == pytest.approx(
        (inflow.volume_ac_ft, 0)
    )


def test_a_search_that_runs_out_of_rainfall_is_a_warning(write):
    rainfall = write("rain.csv", "duration_min,100\n15,1.7\n30,2.4\n60,3.1\n")
    settings = {"profile": "indot", "rainfall": rainfall, "return_periods": [100]}
    results = typed_peaks(settings, area_ac=900, curve_number=65, tc_min=150)
    assert "critical storm may have been missed" in warnings_of(results, "A")
    with pytest.raises(InputError, match="the type-ii storm lasts 24 h, not 6 h"):
        typed_peaks(STORM | {"storm_durations": "6h"}, **BASIN)


def test_hydrographs_csv_has_the_peak_and_the_volume(write, tmp_path):
    basins = write("basins.csv", PAIR.replace("Down", '"=D,1"'))
    peakshed.peaks(basins, **STORM, out=tmp_path / "out", units="si", report=False)
    points, peaks = (
        pd.read_csv(tmp_path / "out" / name) for name in ("hydrographs.csv", "peaks.csv")
    )
    assert list(points)[5:] == ["time_min", "flow_cms"] and list(points)[:5] == list(peaks)[:5]
    peak = row_of(peaks, outlet_id="'=D,1", method="routed")
    line = points[points.method == "routed"].set_index("time_min").flow_cms
    assert (line.max(), line.idxmax()) == pytest.approx((peak.peak_cms, peak.peak_time_min))
    volume = (line.rolling(2).mean().iloc[1:] * np.diff(line.index)).sum() * 60
    assert volume == pytest.approx(peak.volume_m3, rel=0.005)


def test_the_demo_shows_before_and_after(tmp_path):
    done = cli("demo", "--out", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    assert "before and after" in done.stdout and "Ponds" in done.stdout
    [hollow] = (
        row for row in read_csv(tmp_path / "out/basins.csv") if row["outlet_id"] == "Hollow"
    )
    assert "In proposed: The design depends on the pond at Hollow" in hollow["warnings"]
    rows = [row for row in read_csv(tmp_path / "out/changes.csv") if row["outlet_id"] == "Hollow"]
    assert len(rows) == 6
    for row in rows:
        peaks = (float(row[f"{name}peak_cfs"]) for name in ("", "existing_", "unrouted_"))
        assert float(row["curve_number_change"]) > 0 and next(peaks) < next(peaks) < next(peaks)
