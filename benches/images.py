"""Images and `smooth` beside their peers: prints the tables of docs/images.md and docs/smoothing.md.

Needs `pip install numpy nibabel scikit-image vtk`, and GNU time. It takes about two minutes and 2 GB.
"""

import subprocess
from collections.abc import Iterator
from typing import Any

import nibabel
import numpy as np
import skimage.measure
import vtk
from vtk.util.numpy_support import vtk_to_numpy

from common import SCRATCH, SURFCURV, Array, generate, print_table, seconds, surfcurv, vectors, write_ply

# Of a torus with the radii 1 and 0.5. Images see it askew.
AREA = 2 * np.pi**2
TURN = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
NIFTI: Any = nibabel
MEASURE: Any = skimage.measure


def distance(points: Array) -> Array:
    found: Array = np.hypot(np.hypot(points[..., 0], points[..., 1]) - 1, points[..., 2]) - 0.5
    return found


def rms(values: Array, weights: Array | None = None) -> float:
    return float(np.sqrt(np.average(values**2, weights=weights)))


def write_mask(shape: tuple[int, int, int]) -> None:
    spacing = 3.2 / np.array(shape)
    plane = np.moveaxis(np.indices((*shape[:2], 1))[..., 0], 0, -1) * spacing - 1.6
    slices = [distance((plane + [0, 0, z * spacing[2]]) @ TURN) < 0 for z in range(shape[2])]
    affine = np.r_[np.c_[TURN.T * spacing, TURN.T @ np.full(3, -1.6)], [[0, 0, 0, 1]]]
    NIFTI.save(NIFTI.Nifti1Image(np.stack(slices, -1).astype("u1"), affine), SCRATCH / "mask.nii")


def directly() -> None:
    surfcurv("curvature", "mask.nii", "--fields", "H,area", "-o", "out.npz")


def by_marching_cubes() -> None:
    image = NIFTI.load(SCRATCH / "mask.nii")
    points, triangles, *_ = MEASURE.marching_cubes(np.asarray(image.dataobj), 0.5)
    mesh = write_ply("steps.ply", points @ image.affine[:3, :3].T + image.affine[:3, 3], triangles)
    surfcurv("curvature", mesh, "--fields", "H,area", "-o", "out.npz")


def errors(width: float) -> list[str]:
    """Of the distance, the area and H, in the last result."""
    found = np.load(SCRATCH / "out.npz")
    points, areas = found["vertices"], found["area"]
    exact = 2 - 1 / np.hypot(points[:, 0], points[:, 1])
    error = rms(found["mean_curvature"] - exact, areas) / rms(exact, areas)
    return [f"{rms(distance(points), areas) / width:.3f}", f"{areas.sum() / AREA - 1:+.2%}", f"{error:.1%}"]


def masks() -> Iterator[list[str]]:
    for shape in [(64, 64, 64), (128, 128, 32), (512, 512, 512)]:
        write_mask(shape)
        for name, job in [("The image itself", directly), ("Marching cubes first", by_marching_cubes)]:
            taken = seconds(job, 2)
            yield [" × ".join(map(str, shape)), name, *errors(3.2 / shape[0]), f"{taken:.2f}"]


def peak_memory() -> str:
    command = ["time", "-f", "%M", str(SURFCURV), "curvature", "mask.nii", "--quiet", "-o", "out.ply"]
    kibibytes = int(subprocess.run(command, capture_output=True, check=True, cwd=SCRATCH).stderr)
    return f"The last mask takes {kibibytes * 1024 / 1e6:.0f} MB at its peak, the image included.\n"


def windowed_sinc(pass_band: float) -> Array:
    reader = vtk.vtkPLYReader(file_name=str(SCRATCH / "rough.ply"))
    sinc = vtk.vtkWindowedSincPolyDataFilter(number_of_iterations=60, pass_band=pass_band, normalize_coordinates=True)
    points: Array = vtk_to_numpy((reader >> sinc)().GetPoints().GetData())
    return points


def meshes() -> Iterator[list[str]]:
    for meshing, noise in [("irregular", 0.01), ("irregular", 0.1), ("voxels", 0)]:
        table, triangles = generate("torus", meshing, 200_000, noise)
        write_ply("rough.ply", vectors(table), triangles)
        surfcurv("smooth", "rough.ply", "-o", "out.npz")
        before, ours = rms(distance(vectors(table))), rms(distance(np.load(SCRATCH / "out.npz")["vertices"]))
        peer = min(rms(distance(windowed_sinc(band))) for band in (1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.003, 0.001))
        name = f"Noise of {noise:.0%} of an edge" if noise else "Voxels"
        yield [name, f"{ours / before:.2f}", f"{peer / before:.2f}", time_of("smooth"), time_of("curvature")]


def time_of(command: str) -> str:
    return f"{seconds(lambda: surfcurv(command, 'rough.ply', '-o', 'out.ply'), 3):.2f}"


if __name__ == "__main__":
    print_table(["Mask", "`curvature` of", "Distance, in voxels", "Area", "Error of H", "Seconds"], masks())
    print(peak_memory())
    print_table(["Mesh", "Distance left", "By VTK at its best", "Seconds", "For `curvature`"], meshes())
