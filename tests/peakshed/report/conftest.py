import shutil

import pytest

import peakshed
from tests.support import SAMPLE
from tests.support.report_reading import PEOPLE, Page


@pytest.fixture(scope="package")
def folder(tmp_path_factory):
    """The sample's results. Its inputs are gone."""
    inputs, out = tmp_path_factory.mktemp("report") / "inputs", tmp_path_factory.mktemp("results")
    shutil.copytree(SAMPLE, inputs)
    peakshed.run(inputs / "study.toml", out=out, project="SR-63", location="Jacksboro", **PEOPLE)
    shutil.rmtree(inputs)
    return out


@pytest.fixture(scope="package")
def page(folder):
    return Page(folder / "report.html")


@pytest.fixture(scope="package")
def whole(folder, tmp_path_factory):
    """The sample's report with its appendix."""
    return Page(peakshed.write_report(folder, out=tmp_path_factory.mktemp("whole"), appendix=True))
