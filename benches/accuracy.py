"""Score surfcurv, VTK, libigl, MeshLab and CGAL on generated meshes, and print the tables of docs/accuracy.md.

Needs `pip install numpy vtk pymeshlab libigl`. It takes about three minutes.
CGAL joins in, for ten minutes more, if `CGAL_PREFIX` names a folder with conda-forge's `cgal-cpp` and `eigen`.
"""

import functools
import itertools
import os
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import igl
import numpy as np
import pymeshlab
import vtk
from vtk.util import numpy_support

from common import SCRATCH, Array, generate, print_table, read_ply, surfcurv, vectors, write_ply

SHAPES = ["torus", "torus:1,0.5,4", "ellipsoid", "patch"]
SIZES = [1500, 10_000]
KINDS = {
    "Structured": ("structured", 0.0),
    "Unstructured": ("unstructured", 0.0),
    "Irregular": ("irregular", 0.0),
    "Contoured": ("contour", 0.0),
    "1 % noise": ("irregular", 0.01),
    "10 % noise": ("irregular", 0.1),
    "Voxels": ("voxels", 0.0),
}
CGAL = os.environ.get("CGAL_PREFIX")
PEERS = ["VTK", "libigl", "MeshLab"] + ["CGAL"] * bool(CGAL)

# The tool, the quantity, and its values at the vertices. A tool has one for each of its settings.
Estimate = tuple[str, str, Array]


def by_vtk(points: Array, triangles: Array) -> Iterator[Estimate]:
    cells = vtk.vtkCellArray()
    cells.SetData(3, numpy_support.numpy_to_vtkIdTypeArray(triangles.ravel(), deep=True))
    mesh = vtk.vtkPolyData(points=vtk.vtkPoints(data=numpy_support.numpy_to_vtk(points)), polys=cells)
    yield "VTK", "n", np.array(vtk.vtkPolyDataNormals(splitting=False)(mesh).point_data["Normals"])
    yield (
        "VTK",
        "H",
        np.array(vtk.vtkCurvatures(curvature_type=vtk.VTK_CURVATURE_MEAN)(mesh).point_data["Mean_Curvature"]),
    )
    yield (
        "VTK",
        "K",
        np.array(vtk.vtkCurvatures(curvature_type=vtk.VTK_CURVATURE_GAUSS)(mesh).point_data["Gauss_Curvature"]),
    )


def by_libigl(points: Array, triangles: Array) -> Iterator[Estimate]:
    for weighting in ("UNIFORM", "AREA", "ANGLE"):
        kind = getattr(igl, f"PER_VERTEX_NORMALS_WEIGHTING_TYPE_{weighting}")
        yield "libigl", "n", igl.per_vertex_normals(points, triangles, kind)
    for rings in (2, 3, 5, 8):
        first, second, k1, k2 = igl.principal_curvature(points, triangles, rings)[:4]
        normals = np.cross(first, second)
        yield "libigl", "n", normals * np.sign((normals * igl.per_vertex_normals(points, triangles)).sum(1))[:, None]
        yield "libigl", "H", (k1 + k2) / 2
        yield "libigl", "K", k1 * k2


def by_meshlab(points: Array, triangles: Array) -> Iterator[Estimate]:
    meshes = pymeshlab.MeshSet()
    meshes.add_mesh(pymeshlab.Mesh(points, triangles))
    for mode in range(4):
        meshes.compute_normal_per_vertex(weightmode=mode)
        normals = meshes.current_mesh().vertex_normal_matrix()
        yield "MeshLab", "n", normals / np.linalg.norm(normals, axis=1, keepdims=True)
    for quantity, name in (("H", "Mean Curvature"), ("K", "Gaussian Curvature")):
        meshes.compute_scalar_by_discrete_curvature_per_vertex(curvaturetype=name)
        yield "MeshLab", quantity, meshes.current_mesh().vertex_scalar_array().copy()
        meshes.compute_curvature_principal_directions_per_vertex(method="Quadric Fitting", curvcolormethod=name)
        yield "MeshLab", quantity, meshes.current_mesh().vertex_scalar_array().copy()


