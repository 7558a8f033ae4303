"""GIFTI and FreeSurfer's files in NiBabel."""

import nibabel
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

# An image whose axes are not FreeSurfer's usual ones.
VOLUME = {"volume": [200, 180, 90], "voxelsize": [1, 1, 2], "cras": [5.25, 18, -7]}
VOLUME |= {"xras": [0, 1, 0], "yras": [0, 0, 1], "zras": [1, 0, 0]}


@pytest.fixture
def pial(ball):
    header = {"head": [2, 0, 20], "valid": "1  # volume info valid", "filename": "orig.mgz"}
    nibabel.freesurfer.write_geometry("lh.pial", ball.points, ball.cells[0].data, "a test", header | VOLUME)


@pytest.mark.parametrize("text", ["", "--ascii"])
def test_a_surface_has_two_arrays_and_its_place_in_the_scanner(surfcurv, ball, pial, text):
    points, triangles = nibabel.load(surfcurv(f"normals lh.pial --format surf.gii {text}")["output"]).darrays
    assert_allclose(points.data, ball.points, atol=1e-6)
    assert_array_equal(triangles.data, ball.cells[0].data)
    assert (points.meta["AnatomicalStructurePrimary"], points.meta["VolGeomC_R"]) == ("CortexLeft", "5.25")

    image = nibabel.MGHImage.header_class()
    image.set_data_shape(VOLUME["volume"])
    image["delta"], image["Pxyz_c"] = VOLUME["voxelsize"], VOLUME["cras"]
    image["Mdc"] = [VOLUME[axis + "ras"] for axis in "xyz"]
    assert_allclose(points.coordsys.xform, image.get_vox2ras() @ np.linalg.inv(image.get_vox2ras_tkr()), atol=1e-4)


@pytest.mark.parametrize("output", ["shape.gii", "shape.gii --ascii", "func.gii", "gii", "curv"])
def test_values_come_back_with_their_nan(surfcurv, pial, output):
    name = surfcurv(f"curvature lh.pial --fields H --format {output}")["output"]
    values = nibabel.freesurfer.read_morph_data(name) if output == "curv" else nibabel.load(name).darrays[-1].data
    assert_allclose(values, [0.5] * 300 + [np.nan], atol=0.02)
