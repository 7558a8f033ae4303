"""The keywords that several calls share."""

from typing import Literal, TypeAlias, TypedDict

Length: TypeAlias = float | str
NormalsMethod: TypeAlias = Literal[
    "fem", "best", "paper", "jet", "l2", "mwe", "mwa", "mwselr", "mwaat", "mwelr", "mwrelr", "dllb"
]


class Options(TypedDict, total=False):
    """The keywords of every call on a mesh.

    A length is a number in the mesh's unit, or a share of the bounding box's diagonal such as "0.5%".

    Attributes:
        creases: The edges that stay sharp: "auto", "none", or all that bend by more than so many degrees.
        orient: Which side is out: "auto", or as the faces are wound ("keep"), or against that ("flip").
        weld: Stitch open edges that lie within this length, besides those within 1 % of their own.
        threads: By default all cores. No result depends on it.
    """

    creases: Literal["auto", "none"] | float
    orient: Literal["auto", "keep", "flip"]
    weld: Length | None
    threads: int | None


class TunedOptions(Options, total=False):
    """`Options`, and the parameters of the estimators. One that the method would ignore raises `ValueError`.

    Attributes:
        smoothing: For "fem": the smoothing length in local mesh sizes. By default it is chosen from the data.
        scale: For "fem": the smoothing length itself. A percentage is of the square root of the area.
        gamma: For "paper": the stabilisation of what the call computes; 0.02 for normals and 0.05 for curvatures.
        gamma_normals: For "paper": the stabilisation of the normals.
        degree: For "jet": the polynomial's degree, by default 4.
        rings: For "jet": the rings of neighbours to fit, by default enough for the degree.
    """

    smoothing: Literal["auto"] | float | None
    scale: Length | None
    gamma: float | None
    gamma_normals: float | None
    degree: int | None
    rings: int | None
