"""Mid-surfaces beside the two skins: prints the tables of docs/membranes.md.

Needs `pip install numpy`, and GNU time. A segmented tomogram to time may be given as the argument.
"""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from common import SCRATCH, SURFCURV, print_table, surfcurv

RADIUS, LATITUDE = 30, 0.7
WAYS = {"Mid-surface": ["--mid-surface"], "Two skins": []}


def bands() -> Iterator[list[str]]:
    centre = np.array([36.3, 36.6, 36.1])
    points = np.moveaxis(np.indices((74, 74, 74)), 0, -1) - centre
    radii = np.linalg.norm(points, axis=-1)
    is_kept = abs(points @ [0.36, 0.48, 0.8]) < LATITUDE * radii
    for thickness in (2, 5):
        np.save(SCRATCH / "band.npy", (is_kept & (abs(radii - RADIUS) < thickness / 2)).T)
        for name, options in WAYS.items():
            surfcurv("curvature", "band.npy", "--spacing", "1", *options, "--fields", "H,area", "-o", "out.npz")
            found = np.load(SCRATCH / "out.npz")
            errors = [np.linalg.norm(found["vertices"] - centre, axis=1) - RADIUS, found["mean_curvature"] * RADIUS - 1]
            distance, mean = np.sqrt(np.average(np.square(errors), axis=1, weights=found["area"]))
            area = found["area"].sum() / (4 * np.pi * RADIUS**2 * LATITUDE) - 1
            width = f"{np.median(found['thickness']):.2f}" if options else ""
            yield [str(thickness), name, f"{distance:.3f}", f"{area:+.1%}", f"{mean:.1%}", width]


def timings(tomogram: Path) -> Iterator[list[str]]:
    for name, options in WAYS.items():
        command = [str(SURFCURV), "curvature", str(tomogram), *options, "--quiet", "-o", str(SCRATCH / "out.ply")]
        done = subprocess.run(["time", "-f", "%e %U %S %M", *command], capture_output=True, text=True, check=True)
        elapsed, user, system, kilobytes = map(float, done.stderr.split()[-4:])
        yield [name, f"{elapsed:.1f}", f"{user + system:.1f}", f"{kilobytes / 1000:.0f}"]


if __name__ == "__main__":
    print_table(["Thickness", "Surface", "Distance, in voxels", "Area", "Error of H", "Median `thickness`"], bands())
    for argument in sys.argv[1:]:
        print_table(["`curvature` of", "Seconds", "Processor seconds", "Peak MB"], timings(Path(argument)))
