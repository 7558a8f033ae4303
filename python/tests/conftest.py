import pytest

import surfcurv


@pytest.fixture(scope="session")
def ball():
    mesh = surfcurv.generate("sphere", vertices=500)
    return mesh.vertices, mesh.faces
