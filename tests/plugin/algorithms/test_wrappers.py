"""The widgets of the algorithms' dialogs."""

import pytest


@pytest.mark.window("dialog_of_run")
def test_a_dialog_that_is_not_touched_sets_nothing(seen):
    assert seen["untouched"] == {}


@pytest.mark.window("dialog_of_run")
def test_only_names_lists_and_stations_are_typed(seen):
    cover = {"TITLE", "PROJECT", "LOCATION", "DESIGNER", "CHECKER", "DATE"}
    lists = {"RETURN_PERIODS", "STORM_DURATIONS", "GAGE_YEARS", "CALIBRATE_AT", "SET"}
    assert set(seen["free text"]) == cover | lists | {"START_STATION", "SCHEDULER"}


@pytest.mark.window("dialog_of_run")
def test_choices_have_plain_names_and_follow_the_manual(seen):
    assert "Tennessee DOT" in seen["manuals"] and "tdot" not in seen["manuals"]
    assert "Storm drain" in seen["facilities"]


@pytest.mark.window("dialog_of_run")
def test_the_widgets_give_the_values_that_a_script_would(seen):
    assert seen["chosen"] == {
        "PROFILE": "tdot",
        "COUNTY": "Campbell",
        "REGION": "1",
        "FACILITY": "storm_drain",
        "SNAP_RADIUS": "12.5m",
        "METHODS": "rational",
        "REGIONAL_SKEW": 0,
    }


@pytest.mark.window("dialog_of_run")
def test_a_cleared_number_is_unset_again(seen):
    assert seen["chosen"].keys() - seen["cleared"].keys() == {"SNAP_RADIUS", "REGIONAL_SKEW"}


@pytest.mark.window("dialog_of_run")
def test_the_help_button_opens_the_guide(seen):
    assert seen["help"].endswith("/peakshed/docs/guides/cross-drain.md")


@pytest.mark.window("old_values_in_dialogs")
def test_old_values_come_through_the_dialog_and_the_model_designer(seen):
    given = seen["given"] | {"REGIONAL_SKEW": -0.25, "HISTORIC_START": 1900}
    assert seen["dialog"] == given and seen["radius"] == [30.48, "m"]
    assert seen["designer"] == given | {"OUTLETS_ID_FIELD": "name"}
    assert seen["model's input"] == "AREA" and "Tennessee DOT" in seen["designer's choices"]


@pytest.mark.window("layers_that_dialogs_start_with")
def test_a_dialog_starts_with_a_layer_of_the_panel_only_where_it_fits(seen):
    assert seen["alone"] == [None, None] and seen["asked for"] == "Drawn culverts"
    assert (seen["with a road"], seen["with a drawn road"]) == ("Route 9", "Drawn road")
