"""Remeshing."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Mesh, Reals, mesh_arrays
from ._call import call
from ._options import Length, Options

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Remeshed(Mesh):
    """A new mesh of the same surface.

    Attributes:
        normals: A unit normal for each vertex.
        report: The command's JSON report, with "reached", the proven "distance" and "angle_p01".
    """

    normals: Reals
    report: dict[str, Any]


def remesh(
    vertices: ArrayLike | Mesh,
    triangles: ArrayLike | None = None,
    /,
    *,
    tol: Length | None = None,
    max_edge: Length | None = None,
    faces: int | None = None,
    max_faces: int | None = None,
    **options: Unpack[Options],
) -> Remeshed:
    """Few, well-shaped triangles within a distance of the input, with its topology, creases, corners and borders.

    If a limit is missed, the best mesh is returned with a warning, and `report["reached"]` is false.

    Args:
        vertices: Positions, of shape (n, 3).
        triangles: Vertex indices from 0, of shape (m, 3).
        tol: The greatest distance between the input and the result. By default "0.1%", unless `faces` is given.
        max_edge: The longest edge allowed.
        faces: Aim for this many faces, as near to the input as they can be.
        max_faces: Raise `ValueError` if the settings would take more faces than this, by default 20 million.
        **options: See `Options`.
    """
    keywords = dict(options, tol=tol, max_edge=max_edge, faces=faces, max_faces=max_faces)
    return Remeshed(**call(_native.remesh, mesh_arrays(vertices, triangles), keywords))
