"""Over random studies, every view shows one and the same design flow."""

import io
import json
import random
import re

import pandas as pd
import pytest
from pytest import approx
from rich.console import Console

from peakshed.cli.summary import print_summary
from peakshed.pipeline import execute
from peakshed.worker.details import outlet_details
from peakshed.worker.summaries import map_label
from tests.support.designs import PLACES, PROFILES, RAIN, pond
from tests.support.report_reading import Page, rounds_to

CMS_PER_CFS = 0.3048**3
FLOW = r"([\d,]+(?:\.\d+)?)"


def random_basin(draw, name, profile):
    row = {
        "outlet_id": name,
        "area_ac": 10 ** draw.uniform(0.7, 3.5),
        "curve_number": draw.uniform(62, 92),
        "runoff_c": draw.uniform(0.2, 0.8),
        "impervious_pct": draw.choice([2, 9, 12, 40]),
        "design_return_period_yr": draw.choice([10, 25, 50]),
        "sheet_length_ft": 100,
        "sheet_n": 0.24,
        "sheet_slope_ft_ft": draw.uniform(0.01, 0.1),
        "shallow_length_ft": draw.uniform(300, 5000),
        "shallow_slope_ft_ft": draw.uniform(0.01, 0.05),
        "bdf": 4,
        "storage_pct": 1,
    }
    choices = [{}, {}, {}, {"facility": "detention_basin"}, {"diversion_pct": 40}]
    choices += [{"design_method": draw.choice(["rational", "nrcs_uh"]), "design_reason": "Why"}]
    choices += [{"design_peak_cfs": round(draw.uniform(20, 3000))}]
    return row | PLACES.get(profile, {}) | draw.choice(choices)


def random_study(seed):
    draw, profile = random.Random(seed), PROFILES[seed % len(PROFILES)]
    basins = [random_basin(draw, f"Site{letter}", profile) for letter in "ABC"]
    basins[0] |= {"downstream_id": "SiteB", "reach_time_min": draw.uniform(2, 30)}
    basins[1]["area_ac"] += basins[0]["area_ac"]
    basins[1] |= {"local_tc_min": draw.uniform(15, 60), "curve_number": basins[0]["curve_number"]}
    ponded = draw.choice(basins)
    ponds = pond(ponded["outlet_id"], ponded["area_ac"] / 12, scenario=draw.choice(["", "built"]))
    return {
        "profile": profile,
        "basins": pd.DataFrame(basins),
        "ponds": pd.DataFrame(ponds),
        "scenarios": pd.DataFrame([{"scenario": "built", "outlet_id": "SiteC", "runoff_c": 0.9}]),
        "rainfall": RAIN,
        "return_periods": [10, 50],
        "units": draw.choice(["us", "us", "si"]),
    }


def printed_flows(run):
    """The flow in the terminal's table of design flows, and the starred one, by outlet."""
    console = Console(file=io.StringIO(), width=200)
    print_summary(run, console)
    recommended, _, rest = console.file.getvalue().partition("Design flows")
    table = rest.split("\n\n")[0]
    designed = dict(re.findall(rf"^(Site\w(?:, built)?) .*?\d+-yr +{FLOW}", table, re.M))
    return designed, dict(re.findall(rf"^(Site\w) .*\*{FLOW}", recommended, re.M))


@pytest.mark.parametrize("seed", range(12))
def test_the_terminal_tables_document_dock_and_report_agree(seed, tmp_path):
    settings = random_study(seed)
    run = execute("peaks", settings | {"out": tmp_path})
    unit, factor = ("cms", CMS_PER_CFS) if settings["units"] == "si" else ("cfs", 1)
    basins = pd.read_csv(tmp_path / "basins.csv").set_index("outlet_id")
    peaks = pd.read_csv(tmp_path / "peaks.csv").query("recommended")
    document = json.loads((tmp_path / "results.json").read_bytes())
    (designed, starred), page = printed_flows(run), Page(tmp_path / "report.html")
    reported = re.findall(rf"Design flow, (\d+)-yr\s*{FLOW}", page.text)
    summary = page.of("Summary")[0]
    proposed = [
        cell for t in page.tables for row in t["rows"] if "design flow" in row for cell in row
    ]
    column = next(
        at for at, text in enumerate(summary["rows"][0]) if re.search(r"Design\s+flow", text)
    )

    for outlet, entry in zip(run.outlets, document["outlets"], strict=True):
        name, dock = outlet.id, outlet_details(outlet, run)["scenarios"]
        for scenario, case in {"existing": entry, **entry["scenarios"]}.items():
            design = case["design"]
            flow, period = design["peak_cfs"] * factor, design["return_period_yr"]
            own = peaks[(peaks.outlet_id == name) & (peaks.scenario == scenario)]
            [row] = own[own.return_period_yr == period].itertuples()
            assert (getattr(row, f"peak_{unit}"), row.method) == (approx(flow), design["method"])
            assert case["values"]["design_peak_cfs"] == approx(design["peak_cfs"])
            assert dock[scenario]["design"]["flow"] == approx(flow)
            assert rounds_to(flow, dock[scenario]["design"]["text"].split()[0])
            shown = (peak for method in dock[scenario]["methods"] for peak in method["peaks"])
            bold = [
                peak["flow"] for peak in shown if peak["recommended"] and peak["period"] == period
            ]
            assert bold == [approx(flow)]
            assert rounds_to(flow, designed.get(f"{name}, {scenario}", designed[name]))
            if design["peak_cfs"] != entry["design"]["peak_cfs"] and period in (10, 50):
                assert any(rounds_to(flow, text) for text in proposed if text[:1].isdigit())

        flow = entry["design"]["peak_cfs"] * factor
        assert basins.loc[name, f"design_peak_{unit}"] == approx(flow)
        assert name not in starred or rounds_to(flow, starred[name])
        assert rounds_to(flow, map_label(outlet, settings["units"]).splitlines()[1].split()[1])
        period = entry["design"]["return_period_yr"]
        assert any(int(at) == period and rounds_to(flow, text) for at, text in reported)
        cells = {row[column] for row in summary["rows"] if row[0].startswith(name) and row[column:]}
        [cell] = (text for text in cells if text[:1].isdigit())
        assert rounds_to(flow, cell)
