"""The flows, charts and offers of the Results tab."""

import re

import pytest
from pytest import approx

from peakshed.model.columns.units import figures
from tests.plugin.dock_reading import assert_same_peaks, value
from tests.support import valleys

BASIN_HA = valleys.above_ha(0, 102.5)  # of the outlet below the road


@pytest.fixture
def cases(seen, sample):
    """The dock, and the library's peaks and basin, for each outlet and scenario."""
    basins = sample.basins.set_index("outlet_id")
    return [
        (seen["docks"][f"{name}/{scenario}"], peaks, basins.loc[name])
        for (name, scenario), peaks in sample.peaks.groupby(["outlet_id", "scenario"])
    ]


@pytest.mark.window("sample")
def test_each_outlet_and_scenario_can_be_chosen(seen, sample):
    expected = set(sample.peaks.outlet_id + "/" + sample.peaks.scenario)
    assert seen["docks"].keys() == expected


@pytest.mark.window("sample")
def test_the_table_has_the_librarys_peaks(cases):
    for dock, peaks, _ in cases:
        assert_same_peaks(dock, peaks)


@pytest.mark.window("sample")
def test_the_notes_are_those_of_the_scenario_shown_and_name_their_storms(cases):
    checked = 0
    for dock, peaks, basin in cases:
        assert f"{basin.name}, {peaks.scenario.iloc[0]}: Rational method" in dock["notes"]
        listed = re.findall(r"([\d, ]+)-yr: (Tc is \S+ min)", dock["notes"])
        shown = {(float(period), text) for at, text in listed for period in at.split(",")}
        for peak in peaks[peaks.method == "rational"].itertuples() if listed else ():
            assert (peak.return_period_yr, re.search(r"Tc is \S+ min", peak.notes)[0]) in shown
            checked += 1
    assert checked


@pytest.mark.window("sample")
def test_a_scenario_shows_its_change_from_the_existing_flow(seen):
    assert any(row[0].startswith("Change") for row in seen["docks"]["Hollow/proposed"]["peaks"])


@pytest.mark.window("sample")
def test_the_frequency_chart_plots_each_peak(cases):
    for dock, peaks, _ in cases:
        plotted = [flow for line in dock["curves"][0] for _, flow in line]
        assert sorted(plotted) == approx(sorted(peaks.peak_cfs))


@pytest.mark.window("sample")
def test_the_flow_path_chart_has_the_length_and_the_10_85_slope(cases):
    for dock, _, basin in cases:
        ground, (low, high), *_ = dock["curves"][1]
        assert ground[-1][0] == approx(basin.flow_length_ft)
        slope_ft_mi = 5280 * (high[1] - low[1]) / (0.75 * basin.flow_length_ft)
        assert slope_ft_mi == approx(basin.slope_10_85_ft_mi)


@pytest.mark.window("sample")
def test_the_hydrograph_chart_crests_at_the_peak(cases):
    for dock, peaks, _ in cases:
        design = peaks[(peaks.method == "nrcs_uh") & (peaks.return_period_yr == 50)]
        crests = [max(flow for _, flow in line) for line in dock["curves"][2]]
        assert approx(design.peak_cfs.item()) in crests


@pytest.mark.window("imported_outlet")
def test_another_basin_nearby_can_be_switched_to(seen, areas):
    offered_ac = float(re.search(r"([\d,.]+) ac", seen["offer"])[1].replace(",", ""))
    assert offered_ac != approx(areas["Branch"], rel=0.1)
    assert value(seen["switched"], "area_ac") == approx(offered_ac, rel=0.01)


@pytest.mark.window("imported_outlet")
def test_an_outlet_can_be_made_an_inlet(seen, areas):
    assert seen["inlet"]["values"]["outlet_kind"][0] == "inlet"
    assert value(seen["inlet"], "area_ac") < 0.2 * areas["Branch"]
    assert any("cannot show curbs" in text for text in seen["inlet"]["warnings"])


@pytest.mark.window("embankment")
def test_an_embankment_that_cuts_a_basin_short_is_drawn(seen):
    assert value(seen["blocked"], "area_ac") < 0.3 * BASIN_HA
    assert seen["blocked"]["layers"]["Likely missing culverts"] >= 1


@pytest.mark.window("embankment")
def test_one_click_adds_the_missing_culvert(seen):
    assert value(seen["mended"], "area_ac") == approx(BASIN_HA, rel=0.03)
    assert seen["mended"]["layers"]["Drawn culverts"] >= 1


@pytest.mark.window("missing_inputs")
def test_skipped_methods_share_one_banner(seen):
    [banner] = [text for text in seen["no curve number"] if "Skipped" in text]
    assert "Skipped TR-55 graphical method" in banner
    assert "Skipped NRCS unit hydrograph" in banner


@pytest.mark.window("missing_inputs")
def test_a_failure_for_lack_of_rainfall_leads_with_its_fixes(seen):
    lead, choose, by_hand, *_, cause = seen["no rainfall"]
    assert lead == "Give the rainfall: none is chosen."
    assert (choose, by_hand) == ("Choose a rainfall file", "Type the rainfall")
    assert cause.startswith("No method gives a flow") and seen["turned to"]


@pytest.mark.window("sample")
def test_the_label_the_answer_and_the_warnings_are_those_of_the_scenario_shown(seen, cases):
    for dock, peaks, basin in cases:
        flow = peaks[peaks.recommended & (peaks.return_period_yr == 50)].peak_cfs.item()
        scenario, text = peaks.scenario.iloc[0], f"{figures(flow)} cfs"
        assert dock["label"] == f"{basin.name}\n50-yr: {text}\n{scenario}"
        assert dock["design"][0] == f"Design flow {text}, 50-yr"
        assert dock["facts"][3][0] == scenario.capitalize()
    assert not seen["docks"]["Hollow/existing"]["warnings"]
    assert "depends on the pond" in seen["docks"]["Hollow/proposed"]["warnings"][0]


@pytest.mark.window("sample")
def test_a_band_says_in_words_what_it_covers(seen):
    regression = seen["docks"]["Branch/existing"]
    assert [row[0] for row in regression["peaks"][2:4]] == ["Error band, low", "Error band, high"]
    assert "standard error" in regression["band"] and "50-year storm" in regression["band"]


@pytest.mark.window("sample")
def test_no_id_is_shown_where_a_name_should_be(seen):
    assert not [
        word for dock in seen["docks"].values() for word in re.findall(r"\w+_\w+", dock["all"])
    ]


@pytest.mark.window("inputs")
def test_each_fold_has_a_title_before_the_first_results(seen):
    assert seen["folds"] == ["Peak flows", "Notes", "Plots", "Basin"]
