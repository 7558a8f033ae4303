"""Other programs' readers open what the binary writes, and it opens what their writers do.

Needs `pip install pytest imagecodecs lib3mf meshio mrcfile nibabel pillow pydicom pynrrd simpleitk tifffile vtk`, and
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
from ball import BALL, CENTRE, RADIUS, SPACING
from numpy.testing import assert_allclose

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


@pytest.fixture
def shows_ball(surfcurv):
    def check(arguments, centre=CENTRE, label=1):
        report = surfcurv(f"curvature {arguments} -o ball.npz")
        assert [region["label"] for region in report["by_label"]] == [label]
        # The mask leaves the poles open by half a slice, so a few vertices there may stray further.
        offsets = np.load("ball.npz")["vertices"] - centre
        misses = np.linalg.norm(offsets, axis=1) - RADIUS
        shift = np.linalg.lstsq(offsets / RADIUS, misses)[0]
        assert np.linalg.norm(shift) < 0.05 and np.sqrt(np.mean(misses**2)) < 0.05
        assert np.mean(abs(misses) > 0.15) < 0.01 and abs(misses).max() < 0.2
        assert_allclose(report["volume"], BALL.sum() * SPACING.prod(), rtol=1e-3)
        return report

    return check
