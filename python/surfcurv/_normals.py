"""Vertex normals."""

from __future__ import annotations

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from ._arrays import Mesh, Reals
from ._call import documented, run
from ._options import NormalsMethod, TunedOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack


@documented("normals", "cleaning")
def normals(
    vertices: ArrayLike | Mesh,
    faces: ArrayLike | None = None,
    *,
    method: NormalsMethod = "fem",
    **options: Unpack[TunedOptions],
) -> Reals:
    """A unit normal for each vertex, outward where the mesh is closed, as an (n, 3) array.

    A vertex on a crease has the mean of its sides, and one that no face uses has NaN.

    Args:
        vertices: Positions, of shape (n, 3).
        faces: Vertex indices from 0, of shape (m, 3).
    """
    result: Reals = run("normals", locals())["normals"]
    return result
