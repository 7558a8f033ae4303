"""Arrays and keywords as users give them, good and bad."""

import numpy as np
import pytest

import surfcurv


def misaligned(array):
    return np.frombuffer(b"." + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


@pytest.mark.parametrize(
    "convert",
    [
        lambda V, F: (V.tolist(), F.tolist()),
        lambda V, F: (np.asfortranarray(V), np.asfortranarray(F.astype("u2"))),
        lambda V, F: (V.astype(">f8"), F.astype(">i4")),
        lambda V, F: (np.c_[V, V][:, 3:], F.astype(float)),
        lambda V, F: (misaligned(V), misaligned(F.astype("u4"))),
        lambda V, F: (np.ma.array(V), F[::-1].copy()[::-1]),
    ],
)
def test_any_type_and_layout_gives_the_same_normals(ball, convert):
    assert np.array_equal(surfcurv.normals(*convert(*ball)), surfcurv.normals(*ball))


@pytest.mark.parametrize(
    "spoil, error, words",
    [
        (lambda V, F: (V, F + 1), ValueError, "uses vertex 500"),
        (lambda V, F: (V, F - 1), ValueError, "uses vertex -1"),
        (lambda V, F: (V, F + 2**32), ValueError, "face 0 uses"),
        (lambda V, F: (V, F * 0.99), ValueError, "uses vertex"),
        (lambda V, F: (V, F * np.nan), ValueError, "uses vertex nan"),
        (lambda V, F: (V, F[:0]), ValueError, "no faces"),
        (lambda V, F: (V, F.ravel()), ValueError, "shape"),
        (lambda V, F: (V, [[0, 1, 2], [0, 1]]), ValueError, "rectangular"),
        (lambda V, F: (V.T, F), ValueError, "shape"),
        (lambda V, F: (V * np.inf, F), ValueError, "not finite"),
        (lambda V, F: (np.ma.masked_greater(V, 0.9), F), ValueError, "not finite"),
        (lambda V, F: (V * 0, F), ValueError, "no face has any area"),
        (lambda V, F: (V + 0j, F), TypeError, "real numbers"),
        (lambda V, F: (None, F), TypeError, "real numbers"),
    ],
)
def test_bad_arrays_are_named(ball, spoil, error, words):
    with pytest.raises(error, match=words):
        surfcurv.curvature(*spoil(*ball))


@pytest.mark.parametrize(
    "keywords, error, words",
    [
        ({"gamma": 0.1}, ValueError, "gamma needs method='paper'"),
        ({"method": "cotan"}, ValueError, "one of fem, best"),
        ({"tol": float("nan")}, ValueError, "tol must be"),
        ({"steps": -1}, ValueError, "whole number"),
        ({"scale": "2 mm"}, ValueError, "scale must be a number above 0, or a percentage, not '2 mm'"),
        ({"creases": [30]}, TypeError, "creases must be"),
        ({"threads": 0}, ValueError, "threads"),
        ({"tolerance": 1}, TypeError, "unexpected keyword argument 'tolerance'"),
    ],
)
def test_bad_keywords_are_named(ball, keywords, error, words):
    with pytest.raises(error, match=words):
        surfcurv.refine(*ball, **keywords)


def test_repairs_are_warnings_at_the_callers_line(ball):
    V, F = ball
    with pytest.warns(surfcurv.MeshWarning, match="reversed 996 faces.*orient='keep'") as caught:
        normals = surfcurv.normals(V, F[:, ::-1])
    assert caught[0].filename == __file__
    assert np.allclose(normals, V, atol=0.01)
