"""Time surfcurv beside its peers, file in to file out, and print the tables of docs/performance.md.

Needs `pip install numpy vtk pymeshlab trimesh libigl manifold3d`, and GNU time. It takes about three minutes.
Peers are timed inside Python, without their start-up; surfcurv is timed as a whole process.
"""

import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import igl
import manifold3d
import numpy as np
import pymeshlab
import trimesh
import vtk

from common import SCRATCH, SURFCURV, generate, print_table, seconds, surfcurv, vectors, write_ply

VERTICES = 1_000_000
OUT = str(SCRATCH / "out.ply")


def ours(*arguments: object, runs: int = 5) -> float:
    return seconds(lambda: surfcurv(*arguments, "-o", OUT), runs)


def torus(name: str, meshing: str, vertices: int, shuffled: bool = False, noise: float = 0) -> Path:
    """It is a little flattened, since a round one would be recognised as a patch, and need no estimate."""
    table, triangles = generate("torus:1,0.5,1.2", meshing, vertices, noise)
    if shuffled:
        random = np.random.default_rng(0)
        order = random.permutation(len(table))
        table, triangles = table[order], random.permutation(np.argsort(order)[triangles])
    return write_ply(name, vectors(table), triangles)


def with_vtk(mesh: Path, *filters: Any) -> None:
    stage = vtk.vtkPLYReader(file_name=str(mesh))
    for following in (*filters, vtk.vtkPolyDataWriter(file_name=str(SCRATCH / "out.vtk"), file_type=vtk.VTK_BINARY)):
        following.SetInputConnection(stage.GetOutputPort())
        stage = following
    stage.Write()


def with_meshlab(mesh: Path, name: str) -> None:
    meshes = pymeshlab.MeshSet()
    meshes.load_new_mesh(str(mesh))
    meshes.apply_filter(name)
    meshes.save_current_mesh(OUT, save_vertex_normal=True)


def against_peers(mesh: Path) -> Iterator[list[str]]:
    kinds = (vtk.VTK_CURVATURE_MEAN, vtk.VTK_CURVATURE_GAUSS)
    normals = {
        "MeshLab": seconds(lambda: with_meshlab(mesh, "compute_normal_per_vertex")),
        "VTK": seconds(lambda: with_vtk(mesh, vtk.vtkPolyDataNormals(splitting=False))),
        "trimesh": seconds(lambda: trimesh.load_mesh(mesh, process=False).export(OUT, vertex_normal=True)),
    }
    curvature = {
        "VTK": seconds(lambda: with_vtk(mesh, *(vtk.vtkCurvatures(curvature_type=kind) for kind in kinds))),
        "MeshLab": seconds(lambda: with_meshlab(mesh, "compute_scalar_by_discrete_curvature_per_vertex")),
    }
    fits = {"libigl, 2 rings": seconds(lambda: igl.principal_curvature(*igl.read_triangle_mesh(str(mesh)), 2), 1)}
    for command, peers in [
        ("normals", normals),
        ("normals --method mwa", normals),
        ("curvature", curvature),
        ("curvature --fields all", fits),
    ]:
        own = ours(*command.split(), mesh)
        theirs = "; ".join(f"{name} {value:.2f} s" for name, value in peers.items())
        yield [f"`{command}`", f"{own:.2f} s", theirs, f"{own / min(peers.values()):.2f}"]
    for noise in (0.001, 0.01, 0.1):
        own = ours("curvature", torus("noisy.ply", "irregular", VERTICES, noise=noise), runs=3)
        job, theirs = f"`curvature`, with {100 * noise:g} % noise", "As without noise"
        yield [job, f"{own:.2f} s", theirs, f"{own / min(curvature.values()):.2f}"]


def refinement() -> list[str]:
    table, triangles = generate("torus:1,0.5,4", "unstructured", 3000)
    mesh = write_ply("coarse.ply", vectors(table), triangles)
    command = ("refine", mesh, "--tol", 1.5e-4)
    own = ours(*command) / surfcurv(*command, "-o", OUT)["steps"][-1]["faces"]
    solid = manifold3d.Manifold(manifold3d.Mesh(vectors(table).astype("f4"), triangles.astype("u4")))

    def refine() -> int:
        return len(solid.calculate_normals(180).smooth_by_normals().refine_to_tolerance(2.5e-5).to_mesh().tri_verts)

    theirs = seconds(refine) / refine()
    return [
        "`refine`, each output face",
        f"{own * 1e6:.2f} µs",
        f"Manifold {theirs * 1e6:.2f} µs",
        f"{own / theirs:.2f}",
    ]


def against_itself(mesh: Path) -> Iterator[list[str]]:
    usual = ours("curvature", mesh)
    variants = {
        "A tenth of the vertices": ours("curvature", torus("small.ply", "irregular", VERTICES // 10)),
        "Vertices and faces in random order": ours("curvature", torus("shuffled.ply", "irregular", VERTICES, True)),
        "One thread": ours("curvature", mesh, "--threads", 1),
        "A voxel staircase": ours("curvature", torus("voxels.ply", "voxels", VERTICES), runs=2),
        **{f"`--smoothing {sizes}`": ours("curvature", mesh, "--smoothing", sizes, runs=2) for sizes in (2, 8, 32)},
    }
    for name, value in variants.items():
        yield [name, f"{value / usual:.2f} times as long"]
    timed = subprocess.run(
        ["time", "-f", "%M", SURFCURV, "curvature", mesh, "-o", OUT], capture_output=True, check=True
    )
    yield ["Peak memory", f"{int(timed.stderr.split()[-1]) * 1024 / VERTICES:.0f} bytes a vertex"]
    for name in ("text.obj", "text.ply"):
        surfcurv("normals", mesh, "--method", "mwa", "--ascii", "-o", name)
        reading = min(surfcurv("info", name, "--timings")["timings"]["reading"] for _ in range(3))
        yield [f"Reading text {name[-3:].upper()}", f"{(SCRATCH / name).stat().st_size / reading / 1e6:.0f} MB/s"]


if __name__ == "__main__":
    large = torus("large.ply", "irregular", VERTICES)
    print_table(["Job", "surfcurv", "Peers", "Over the fastest"], [*against_peers(large), refinement()])
    print_table(["`curvature`", "Result"], against_itself(large))
