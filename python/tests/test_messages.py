"""Warnings and errors keep their kind, and users' text stays as it is."""

import pickle
import warnings

import numpy as np
import pytest

import surfcurv


def test_a_warning_has_a_family_a_kind_and_a_setting(ball):
    V, F = ball
    with pytest.warns(surfcurv.RepairWarning) as caught:
        report = surfcurv.info(V, F[:, ::-1])
    warning = pickle.loads(pickle.dumps(caught[0].message))
    assert (warning.kind, warning.setting, warning.value) == ("reversed_faces", "orient", "keep")
    assert report["warning_kinds"] == ["reversed_faces"] and "--orient keep" in report["warnings"][0]


def test_a_family_can_be_made_an_error_by_itself(ball):
    V, F = ball
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", surfcurv.MeshWarning)
        warnings.simplefilter("error", surfcurv.LimitWarning)
        surfcurv.refine(V, F[:, ::-1], tol=0.1)
        with pytest.raises(surfcurv.LimitWarning):
            surfcurv.refine(V, F, tol=1e-9, max_faces=2000)


def test_a_doubt_about_an_image_is_a_warning():
    dark_ball = np.linalg.norm(np.indices((16, 16, 16)).T - 7.5, axis=-1)
    with pytest.warns(surfcurv.InputWarning), pytest.warns(surfcurv.DoubtWarning, match="orient='flip'"):
        surfcurv.surface(dark_ball, level=5)


def test_errors_keep_their_kind_and_cause(ball, cell, tmp_path):
    with pytest.raises(surfcurv.SettingError) as refused:
        surfcurv.normals(*ball, gamma=0.1)
    assert (refused.value.kind, refused.value.setting) == ("invalid_setting", "gamma")
    with pytest.raises(surfcurv.ReadError) as bad:
        surfcurv.read(b"v 0 0 0\nf 1 2 3\n")
    assert pickle.loads(pickle.dumps(bad.value)).line == 2
    with pytest.raises(surfcurv.ReadError) as absent:
        surfcurv.read(cell, label=7)
    assert absent.value.__cause__.kind == "unusable"
    with pytest.raises(FileNotFoundError) as missing:
        surfcurv.write(tmp_path / "no/such/folder.ply", *ball)
    assert missing.value.kind == "write" and isinstance(missing.value.__cause__, FileNotFoundError)


def test_names_with_dashes_are_not_taken_for_flags(ball, cell, tmp_path):
    (tmp_path / "a--max-faces 3.obj").write_text("v 0 0 0\nf 1 2 3\n")
    with pytest.raises(ValueError, match=r"a--max-faces 3\.obj:2"):
        surfcurv.read(tmp_path / "a--max-faces 3.obj")
    with pytest.raises(ValueError, match="`--wild-type`"):
        surfcurv.read(cell, label="--wild-type")
    with pytest.warns(surfcurv.OutputWarning, match="left--right"):
        surfcurv.write(tmp_path / "ball.obj", *ball, values={"left--right": ball[0][:, 0]})
    renamed = surfcurv.read(cell.read_bytes().replace(b"vesicle", b"-ctrl"), label="-ctrl")
    table = surfcurv.Table()
    table.add("=a, b", renamed)
    assert [(row["input"], row["name"]) for row in table.rows] == [("=a, b", "-ctrl")]
