"""Every public formula of plain numbers takes arrays, and gives what its numbers would."""

import inspect
import math
import pickle
import zlib

import numpy as np
import pandas as pd
import pytest

import hydrology_core as core
from tests.hydrology_core.public import FUNCTIONS, parameters

TAKE_A_SERIES = {"area_weighted"}
FORMULAS = [
    name
    for name, function in FUNCTIONS.items()
    if inspect.signature(function).return_annotation in (float, tuple[float, float])
    and name not in TAKE_A_SERIES
]
TABLE = core.RainfallTable({years: {5: years**0.2 / 2, 120: years**0.2 * 2} for years in (2, 50)})
PEAKS_CFS = [100, 220, 250, 400, 800, 1250, 2500, 4000, 5000, 19_000]
CURVE = core.fit_bulletin_17b(dict(enumerate(PEAKS_CFS, 1990)))
OWNERS = {"RainfallTable": TABLE, "FrequencyCurve": CURVE}

# By the end of an argument's name: a tuple is a range, and a list is a choice.
VALID = {
    "storm": ["type-i", "type-ii", "type-iii"],
    "moisture": ["dry", "wet"],
    "equation": ["tn_rural_2003"],
    "region": ["1", "2", "3", "4", "1 (25 %), 2 (75 %)"],
    "paved": [False, True],
    "return_period_yr": [2, 50],
    "curve_number": (40, 98),
    "runoff_c": (0.1, 0.9),
    "ia_over_p": (0, 0.6),
    "pond_factor": (0.72, 1),
    "confidence": (0.5, 0.99),
    "coefficient": (0.9, 1.5),
    "inflow_cfs": (100, 150),
    "outflow_cfs": (20, 70),
    "_ft_ft": (0.001, 0.2),
    "_n": (0.01, 0.4),
    "_pct": (0.1, 50),
    "_min": (5, 120),
    "_in": (0.1, 8),
    **dict.fromkeys(("_ft", "_ft_s", "_in_hr", "_mi2", "_ac"), (0.5, 60)),
}


def formula(name):
    owner, _, method = name.rpartition(".")
    return getattr(OWNERS[owner] if owner else core, method)


def draw(name, count):
    """A list of valid values for each argument of a formula."""
    random = np.random.default_rng(zlib.crc32(name.encode()))
    keys, columns = list(parameters(formula(name))), {}
    if name == "regression_peak_cfs":
        keys[-1:] = ["region", "area_mi2"]
    for key in keys:
        valid = next(valid for end, valid in VALID.items() if key.endswith(end))
        ranged = isinstance(valid, tuple)
        drawn = random.uniform(*valid, count) if ranged else random.choice(valid, count)
        columns[key] = drawn.tolist()
    return columns


def row(columns, index):
    return {key: column[index] for key, column in columns.items()}


def assert_same(result, scalars):
    """A pair of results comes as two rows."""
    assert type(result) is np.ndarray
    np.testing.assert_array_equal(result, np.transpose(scalars), strict=True)


@pytest.mark.parametrize("kind", [np.array, list, pd.Series])
@pytest.mark.parametrize("name", FORMULAS)
def test_arrays_give_exactly_what_their_numbers_give(name, kind):
    call, columns = formula(name), draw(name, 25)
    arrays = {key: kind(column) for key, column in columns.items()}
    assert_same(call(**arrays), [call(**row(columns, index)) for index in range(25)])
    first = row(columns, 0)
    for key, column in columns.items():
        scalars = [call(**first | {key: value}) for value in column]
        assert_same(call(**first | {key: kind(column)}), scalars)


@pytest.mark.parametrize("name", FORMULAS)
def test_numbers_give_floats_and_arrays_keep_their_shape(name):
    call, first = formula(name), row(draw(name, 1), 0)
    result = call(**first)
    assert {type(item) for item in (result if type(result) is tuple else [result])} == {float}
    for key, value in first.items():
        for shape in [(0,), (1,), (2, 0), (3, 2)]:
            assert call(**first | {key: np.full(shape, value)}).shape == np.shape(result) + shape


@pytest.mark.parametrize("bad", [math.nan, math.inf, -1.0])
@pytest.mark.parametrize("name", FORMULAS)
def test_a_bad_element_is_refused_as_that_number_is(name, bad):
    call, first = formula(name), row(draw(name, 1), 0)
    for key in (key for key, value in first.items() if type(value) in (int, float)):
        with pytest.raises(core.HydrologyError) as alone:
            call(**first | {key: bad})
        with pytest.raises(core.HydrologyError) as among:
            call(**first | {key: [float(first[key]), bad]})
        assert str(among.value) == str(alone.value)
        [note] = among.value.__notes__
        assert note.startswith("At index [1]") and str(bad) in note


def test_a_column_and_a_row_give_a_table():
    peaks = core.rational_peak_cfs([[0.25], [0.5]], 4, area_ac=[10, 20, 30])
    assert peaks.tolist() == [[10, 20, 30], [20, 40, 60]]


@pytest.mark.parametrize("area_ac", [10, np.int64(10), np.float64(10), np.array(10)])
def test_any_single_number_gives_a_float(area_ac):
    peak = core.rational_peak_cfs(1, 4, area_ac)
    assert (type(peak), peak) == (float, 40)


def test_confidence_limits_unpack_for_arrays_too():
    lower, upper = CURVE.limits_cfs([10, 50, 100])
    assert (lower[2], upper[2]) == CURVE.limits_cfs(100)


def test_a_function_or_none_goes_beside_an_array():
    # With i = 20 / √t, the equation t = K / i^0.4 solves to t = (K / 20^0.4)^1.25.
    lengths = np.array([50, 200])
    times = core.kinematic_wave_time_min(lengths, 0.01, 0.2, lambda minutes: 20 / minutes**0.5)
    assert times == pytest.approx((0.938 * (0.2 * lengths) ** 0.6 / 0.01**0.3 / 20**0.4) ** 1.25)
    assert core.runoff_depth_in([1, 2], 100, initial_abstraction_in=None).tolist() == [1, 2]


@pytest.mark.parametrize(
    ("lengths", "cause"),
    [
        ([1, 2, 3], "shapes that fit together"),
        (np.ma.array([1, 2], mask=[False, True]), "masked elements"),
        (pd.Series([1, None], dtype="Float64"), "length_ft must be at least 0, not nan"),
    ],
)
def test_arrays_that_do_not_fit_or_have_gaps_are_refused(lengths, cause):
    with pytest.raises(core.HydrologyError, match=cause):
        core.travel_time_min(lengths, [1, 2])


def test_a_formula_keeps_its_signature_and_can_be_sent_to_another_process():
    assert [*inspect.signature(TABLE.depth_in).parameters] == ["duration_min", "return_period_yr"]
    assert pickle.loads(pickle.dumps(core.runoff_depth_in)) is core.runoff_depth_in
