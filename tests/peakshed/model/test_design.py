"""The design flow of results that were stored before it had a record."""

import json

import pytest

from peakshed.model.design import stored_design
from tests.support.designs import study


@pytest.mark.parametrize("row", [{}, {"area_ac": 40}, {"design_peak_cfs": 900}])
def test_it_is_rebuilt_from_the_values_and_the_recommended_peak(row, tmp_path):
    study(row, out=tmp_path, report=False)
    document = json.loads((tmp_path / "results.json").read_bytes())
    [outlet] = document["outlets"]
    stored = outlet.pop("design")
    if usual := stored["manual_choice"]:  # a given flow used to leave the manual's recommended
        for peak in outlet["peaks"]:
            peak["recommended"] = peak["equation"] == usual["equation"]
    rebuilt = stored_design(outlet, "existing", document["procedures"])
    worded = {"reason": "", "reason_id": None}
    assert rebuilt | worded == stored | worded and rebuilt["reason"]
