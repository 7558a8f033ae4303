"""Test surfaces."""

from dataclasses import dataclass
from typing import Literal

from . import _native
from ._arrays import Mesh, Reals
from ._call import call


@dataclass(frozen=True, eq=False)
class Generated(Mesh):
    """A mesh of a known shape, with the exact values at the shape's nearest point to each vertex."""

    normals: Reals
    mean_curvature: Reals
    gauss_curvature: Reals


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
        vertices: How many: exactly for unstructured meshes, otherwise roughly.
        meshing: How the surface is cut into triangles.
        noise: The standard deviation of a random move along each normal, in mean edge lengths.
        seed: The same seed gives the same mesh.
    """
    return Generated(**call(_native.generate, shape, dict(vertices=vertices, meshing=meshing, noise=noise, seed=seed)))
