import pytest

from tests.growth.surveys import survey


@pytest.fixture(scope="session")
def fish():
    return survey(600)
