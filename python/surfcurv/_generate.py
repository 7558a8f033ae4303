"""Test surfaces."""

from dataclasses import dataclass, field
from typing import Literal

from . import _native
from ._arrays import Mesh, Reals
from ._call import call, documented


@dataclass(frozen=True, eq=False)
class Generated(Mesh):
    """A mesh of a known shape, with the exact values at the shape's nearest point to each vertex."""

    normals: Reals = field()
    mean_curvature: Reals
    gauss_curvature: Reals


@documented("generate")
def generate(
    shape: str,
    *,
    vertices: int = 2000,
    meshing: Literal["unstructured", "structured", "irregular", "contour", "voxels"] = "unstructured",
    noise: float = 0,
    seed: int = 0,
) -> Generated:
    """Mesh a surface whose normals and curvatures are known exactly.

    Args:
        shape: "torus[:R,r[,a]]", "sphere[:R]", "ellipsoid[:A,B,C]" or "patch".
    """
    keywords = dict(locals())
    return Generated(**call(_native.generate, keywords.pop("shape"), keywords))
