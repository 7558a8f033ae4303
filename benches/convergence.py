"""The error of the default method as a mesh of exact vertices gets finer: a table of docs/accuracy.md.

Needs `pip install numpy`.
"""

import numpy as np

from common import SCRATCH, generate, print_table, surfcurv, vectors, write_ply


def row(vertices: int) -> list[str]:
    table, triangles = generate("torus", "irregular", vertices, 0)
    write_ply("exact.ply", vectors(table), triangles, "double")
    surfcurv("curvature", "exact.ply", "--patches", "none", "--fields", "normal,H", "-o", "found.npz")
    found = np.load(SCRATCH / "found.npz")
    points = found["vertices"]
    from_axis = np.hypot(points[:, 0], points[:, 1])
    exact = {"normals": 2 * (points - points * [1, 1, 0] / from_axis[:, None]), "mean_curvature": 2 - 1 / from_axis}
    errors = (np.linalg.norm(found[name] - values) / np.linalg.norm(values) for name, values in exact.items())
    return [f"{len(points):,}", *(f"{error:.1e}" for error in errors)]


if __name__ == "__main__":
    print_table(["Vertices", "Error of n", "Error of H"], map(row, (4_000, 16_000, 64_000, 256_000, 1_024_000)))
