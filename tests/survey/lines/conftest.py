import pytest

import hoswidgets as hw


@pytest.fixture(scope="session")
def grid():
    return hw.synthetic.crossing_lines(3)


@pytest.fixture(scope="session")
def network(grid):
    return hw.misties(grid[0])


@pytest.fixture
def folder(grid, tmp_path):
    (tmp_path / "survey").mkdir()
    for name, line in grid[0].items():
        hw.apply(line, hw.Wavelet([1.0], line.dt), tmp_path / "survey" / f"{name}.sgy")
    return tmp_path / "survey"
