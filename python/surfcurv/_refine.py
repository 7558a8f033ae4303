"""Refinement onto a smooth surface."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from ._arrays import Mesh, MeshInput, Reals, mesh_input
from ._call import documented, run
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

    normals: Reals = field()
    indicator: Reals
    report: dict[str, Any]


@documented("refine", "cleaning")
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
        project: Put new vertices on a known surface, such as "sphere:2" or "torus:1,0.5", or on a finer mesh.
    """
    return Refined(**run("refine", locals() | {"project": _target(project)}))


def _target(project: str | Mesh | tuple[ArrayLike, ArrayLike] | None) -> str | MeshInput | None:
    if isinstance(project, Mesh):
        return mesh_input(project.vertices, project.faces)
    return mesh_input(*project) if isinstance(project, tuple) else project
