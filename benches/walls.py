"""Walls and junctions of labels that touch: prints the tables of docs/walls.md.

Needs `pip install numpy scipy`, and GNU time. `accuracy` or `speed` as the argument prints one table alone.
"""

import csv
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import ndimage

from common import SCRATCH, SURFCURV, Array, print_table

SIDE, CELLS, BLOCK = 512, 2000, 16
TABLES = ["--table", "walls.csv", "--junctions", "junctions.csv"]


def measured(*arguments: object) -> list[float]:
    """The seconds, the processor's seconds and the peak gigabytes of `curvature` on the saved image."""
    command = [str(SURFCURV), "curvature", "labels.npy", "--quiet", *map(str, arguments)]
    done = subprocess.run(
        ["time", "-f", "%e %U %S %M", *command], capture_output=True, text=True, check=True, cwd=SCRATCH
    )
    elapsed, user, system, kilobytes = map(float, done.stderr.split()[-4:])
    return [elapsed, user + system, kilobytes / 1e6]


def rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((SCRATCH / name).read_text().splitlines()))


def double_bubble(random: np.random.Generator, spacing: Array) -> tuple[Array, float, float, float]:
    """Two soap bubbles at random. Returns their labels, the wall's area and H, and the junction's length."""
    large = random.uniform(18, 24)
    small = large * random.uniform(0.6, 0.9)
    # Plateau's laws: the walls meet at 120 degrees, and the shared one has the difference of their curvatures.
    apart, wall = np.sqrt(large**2 + small**2 - large * small), 1 / (1 / small - 1 / large)
    ring = large * small * np.sqrt(3) / 2 / apart
    axis = random.normal(size=3)
    axis /= np.linalg.norm(axis)
    points = np.moveaxis(np.indices([int(96 / side) for side in spacing]), 0, -1) * spacing - 47 - random.random(3)
    first = (((points + axis * apart / 2) ** 2).sum(-1) - large**2) / large
    second = (((points - axis * apart / 2) ** 2).sum(-1) - small**2) / small
    area = 2 * np.pi * wall * (wall - np.sqrt(wall**2 - ring**2))
    return np.argmin([0 * first, first, second], axis=0), area, 1 / wall, 2 * np.pi * ring


def ragged(labels: Array, random: np.random.Generator) -> Array:
    """As a segmentation leaves them: rounded, and off by about half a voxel."""
    noise = ndimage.gaussian_filter(random.normal(size=(3, *labels.shape)), (0, 1.5, 1.5, 1.5))
    shares = [ndimage.gaussian_filter(1.0 * (labels == label), 1) for label in range(3)]
    return np.asarray(np.argmax(shares + 0.2 * noise / noise.std() * (np.array(shares) > 0.02), axis=0))


def accuracy() -> Iterator[list[str]]:
    cases = [("Exact", 1.0, 1), ("Slices 3 apart", 3.0, 1), ("Ragged", 1.0, 1), ("`--stride 3`", 1.0, 3)]
    for name, thickness, stride in cases:
        errors = []
        for seed in range(12):
            random = np.random.default_rng(seed)
            labels, area, mean, length = double_bubble(random, np.array([1, 1, thickness]))
            np.save(SCRATCH / "labels.npy", (ragged(labels, random) if name == "Ragged" else labels).astype("u1").T)
            measured("--spacing", f"1,1,{thickness}", "--stride", stride, "--interfaces", *TABLES, "-o", "/dev/null")
            wall, (junction,) = rows("walls.csv")[-1], rows("junctions.csv")
            errors.append(
                [
                    float(wall["area"]) / area - 1,
                    float(wall["mean_curvature_mean"]) - mean,
                    float(junction["length"]) / length - 1,
                    np.linalg.norm([float(junction[f"angle_{label}"]) - 120 for label in "abc"]) / np.sqrt(3),
                ]
            )
        of_area, of_mean, of_length, of_angles = np.sqrt(np.mean(np.square(errors), axis=0))
        yield [name, f"{of_area:.1%}", f"{of_mean:.4f}", f"{of_length:.1%}", f"{of_angles:.1f}°"]


def tissue(path: Path, side: int, cells: int) -> None:
    """Voronoi cells that fill the image."""
    seeds, labels = np.random.default_rng(0).uniform(0, side, (cells, 3)), np.empty((side,) * 3, "u2")
    block = np.indices((BLOCK,) * 3).reshape(3, -1).T - (BLOCK - 1) / 2
    for corner in np.indices((side // BLOCK,) * 3).reshape(3, -1).T * BLOCK:
        offsets = seeds - corner - (BLOCK - 1) / 2
        distances = np.linalg.norm(offsets, axis=1)
        (near,) = np.nonzero(distances < distances.min() + BLOCK * np.sqrt(3))
        nearest = near[np.argmin(distances[near] ** 2 - 2 * block @ offsets[near].T, axis=1)]
        labels[tuple(slice(first, first + BLOCK) for first in corner)] = nearest.reshape((BLOCK,) * 3) + 1
    np.save(path, labels)


def speed() -> Iterator[list[str]]:
    tissue(SCRATCH / "labels.npy", SIDE, CELLS)
    for name, options in {"Closed cells": [], "`--interfaces`": ["--interfaces"]}.items():
        elapsed, processor, peak = measured("--spacing", 1, *options, *TABLES, "-o", "out.ply")
        counts = [str(len(rows(table))) for table in TABLES[1::2]]
        yield [name, *counts, f"{elapsed:.0f}", f"{processor:.0f}", f"{peak:.1f}"]


if __name__ == "__main__":
    if "speed" not in sys.argv:
        print_table(["Voxels", "Area", "H, in 1/pixel", "Length", "Angles"], accuracy())
    if "accuracy" not in sys.argv:
        print_table(["`curvature` of", "Rows", "Junctions", "Seconds", "Processor seconds", "Peak GB"], speed())
