"""The paper's matrices."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from ._arrays import Mesh
from ._call import documented, run
from ._options import Options

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Operators:
    """Symmetric SciPy CSR matrices, with a row for each vertex. Unused vertices and stitched copies have empty rows.

    The paper's mean curvature vector solves `(mass + gamma * jump) H = stiffness @ vertices`.

    Attributes:
        mass: The integrals of the products of the hat functions.
        stiffness: Those of their gradients: the cotangent matrix, positive semidefinite.
        jump: Those of the jumps of their slopes across the edges, times h = 1 / sqrt(vertices).
        report: What was repaired.
    """

    mass: csr_matrix
    stiffness: csr_matrix
    jump: csr_matrix
    report: dict[str, Any]


@documented("cleaning")
def operators(vertices: ArrayLike | Mesh, faces: ArrayLike | None = None, **options: Unpack[Options]) -> Operators:
    """The mass, stiffness and edge-jump matrices of piecewise linear finite elements. It needs SciPy.

    Here `creases` is "none" by default, as in the paper; creases have no jump term.

    Args:
        vertices: Positions, of shape (n, 3).
        faces: Vertex indices from 0, of shape (m, 3).
    """
    try:
        from scipy.sparse import csr_matrix
    except ImportError as error:
        raise ImportError("surfcurv.operators needs SciPy: pip install scipy") from error
    answer = run("operators", {"vertices": vertices, "faces": faces, "creases": "none", "options": options})
    size = answer["report"]["vertices"]
    mass, stiffness, jump = (csr_matrix(answer[name], shape=(size, size)) for name in ("mass", "stiffness", "jump"))
    return Operators(mass, stiffness, jump, answer["report"])
