import pytest


@pytest.fixture
def services(data, monkeypatch):
    """A server of this test's own, which `PEAKSHED_MIRROR` names."""
    from tests.support.services import Services

    with Services() as server:
        monkeypatch.setenv("PEAKSHED_MIRROR", server.url)
        yield server
