"""Removing noise and staircases."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from ._arrays import Mesh, Reals
from ._call import documented, run
from ._options import Length, Options

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Smoothed(Mesh):
    """The same vertices in the same order, moved, with the same faces.

    Attributes:
        normals: A unit normal for each vertex.
        displacement: How far each moved.
        report: The command's JSON report, with "moved_rms", "moved_max", "area_ratio" and "volume_ratio".
    """

    normals: Reals = field()
    displacement: Reals
    report: dict[str, Any]


@documented("smooth", "cleaning")
def smooth(
    vertices: ArrayLike | Mesh,
    faces: ArrayLike | None = None,
    *,
    smoothing: Literal["auto"] | float | None = None,
    scale: Length | None = None,
    keep_spikes: bool = False,
    **options: Unpack[Options],
) -> Smoothed:
    """Remove noise and staircases without shrinking. Creases, corners and borders are kept.

    Args:
        vertices: Positions, of shape (n, 3).
        faces: Vertex indices from 0, of shape (m, 3).
    """
    return Smoothed(**run("smooth", locals()))
