"""Arrays as users hold them, made into arrays as the native module takes them."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Reals: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]
MeshArrays: TypeAlias = tuple[Reals, NDArray[np.uint32]]


@dataclass(frozen=True, eq=False)
class Mesh:
    """A triangle mesh.

    Attributes:
        vertices: Positions, of shape (n, 3).
        faces: Vertex indices from 0, of shape (m, 3).
    """

    vertices: Reals
    faces: Indices


def numbers(values: ArrayLike, name: str, kinds: str = "fiu") -> NDArray[Any]:
    """An array of one of NumPy's `kinds` of number. Masked entries become NaN."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} must be a rectangular array") from error
    if array.dtype.kind not in kinds:
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    mask = getattr(values, "_mask", False)
    return np.where(mask, np.nan, array) if np.any(mask) else array


def triples(values: ArrayLike, name: str) -> NDArray[Any]:
    array = numbers(values, name)
    if array.ndim != 2 or array.shape[1] != 3:
        raise ValueError(f"{name} must have the shape (n, 3), not {array.shape}")
    return array


def reals(array: NDArray[Any]) -> Reals:
    return np.require(array, np.float64, ["C_CONTIGUOUS", "ALIGNED"])


def mesh_arrays(vertices: ArrayLike | Mesh, faces: ArrayLike | None) -> MeshArrays:
    """Takes two arrays, or a whole mesh. The surface of an image is passed on as the native module made it."""
    if isinstance(vertices, Mesh) and faces is None:
        held: MeshArrays | None = getattr(vertices, "_held", None)
        return held or mesh_arrays(vertices.vertices, vertices.faces)
    if isinstance(vertices, Mesh) or faces is None:
        raise TypeError("expected vertices and faces, or a mesh alone")
    points, corners = triples(vertices, "vertices"), triples(faces, "faces")
    if not len(corners):
        raise ValueError("there are no faces; a point cloud must be meshed first")
    # The cast below would wrap or round a bad index into a good one.
    if not (corners.min() >= 0 and corners.max() < len(points)) or (corners.dtype.kind == "f" and (corners % 1).any()):
        is_valid = (corners >= 0) & (corners < len(points)) & (corners == np.floor(corners))
        face, corner = np.argwhere(~is_valid)[0]
        index = corners[face, corner]
        raise ValueError(f"face {face} uses vertex {index}, but there are {len(points)} vertices, counted from 0")
    return reals(points), np.require(corners, np.uint32, ["C_CONTIGUOUS", "ALIGNED"])
