"""Turn each tuned constant of the default method off in turn, and print what that costs, as docs/method.md describes.

It builds a copy of surfcurv that reads the constants from the environment. A constant that cannot be turned off is
halved and doubled instead. Needs `pip install numpy`, and takes about half an hour.
"""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from common import SCRATCH, Array, generate, print_table, read_ply, vectors, write_ply
from parts import PROFILES, part

ROOT = Path(__file__).parents[1]
COPIED = [
    "Cargo.*",
    "benches/*.rs",
    "licenses/*",
    "python/Cargo.toml",
    "python/**/*.rs",
    "src/**/*.*",
    "tests/cli/*.rs",
]
ESTIMATOR = ["blend", "flatness", "local", "normals", "plan", "residuals", "roughness", "search", "jet/fit"]
TUNED = [*(f"estimate/{name}.rs" for name in ESTIMATOR), "surface/creases/*"]
CONSTANT = re.compile(r"^const (\w+): f64 = (.*);$", re.MULTILINE)
OFF = {
    "plan_NORMALS_OFFSET": 0.0,
    "plan_CURVATURES_OFFSET": 0.0,
    "flatness_BLUR_ROUNDS": 0.0,
    "flatness_MOST_LEVELS": 0.0,
    "normals_CLEAN": 0.0,
    "normals_LEAST_ACROSS": 0.0,
    "search_DEEP_VALLEY": 1e9,
    "residuals_LEAST_NARROW": 1e-9,
    "residuals_LEAST_WIDE": 1e-9,
    "residuals_WHITE": 0.0,
    "fit_SIGNIFICANT": 0.0,
    "local_SURE": 1.0,
    "roughness_STRENGTH": 0.0,
    "search_LAST_TERRACE": 0.0,
    "search_LENGTHS_ACROSS": 1e-9,
    "mod_NOISE_OVER_ROUGHNESS": 0.0,
    "flats_SLACK": 1e9,
    "sharp_OBVIOUS": 180.0,
    "search_EXACT": 0.0,
    "search_ROUNDING": 0.0,
    "search_FADE": 1.0,
    "search_CLEAN_GROWTH": 1.0,
    "flats_ALIKE": 1.0,
    "flats_FEWEST_STEPS": 1.0,
    "flats_MACHINED": 0.0,
    "flats_WALL": 1e9,
    "mod_ROUGH_SHARE": 0.5,
    "mod_EXACT": 1e9,
    "network_EDGES_PER_LOOSE_END": 0.0,
    "network_SMALLEST_LOOP": 0.0,
    "network_LONGEST_GAP": 0.0,
    "network_STRAIGHT_ON": -1.0,
    "roughness_LARGE_SHARE": 1e9,
    "roughness_LARGE_RATIO": 1e9,
    "tips_FEWEST_FACES": 0.0,
    "tips_MARGIN": 0.0,
    "normals_FIRST_PASS_SLACK": 1.0,
    "normals_POLISH_SLACK": 1.0,
    "roughness_SLACK": 1.0,
}
# These decide only whether a doubt is reported.
WARNING = {"search_WILDEST", "search_IN_DOUBT", "plan_REPORTED_AREA_SHARE", "mod_UNCERTAIN"}
# An error under this counts as this, so that a change among tiny errors does not pass for a loss.
FLOORS = np.array([1e-3, 3e-3])

# A file, where its values are, their weights, and the exact normals and H. Normals are not scored at faces.
Case = tuple[Path, str, Array, Array | None, Array]


def build(tree: Path, sources: list[str]) -> list[tuple[str, float]]:
    """Build in `tree`, and return the name and value of each constant that the environment can now set."""
    constants = []
    for source in (file for pattern in COPIED for file in ROOT.glob(pattern)):
        text = source.read_text()
        if any(source.match(f"src/{pattern}") for pattern in sources):
            for name, value in CONSTANT.findall(text):
                variable = f"{source.stem}_{name}"
                constants.append((variable, float(value)))
                read = f'std::env::var("{variable}").map_or({value}, |text| text.parse().unwrap())'
                text = re.sub(rf"\b{name}\b", f"(*{name})", text).replace(
                    f"const (*{name}): f64 = {value};",
                    f"static {name}: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| {read});",
                )
        text = "#![allow(unused_parens)]\n" * (source.name == "lib.rs") + text
        copy = tree / source.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        if not copy.exists() or copy.read_text() != text:
            copy.write_text(text)
    subprocess.run(["cargo", "build", "--quiet"], cwd=tree, check=True, env=os.environ | {"CARGO_TARGET_DIR": "target"})
    return constants


def face_areas(points: Array, triangles: Array) -> Array:
    a, b, c = points[triangles.T]
    return np.asarray(np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2)


def taubin(points: Array, triangles: Array) -> Array:
    """As segmentation programs smooth what they export."""
    starts, ends = triangles.ravel(), np.roll(triangles, 1, 1).ravel()
    for factor in [0.5, -0.53] * 10:
        sums = np.stack([np.bincount(starts, column[ends]) for column in points.T], 1)
        points = points + factor * (sums / np.bincount(starts)[:, None] - points)
    return points


