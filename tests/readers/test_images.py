"""Images and labels as their formats' usual libraries write them."""

from pathlib import Path

import mrcfile
import nibabel
import nrrd
import numpy as np
import pytest
import SimpleITK
import tifffile
import vtk
from ball import AFFINE, BALL, CENTRE, GIVEN, MIRROR, SHIFT, SPACING
from numpy.testing import assert_allclose
from PIL import Image
from vtk.util.numpy_support import numpy_to_vtk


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


@pytest.mark.parametrize(("name", "kind"), [("a.mgz", "u1"), ("a.mgz", "i4"), ("a.mgh", "i2"), ("a.mgh", "f4")])
def test_mgh(shows_ball, name, kind):
    nibabel.save(nibabel.MGHImage(np.stack([0 * BALL, BALL], -1).astype(kind), AFFINE), name)
    assert not shows_ball(f"{name} --frame 2", MIRROR @ CENTRE + SHIFT)["warnings"]


def save_with_itk(name, voxels, compressed=False):
    image = SimpleITK.GetImageFromArray(voxels, isVector=voxels.ndim == 4)
    image.SetSpacing(SPACING)
    image.SetOrigin(SHIFT.astype(float))
    image.SetDirection(MIRROR.ravel())
    SimpleITK.WriteImage(image, name, compressed)


@pytest.mark.parametrize("name", ["a.mha", "a.mhd"])
@pytest.mark.parametrize(("kind", "compressed"), [("u1", True), ("i8", False), ("f4", True)])
def test_metaimage(shows_ball, name, kind, compressed):
    save_with_itk(name, np.stack([0 * BALL.T, BALL.T], -1).astype(kind), compressed)
    assert not shows_ball(f"{name} --channel 2", MIRROR @ CENTRE + SHIFT)["warnings"]


def test_a_metaimage_header_as_people_save_it(shows_ball):
    save_with_itk("a.mhd", BALL.T.astype("u2"))
    text = Path("a.mhd").read_text()
    for saved in (
        text.replace("\n", "\r\n"),
        text.replace("\n", "\r\r"),
        "\ufeff" + text.lower().replace(" = ", "\t="),
    ):
        Path("a.mhd").write_bytes(saved.encode())
        shows_ball("a.mhd", MIRROR @ CENTRE + SHIFT)


def test_an_lps_image_lands_in_gifti_where_a_ras_image_does(surfcurv):
    arrays = []
    for name in ("a.mha", "a.nii"):
        save_with_itk(name, BALL.T.astype("u1"))
        surfcurv(f"curvature {name} --fields n,h,H -o a.gii")
        arrays.append(nibabel.load("a.gii").darrays)
        points = arrays[-1][0]
        assert points.coordsys.dataspace == nibabel.nifti1.xform_codes.code["scanner"]
        assert_allclose(float(points.meta["VolGeomC_R"]), -(MIRROR @ (SPACING * BALL.shape) / 2 + SHIFT)[0], atol=1e-4)
    for of_lps, of_ras in zip(*arrays, strict=True):
        assert_allclose(of_lps.data, of_ras.data, atol=5e-3)


@pytest.mark.parametrize("kind", [bool, ">i2", "f2", "u8"])
@pytest.mark.parametrize("order", "CF")
def test_numpy(shows_ball, kind, order):
    np.save("a.npy", np.array(BALL.T, kind, order=order))
    shows_ball(f"a.npy {GIVEN}")
    series = np.array([np.stack([0 * BALL.T, BALL.T], -1) * k for k in (0, 0, 1)], kind, order=order)
    np.savez_compressed("a.npz", spacing=SPACING, masks=series)
    shows_ball(f"a.npz --frame 3 --channel 2 {GIVEN}")


