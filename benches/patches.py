"""How well the faces of CAD exports are recognised and restored, and how fast: prints the tables of docs/patches.md.

Needs `pip install numpy scipy libigl build123d`. It takes a few minutes. An argument is the first seed.
"""

import resource
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass

import igl
import numpy as np
from scipy.spatial.transform import Rotation

from common import SCRATCH, SURFCURV, Array, generate, print_table, read_ply, surfcurv, vectors, write_ply
from designs import FREE_FORM, MACHINED, Export, export

SEEDS = 3
ROUNDINGS: dict[str, Callable[[Array], Array]] = {
    "Single precision": lambda points: points.astype("f4").astype(float),
    "Six digits": lambda points: np.char.mod("%.6g", points).astype(float),
    "Three decimals": lambda points: points.round(3),
}


@dataclass
class Score:
    # The shares of the curved and of the flat area that have the right kind, and the right radius within 0.5 %.
    curved: float
    flat: float
    # The distance of the exact shape from the mesh after refining, over that before.
    mean: float
    largest: float


def distances(samples: Array, points: Array, triangles: Array) -> Array:
    squares = igl.point_mesh_squared_distance(samples, points, triangles.astype(np.int64))[0]
    return np.asarray(np.sqrt([squares.mean(), squares.max()]))


def score(part: Export, seed: int, rounded: Callable[[Array], Array], *options: str) -> Score:
    turn = Rotation.random(random_state=seed).as_matrix()
    points, samples = rounded(part.points @ turn + 20), part.samples @ turn + 20
    write_ply("in.ply", points, part.triangles, "double")
    patches = surfcurv("patches", "in.ply", *options, "-o", "faces.csv")["patches"]
    found = [patches[int(row)] for row in np.genfromtxt(SCRATCH / "faces.csv", delimiter=",", names=True)["patch"]]
    radii = np.array([patch.get("radius") or np.nan for patch in found])
    is_right = (np.array([patch["kind"] for patch in found]) == part.kinds) & ~(abs(radii / part.radii - 1) > 0.005)
    a, b, c = points[part.triangles].transpose(1, 0, 2)
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
    is_flat = part.kinds == "plane"
    curved, flat = (np.average(is_right, weights=areas * own) for own in (~is_flat & (part.kinds != "other"), is_flat))

    before = distances(samples, points, part.triangles)
    goal = ["--measure", "distance", "--tol", str(before[1] / 20), "--max-faces", "300000"]
    # A run that misses its tolerance still writes its mesh.
    command = [str(SURFCURV), "refine", "in.ply", *goal, *options, "--fields", "none", "-o", "out.ply"]
    assert subprocess.run(command, cwd=SCRATCH, capture_output=True, check=False).returncode in (0, 3)
    table, triangles = read_ply(SCRATCH / "out.ply")
    return Score(curved, flat, *distances(samples, vectors(table), triangles) / before)


def row(parts: list[Export], rounding: str, *options: str) -> list[str]:
    scores = [score(part, seed, ROUNDINGS[rounding], *options) for seed, part in enumerate(parts)]
    shares = np.mean([[own.curved, own.flat] for own in scores], axis=0)
    mean, worst = np.exp(np.mean(np.log([own.mean for own in scores]))), max(own.largest for own in scores)
    return [*(f"{100 * share:.1f} %" for share in shares), f"{mean:.2f}", f"{worst:.2f}"]


def timed(name: str, points: Array, triangles: Array) -> list[str]:
    """The least of three runs on one thread: the wall time of the stage, and the processor time of the command."""

    def once() -> list[float]:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        timings = surfcurv("curvature", "in.ply", "--threads", 1, "--timings", "-o", "out.ply")["timings"]
        return [timings["patches"], sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before]

    write_ply("in.ply", points, triangles)
    own, total = 1e3 * np.min([once() for _ in range(3)], axis=0)
    return [name, f"{len(triangles):,}", f"{own:,.1f} ms", f"{total:,.0f} ms"]


def print_times(part: Export) -> None:
    write_ply("part.ply", part.points, part.triangles)
    steps = round(np.log(1e6 / len(part.triangles)) / np.log(4))
    surfcurv("refine", "part.ply", "--uniform", "--steps", steps, "--fields", "none", "-o", "fine.ply")
    meshes = {
        "A machined part": read_ply(SCRATCH / "fine.ply"),
        "An exact ellipsoid": generate("ellipsoid", "irregular", 500_000),
        "A noisy ellipsoid": generate("ellipsoid", "irregular", 10_000, 0.05),
    }
    times = (timed(name, vectors(table), triangles) for name, (table, triangles) in meshes.items())
    print_table(["Mesh", "Faces", "Recognition", "All of `curvature`"], times)


def main(first: int = 0) -> None:
    seeds = range(first, first + SEEDS)
    machined, free = ([export(design, seed) for design in group for seed in seeds] for group in (MACHINED, FREE_FORM))
    rows = [[f"{len(machined)} machined", rounding, *row(machined, rounding)] for rounding in ROUNDINGS]
    single = "Single precision"
    rows.append(["The same, with `--patches none`", single, *row(machined, single, "--patches", "none")])
    rows.append([f"{len(free)} with free-form faces", single, *row(free, single)])
    rows.append(["The same, with `--patches none`", single, *row(free, single, "--patches", "none")])
    print_table(["Parts", "Coordinates", "Curved area", "Flat area", "Mean distance", "Largest distance"], rows)
    print_times(machined[0])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
