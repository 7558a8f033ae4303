"""Normals and curvatures."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import Field, dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Mesh, MeshInput, Reals, mesh_input, numbers
from ._call import documented, run
from ._errors import SettingError
from ._image import Surface
from ._options import Length, TunedOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(init=False, repr=False, eq=False)
class Curvature:
    """One row for each vertex or face. A sphere of radius R has `mean_curvature = k1 = k2 = 1 / R`.

    A vertex on a crease has the mean of its sides, and one that no face uses has NaN. A field that was not computed
    raises `AttributeError`; `vars(result)` has those that were.

    Attributes:
        normals: Unit normals, of shape (n, 3).
        mean_curvature: H.
        gauss_curvature: K.
        k1: The greater principal curvature.
        k2: The lesser one.
        d1: The unit direction of k1, of shape (n, 3).
        d2: That of k2. (d1, d2, normal) is right-handed.
        shape_index: 1 on a cap, 0.5 on a ridge, 0 on a saddle or a plane, -1 in a cup.
        curvedness: The root mean square of k1 and k2.
        h: The mean curvature vector, of shape (n, 3).
        area: A third of the area of the vertex's faces.
        flags: The sum of 1 on a border, 2 on a crease, 4 where the mesh is not manifold, 8 if unused, and 32
            where the label of a mid-surface is no single sheet.
        mean_curvature_error: An estimate of the error of H.
        thickness: On a mid-surface, the width of the label along the normal.
        distance: To the nearest point of `distance_to`.
        report: The command's JSON report, with "integrals" and "statistics".
    """

    normals: Reals
    mean_curvature: Reals
    gauss_curvature: Reals
    k1: Reals
    k2: Reals
    d1: Reals
    d2: Reals
    shape_index: Reals
    curvedness: Reals
    h: Reals
    area: Reals
    flags: NDArray[np.uint8]
    mean_curvature_error: Reals
    thickness: Reals
    distance: Reals
    report: dict[str, Any]

    def __init__(self, **fields: object) -> None:
        vars(self).update(fields)

    def __repr__(self) -> str:
        return f"<Curvature of {self.report['vertices']} vertices: {', '.join(vars(self))}>"

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> object:
            if name not in Curvature.__annotations__:
                raise AttributeError(f"'Curvature' object has no attribute '{name}'")
            own = {"mean_curvature_error": "uncertainty=True", "thickness": "a mid-surface", "distance": "distance_to"}
            keyword = own.get(name, "fields='all'")
            raise AttributeError(f"{name} was not computed; it takes {keyword}, and a method that has it")


class _ComputedFields:
    """Shows `dataclasses` only the fields that a result has, since it would ask for each one."""

    def __init__(self, fields: dict[str, Field[Any]]) -> None:
        self.fields = fields

    def __get__(self, result: Curvature | None, owner: type) -> dict[str, Field[Any]]:
        return {name: field for name, field in self.fields.items() if result is None or name in vars(result)}


Curvature.__dataclass_fields__ = _ComputedFields(Curvature.__dataclass_fields__)  # type: ignore[assignment]


@documented("curvature", "cleaning")
def curvature(
    vertices: ArrayLike | Mesh,
    faces: ArrayLike | None = None,
    *,
    method: Literal["fem", "best", "paper", "jet", "ssf", "dllb", "dllb-barycentric", "given"] = "fem",
    fields: str | Iterable[str] | None = None,
    at: Literal["vertices", "faces"] = "vertices",
    uncertainty: bool = False,
    exclude_border: Length | None = None,
    by_component: bool = False,
    labels: ArrayLike | str | PathLike[str] | None = None,
    distance_to: int | str | Mesh | tuple[ArrayLike, ArrayLike] | None = None,
    **options: Unpack[TunedOptions],
) -> Curvature:
    """The normal, and the mean, Gauss and principal curvatures at each vertex.

    Args:
        vertices: Positions, of shape (n, 3).
        faces: Vertex indices from 0, of shape (m, 3).
        fields: "all", or some names from `Curvature`. By default all but d1 and d2, which take extra time.
        labels: Also report on each region, under "by_label": an integer for each vertex or each face, or a
            FreeSurfer .annot or .label file, or a GIFTI label file. A `Surface` has its own by default.
        distance_to: Add `distance`, to the nearest point of one of the labels, or of another mesh.
    """
    return Curvature(**run("curvature", native_arguments(locals())))


def native_arguments(arguments: dict[str, Any]) -> dict[str, Any]:
    """Those of `curvature`, with the fields as a list, and the labels as 64-bit integers beside their names."""
    mesh, fields, labels = arguments["vertices"], arguments.get("fields"), arguments.get("labels")
    if fields is not None:
        fields = fields.replace(",", " ").split() if isinstance(fields, str) else list(fields)
    names: dict[int, str] = {}
    if labels is None and isinstance(mesh, Surface):
        labels, names = mesh.labels, mesh.names
    if labels is not None and not isinstance(labels, str | PathLike):
        array = numbers(labels, "labels", "fiub")
        if array.ndim != 1 or not np.isfinite(array).all() or (array % 1).any():
            raise SettingError("labels must be a flat array of whole numbers")
        labels = np.require(array, np.int64, ["ALIGNED"]), names
    return arguments | {"fields": fields, "labels": labels, "distance_to": _neighbour(arguments.get("distance_to"))}


def _neighbour(to: int | str | Mesh | tuple[ArrayLike, ArrayLike] | None) -> str | MeshInput | None:
    if isinstance(to, Mesh):
        return mesh_input(to, None)
    if isinstance(to, tuple):
        return mesh_input(*to)
    return None if to is None else str(to)