def smooth_shapes(meshing: str, noise: float = 0, relaxed: bool = False) -> Iterator[Case]:
    for shape, size in [("torus", 600), ("torus:1,0.5,4", 2000), ("ellipsoid", 3000), ("sphere", 5000)]:
        table, triangles = generate(shape, meshing, size, noise)
        points = taubin(vectors(table), triangles) if relaxed else vectors(table)
        file = write_ply(f"{meshing}{noise}{relaxed}{size}.ply", points, triangles, "double")
        masses = np.bincount(triangles.ravel(), np.repeat(face_areas(points, triangles), 3))
        yield file, "vertices", masses, vectors(table, "n"), table["mean_curvature"]


def rippled_sheets(patch: float) -> Iterator[Case]:
    """Plane waves within about `patch` of one side of a sheet, whose vertices are 1 apart."""
    table, triangles = generate("patch", "irregular", 4000)
    x, y = (table[axis] * np.sqrt(len(table)) / np.ptp(table[axis]) for axis in "xy")

    def height(at: Array, length: float) -> Array:
        return np.asarray(length / 30 * np.sin(2 * np.pi * at / length) * np.exp(-(((at - x.min()) / patch) ** 4)))

    for length, noise in [(7, 0), (7, 0.01), (10, 0.01), (10, 0.03)]:
        below, z, above = (height(x + step, length) for step in (-1e-3, 0, 1e-3))
        slope, bend = (above - below) / 2e-3, (above - 2 * z + below) / 1e-6
        points = np.stack([x, y, z + noise * np.random.default_rng(1).normal(size=len(z))], 1)
        stretch = np.hypot(slope, 1)
        normals = np.stack([-slope, 0 * z, 1 + 0 * z], 1) / stretch[:, None]
        file = write_ply(f"sheet{patch}{length}{noise}.ply", points, triangles, "double")
        yield file, "vertices", np.ones(len(z)), normals, -bend / stretch**3 / 2


def machine_parts() -> Iterator[Case]:
    for name in PROFILES:
        made = part(name, 0.006)
        file = write_ply(f"{name}.ply", made.points, made.triangles, "double")
        yield file, "faces", face_areas(made.points, made.triangles), None, made.mean_curvature


def errors(binary: Path, case: Case, setting: dict[str, str]) -> Array:
    file, at, weights, normals, mean = case
    out = SCRATCH / ("out.csv" if at == "faces" else "out.ply")
    command = [binary, "curvature", file, "--at", at, "--fields", "normal,H", "--threads", "1", "--quiet", "-o", out]
    # These constants are for what is no recognised patch.
    command += ["--patches", "none"]
    if subprocess.run(list(map(str, command)), env=os.environ | setting, capture_output=True).returncode:
        return np.ones(2)
    table = np.genfromtxt(out, delimiter=",", names=True) if at == "faces" else read_ply(out)[0]
    of_normals = 0 if normals is None else np.average(((vectors(table, "n") - normals) ** 2).sum(1), weights=weights)
    of_mean = weights @ (table["mean_curvature"] - mean) ** 2 / (weights @ mean**2)
    return np.asarray(np.maximum(np.sqrt([of_normals, of_mean]), FLOORS))


def main() -> None:
    tree = ROOT / "target/ablation"
    constants, binary = build(tree, TUNED), shutil.copy(tree / "target/debug/surfcurv", SCRATCH)
    kinds = {
        "exact": [*smooth_shapes("irregular"), *smooth_shapes("structured")],
        "noisy": [*smooth_shapes("irregular", 0.01), *smooth_shapes("irregular", 0.1)],
        "contoured": [*smooth_shapes("contour")],
        "voxel": [*smooth_shapes("voxels")],
        "smoothed voxel": [*smooth_shapes("voxels", relaxed=True)],
        "rippled": [*rippled_sheets(1e3)],
        "partly rippled": [*rippled_sheets(25)],
        "CAD": [*machine_parts()],
    }

    def scores(setting: dict[str, str]) -> Array:
        return np.array(
            [np.log([errors(Path(binary), case, setting) for case in cases]).mean(0) for cases in kinds.values()]
        )

    def row(variable: str, value: float) -> list[str]:
        trials = [OFF[variable]] if variable in OFF else [value / 2, value * 2]
        losses = np.array([scores({variable: str(trial)}) - usual for trial in trials])
        trial, kind, quantity = np.unravel_index(losses.argmax(), losses.shape)
        change = "off" if variable in OFF else f"{trials[trial]:g}"
        where = f"{'nH'[quantity]}, {list(kinds)[kind]}" if losses.max() > 0.005 else ""
        return [f"`{variable}`", f"{value:g}", change, f"{np.expm1(losses.max()):.0%}", where]

    usual = scores({})
    rows = (row(*constant) for constant in constants if constant[0] not in WARNING)
    print_table(["Constant", "Value", "Set to", "Largest loss", "In"], rows)


if __name__ == "__main__":
    main()
