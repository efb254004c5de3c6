import pytest

from tests.io.wells.samples import LAS


@pytest.fixture
def las(write):
    return write("a.las", LAS)
