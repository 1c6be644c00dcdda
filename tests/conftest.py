import os

import pytest
from hypothesis import HealthCheck, settings

import peakshed
from tests.support import ROOT, SAMPLE, require
from tests.support.services.fixture import services  # noqa: F401

collect_ignore_glob = ["inside_*.py"]  # these run in QGIS's own Python

# No test may reach beyond this computer. Child processes inherit both, and the port is a dead one.
os.environ["PEAKSHED_LOOPBACK_ONLY"] = "1"
os.environ["PEAKSHED_MIRROR"] = "http://127.0.0.1:9"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    os.environ["PEAKSHED_CACHE_DIR"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def data():
    """The real data sets, which lie beside the checkout and are not part of it."""
    folder = ROOT.parent / "shared" / "data"
    require(folder.is_dir(), "the real data in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def sample_out(tmp_path_factory):
    return tmp_path_factory.mktemp("sample")


@pytest.fixture(scope="session")
def sample(sample_out):
    return peakshed.run(SAMPLE / "study.toml", out=sample_out)


@pytest.fixture
def write(tmp_path):
    def write(name, text, encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write
