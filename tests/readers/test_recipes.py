"""The manual's recipes, on generated files with known answers."""

import csv
import os
import re
import subprocess
import sys
from pathlib import Path

import meshio
import mrcfile
import nibabel
import numpy as np
import pytest
import trimesh

PAGE = (Path(__file__).parents[2] / "docs/recipes.md").read_text(encoding="utf-8")
RECIPES = dict(re.findall(r"## ([^\n]+)\n.*?```sh\n(.*?)```", PAGE, re.DOTALL))
FOLDER = Path(os.environ.get("SURFCURV", "target/release/surfcurv")).resolve().parent


def run(title):
    path = f"{FOLDER}:{Path(sys.executable).parent}:{os.environ['PATH']}"
    subprocess.run(["sh", "-ec", RECIPES[title]], check=True, env={"PATH": path})


def follow(title, table, column):
    run(title)
    return [float(row[column]) for row in csv.DictReader(Path(table).read_text().splitlines())]


def test_membranes(surfcurv):
    Path("cells").mkdir()
    for radius in (10, 14):
        radii = np.linalg.norm(np.indices((46, 46, 46)) - 22.3, axis=0)
        mrcfile.write(f"cells/{radius}.mrc", ((abs(radii - radius) < 1.5) + 2 * (abs(radii - 19) < 1.5)).astype("i1"))
    assert follow("Membranes", "cells.csv", "distance_median") == pytest.approx([0, 9 * 1.4, 0, 5 * 1.4], abs=0.1)
    assert Path("cells.html").exists() and "curvedness" in Path("cells.svg").read_text()


def test_pressures_and_angles(surfcurv):
    points = np.moveaxis(np.indices((34, 68, 76)), 0, -1) * [1, 0.5, 0.5] - [14.3, 14.6, 15.1]
    centres = np.outer([0, np.sqrt(12**2 + 9**2 - 12 * 9)], [0.36, 0.48, 0.8])
    bubbles = [(((points - at) ** 2).sum(-1) - radius**2) / radius for at, radius in zip(centres, [12, 9], strict=True)]
    np.save("masks.npy", np.argmin([0 * bubbles[0], *bubbles], axis=0).astype("u2"))
    pressures = follow("Pressures and angles from Cellpose", "pressures.csv", "pressure")
    assert pressures == pytest.approx([2 / 12, 2 / 9], rel=0.03)
    (junction,) = csv.DictReader(Path("angles.csv").read_text().splitlines())
    assert [float(junction[f"angle_{label}"]) for label in "abc"] == pytest.approx([120] * 3, abs=3)


def test_cortical_regions(ball):
    nibabel.freesurfer.write_geometry("lh.white", ball.points[:-1], ball.cells[0].data)
    labels, colours = (ball.points[:-1, 0] > 0).astype("i4"), np.array([[9, 0, 0, 0], [1, 2, 3, 0]])
    nibabel.freesurfer.write_annot("lh.aparc.annot", labels, colours, ["insula", "cuneus"])
    assert follow("Cortical regions", "regions.csv", "mean_curvature_mean") == pytest.approx([0.5, 0.5], rel=0.02)
    assert nibabel.freesurfer.read_morph_data("lh.H.curv") == pytest.approx(-0.5, abs=0.02)


def test_teeth(surfcurv):
    Path("teeth").mkdir()
    surfcurv("generate patch --vertices 4000 -o teeth/coarse.ply")
    surfcurv("generate patch --vertices 16000 --noise 0.02 -o teeth/fine.ply")
    coarse, fine = follow("Teeth", "teeth.csv", "dirichlet_convex")
    assert coarse == pytest.approx(fine, rel=0.08)


def test_cad_parts(surfcurv):
    turns = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    points = [[4 * np.cos(turn), 4 * np.sin(turn), z] for z in (0, 9) for turn in turns] + [[0, 0, 0], [0, 0, 9]]
    a, b = np.arange(32), (np.arange(32) + 1) % 32
    faces = [(a, b, b + 32), (a, b + 32, a + 32), (b, a, 0 * a + 64), (a + 32, b + 32, 0 * a + 65)]
    shaft = meshio.Mesh(points, {"triangle": np.hstack(faces).T}, cell_data={"region": [np.repeat([1, 1, 2, 3], 32)]})
    shaft.write("shaft.vtu")
    surfcurv("normals shaft.vtu -o part.msh")
    surfcurv("generate torus --noise 0.1 -o scanned.stl")
    assert follow("CAD parts", "faces.csv", "k1_median") == pytest.approx([1 / 4, 0, 0], abs=3e-3)
    assert surfcurv("info scanned.smoothed.stl")["area"] == pytest.approx(2 * np.pi**2, rel=0.01)


def test_a_bush_is_measured_rounded_and_meshed(surfcurv):
    trimesh.creation.annulus(r_min=1.6, r_max=4, height=5, sections=20).export("part.stl")
    run("Measuring a hole")
    rows = csv.DictReader(Path("faces.csv").read_text().splitlines())
    holes = [(float(row["radius"]), float(row["length"])) for row in rows if row["feature"] == "hole"]
    assert holes == [pytest.approx((1.6, 5), rel=1e-6)]
    volume = np.pi * (4**2 - 1.6**2) * 5
    run("Rounding a print")
    assert trimesh.load("round.stl").volume == pytest.approx(volume, rel=2e-3)
    run("Meshing for TetGen or Gmsh")
    surface = trimesh.load("surface.stl")
    assert surface.is_watertight and surface.volume == pytest.approx(volume, rel=1e-2)
