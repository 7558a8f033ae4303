"""What the comparisons share: running and timing surfcurv, generating meshes, and printing tables."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

SURFCURV = Path(os.environ.get("SURFCURV", Path(__file__).parents[1] / "target/release/surfcurv")).resolve()
_scratch = tempfile.TemporaryDirectory()
SCRATCH = Path(_scratch.name)


def surfcurv(*arguments: object) -> dict[str, Any]:
    """Run a command that must succeed, and return its report."""
    done = subprocess.run([SURFCURV, *map(str, arguments), "--json"], capture_output=True, check=True, cwd=SCRATCH)
    report: dict[str, Any] = json.loads(done.stdout)
    return report


def seconds(job: Callable[[], object], runs: int = 5) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def read_ply(path: Path) -> tuple[Array, Array]:
    """The vertex table and the triangles of a binary PLY file that surfcurv wrote."""
    header, _, body = path.read_bytes().partition(b"end_header\n")
    lines = [line.split() for line in header.decode().partition("element face")[0].splitlines()]
    types = {"float": "<f4", "double": "<f8", "uchar": "u1"}
    columns = [(line[2], types[line[1]]) for line in lines if line[0] == "property"]
    vertices = np.frombuffer(body, columns, next(int(line[2]) for line in lines if line[0] == "element"))
    faces = np.frombuffer(body, [("count", "u1"), ("corners", "<i4", 3)], offset=vertices.nbytes)
    return vertices, faces["corners"].astype(np.int64)


def vectors(table: Array, prefix: str = "") -> Array:
    return np.stack([table[prefix + axis] for axis in "xyz"], 1).astype(float)


def write_ply(name: str, points: Array, triangles: Array, real: str = "float") -> Path:
    """A binary PLY file with nothing but the mesh, so that every tool reads the same."""
    faces = np.empty(len(triangles), [("count", "u1"), ("corners", "<i4", 3)])
    faces["count"], faces["corners"] = 3, triangles
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
    header += "".join(f"property {real} {axis}\n" for axis in "xyz")
    header += f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    coordinates = points.astype("<f4" if real == "float" else "<f8")
    (SCRATCH / name).write_bytes(header.encode() + coordinates.tobytes() + faces.tobytes())
    return SCRATCH / name


def generate(shape: str, meshing: str, vertices: int, noise: float = 0) -> tuple[Array, Array]:
    """A vertex table with the exact values, and the triangles."""
    options = ["--meshing", meshing, "--vertices", str(vertices), "--noise", str(noise)]
    subprocess.run([SURFCURV, "generate", shape, *options, "--quiet", "-o", SCRATCH / "generated.ply"], check=True)
    return read_ply(SCRATCH / "generated.ply")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)
    print()
