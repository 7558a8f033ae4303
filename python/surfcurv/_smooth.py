"""Removing noise and staircases."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Mesh, Reals, mesh_arrays
from ._call import call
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

    normals: Reals
    displacement: Reals
    report: dict[str, Any]


def smooth(
    vertices: ArrayLike | Mesh,
    faces: ArrayLike | None = None,
    *,
    smoothing: Literal["auto"] | float | None = None,
    scale: Length | None = None,
    **options: Unpack[Options],
) -> Smoothed:
    """Remove noise and staircases without shrinking. Creases, corners and borders are kept.

    Args:
        vertices: Positions, of shape (n, 3).
        faces: Vertex indices from 0, of shape (m, 3).
        smoothing: The smoothing length in local mesh sizes. By default it is chosen from the data.
        scale: The smoothing length itself. A percentage is of the square root of the area.
        **options: See `Options`.
    """
    keywords = dict(options, smoothing=smoothing, scale=scale)
    return Smoothed(**call(_native.smooth, mesh_arrays(vertices, faces), keywords))
