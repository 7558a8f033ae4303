from pathlib import Path

import pytest

import surfcurv


@pytest.fixture(scope="session")
def ball():
    mesh = surfcurv.generate("sphere", vertices=500)
    return mesh.vertices, mesh.faces


@pytest.fixture(scope="session")
def cell():
    return Path(__file__).parents[2] / "data/cell.seg.nrrd"
