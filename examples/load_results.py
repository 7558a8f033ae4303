"""Runs surfcurv on a mesh and loads its values into NumPy. Usage: load_results.py MESH"""

import subprocess
import sys

import numpy as np
from numpy.typing import NDArray


def curvature(mesh: str) -> NDArray[np.void]:
    """One record for each vertex of the mesh, in its order, with the CSV's columns as fields."""
    command = ["surfcurv", "curvature", "--quiet", "--format", "csv", "-o", "-", "--", mesh]
    table = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return np.genfromtxt(table.splitlines(), delimiter=",", names=True)


def main() -> None:
    vertices = curvature(sys.argv[1])
    # No flag: not on a border or a crease, and in use.
    smooth = vertices[vertices["flags"] == 0]
    print(f"average mean curvature: {np.average(smooth['mean_curvature'], weights=smooth['area']):.2f}")
    print(f"saddle-shaped share of the area: {np.average(smooth['gauss_curvature'] < 0, weights=smooth['area']):.2f}")


if __name__ == "__main__":
    main()
