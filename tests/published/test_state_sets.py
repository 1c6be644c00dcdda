"""USGS's equations for the states, against the listing and the flows that USGS has published."""

import csv
import itertools
import math
import random
import re
import subprocess
import sys
from collections import defaultdict

import pandas as pd
import pytest
from typer.testing import CliRunner

import peakshed
from hydrology_core.model.expressions import evaluate
from hydrology_core.regression import states
from hydrology_core.regression.variables import variables
from peakshed.cli import app
from scripts.make_state_sets import OUT, state_files
from tests.support import ROOT, read_csv

EVERY = [(code, item) for code in states.states_with_sets() for item in states.state(code).sets]
SIZES = ("DRNAREA", "CONTDA", "DAUNREG", "WACTCH", "WBANKFULL", "CHANWD_RS")
# In place of the listing's text, by state, set and annual exceedance probability.
CORRECTED = {
    ("PA", "GC908", "0.04"): ("(-0.0831)", "(-0.0813)"),
    ("TN", "GC2021", "0.2"): ("10^(2.7226339)", "540"),
    ("TN", "GC2021", "0.02"): ("(0.64)", "(0.643)"),
}
# The sets whose equations, as they are published, let a flow fall below that of a shorter return
# period in some corner of the range. docs/methods/usgs.md names them too.
FALLING = {
    "AR": "GC1718",
    "AZ": "GC1620 GC1621 GC843",
    "CA": "GC1531 GC30",
    "CO": "GC1204 GC1209",
    "DE": "GC1882",
    "FL": "GC1030",
    "GA": "GC1572",
    "HI": "GC1920",
    "IA": "GC1562",
    "IL": "GC2009",
    "IN": "GC1006",
    "KY": "GC524 GC527",
    "LA": "GC879 GC881",
    "MT": "GC1675 GC1844 GC1845 GC1846",
    "NC": "GC1580",
    "NE": "GC141 GC142 GC143 GC144 GC148",
    "NM": "GC1093 GC1088",
    "NV": "GC163 GC164",
    "SC": "GC1587",
    "TX": "GC1494 GC1496",
    "UT": "GC963 GC959",
    "WA": "GC1751 GC1753",
    "WY": "GC1239",
}


@pytest.fixture(scope="module")
def listing(data):
    return data / "national" / "regression"


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def period_of(aep):
    return {0.8: 1.25, 0.667: 1.5, 0.429: 2.33}.get(round(float(aep), 3), round(1 / float(aep), 2))


def middle(item):
    """The middle of each of a set's ranges, in a basin that is a fifth in each numbered region."""
    values = {name: (limit.min + limit.max) / 2 for name, limit in item.limits.items()}
    for name in (name for name in item.terms if variables()[name].region):
        own = variables()[name]
        values[name] = 20.0 if own.high == 100 else float(own.region == (item.region or "A"))
    return values | ({"PCTREG4": 20.0} if "PCTREG1" in values else {})


def test_there_are_341_sets_for_the_states_and_puerto_rico():
    assert (len(states.states_with_sets()), len(EVERY)) == (51, 341)
    assert sum(len(item.flows) for _, item in EVERY) == 2695


def test_the_published_flows_come_from_the_command(listing, tmp_path):
    answers = rows_of(listing / "answers.csv")
    sites = {
        (row["state"], row["region_code"], row["inputs"]): f"site {number}"
        for number, row in enumerate(answers)
    }
    table = [
        {"id": name, "state": state, "usgs_region": region}
        | dict(pair.split("=") for pair in inputs.split(";"))
        for (state, region, inputs), name in sites.items()
    ]
    pd.DataFrame(table).to_csv(tmp_path / "basins.csv", index=False)
    command = ["peaks", str(tmp_path / "basins.csv"), "--profile", "usgs", "--no-report"]
    done = CliRunner().invoke(app, [*command, "--out", str(tmp_path / "out")])
    assert done.exit_code == 0, done.output
    flows = defaultdict(list)
    for row in read_csv(tmp_path / "out" / "peaks.csv"):
        flows[row["outlet_id"], float(row["return_period_yr"])].append(row)
    assert len(answers) == 199
    for row in answers:
        name = sites[row["state"], row["region_code"], row["inputs"]]
        [ours] = flows[name, period_of(row["aep"])]
        off_pct = 100 * (float(ours["peak_cfs"]) / float(row["published_cfs"]) - 1)
        assert off_pct == pytest.approx(float(row["our_difference_pct"]), abs=0.01), row
        assert "checked against flows that USGS has published" in ours["notes"]


def test_every_equation_gives_its_listed_flow_at_mid_range_in_a_study(listing):
    listed = rows_of(listing / "equations.csv")
    basins, expected = {}, {}
    for row in listed:
        state, key = states.state(row["state"]), row["region_code"]
        [part] = state.shares(key)
        item = part.named or state.set_for("rural", part.region, {})
        values, name = middle(item), f"{state.code} {key}"
        basins[name] = {"id": name, "state": state.code, "usgs_region": key, **values}
        if not values.keys() & {"DRNAREA", "CONTDA"}:
            basins[name]["DRNAREA"] = 3000
        text = row["equation_cfs"]
        if change := CORRECTED.get((state.code, key, row["aep"])):
            assert change[0] in text
            text = text.replace(*change)
        renamed = {"CSL1085LFP": values.get("CSLBlue"), "LC19IMP": 1}
        expected[name, period_of(row["aep"])] = evaluate(text, renamed | values)
    periods = sorted({period for _, period in expected})
    table = pd.DataFrame(basins.values()).assign(surroundings="rural")
    peaks = peakshed.peaks(
        table, profile="usgs", return_periods=periods, methods="regression"
    ).peaks
    ours = dict(zip(zip(peaks.outlet_id, peaks.return_period_yr), peaks.peak_cfs))  # noqa: B905
    assert len(expected) == len(peaks) == 2695
    assert ours == pytest.approx(expected, rel=2e-6)


