"""Remeshing."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from ._arrays import Mesh, Reals
from ._call import documented, run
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

    normals: Reals = field()
    report: dict[str, Any]


@documented("remesh", "cleaning")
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
    """
    return Remeshed(**run("remesh", locals(), faces="triangles"))
