"""Refinement onto a smooth surface."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Mesh, Reals, mesh_arrays
from ._call import call
from ._options import Length, NormalsMethod, TunedOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Refined(Mesh):
    """A refined mesh. The input's vertices come first, unmoved.

    Attributes:
        normals: A unit normal for each vertex.
        indicator: For each face, the L2 norm of the angle between its normal and those of its vertices.
        report: The command's JSON report, with "reached" and the errors of all "steps".
    """

    normals: Reals
    indicator: Reals
    report: dict[str, Any]


def refine(
    vertices: ArrayLike | Mesh,
    faces: ArrayLike | None = None,
    *,
    tol: Length | None = None,
    measure: Literal["mean-square", "l2", "distance"] = "mean-square",
    steps: int | None = None,
    uniform: bool = False,
    tessellate: int | None = None,
    max_faces: int | None = None,
    curve: Literal["arc", "pn", "nagata", "flat"] = "arc",
    project: str | Mesh | tuple[ArrayLike, ArrayLike] | None = None,
    method: NormalsMethod = "fem",
    **options: Unpack[TunedOptions],
) -> Refined:
    """Split faces where the error is largest, with the new vertices on a smooth surface.

    If the tolerance is missed, the best mesh is returned with a warning, and `report["reached"]` is false.

    Args:
        vertices: Positions, of shape (n, 3).
        faces: Vertex indices from 0, of shape (m, 3).
        tol: Refine until the measure is at most this. By default 1e-3, unless `steps` or `tessellate` is given.
        measure: The mean squared angle between face and vertex normals, its L2 norm, or the distance to the surface.
        steps: Take at most this many steps. Without `tol`, each aims to halve the error.
        uniform: Split every face.
        tessellate: Split every face on its cubic patch, with this many new points on each edge.
        max_faces: The budget of faces, by default 20 million.
        curve: The curve over each edge.
        project: Put new vertices on a known surface, such as "sphere:2" or "torus:1,0.5", or on a finer mesh.
        method: The estimator of the normals.
        **options: See `TunedOptions`.
    """
    if isinstance(project, Mesh):
        project = project.vertices, project.faces
    target = mesh_arrays(*project) if isinstance(project, tuple) else project
    keywords = dict(options, tol=tol, measure=measure, steps=steps, uniform=uniform, tessellate=tessellate)
    keywords.update(max_faces=max_faces, curve=curve, project=target, method=method)
    return Refined(**call(_native.refine, mesh_arrays(vertices, faces), keywords))
