"""Other programs' readers open what the binary writes, and it opens what their writers do.

Needs `pip install pytest imagecodecs lib3mf meshio mrcfile nibabel pynrrd tifffile vtk`, and
`npm install gltf-validator` where Node.js finds it:

    SURFCURV=target/release/surfcurv NODE_PATH=node_modules pytest tests/readers
"""

import json
import os
import subprocess
from pathlib import Path

import meshio
import numpy as np
import pytest

SURFCURV = Path(os.environ.get("SURFCURV", "target/release/surfcurv")).resolve()


@pytest.fixture
def surfcurv(tmp_path, monkeypatch):
    """Runs a command in a scratch folder, which is the test's too, and returns its report."""
    monkeypatch.chdir(tmp_path)

    def run(arguments):
        words = arguments.split()
        done = subprocess.run([SURFCURV, *words, *["--json"] * (words[0] != "generate")], capture_output=True)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout or "{}")

    return run


@pytest.fixture
def ball(surfcurv):
    """A sphere of radius 2 in `ball.vtu`, with two regions, an accented name and a last vertex that no face uses."""
    surfcurv("generate sphere:2 --vertices 300 -o exact.npz")
    exact = np.load("exact.npz")
    points, triangles = np.r_[exact["vertices"], [[5, 5, 5]]], exact["faces"]
    regions = np.where(points[triangles[:, 0], 2] > 0, 7, 9).astype("i4")
    mesh = meshio.Mesh(points, {"triangle": triangles}, {"épaisseur": points[:, 0]}, {"region": [regions]})
    mesh.write("ball.vtu")
    return mesh
