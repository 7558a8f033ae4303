"""DICOM as pydicom writes it."""

from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from ball import BALL, CENTRE, MIRROR, SHIFT, SPACING
from pydicom import Dataset, FileMetaDataset, uid
from pydicom.encaps import encapsulate
from pydicom.pixels import pack_bits

PLACED = MIRROR @ CENTRE + SHIFT


def item(**elements):
    data = Dataset()
    data.update(elements)
    return data


def decimals(values):
    return [f"{value:.6f}" for value in values]


def position(z):
    return {"ImagePositionPatient": decimals(SHIFT + MIRROR[:, 2] * SPACING[2] * z)}


ORIENTATION = {"ImageOrientationPatient": decimals(MIRROR.T[:2].ravel())}
MEASURES = {"PixelSpacing": decimals(SPACING[1::-1]), "SliceThickness": 9}


def picture(pixels, series="1.2.3", bits=12, **elements):
    file = item(SOPClassUID=uid.CTImageStorage, SOPInstanceUID=uid.generate_uid(), SeriesInstanceUID=series, **elements)
    file.file_meta = FileMetaDataset()
    file.set_pixel_data(np.ascontiguousarray(pixels), "MONOCHROME2", bits)
    # A sequence that ends with a mark, and holds an element that must not be taken for the file's own.
    file.ReferencedImageSequence = [item(ImagePositionPatient=[0, 0, 0])]
    file["ReferencedImageSequence"].is_undefined_length = True
    return file


def save_series(change=lambda file: None, series="1.2.3", voxels=BALL, slices=range(14)):
    """Label 1 is stored as -999, and the names are in no order."""
    Path("series").mkdir(exist_ok=True)
    for z in slices:
        pixels = voxels.T[z].astype("i2") - 1000
        file = picture(pixels, series, RescaleSlope=1, RescaleIntercept=1000, **position(z), **ORIENTATION, **MEASURES)
        change(file)
        file.save_as(f"series/{series}-{5 * z % 14}", enforce_file_format=True)


def in_syntax(syntax):
    return lambda file: setattr(file.file_meta, "TransferSyntaxUID", syntax)


def as_jpeg(predictor):
    def change(file):
        packed = imagecodecs.jpeg8_encode(
            file.pixel_array.view("u2") & 0xFFF, lossless=True, predictor=predictor, bitspersample=12
        )
        file.PixelData, file.file_meta.TransferSyntaxUID = encapsulate([packed], 2), uid.JPEGLossless

    return change


def with_own_slope(file):
    slope = 0.5 ** (int(float(file.ImagePositionPatient[2])) % 3)
    file.PixelData = ((file.pixel_array + 1000) / slope).astype("i2").tobytes()
    file.RescaleSlope, file.RescaleIntercept = slope, 0


@pytest.mark.parametrize(
    "change",
    [
        in_syntax(uid.ExplicitVRLittleEndian),
        in_syntax(uid.ImplicitVRLittleEndian),
        in_syntax(uid.DeflatedExplicitVRLittleEndian),
        lambda file: file.compress(uid.RLELossless),
        *map(as_jpeg, range(1, 8)),
        with_own_slope,
    ],
)
def test_a_series(shows_ball, change):
    save_series(change)
    report = shows_ball("series", PLACED)
    assert not report["warnings"] and report["image"]["unit"] == "mm"


def test_a_series_that_cannot_be_read_says_why(surfcurv):
    def as_jpeg_2000(file):
        file.PixelData, file.file_meta.TransferSyntaxUID = encapsulate([bytes(99)]), uid.JPEG2000

    save_series(slices=[*range(5), *range(6, 14)])
    with pytest.raises(AssertionError, match="`1.2.3-6` and `1.2.3-2` are 2.500 mm apart"):
        surfcurv("info series")
    with pytest.raises(AssertionError, match="give the folder"):
        surfcurv("info series/1.2.3-0")
    save_series(as_jpeg_2000, slices=[5])
    with pytest.raises(AssertionError, match="1.2.3-11: the pixels are compressed as JPEG 2000"):
        surfcurv("info series")


def test_two_series_in_one_folder(shows_ball):
    save_series(voxels=0 * BALL)
    save_series(series="1.2.4")
    with pytest.raises(AssertionError, match="2 series"):
        shows_ball("series")
    shows_ball("series --channel 2", PLACED)


def test_a_segmentation_whose_segments_overlap(shows_ball, surfcurv):
    masks = {1: BALL & (np.arange(14) != 6), 2: BALL}
    planes = [(number, z) for number, mask in masks.items() for z in range(14) if mask[..., z].any()]
    pixels = np.array([masks[number].T[z] for number, z in planes], "u1")
    shared = item(PlaneOrientationSequence=[item(**ORIENTATION)], PixelMeasuresSequence=[item(**MEASURES)])
    file = picture(pixels, bits=8, SegmentationType="BINARY", SharedFunctionalGroupsSequence=[shared])
    file.update({"BitsAllocated": 1, "BitsStored": 1, "HighBit": 0, "PixelData": pack_bits(pixels)})
    file.SegmentSequence = [item(SegmentNumber=1, SegmentLabel="halves"), item(SegmentNumber=2, SegmentLabel="ball")]
    file.PerFrameFunctionalGroupsSequence = [
        item(
            PlanePositionSequence=[item(**position(z))],
            SegmentIdentificationSequence=[item(ReferencedSegmentNumber=number)],
        )
        for number, z in planes
    ]
    file.save_as("masks.dcm", enforce_file_format=True)
    assert not shows_ball("masks.dcm --label ball", PLACED, 2)["warnings"]
    assert surfcurv("info masks.dcm --label halves")["components"] == 2
