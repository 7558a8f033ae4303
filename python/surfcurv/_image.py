"""The smooth surfaces that 3D images show."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Indices, Mesh, Reals, numbers
from ._call import call, documented
from ._errors import MeshError, SettingError

Label: TypeAlias = int | str | Iterable[int | str]


@dataclass(frozen=True, eq=False)
class Surface(Mesh):
    """The surface of an image, in the world's coordinates.

    Pass it to a call whole, as in `curvature(surface)`. Its arrays alone do not say which faces lie on the image's
    edge, which side of a cavity is out, or how far it has been smoothed. They are read-only for that reason, and
    a copy with other vertices or faces is taken for a plain mesh.

    Attributes:
        image: The report's "image", with "size", "spacing", "unit", "level", "frame" and "smoothing_length".
        names: The name of each label, which may be empty.
        labels: The label of each vertex, or None for a surface at a level.
        thickness: At each vertex of a mid-surface, the width of its label; else None.
        neighbours: With `interfaces`, the label that each vertex's normal points into; else None.
        junctions: A dict for each three labels that meet along a line, with "labels", "length", "angles" in degrees,
            "angle_error" and "cut".
    """

    image: dict[str, Any]
    names: dict[int, str]
    _held: _native.Held = field(repr=False)
    labels: Indices | None = None
    thickness: Reals | None = None
    neighbours: Indices | None = None
    junctions: list[dict[str, Any]] = field(default_factory=list, repr=False)


@documented("image")
def surface(
    image: ArrayLike,
    *,
    spacing: float | Iterable[float] | None = None,
    affine: ArrayLike | None = None,
    label: Label | None = None,
    level: float | None = None,
    mid_surface: bool = False,
    interfaces: bool = False,
    stride: int | None = None,
    smoothing_length: float | None = None,
    largest: int | None = None,
    keep_voxels: bool = False,
    threads: int | None = None,
) -> Surface:
    """The smooth surface of a mask, a label image or a grey image.

    Args:
        image: A 3D array. Its axes become x, y and z in that order, as in scikit-image's marching cubes.
            A voxel has the size 1, unless `spacing` or `affine` is given.
        affine: The 4 x 4 matrix from a voxel's indices to the world, as nibabel has it.
        threads: By default all cores.
    """
    keywords = dict(locals())
    array = numbers(keywords.pop("image"), "image", "fiub")
    if array.ndim != 3:
        raise MeshError(f"image must have three axes, not the shape {array.shape}")
    kind = {"b1": "u1", "f2": "f4", "f12": "f8", "f16": "f8"}.get(array.dtype.str[1:], array.dtype.str[1:])
    if affine is not None:
        matrix = numbers(affine, "affine")
        if matrix.shape != (4, 4):
            raise SettingError(f"affine must have the shape (4, 4), not {matrix.shape}")
        keywords["affine"] = matrix[:3].tolist()
    return as_surface(call(_native.surface, np.require(array, kind, ["F_CONTIGUOUS", "ALIGNED"]), keywords))


def as_surface(answer: dict[str, Any]) -> Surface:
    for name in {"vertices", "faces", "labels", "thickness", "neighbours"} & answer.keys():
        answer[name].flags.writeable = False
    return Surface(**answer)
