"""VTK's readers on our files, and our reader on each of VTK's cells."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from vtkmodules import vtkCommonDataModel as model
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkFiltersSources import vtkCellTypeSource
from vtkmodules.vtkIOGeometry import vtkGLTFReader, vtkOBJReader, vtkSTLReader
from vtkmodules.vtkIOLegacy import vtkPolyDataReader, vtkUnstructuredGridWriter
from vtkmodules.vtkIOPLY import vtkPLYReader
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader, vtkXMLPolyDataWriter, vtkXMLUnstructuredGridWriter

READERS = {"vtk": vtkPolyDataReader, "vtp": vtkXMLPolyDataReader, "ply": vtkPLYReader}
READERS |= {"obj": vtkOBJReader, "stl": vtkSTLReader, "glb": vtkGLTFReader}
OWN_FORMATS = ["vtk", "vtk --ascii", "vtp", "vtp --ascii"]
SOLIDS = """TETRA HEXAHEDRON WEDGE PYRAMID HEXAGONAL_PRISM POLYHEDRON QUADRATIC_TETRA
    QUADRATIC_HEXAHEDRON TRIQUADRATIC_HEXAHEDRON QUADRATIC_WEDGE QUADRATIC_PYRAMID TRIQUADRATIC_PYRAMID
    LAGRANGE_TETRAHEDRON LAGRANGE_HEXAHEDRON LAGRANGE_WEDGE""".split()


def read(name):
    reader = READERS[name[-3:]]()
    reader.SetFileName(name)
    reader.Update()
    return reader.GetOutput()


def write(writer, data, name):
    writer.SetInputData(data)
    writer.SetFileName(name)
    writer.Write()


def cells(kind, order, complete=False):
    """Two by two (by two) blocks of size 1."""
    source = vtkCellTypeSource()
    source.SetCellType(getattr(model, "VTK_" + kind))
    source.SetCellOrder(order)
    source.SetCompleteQuadraticSimplicialElements(complete)
    source.SetBlocksDimensions(2, 2, 2)
    source.Update()
    return source.GetOutput()


@pytest.mark.parametrize("output", [*OWN_FORMATS, "ply", "ply --ascii", "obj", "stl", "stl --ascii", "glb"])
def test_vtk_finds_the_faces(surfcurv, ball, output):
    assert read(surfcurv(f"curvature ball.vtu -o out.{output}")["output"]).GetNumberOfCells() == len(ball.cells[0])


@pytest.mark.parametrize("output", OWN_FORMATS)
def test_vtk_finds_every_array(surfcurv, ball, output):
    surface = read(surfcurv(f"curvature ball.vtu -o out.{output}")["output"])
    values = surface.GetPointData()
    assert values.GetScalars().GetName() == "mean_curvature"
    assert_allclose(vtk_to_numpy(values.GetScalars())[:-1], 0.5, atol=0.02)
    assert_allclose(vtk_to_numpy(values.GetNormals())[:-1], ball.points[:-1] / 2, atol=0.01)
    assert_array_equal(vtk_to_numpy(values.GetArray("épaisseur")), ball.points[:, 0])
    assert_array_equal(vtk_to_numpy(surface.GetCellData().GetArray("region")), ball.cell_data["region"][0])


@pytest.mark.parametrize("output", OWN_FORMATS)
def test_active_ids_of_64_bits_stay_active_and_exact(surfcurv, ball, output):
    surface, ids = read(surfcurv("normals ball.vtu -o in.vtp")["output"]), 2**60 + np.arange(301)
    array = numpy_to_vtk(ids)
    array.SetName("id")
    surface.GetPointData().SetScalars(array)
    writer = vtkXMLPolyDataWriter()
    writer.SetDataModeToAscii()
    write(writer, surface, "in.vtp")
    back = read(surfcurv(f"normals in.vtp -o out.{output}")["output"])
    assert vtk_to_numpy(back.GetPointData().GetScalars()).tolist() == ids.tolist()


def test_slicers_space_is_a_string_in_vtp(surfcurv):
    with open("in.obj", "w") as file:
        file.write("# SPACE=RAS\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    surface = read(surfcurv("normals in.obj -o out.vtp")["output"])
    assert surface.GetFieldData().GetAbstractArray("SPACE").GetValue(0) == "RAS"
    write(vtkXMLPolyDataWriter(), surface, "packed.vtp")
    surfcurv("normals packed.vtp -o out.ply")
    assert b"comment SPACE=RAS" in open("out.ply", "rb").read()


@pytest.mark.parametrize("writer", [vtkUnstructuredGridWriter, vtkXMLUnstructuredGridWriter])
@pytest.mark.parametrize(
    ("kind", "complete"), [(kind, False) for kind in SOLIDS] + [(SOLIDS[-3], True), (SOLIDS[-1], True)]
)
def test_a_block_of_solids_gives_its_outside(surfcurv, kind, complete, writer):
    grid = cells(kind, 2, complete)
    write(writer(), grid, "grid")
    report = surfcurv("info grid")
    assert report["flipped_faces"] == 0 and report["closed"] and report["euler_number"] == 2 * report["components"]
    if "PRISM" not in kind:
        points = vtk_to_numpy(grid.GetPoints().GetData())
        inside = (np.abs(points - 1) < 0.999).all(axis=1).sum()
        assert (report["area"], report["volume"], report["unused_vertices"]) == pytest.approx((24, 8, inside))


@pytest.mark.parametrize("order", range(1, 8))
@pytest.mark.parametrize("kind", ["LAGRANGE_TRIANGLE", "LAGRANGE_QUADRILATERAL"])
def test_lagrange_cells_tile_their_square(surfcurv, kind, order):
    write(vtkXMLUnstructuredGridWriter(), cells(kind, order), "grid")
    report = surfcurv("info grid")
    assert (report["area"], report["faces"], report["flipped_faces"]) == pytest.approx((4, 8 * order**2, 0))
