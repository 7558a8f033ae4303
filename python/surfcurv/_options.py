"""The keywords that several calls share."""

from typing import Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

Length: TypeAlias = float | str
NormalsMethod: TypeAlias = Literal[
    "fem", "best", "paper", "jet", "l2", "mwe", "mwa", "mwselr", "mwaat", "mwelr", "mwrelr", "dllb", "given"
]


class Options(TypedDict, total=False):
    """The keywords of every call on a mesh. Each call's docstring has their help.

    A length is a number in the mesh's unit, or a share of the bounding box's diagonal such as "0.5%".

    Attributes:
        normals: Besides its choices, an array of normals to follow, of a shape that `Mesh.normals` may have.
        threads: By default all cores. No result depends on it.
    """

    creases: Literal["auto", "none"] | float
    orient: Literal["auto", "keep", "flip"]
    weld: Length | None
    normals: Literal["estimated", "given"] | ArrayLike | None
    patches: Literal["auto", "none"] | float
    threads: int | None


class TunedOptions(Options, total=False):
    """`Options`, and the parameters of the estimators. One that the method would ignore raises `ValueError`."""

    smoothing: Literal["auto"] | float | None
    scale: Length | None
    gamma: float | None
    gamma_normals: float | None
    degree: int | None
    rings: int | None
