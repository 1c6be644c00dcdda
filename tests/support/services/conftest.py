from tests.support.services.fixture import services  # noqa: F401
