"""The order, the words and the fixes of the dock's warnings."""

from peakshed.model.messages import Message, Wording
from peakshed.worker.alerts import alerts

WORDING = Wording(in_form=True)


def test_an_error_comes_first_then_the_basin_the_design_flow_the_inputs_and_the_paperwork():
    said = [
        Message("design_needs_reason"),
        Message("sheet_n_assumed", n=0.24),
        Message("storage_not_allowed_for", works="the pond"),
        Message("touches_edge"),
        Message("no_basin"),
    ]
    ranked = alerts(said, True, WORDING, {})
    assert [alert["code"] for alert in ranked] == [one.code for one in reversed(said)]
    assert [alert["is_error"] for alert in ranked] == [True, False, False, False, False]
    assert ranked[0]["fixes"] == [{"kind": "move", "name": ""}]
    assert ranked[3]["fixes"] == [{"kind": "value", "name": "sheet_n"}]


def test_methods_are_named_by_their_titles():
    cause = Message("adopted_not_offered", name="nrcs_uh", choices=("tr55_graphical",))
    titles = {"nrcs_uh": "NRCS unit hydrograph", "tr55_graphical": "TR-55 graphical method"}
    [alert] = alerts(
        [Message("no_recommendation", years=None, reason=cause)], False, WORDING, titles
    )
    assert "_" not in alert["text"] and all(title in alert["text"] for title in titles.values())


def test_choices_are_named_in_words_and_what_was_typed_is_quoted_as_it_is():
    said = Message("not_a_choice", name="facility", choices=("storm_drain",), given="storm_drian")
    [alert] = alerts([said], True, WORDING, {})
    assert alert["text"].endswith("one of storm drain, not 'storm_drian'")


def test_a_lost_layer_comes_before_the_gaps_that_it_may_cause():
    gap = Message("no_recommendation", years=None, reason=Message("adopted_needs_flow"))
    ranked = alerts([gap, Message("input_lost", text="Soils.")], False, WORDING, {})
    assert ranked[0]["code"] == "input_lost"


def test_a_download_that_is_lacking_comes_before_a_doubt_of_the_basin():
    lost = [Message(code, title="SSURGO") for code in ("lacks_download", "basin_beyond_map")]
    ranked = alerts([Message("touches_edge"), *lost], False, WORDING, {})
    assert ranked[-1]["code"] == "touches_edge"
