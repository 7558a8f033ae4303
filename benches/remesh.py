"""Remesh beside MMG's `mmgs`, from Medit file to Medit file, and print the tables of docs/remeshing.md.

Needs `pip install numpy libigl`, and `mmgs_O3` from conda-forge's `mmgsuite` on the PATH. It takes about two minutes.
Distances and angles are measured here, the same way for both.
"""

import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import igl
import numpy as np

from common import SCRATCH, Array, generate, print_table, seconds, surfcurv, vectors, write_ply

Mesh = tuple[Array, Array]
OUT = SCRATCH / "out.mesh"


def shape(name: str, meshing: str, vertices: int, noise: float = 0) -> Mesh:
    table, triangles = generate(name, meshing, vertices, noise)
    return vectors(table), triangles


def flange(around: int = 180) -> Mesh:
    """A hub on a disc, with a fillet and a bore, in the long slivers of a CAD export."""
    fillet = [(0.6 - 0.15 * np.sin(turn), 0.35 - 0.15 * np.cos(turn)) for turn in np.linspace(0, np.pi / 2, 12)]
    radii, heights = np.transpose([(0.25, 0), (1, 0), (1, 0.2), *fillet, (0.45, 1), (0.25, 1)])
    ring, step = (index.ravel() for index in np.indices((len(radii), around)))
    turn = 2 * np.pi * step / around
    points = np.stack([radii[ring] * np.cos(turn), radii[ring] * np.sin(turn), heights[ring]], 1)
    a, b, c, d = ((ring + i) % len(radii) * around + (step + j) % around for i, j in ((0, 0), (0, 1), (1, 1), (1, 0)))
    return points, np.stack([a, b, c, a, c, d], 1).reshape(-1, 3)


def write_medit(mesh: Mesh) -> Path:
    with (SCRATCH / "in.mesh").open("w") as file:
        file.write(f"MeshVersionFormatted 2\nDimension 3\nVertices\n{len(mesh[0])}\n")
        np.savetxt(file, mesh[0], "%.17g %.17g %.17g 0")
        file.write(f"Triangles\n{len(mesh[1])}\n")
        np.savetxt(file, mesh[1] + 1, "%d %d %d 0")
        file.write("End\n")
    return SCRATCH / "in.mesh"


def read_medit(path: Path) -> Mesh:
    words = path.read_text().split()

    def section(name: str) -> Array:
        start = words.index(name) + 2
        return np.array(words[start : start + 4 * int(words[start - 1])], float).reshape(-1, 4)[:, :3]

    return section("Vertices"), section("Triangles").astype(np.int64) - 1


def distance(first: Mesh, second: Mesh) -> float:
    """The largest over 15 points on each face, both ways."""
    lattice = np.array([(i, j, 4 - i - j) for i in range(5) for j in range(5 - i)]) / 4
    squares = (
        igl.point_mesh_squared_distance((lattice @ points[faces]).reshape(-1, 3), *other)[0].max()
        for (points, faces), other in ((first, second), (second, first))
    )
    return float(np.sqrt(max(squares)))


def first_percentile_angle(points: Array, faces: Array) -> float:
    sides = points[np.roll(faces, 1, 1)] - points[faces]
    sides /= np.linalg.norm(sides, axis=2, keepdims=True)
    return float(np.percentile(np.degrees(np.arccos(-(sides * np.roll(sides, 1, 1)).sum(2).min(1))), 1))


def side_by_side(name: str, mesh: Mesh) -> Iterator[list[str]]:
    path, tolerance = write_medit(mesh), 1e-3 * float(np.linalg.norm(np.ptp(mesh[0], axis=0)))

    def measured() -> list[str]:
        result = read_medit(OUT)
        share, angle = distance(mesh, result) / tolerance, first_percentile_angle(*result)
        return [f"{len(result[1]):,}", f"{share:.2f}", f"{angle:.0f}°"]

    ours = partial(surfcurv, "remesh", path, "--tol", tolerance, "-o", OUT)
    times = f"{seconds(ours, 3):.2f} s ({seconds(partial(ours, '--threads', 1), 3):.2f} s)"
    yield [f"{name}, {len(mesh[1]):,} faces", "surfcurv", *measured(), times]
    theirs = ["mmgs_O3", str(path), "-hausd", str(tolerance), "-out", str(OUT)]
    times = f"{seconds(partial(subprocess.run, theirs, capture_output=True, check=True), 3):.2f} s"
    yield ["", "mmgs", *measured(), times]


def growth() -> Iterator[list[str]]:
    small, large = (write_ply(f"{size}.ply", *shape("torus", "irregular", size)) for size in (50_000, 500_000))
    base = None
    for path, tolerance in ((small, "0.1%"), (large, "0.1%"), (large, "0.01%")):
        job = partial(surfcurv, "remesh", path, "--tol", tolerance, "-o", "out.ply")
        report, time = job(), seconds(job, 3 if path == small else 1)
        base = base or time
        yield [f"{report['faces']:,}", tolerance, f"{report['output_faces']:,}", f"{time:.1f} s", f"{time / base:.1f}"]


if __name__ == "__main__":
    meshes = {
        "Torus": shape("torus", "irregular", 12_000),
        "Flattened torus, contoured": shape("torus:1,0.5,4", "contour", 50_000),
        "Open patch with noise": shape("patch", "irregular", 20_000, 0.05),
        "Flange in slivers": flange(),
    }
    rows = (row for name, mesh in meshes.items() for row in side_by_side(name, mesh))
    print_table(["Input", "Tool", "Faces", "Distance over tolerance", "Angle", "Time (one thread)"], rows)
    print_table(["Faces in", "`--tol`", "Faces out", "Time", "Ratio"], growth())
