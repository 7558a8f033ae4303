"""Each call against the command or a closed form."""

import doctest
import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import surfcurv

COMMAND = Path(sys.executable).with_name("surfcurv")


def test_curvatures_and_report_are_those_of_the_command(tmp_path):
    mesh = surfcurv.generate("torus", meshing="irregular", noise=0.05)
    surfcurv.write(tmp_path / "in.ply", mesh.vertices, mesh.faces)
    flags = "curvature in.ply -o out.npz --json --fields all --uncertainty --scale 2% --by-component".split()
    report = json.loads(subprocess.check_output([COMMAND, *flags], cwd=tmp_path))
    result = surfcurv.curvature(
        mesh.vertices, mesh.faces, fields="all", uncertainty=True, scale="2%", by_component=True
    )
    assert report == {"input": "in.ply", "output": "out.npz", **result.report}
    written = np.load(tmp_path / "out.npz")
    for name in set(surfcurv.Curvature.__annotations__) - {"report", "thickness", "distance"}:
        assert np.array_equal(getattr(result, name), written[name]), name


def test_a_field_that_was_not_computed_says_how_to_get_it(ball):
    result = pickle.loads(pickle.dumps(surfcurv.curvature(*ball, fields="H, k1")))
    assert set(vars(result)) == {"mean_curvature", "k1", "report"}
    with pytest.raises(AttributeError, match="fields='all'"):
        _ = result.d1


def test_refinement_projects_onto_a_shape_or_a_mesh(ball):
    fine = surfcurv.refine(*ball, uniform=True, steps=2, project="sphere:1")
    assert len(fine.faces) == len(fine.indicator) == 16 * len(ball[1])
    assert np.allclose(np.linalg.norm(fine.vertices, axis=1), 1, rtol=1e-12)
    projected = surfcurv.refine(*ball, uniform=True, steps=1, curve="flat", project=fine)
    assert np.allclose(np.linalg.norm(projected.vertices, axis=1), 1, rtol=1e-3)


def test_patches_have_a_row_for_each_and_can_be_turned_off():
    ring = surfcurv.generate("torus")
    found = surfcurv.patches(ring)
    assert np.array_equal(found.patch, np.zeros(len(ring.faces), int))
    assert [(row["kind"], round(row["radius"], 9)) for row in found.rows] == [("torus", 0.5)]
    assert surfcurv.patches(ring, patches="none").rows[0]["kind"] == "other"


def test_a_missed_tolerance_is_a_warning(ball):
    with pytest.warns(surfcurv.MeshWarning, match="misses tol=1e-9.*max_faces is 2000"):
        assert not surfcurv.refine(*ball, tol=1e-9, max_faces=2e3).report["reached"]


def test_remeshing_keeps_its_distance_or_its_number_of_faces():
    ball = surfcurv.generate("sphere", meshing="irregular", vertices=3000)
    lean = surfcurv.remesh(ball, tol=0.02)
    assert lean.report["distance"] <= 0.02 and len(lean.faces) == lean.report["output_faces"] < 400
    radii = np.linalg.norm(lean.vertices, axis=1, keepdims=True)
    assert np.allclose(radii, 1, atol=0.021) and np.allclose(lean.normals, lean.vertices / radii, atol=0.02)
    assert 480 <= len(surfcurv.remesh(ball.vertices, ball.faces, faces=500).faces) <= 500
    with pytest.raises(ValueError, match="max_edge takes about"):
        surfcurv.remesh(ball, max_edge="0.001%")


def test_the_operators_give_the_papers_curvature(ball):
    from scipy.sparse.linalg import spsolve

    matrices = surfcurv.operators(*ball)
    assert matrices.mass.sum() == pytest.approx(surfcurv.info(*ball)["area"])
    vectors = spsolve(matrices.mass + 0.05 * matrices.jump, matrices.stiffness @ ball[0])
    assert np.allclose(vectors, surfcurv.curvature(*ball, method="paper").h, atol=1e-4)


def test_files_keep_their_numbers_and_failures_their_kind(ball, tmp_path):
    surfcurv.write(tmp_path / "ball.vtp.gz", *ball, normals=ball[0], values={"height": ball[0][:, 2]})
    mesh = surfcurv.read(tmp_path / "ball.vtp.gz")
    assert np.array_equal(mesh.vertices, ball[0]) and np.array_equal(mesh.faces, ball[1])
    with pytest.warns(surfcurv.MeshWarning, match="dropped.*height"):
        surfcurv.write(tmp_path / "ball.obj", *ball, values={"height": ball[0][:, 2]})
    with pytest.raises(FileNotFoundError):
        surfcurv.read(tmp_path / "missing.ply")
    (tmp_path / "bad.obj").write_text("v 0 0 0\nf 1 2 3\n")
    with pytest.raises(ValueError, match=r"bad\.obj:2"):
        surfcurv.read(tmp_path / "bad.obj")


def test_the_example_in_the_docstring():
    assert doctest.testmod(surfcurv) == (0, 3)
