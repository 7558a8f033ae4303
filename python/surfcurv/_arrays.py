"""Arrays as users hold them, made into arrays as the native module takes them."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import MeshError, warn

Reals: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Mesh:
    """A triangle mesh.

    Attributes:
        vertices: Positions, of shape (n, 3).
        faces: Vertex indices from 0, of shape (m, 3).
        normals: Its own, which `normals="given"` follows: of shape (n, 3), or (m, 3, 3) for the faces' corners.
    """

    vertices: Reals
    faces: Indices
    normals: Reals | None = field(default=None, kw_only=True)


class MeshInput(NamedTuple):
    """A mesh as the native module takes it. `held` is the surface of an image as that module made it."""

    vertices: Reals
    faces: NDArray[np.uint32]
    vertex_normals: Reals | None
    corner_normals: Reals | None
    held: object


def numbers(values: ArrayLike, name: str, kinds: str = "fiu") -> NDArray[Any]:
    """An array of one of NumPy's `kinds` of number. Masked entries become NaN."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise MeshError(f"{name} must be a rectangular array") from error
    if array.dtype.kind not in kinds:
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    mask = getattr(values, "_mask", False)
    return np.where(mask, np.nan, array) if np.any(mask) else array


def triples(values: ArrayLike, name: str) -> NDArray[Any]:
    array = numbers(values, name)
    if array.ndim != 2 or array.shape[1] != 3:
        raise MeshError(f"{name} must have the shape (n, 3), not {array.shape}")
    return array


def reals(array: NDArray[Any]) -> Reals:
    return np.require(array, np.float64, ["C_CONTIGUOUS", "ALIGNED"])


def mesh_input(vertices: ArrayLike | Mesh, faces: ArrayLike | None, normals: ArrayLike | None = None) -> MeshInput:
    """Takes two arrays, or a whole mesh."""
    held = getattr(vertices, "_held", None)
    if isinstance(vertices, Mesh) and faces is None:
        faces, vertices = vertices.faces, vertices.vertices
    if isinstance(vertices, Mesh) or faces is None:
        raise TypeError("expected vertices and faces, or a mesh alone")
    points = reals(triples(vertices, "vertices"))
    corners = indices(triples(faces, "faces"), len(points))
    if held is not None and not held.has(points, corners):
        message = "the surface's arrays were changed, so it is taken for a plain mesh, and any cuts for part of it"
        warn(message, "input", "changed_surface")
        held = None
    if normals is None:
        return MeshInput(points, corners, None, None, held)
    given = reals(numbers(normals, "normals"))
    if given.shape == points.shape:
        return MeshInput(points, corners, given, None, held)
    if given.shape == (*corners.shape, 3):
        return MeshInput(points, corners, None, given.reshape(-1, 3), held)
    raise MeshError(f"normals must have the shape {points.shape} or {(*corners.shape, 3)}, not {given.shape}")


def indices(corners: NDArray[Any], count: int) -> NDArray[np.uint32]:
    """The faces of a mesh that has `count` vertices."""
    if not len(corners):
        raise MeshError("there are no faces; a point cloud must be meshed first")
    # The cast below would wrap or round a bad index into a good one.
    if not (corners.min() >= 0 and corners.max() < count) or (corners.dtype.kind == "f" and (corners % 1).any()):
        is_valid = (corners >= 0) & (corners < count) & (corners == np.floor(corners))
        face, corner = np.argwhere(~is_valid)[0]
        index = corners[face, corner]
        raise MeshError(f"face {face} uses vertex {index}, but there are {count} vertices, counted from 0")
    return np.require(corners, np.uint32, ["C_CONTIGUOUS", "ALIGNED"])