@pytest.mark.parametrize("on_cells", [False, True])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.vti", {}),
        ("a.vti", {"data_mode": 0}),
        ("a.vti", {"encode_appended_data": False, "compressor": None}),
        ("a.vtk", {"file_type": 1}),
        ("a.vtk", {"file_type": 2}),
    ],
)
def test_vtk_images(shows_ball, name, options, on_cells):
    image, first = vtk.vtkImageData(), np.array([3, -2, 5])
    turn = MIRROR if name == "a.vti" else np.eye(3)
    image.SetExtent(*np.c_[first, first + BALL.shape - 1 + on_cells].ravel())
    image.SetSpacing(SPACING)
    image.SetDirectionMatrix(turn.ravel())
    image.SetOrigin(SHIFT - turn @ (SPACING * (first + on_cells / 2)))
    data = image.GetCellData() if on_cells else image.GetPointData()
    data.SetScalars(numpy_to_vtk(BALL.ravel("F").astype("u1"), deep=True))
    writer = vtk.vtkXMLImageDataWriter if name == "a.vti" else vtk.vtkStructuredPointsWriter
    writer(file_name=name, input_data=image, **options).Write()
    assert not shows_ball(name, turn @ CENTRE + SHIFT)["warnings"]


@pytest.mark.parametrize(("mode", "label"), [("1", 1), ("L", 255), ("P", 255), ("RGBA", 255), ("I;16", 255)])
@pytest.mark.parametrize("extension", ["png", "tif"])
def test_a_folder_of_slices(shows_ball, mode, label, extension):
    Path("slices").mkdir()
    for z, pixels in enumerate(BALL.T):
        Image.fromarray(255 * pixels.astype("u1")).convert(mode).save(f"slices/scan2_z{z}.{extension}")
    Path(f"slices/._scan2_z0.{extension}").write_text("what macOS leaves")
    assert not shows_ball(f"slices --channel 1 {GIVEN}", label=label)["warnings"]


def test_a_folder_that_is_not_one_even_stack(shows_ball):
    Path("slices").mkdir()
    for z, pixels in enumerate(BALL.T.astype("u1")):
        for channel in (0, 1):
            Image.fromarray(channel * pixels).save(f"slices/z{z + (z == 13):02}_ch{channel}.png")
    with pytest.raises(AssertionError, match="2 channels"):
        shows_ball("slices")
    assert "jump from `z12_ch1.png` to `z14_ch1.png`" in shows_ball(f"slices --channel 2 {GIVEN}")["warnings"][0]
    for path in Path("slices").glob("*ch0.png"):
        path.rename(str(path).replace("ch0", "mask"))
    with pytest.raises(AssertionError, match="differ in more than their numbers"):
        shows_ball("slices")


def test_formats_that_are_not_read_are_named(surfcurv):
    Path("a.zarr").mkdir()
    Path("a.zarr/zarr.json").write_text("{}")
    Path("scene").write_bytes(b"ZISRAWFILE" + bytes(999))
    Path("a.lif").write_bytes(b"\x70" + bytes(999))
    np.save("a_seg.npy", {"masks": BALL})
    for name, said in {"a.zarr": "Zarr", "scene": "CZI.*bfconvert", "a.lif": "LIF", "a_seg.npy": "Cellpose"}.items():
        with pytest.raises(AssertionError, match=said):
            surfcurv(f"info {name}")


def test_gifti_labels_on_a_list_of_nodes_of_the_other_hemisphere(surfcurv, ball):
    nodes = np.flatnonzero(ball.points[:, 2] < 0)[::-1].astype("i4")
    arrays = [nibabel.gifti.GiftiDataArray(nodes, "node index"), nibabel.gifti.GiftiDataArray(0 * nodes + 5, "label")]
    nibabel.save(nibabel.GiftiImage(darrays=arrays), "rh.label.gii")
    Path("ball.vtu").rename("lh.ball.vtu")
    report = surfcurv("curvature lh.ball.vtu --labels rh.label.gii -o a.csv")
    assert any("for CortexRight, but the surface is CortexLeft" in warning for warning in report["warnings"])
    assert set(np.flatnonzero(np.genfromtxt("a.csv", delimiter=",", names=True)["label"] == 5)) == set(nodes)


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
