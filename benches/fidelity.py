"""How near `refine` comes to the shapes that meshes stand for: prints the last two tables of docs/accuracy.md.

Needs `pip install numpy libigl pymeshlab`. It takes about a minute.
"""

from collections.abc import Iterator

import igl
import numpy as np
import pymeshlab

from common import SCRATCH, Array, generate, print_table, read_ply, surfcurv, vectors, write_ply
from parts import PROFILES, part

Mesh = tuple[Array, Array]
CHORD_TOLERANCES = [0.001, 0.004, 0.012]


def distances(samples: Array, mesh: Mesh) -> Array:
    """The root mean square and the largest distance of the samples from the mesh."""
    squares = igl.point_mesh_squared_distance(samples, mesh[0], mesh[1].astype(np.int64))[0]
    return np.asarray(np.sqrt([squares.mean(), squares.max()]))


def refined(mesh: Mesh, *options: object) -> Mesh:
    surfcurv("refine", write_ply("in.ply", *mesh, "double"), *options, "--fields", "none", "-o", "out.ply")
    table, triangles = read_ply(SCRATCH / "out.ply")
    return vectors(table), triangles


def machined(name: str, chord_tolerance: float) -> list[float]:
    """The mean and the largest distance, after over before, and the L1 error of H at faces."""
    made = part(name, chord_tolerance)
    mesh = made.points, made.triangles
    after = refined(mesh, "--measure", "distance", "--tol", chord_tolerance / 50)
    surfcurv("curvature", "in.ply", "--at", "faces", "-o", "faces.csv")
    table = np.genfromtxt(SCRATCH / "faces.csv", delimiter=",", names=True)
    error = (
        table["area"] @ abs(table["mean_curvature"] - made.mean_curvature) / (table["area"] @ abs(made.mean_curvature))
    )
    return [*distances(made.samples, after) / distances(made.samples, mesh), error]


def pebble(seed: int) -> Mesh:
    """A fine mesh with bumps of all sizes, as a scan has."""
    (table, triangles), random = generate("sphere", "irregular", 60_000), np.random.default_rng(seed)
    points = vectors(table)
    waves = random.normal(size=(60, 3)) * np.geomspace(1, 25, 60)[:, None]
    heights = np.sin(points @ waves.T + 7 * random.random(60)) @ (0.1 / (1 + np.linalg.norm(waves, axis=1)) ** 1.3)
    return points * np.exp(2 * heights[:, None]), triangles


def meshlab(mesh: Mesh, name: str, **settings: object) -> Mesh:
    meshes = pymeshlab.MeshSet()
    meshes.add_mesh(pymeshlab.Mesh(*mesh))
    meshes.apply_filter(name, **settings)
    return meshes.current_mesh().vertex_matrix(), meshes.current_mesh().face_matrix()


def subdivisions(mesh: Mesh) -> Iterator[Mesh]:
    yield refined(mesh, "--uniform", "--steps", 2)
    yield refined(mesh, "--tessellate", 3, "--curve", "pn", "--method", "mwaat", "--creases", "none")
    for scheme in ("butterfly", "loop"):
        yield meshlab(mesh, f"meshing_surface_subdivision_{scheme}", iterations=2, threshold=pymeshlab.PureValue(0))


def thinned(original: Mesh, faces: int) -> list[float]:
    """The mean distance of each subdivision from the original, over that of the thinned mesh."""
    settings = {"targetfacenum": faces, "optimalplacement": False, "preservenormal": True, "preservetopology": True}
    mesh, samples = meshlab(original, "meshing_decimation_quadric_edge_collapse", **settings), original[0][::3].copy()
    return [distances(samples, finer)[0] / distances(samples, mesh)[0] for finer in subdivisions(mesh)]


def main() -> None:
    def scores(name: str) -> list[str]:
        found = [machined(name, tolerance) for tolerance in CHORD_TOLERANCES]
        nearness = [f"{mean:.2f} ({largest:.2f})" for mean, largest, _ in found]
        return [name.capitalize(), *nearness, *(f"{100 * error:.1f} %" for *_, error in found)]

    columns = [f"{what}, {tolerance:g}" for what in ("Distance", "H") for tolerance in CHORD_TOLERANCES]
    print_table(["Part", *columns], map(scores, PROFILES))
    originals = [pebble(seed) for seed in range(3)]

    def typical(faces: int) -> list[str]:
        ratios = np.exp(np.log([thinned(original, faces) for original in originals]).mean(0))
        return [f"{faces:,}", *(f"{ratio:.2f}" for ratio in ratios)]

    print_table(["Faces", "`refine`", "PN triangles", "Butterfly", "Loop"], map(typical, [500, 2000, 8000]))


if __name__ == "__main__":
    main()