@functools.cache
def cgal_program() -> Path:
    source, program = Path(__file__).with_name("cgal_peer.cpp"), SCRATCH / "cgal_peer"
    options = ["-O2", "-DNDEBUG", "-DCGAL_EIGEN3_ENABLED", f"-I{CGAL}/include", f"-I{CGAL}/include/eigen3"]
    libraries = [f"{CGAL}/lib/libgmp.so", f"{CGAL}/lib/libmpfr.so", f"-Wl,-rpath,{CGAL}/lib"]
    subprocess.run(["c++", "-std=c++17", "-w", *options, source, *libraries, "-o", program], check=True)
    return program


def by_cgal(points: Array, triangles: Array) -> Iterator[Estimate]:
    if CGAL:
        mesh = write_ply("cgal.ply", points, triangles, "double")
        output = subprocess.run([cgal_program(), mesh], capture_output=True, check=True).stdout
        for setting in np.frombuffer(output).reshape(-1, len(points), 5):
            yield from (("CGAL", "n", setting[:, :3]), ("CGAL", "H", setting[:, 3]), ("CGAL", "K", setting[:, 4]))


def quantities(table: Array) -> dict[str, Array]:
    return {"n": vectors(table, "n"), "H": table["mean_curvature"], "K": table["gauss_curvature"]}


def by_surfcurv(points: Array, triangles: Array) -> Iterator[Estimate]:
    mesh = write_ply("in.ply", points, triangles, "double")
    # The round torus would be recognised, and its errors of 1e-16 would flatter the means.
    surfcurv("curvature", mesh, "--patches", "none", "--uncertainty", "-o", "out.ply")
    table = read_ply(SCRATCH / "out.ply")[0]
    yield from (("surfcurv", quantity, values) for quantity, values in quantities(table).items())
    yield "surfcurv", "uncertainty", table["mean_curvature_error"] + 0.0


def errors(shape: str, meshing: str, vertices: int, noise: float) -> dict[tuple[str, str], float]:
    """The least relative L2 error of each tool's settings, for each quantity."""
    table, triangles = generate(shape, meshing, vertices, noise)
    points, exact = vectors(table), quantities(table)
    masses = np.bincount(triangles.ravel(), np.repeat(igl.doublearea(points, triangles), 3))

    def norm(values: Array) -> float:
        return float(np.sqrt(masses @ (np.nan_to_num(values).reshape(len(masses), -1) ** 2).sum(1)))

    least: dict[tuple[str, str], float] = defaultdict(lambda: np.inf)
    for estimates in (by_surfcurv, by_vtk, by_libigl, by_meshlab, by_cgal):
        for tool, quantity, values in estimates(points, triangles):
            if quantity == "uncertainty":
                least[tool, quantity] = norm(values) / norm(exact["H"]) / least[tool, "H"]
            else:
                error = norm(np.nan_to_num(values) - exact[quantity]) / norm(exact[quantity])
                least[tool, quantity] = min(least[tool, quantity], error)
    return least


def typical(values: list[float]) -> str:
    return f"{np.exp(np.mean(np.log(values))):.2g}"


def main() -> None:
    cases = list(itertools.product(SHAPES, SIZES))
    scores = {
        kind: [errors(shape, meshing, size, noise) for shape, size in cases] for kind, (meshing, noise) in KINDS.items()
    }
    tools = ["surfcurv", *PEERS]
    for quantity in "nHK":
        rows = []
        for kind, meshes in scores.items():
            rivals = [min(mesh[peer, quantity] for peer in PEERS) for mesh in meshes]
            ratios = [mesh["surfcurv", quantity] / rival for mesh, rival in zip(meshes, rivals, strict=True)]
            figures = [typical([mesh[tool, quantity] for mesh in meshes]) for tool in tools]
            wins = f"{sum(ratio < 1 for ratio in ratios)} of {len(ratios)}"
            rows.append([kind, *figures, typical(ratios), wins])
        print_table([quantity, *tools, "Over the best peer", "Wins"], rows)
    spreads = {kind: [mesh["surfcurv", "uncertainty"] for mesh in meshes] for kind, meshes in scores.items()}
    print_table(
        ["Estimated over true error of H", "Least", "Most", "Within a factor of 2"],
        (
            [kind, f"{min(r):.2f}", f"{max(r):.2f}", f"{sum(0.5 <= x <= 2 for x in r)} of {len(r)}"]
            for kind, r in spreads.items()
        ),
    )


if __name__ == "__main__":
    main()