def test_the_ranges_and_errors_are_the_listed_ones_but_for_the_corrections(listing):
    ranges, errors = set(), defaultdict(int)
    for row in rows_of(listing / "equations.csv"):
        state = states.state(row["state"])
        [part] = state.shares(row["region_code"])
        item = part.named or state.set_for("rural", part.region, {})
        for name, *ends in re.findall(r"(\w+) (-?[\d.]+) to (-?[\d.]+)", row["ranges"]):
            limit = item.limits.get(name)
            same = limit and (limit.min, limit.max) == pytest.approx(tuple(map(float, ends)))
            if not same and variables()[name].source != "region":
                ranges.add((item.code, name, limit and limit.max))
                assert item.corrections
        if row["sep_log10"]:
            if pct := item.standard_error_pct.get(period_of(row["aep"])):
                log10 = math.sqrt(math.log(1 + (pct / 100) ** 2)) / math.log(10)
                assert log10 == pytest.approx(float(row["sep_log10"]), abs=3e-4)
            else:
                errors[state.code] += 1
    assert errors == {"AR": 35, "NY": 60, "PR": 1}
    assert ranges == {
        ("GC908", "DRNAREA", 1610),
        ("GC1916", "DRNAREA", 1034),
        ("GC684", "DRNAREA", 319),
        ("GC1744", "CONTDA", 3555),
        ("GC1933", "PMPE", round(8.799 * 25.4, 1)),
        ("GC1917", "CSL1085LFP", None),
    }


def test_the_data_files_are_what_the_script_writes(listing):
    assert dict(state_files(listing)) == {it.stem: it.read_text("utf-8") for it in OUT.iterdir()}


def points_of(item):
    """Corners of a set's range, and points drawn within it."""
    draw, ends = random.Random(item.code), {n: (it.min, it.max) for n, it in item.limits.items()}
    ends = {name: pair for name, pair in ends.items() if name in item.terms}
    corners = list(itertools.product(*ends.values()))
    corners = draw.sample(corners, min(len(corners), 16))
    within = [[draw.uniform(*pair) for pair in ends.values()] for _ in range(8)]
    return [middle(item) | dict(zip(ends, point, strict=True)) for point in corners + within]


def test_over_every_range_flow_is_positive_and_grows_with_area_or_channel_width():
    exceptions = set()
    for state, item in EVERY:
        for values, (period, text) in itertools.product(points_of(item), item.flows.items()):
            larger = values | {name: 1.01 * values[name] for name in SIZES if name in values}
            if not 0 < evaluate(text, values) < evaluate(text, larger) < math.inf:
                exceptions.add((state, item.code, period if text == "0" else "no area"))
    assert exceptions == {("NV", "GC164", 2), ("CA", "GC30", 2), ("HI", "GC1927", "no area")}


def test_over_every_range_flow_grows_with_the_return_period():
    falls = defaultdict(set)
    for state, item in EVERY:
        rains = [n for n in item.terms if variables()[n].rain and variables()[n].rain[0] == 1440]
        for values in points_of(item):
            if len(rains) > 1:  # the depths of one place rise together
                ranges = [item.limits[name] for name in rains]
                share = (values[rains[0]] - ranges[0].min) / (ranges[0].max - ranges[0].min)
                depths = (limit.min + share * (limit.max - limit.min) for limit in ranges)
                values |= dict(zip(rains, depths, strict=True))
            flows = [evaluate(text, values) for _, text in sorted(item.flows.items())]
            if flows != sorted(flows):
                falls[state].add(item.code)
    assert falls == {state: set(codes.split()) for state, codes in FALLING.items()}


def test_every_range_is_of_values_that_can_be_typed():
    for _, item in EVERY:
        for name, limit in item.limits.items():
            assert variables()[name].low <= limit.min < limit.max <= variables()[name].high


def test_every_name_of_a_region_or_a_set_means_that_one():
    for state in map(states.state, states.states_with_sets()):
        for region, choice in zip(state.regions, state.region_choices, strict=True):
            for name in filter(None, (region, choice, f"Region {region}", state.regions[region])):
                assert state.shares(name) == [(1.0, region, None)], (state.code, name)
                assert state.shares(f"{name} (100 %)") == [(1.0, region, None)]
            assert state.set_for("rural", region, {}), (state.code, region)
        for item in state.sets:
            for name in (item.code, item.code.lower(), f"{item.code} {item.name}"):
                [part] = state.shares(name)
                assert (part.named or state.set_for("rural", part.region, {})) is item
            [part] = state.shares(item.name)
            assert (part.named or state.set_for("rural", part.region, {})) is item, item.name


def test_only_the_state_that_is_needed_is_loaded():
    script = (
        "import pandas, peakshed; from hydrology_core.regression import states;"
        "basins = pandas.DataFrame([{'id': 'A', 'area_mi2': 5, 'usgs_region': 2}]);"
        "peakshed.peaks(basins, profile='usgs', state='NC');"
        "print(states.state.cache_info().currsize)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout.strip() == "1", done.stderr
