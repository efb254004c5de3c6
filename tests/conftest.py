import pytest

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.training.logs import read_logs
from tests.support import shared


@pytest.fixture(scope="session")
def truth():
    return synthetic.ormsby(phase=50)


@pytest.fixture(scope="session")
def traces(truth):
    """Independent, sparse and skewed: a case that every method can use."""
    return synthetic.record(truth, synthetic.skewed((20, 500)), snr=20)


@pytest.fixture(scope="session")
def result(traces):
    return hw.estimate(traces, length=0.2)


@pytest.fixture(scope="session")
def usgs():
    return hw.load(shared("field/31_81_PR.SGY"))


@pytest.fixture
def write(tmp_path):
    def writer(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return writer


@pytest.fixture(scope="session")
def logs():
    return list(read_logs(shared("logs_test.npz")).values())


@pytest.fixture(scope="session")
def survey():
    """A marine line, its well, and their wavelet at 130 degrees. The seismic is 8 ms late."""
    return synthetic.survey()


@pytest.fixture(scope="session")
def tie(survey):
    return hw.tie(*survey[:2])
