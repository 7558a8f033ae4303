"""meshio, NumPy and lib3mf."""

import lib3mf
import meshio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

GMSH = [f"msh --format {version} {text}" for version in ("msh", "msh22") for text in ("", "--ascii")]


def read(name):
    return meshio.read(name, "gmsh" if name.endswith("msh") else None)


# meshio cannot read binary PLY whose faces have a property, as these have their regions.
@pytest.mark.parametrize("output", ["ply --ascii", "obj", "mesh", "meshb", *GMSH])
def test_meshio_finds_the_vertices_and_faces(surfcurv, ball, output):
    mesh = read(surfcurv(f"normals ball.vtu -o out.{output}")["output"])
    assert_array_equal(mesh.points, ball.points)
    assert_array_equal(mesh.get_cells_type("triangle"), ball.cells[0].data)


@pytest.mark.parametrize("output", ["mesh", "meshb", *GMSH])
def test_refined_faces_keep_their_regions(surfcurv, ball, output):
    mesh = read(surfcurv(f"refine ball.vtu --uniform --steps 1 -o out.{output}")["output"])
    regions = mesh.get_cell_data("gmsh:physical" if output in GMSH else "medit:ref", "triangle")
    assert_array_equal(regions, ball.cell_data["region"][0].repeat(4))


@pytest.mark.parametrize("output", ["ply", *GMSH])
def test_meshio_finds_the_results(surfcurv, ball, output):
    meshio.write_points_cells("ball.vtu", ball.points, ball.cells, ball.point_data)
    values = read(surfcurv(f"curvature ball.vtu -o out.{output}")["output"]).point_data
    assert_allclose(values["mean_curvature"], [0.5] * 300 + [np.nan], atol=0.02)
    assert_array_equal(values["épaisseur"], ball.points[:, 0])


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("kind", ["gmsh", "gmsh22", "medit"])
def test_a_solid_from_meshio_gives_its_surface(surfcurv, ball, kind, binary):
    triangles = ball.cells[0].data
    solid = meshio.Mesh(np.r_[ball.points[:-1], [[0, 0, 0]]], {"tetra": np.c_[triangles, [300] * len(triangles)]})
    name = "in.mesh" + "b" * binary if kind == "medit" else "in.msh"
    solid.write(name, kind, **{} if kind == "medit" else {"binary": binary})
    report = surfcurv(f"info {name}")
    assert (report["faces"], report["unused_vertices"], report["flipped_faces"]) == (len(triangles), 1, 0)
    assert report["volume"] == pytest.approx(surfcurv("info ball.vtu")["volume"])


def test_numpy_finds_each_array_by_name(surfcurv, ball):
    surfcurv("curvature ball.vtu -o out.npz")
    arrays = np.load("out.npz")
    assert_array_equal(arrays["vertices"], ball.points)
    assert_array_equal(arrays["faces"], ball.cells[0].data)
    assert_array_equal(arrays["region"], ball.cell_data["region"][0])
    assert_array_equal(arrays["épaisseur"], ball.points[:, 0])
    assert_allclose(arrays["normals"][:-1], ball.points[:-1] / 2, atol=0.01)


@pytest.mark.parametrize("colors", ["", "--colors normal"])
def test_lib3mf_finds_a_solid_without_complaint(surfcurv, ball, colors):
    surfcurv(f"normals ball.vtu -o out.3mf {colors}")
    model = lib3mf.get_wrapper().CreateModel()
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile("out.3mf")
    solids = model.GetMeshObjects()
    assert solids.MoveNext() and reader.GetWarningCount() == 0
    solid = solids.GetCurrentMeshObject()
    assert solid.IsManifoldAndOriented() and solid.GetTriangleCount() == len(ball.cells[0])
