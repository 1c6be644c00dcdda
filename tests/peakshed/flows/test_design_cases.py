"""Designs that were checked against the manuals. Their inputs lie beside the real data."""

import shlex

import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

from peakshed.cli import app
from tests.support.designs import basin, peak, said


class Case:
    """The tables that a case's first command writes."""

    def __init__(self, out):
        self.basins, self.peaks = (pd.read_csv(out / f"{name}.csv") for name in ("basins", "peaks"))
        self.messages = pd.read_csv(out / "messages.csv", keep_default_na=False)


@pytest.fixture
def run(data, tmp_path, monkeypatch):
    def run(name):
        monkeypatch.chdir(folder := data.parent / "cases" / "design" / name)
        lines = (folder / "cmd.sh").read_text().splitlines()
        _, *words = shlex.split(next(line for line in lines if line.startswith("peakshed")))
        done = CliRunner().invoke(app, [*words[:-1], str(tmp_path), "--no-report"])
        assert done.exit_code == 0, done.output
        return Case(tmp_path)

    return run


@pytest.mark.parametrize(
    ("name", "outlet", "flow", "code", "words"),
    [
        ("downstream_falls", "Lower", 406, "flow_falls_downstream", ["731", "406"]),
        ("downstream_falls", "LowerK", 138, "flow_falls_downstream", ["253", "138"]),
        ("indot_30mi2", "Bridge", 5744, "beyond_own_limit", ["Peakshed's own"]),
        ("nlcd_crops", "NLCD82", 586, "practices_assumed", ["straight row"]),
        ("pond_ignored", "Dam", 58.6, "design_relies_on_storage", ["58.6", "853", "1,280"]),
        ("published_flow", "FIS", 900, "manual_flag", ["500 cfs"]),
        ("urban_below_rural", "imp11", 403, "urban_below_rural", ["403", "508"]),
    ],
)
def test_the_design_flow_and_its_warning(run, name, outlet, flow, code, words):
    case = run(name)
    assert basin(case, outlet).design_peak_cfs == approx(flow, rel=0.004)
    text = said(case, code, outlet) + said(case, code, "")
    assert all(word in text for word in words), text


def test_a_florida_detention_basin_gets_a_hydrograph(run):
    assert peak(run("fdot_detention"), "recommended", "Pond", 25).method == "nrcs_uh"


def test_a_florida_wetland_is_warned_of_the_jump_and_of_the_factor(run):
    case = run("fdot_wetland")
    assert all("284" in said(case, "near_method_limit", name) for name in ("a599", "a601"))
    assert all(
        n in said(case, "flat_land_factor", "a601") for n in ("256 to 284", "495", "district")
    )


def test_housing_on_an_indiana_farm_raises_the_flow(run):
    case = run("indot_development")
    before, after = (
        peak(case, "recommended", "Farm", 10, name) for name in ("existing", "proposed")
    )
    assert before.peak_cfs == approx(77.1, abs=0.05) and after.peak_cfs > before.peak_cfs


def test_a_small_nashville_site_gets_the_balanced_storm(run):
    case = run("nashville_small_site")
    flows = [peak(case, name, "Lot", 100).peak_cfs for name in ("routed_inflow", "routed")]
    assert flows == approx([40.7, 31.8], abs=0.05)
