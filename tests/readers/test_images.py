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


@pytest.mark.parametrize(("stamp", "shift", "warnings"), [(True, 128, 0), (False, 128, 1), (True, 0, 0)])
def test_imod_bytes(shows_ball, stamp, shift, warnings):
    with mrcfile.new("a.mrc", np.ascontiguousarray(3 * BALL.T - shift, "i1")) as file:
        file.voxel_size = tuple(SPACING)
    with open("a.mrc", "r+b") as file:
        file.seek(152)
        file.write(b"IMOD\1\0\0\0" * stamp)
    assert len(shows_ball("a.mrc", label=3)["warnings"]) == warnings


@pytest.mark.parametrize(
    "header",
    [
        {"spacings": SPACING * [1, 1e3, 1e-3], "units": ["um", "nm", "mm"]},
        {"space dimension": 3, "space directions": np.diag(SPACING * [1, 1, 1e3]), "space units": ["um", "um", "nm"]},
    ],
)
def test_nrrd_units(shows_ball, header):
    nrrd.write("a.nrrd", BALL.astype("u1"), header)
    assert shows_ball("a.nrrd")["image"]["unit"] == "µm"


@pytest.mark.parametrize("channels", [2, 3, 5])
@pytest.mark.parametrize("axes", ["ZYXC", "ZCYX", "CZYX", "CXYZ", "YXZC"])
def test_tiff_axes_in_any_order(shows_ball, axes, channels):
    image = np.stack([0 * BALL] * (channels - 1) + [BALL], -1).astype("u1").transpose([*map("XYZC".index, axes)])
    tifffile.imwrite("named.tif", image, photometric="minisblack", metadata={"axes": axes})
    shows_ball(f"named.tif --channel {channels} {GIVEN}")
    if "ZYX" in axes.replace("C", "") and channels < 5:
        tifffile.imwrite("unnamed.tif", image, photometric="minisblack")
        shows_ball(f"unnamed.tif --channel {channels} {GIVEN}")


def test_appended_volumes_are_frames_and_appended_slices_are_not(shows_ball):
    for volume in (np.zeros((5, 9, 9), "u2"), BALL.T.astype("u1")):
        tifffile.imwrite("volumes.tif", volume, append=True)
    with pytest.raises(AssertionError, match="series of 2 frames"):
        shows_ball("volumes.tif")
    shows_ball(f"volumes.tif --frame 2 {GIVEN}")
    for pixels in BALL.T.astype("u1"):
        tifffile.imwrite("slices.tif", pixels, append=True)
    shows_ball(f"slices.tif {GIVEN}")


@pytest.mark.parametrize("per_unit", [1, 1e4])
def test_imagej_signed_values_and_a_resolution_in_centimetres(shows_ball, per_unit):
    metadata = {"axes": "ZYX", "spacing": SPACING[2], "unit": "micron", "cf": 0, "c0": -32768, "c1": 1}
    resolution = {"resolution": per_unit / SPACING[:2], "resolutionunit": "CENTIMETER"}
    tifffile.imwrite("a.tif", BALL.T.astype("u2") + 32768, imagej=True, metadata=metadata, **resolution)
    assert "--spacing" in shows_ball("a.tif")["warnings"][0]


def test_an_ome_file_takes_its_own_image_of_a_set(shows_ball):
    def image(name, spacing):
        sizes = " ".join(f'PhysicalSize{axis}="{size}"' for axis, size in zip("XYZ", spacing, strict=True))
        run = '<TiffData FirstC="{0}" IFD="0" PlaneCount="14"><UUID>urn:uuid:{1}{0}</UUID></TiffData>'
        pixels = f'DimensionOrder="XYZCT" SizeX="35" SizeY="21" SizeZ="14" SizeC="2" SizeT="1" {sizes}'
        return f"<Image><Pixels {pixels}>{run.format(0, name)}{run.format(1, name)}</Pixels></Image>"

    text = f'<?xml version="1.0"?><OME UUID="urn:uuid:b1">{image("a", 2 * SPACING)}{image("b", SPACING)}</OME>'
    tifffile.imwrite("b.ome.tif", BALL.T.astype("u1"), description=text, metadata=None)
    assert "14 of the image's 28 planes" in shows_ball("b.ome.tif")["warnings"][0]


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
