"""Images and labels as their formats' usual libraries write them."""

import mrcfile
import nibabel
import nrrd
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose

SPACING, CENTRE, RADIUS = np.array([0.5, 0.75, 1.25]), np.array([9.1, 7.4, 8.2]), 5.5
# Indexed x, y, z. Slices of 35 x 21 leave part of each tile and of each byte of bits empty.
BALL = np.linalg.norm(np.moveaxis(np.indices((35, 21, 14)), 0, -1) * SPACING - CENTRE, axis=-1) < RADIUS
MIRROR, SHIFT = np.array([[0, 0.6, 0.8], [1, 0, 0], [0, -0.8, 0.6]]) * [1, 1, -1], np.array([10, -20, 30])
AFFINE = np.r_[np.c_[MIRROR * SPACING, SHIFT], [[0, 0, 0, 1]]]
GIVEN = "--spacing 0.5,0.75,1.25"


@pytest.fixture
def shows_ball(surfcurv):
    def check(arguments, centre=CENTRE, label=1):
        report = surfcurv(f"curvature {arguments} -o ball.npz")
        assert [region["label"] for region in report["by_label"]] == [label]
        # The mask leaves the poles open by half a slice, so a few vertices there may stray further.
        offsets = np.load("ball.npz")["vertices"] - centre
        misses = np.linalg.norm(offsets, axis=1) - RADIUS
        shift = np.linalg.lstsq(offsets / RADIUS, misses)[0]
        assert np.linalg.norm(shift) < 0.05 and np.sqrt(np.mean(misses**2)) < 0.05
        assert np.mean(abs(misses) > 0.15) < 0.01 and abs(misses).max() < 0.2
        assert_allclose(report["volume"], BALL.sum() * SPACING.prod(), rtol=1e-3)
        return report

    return check


@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image, nibabel.Nifti1Pair])
@pytest.mark.parametrize("form", ["qform", "sform"])
def test_nifti(shows_ball, kind, form):
    image, name = kind(BALL.astype("f4"), None), "a.hdr" if kind is nibabel.Nifti1Pair else "a.nii.gz"
    image.header.set_zooms(SPACING)
    getattr(image, f"set_{form}")(AFFINE, 1)
    nibabel.save(image, name)
    assert not shows_ball(name, MIRROR @ CENTRE + SHIFT)["warnings"]


@pytest.mark.parametrize("kind", ["i1", "u2", ">i2", "f2", "f4"])
def test_mrc(shows_ball, kind):
    with mrcfile.new(
        "a.mrc.gz", np.ascontiguousarray(-3 * BALL.T if "i" in kind else 3 * BALL.T, kind), "gzip"
    ) as file:
        file.voxel_size, file.header.origin = tuple(SPACING), tuple(SHIFT)
    assert not shows_ball("a.mrc.gz", CENTRE + SHIFT, -3 if "i" in kind else 3)["warnings"]


@pytest.mark.parametrize("name", ["a.nrrd", "a.nhdr"])
@pytest.mark.parametrize("encoding", ["raw", "gzip", "ascii"])
def test_nrrd(shows_ball, name, encoding):
    header = {"space": "LPS", "space directions": (MIRROR * SPACING).T, "space origin": SHIFT, "encoding": encoding}
    nrrd.write(name, BALL.astype("i8") << 40, header)
    assert not shows_ball(name, MIRROR @ CENTRE + SHIFT, 1 << 40)["warnings"]


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (bool, {}),
        ("u1", {"compression": "packbits", "rowsperstrip": 4}),
        ("u1", {"photometric": "palette", "colormap": np.ones((3, 256), "u2")}),
        ("u1", {"photometric": "miniswhite"}),
        ("u2", {"compression": "lzw", "predictor": True, "byteorder": ">"}),
        ("i4", {"compression": "zlib", "predictor": True, "tile": (16, 16)}),
        ("f2", {"bigtiff": True, "byteorder": ">"}),
        ("f4", {"compression": "zlib", "predictor": True}),
        ("f8", {"tile": (16, 32)}),
    ],
)
def test_tiff_pixels(shows_ball, kind, options):
    tifffile.imwrite("a.tif", BALL.T.astype(kind), **options)
    shows_ball(f"a.tif {GIVEN}")


def test_tiff_frames_and_channels(shows_ball):
    series = np.zeros((2, 14, 3, 21, 35), "u1")
    series[1, :, 2] = BALL.T
    metadata = {"axes": "TZCYX", "spacing": SPACING[2], "unit": "um"}
    tifffile.imwrite("imagej.tif", series, imagej=True, resolution=1 / SPACING[:2], metadata=metadata)
    sizes = {f"PhysicalSize{axis}": size for axis, size in zip("XYZ", SPACING.tolist(), strict=True)}
    tifffile.imwrite("a.ome.tif", series.transpose(2, 0, 1, 3, 4), metadata={"axes": "CTZYX", **sizes})
    for name in ("imagej.tif", "a.ome.tif"):
        assert shows_ball(f"{name} --frame 2 --channel 3")["image"]["unit"] == "µm"
    tifffile.imwrite("planes.tif", series, photometric="rgb", planarconfig="separate")
    tifffile.imwrite("pixels.tif", np.moveaxis(series, 2, -1), photometric="rgb")
    for name in ("planes.tif", "pixels.tif"):
        shows_ball(f"{name} --frame 2 --channel 3 {GIVEN}")


def test_an_annotation_and_gifti_labels_give_the_same_regions(surfcurv, ball):
    labels = (ball.points[:, 2] > 0).astype("i4")
    nibabel.freesurfer.write_annot("a.annot", labels, np.array([[9, 0, 0, 0], [1, 2, 3, 0]]), ["south", "north"])
    image = nibabel.GiftiImage(darrays=[nibabel.gifti.GiftiDataArray(labels, "NIFTI_INTENT_LABEL")])
    for key, name in enumerate(["south", "north"]):
        image.labeltable.labels.append(nibabel.gifti.GiftiLabel(key))
        image.labeltable.labels[-1].label = name
    nibabel.save(image, "a.label.gii")
    first, second = (surfcurv(f"curvature ball.vtu --labels {name}")["by_label"] for name in ("a.annot", "a.label.gii"))
    assert first == second and [region["name"] for region in first] == ["south", "north"]
    on_faces = surfcurv("curvature ball.vtu --labels region")["by_label"]
    assert [region["label"] for region in on_faces] == [7, 9]
    assert_allclose([region["area"] for region in first + on_faces], 8 * np.pi, rtol=0.1)
