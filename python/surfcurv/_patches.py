"""The exact faces of a CAD export."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Mesh
from ._call import documented, run
from ._options import Options

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Patches:
    """The planes, cylinders, cones, spheres and tori that the faces lie on.

    Attributes:
        patch: For each face, the index of its row.
        report: The command's JSON report, with "recognised" and "tolerance".
    """

    patch: NDArray[np.int64]
    report: dict[str, Any]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """A dict for each patch, with "kind", "radius", "axis" and so on, as `pandas.DataFrame` takes them."""
        rows: list[dict[str, Any]] = self.report["patches"]
        return rows


@documented("cleaning")
def patches(vertices: ArrayLike | Mesh, faces: ArrayLike | None = None, **options: Unpack[Options]) -> Patches:
    """Find the surfaces that a CAD program cut into these triangles.

    Args:
        vertices: Positions, of shape (n, 3).
        faces: Vertex indices from 0, of shape (m, 3).
    """
    return Patches(**run("patches", locals()))
