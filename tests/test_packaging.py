"""What is shipped: the wheel and the sample."""

import configparser
import os
import re
import subprocess
import sys

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
from pytest import approx

import peakshed
from tests.support import ROOT, SAMPLE, require


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_runs_from_an_install_outside_the_checkout(source, sample, tmp_path):
    pip = [sys.executable, "-m", "pip", "-q"]
    options = ["--no-deps", "--no-build-isolation"]
    if source == "wheel":
        subprocess.run([*pip, "wheel", *options, "-w", tmp_path, ROOT], check=True)
        [package] = tmp_path.glob("*.whl")
    else:
        require((ROOT / ".git").exists(), "a git checkout")
        package = f"git+{ROOT.as_uri()}"
    site = tmp_path / "site"
    subprocess.run([*pip, "install", *options, "--target", site, package], check=True)
    environment = os.environ | {"PYTHONPATH": str(site)}
    subprocess.run(
        [sys.executable, "-m", "peakshed", "demo"], cwd=tmp_path, env=environment, check=True
    )
    out = tmp_path / "peakshed-demo"
    assert list(pd.read_csv(out / "peaks.csv").peak_cfs) == approx(list(sample.peaks.peak_cfs))
    assert re.search(r"site\W+peakshed\W+sample_data", (out / "results.json").read_text("utf-8"))


def test_the_script_rebuilds_the_sample(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts/make_sample.py", "--out", tmp_path], check=True)
    for made in tmp_path.iterdir():
        kept = SAMPLE / made.name
        if made.suffix == ".tif":
            with rasterio.open(made) as one, rasterio.open(kept) as other:
                assert one.transform == other.transform
                assert np.mean(one.read() == other.read()) > 0.999
        elif made.suffix == ".gpkg":
            layers = map(geopandas.read_file, (made, kept))
            one, other = (layer.dissolve(layer.columns[0]) for layer in layers)
            assert list(one.area) == approx(list(other.area), rel=0.01)
        else:
            assert made.read_text("utf-8") == kept.read_text("utf-8")
    with rasterio.open(SAMPLE / "dem.tif") as dem:
        assert dem.bounds == approx((-84.41375, 36.44625, -84.07792, 36.73292))


def test_the_plugin_has_the_packages_version():
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    assert metadata["general"]["version"] == peakshed.__version__
