"""Meshes and results as values: passed on whole, pickled and replaced."""

import copy
import dataclasses
import inspect
import io
import pickle
import typing

import numpy as np
import pytest

import surfcurv


@pytest.fixture(scope="module")
def dome():
    """Two labels, of which the image's edge cuts one."""
    places = np.moveaxis(np.indices((34, 18, 14)), 0, -1)
    image = sum(k * (np.linalg.norm(places - at, axis=-1) < 6) for k, at in [(1, (8, 8, 2)), (2, (24, 9, 7))])
    with pytest.warns(surfcurv.InputWarning, match="edge cuts"):
        return surfcurv.surface(image)


def test_every_call_takes_a_mesh(ball, tmp_path):
    mesh = surfcurv.Mesh(*ball)
    assert np.array_equal(surfcurv.normals(mesh), surfcurv.normals(*ball))
    for call in (surfcurv.curvature, surfcurv.smooth, surfcurv.operators, surfcurv.remesh, surfcurv.refine):
        assert call(mesh).report == call(*ball).report
    surfcurv.write(tmp_path / "ball.ply", dataclasses.replace(mesh, normals=ball[0]))
    for source in (tmp_path / "ball.ply", data := (tmp_path / "ball.ply").read_bytes(), io.BytesIO(data)):
        back = surfcurv.read(source)
        assert surfcurv.info(back) == surfcurv.info(mesh) and np.allclose(back.normals, ball[0], atol=1e-6)


def test_arrays_bring_their_own_normals():
    noisy = surfcurv.generate("sphere", vertices=500, noise=0.05)
    V, F, N = noisy.vertices, noisy.faces, noisy.normals
    for given in (N, 2 * N[F]):
        assert np.allclose(surfcurv.normals(V, F, normals=given), N, atol=1e-9)
    assert np.allclose(surfcurv.normals(noisy, method="given"), N, atol=1e-9)
    assert not np.allclose(surfcurv.normals(noisy), N, atol=1e-3)
    assert surfcurv.curvature(noisy, normals="given").report["method"] == "given"
    with pytest.raises(surfcurv.SettingError, match="normals='given': the mesh has no normals"):
        surfcurv.curvature(V, F, normals="given")
    with pytest.raises(ValueError, match="normals must have"):
        surfcurv.curvature(V, F, normals=N[1:])


@pytest.mark.filterwarnings("ignore::surfcurv.InputWarning")
def test_a_pickled_surface_knows_its_image(dome):
    expected = surfcurv.curvature(dome)
    for twin in (pickle.loads(pickle.dumps(dome)), copy.deepcopy(dome), dataclasses.replace(dome)):
        found = surfcurv.curvature(twin)
        assert found.report == expected.report and np.array_equal(found.k1, expected.k1, equal_nan=True)


@pytest.mark.filterwarnings("ignore:the image's edge cuts")
def test_what_is_replaced_in_a_surface_is_used(dome):
    renamed = surfcurv.curvature(dataclasses.replace(dome, names={1: "cut", 2: "whole"})).report
    assert [region["name"] for region in renamed["by_label"]] == ["cut", "whole"]
    with pytest.warns(surfcurv.InputWarning, match="plain mesh"):
        doubled = surfcurv.info(dataclasses.replace(dome, vertices=2 * dome.vertices))
    assert doubled["volume"] == pytest.approx(8 * surfcurv.info(dome)["volume"])


def test_every_result_can_be_pickled_and_replaced(ball):
    table = surfcurv.Table()
    results = [table.add("ball", *ball), table.histogram(), surfcurv.generate("patch", vertices=50)]
    results += [call(*ball) for call in (surfcurv.smooth, surfcurv.remesh, surfcurv.refine, surfcurv.operators)]
    for result in results:
        first, *others = (field.name for field in dataclasses.fields(result))
        twin = dataclasses.replace(pickle.loads(pickle.dumps(result)), **{first: "new"})
        assert getattr(twin, first) == "new" and vars(twin).keys() == vars(result).keys()
        assert all(repr(getattr(twin, name)) == repr(getattr(result, name)) for name in others)
    twin = pickle.loads(pickle.dumps(table))
    assert twin.rows == table.rows and np.array_equal(twin.histogram().densities, table.histogram().densities)


@pytest.mark.parametrize("name", ["curvature", "generate", "normals", "read", "refine", "remesh", "smooth"])
def test_the_signature_has_each_declared_option_and_its_choices(name):
    function = getattr(surfcurv, name)
    parameters = inspect.signature(function).parameters
    declared = surfcurv._native.options("image" if name == "read" else name)
    declared += surfcurv._native.options("cleaning") if "options" in parameters else []
    hints = typing.get_type_hints(surfcurv.TunedOptions)
    for parameter in parameters.values():
        if parameter.kind == parameter.KEYWORD_ONLY:
            hint = parameter.annotation
            hints[parameter.name] = eval(hint, function.__globals__) if isinstance(hint, str) else hint
    for option, text, choices in declared:
        assert option in hints and f"{option}: {text[:20]}" in function.__doc__
        assert all(repr(choice) in repr(hints[option]) for choice, _ in choices), option
