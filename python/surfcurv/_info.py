"""A mesh's size, topology, defects and quality."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from ._arrays import Mesh
from ._call import documented, run
from ._options import Options

if TYPE_CHECKING:
    from typing_extensions import Unpack


@documented("cleaning")
def info(vertices: ArrayLike | Mesh, faces: ArrayLike | None = None, **options: Unpack[Options]) -> dict[str, Any]:
    """The report of `surfcurv info`, with keys such as "area", "volume", "closed", "euler_number" and "components".

    Args:
        vertices: Positions, of shape (n, 3).
        faces: Vertex indices from 0, of shape (m, 3).
    """
    report: dict[str, Any] = run("info", locals())["report"]
    return report
