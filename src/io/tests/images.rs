//! Images, written out byte by byte here. Other programs' files are opened in `tests/readers`.

use super::*;
use crate::io::{Content, Stack, open};
use crate::mesh::Number;
use crate::volume::{Selection, Volume};

/// Every fixture holds these voxels, with x running fastest.
const SIZE: [usize; 3] = [4, 3, 2];

fn voxels<T: Number>() -> Vec<T> {
    (0..24).map(|k| T::from_f64(f64::from(k * 5 % 7))).collect()
}

fn put<T: Number>(bytes: &mut [u8], at: usize, numbers: &[T], big_endian: bool) {
    bytes[at..][..size_of_val(numbers)].copy_from_slice(&packed(numbers, big_endian));
}

/// Placed by a quarter turn about z, mirrored. A second frame is all ones.
fn nifti1(frames: i16, big: bool) -> Vec<u8> {
    let mut bytes = vec![0; 352];
    put(&mut bytes, 0, &[348i32], big);
    put(&mut bytes, 40, &[4i16, 4, 3, 2, frames], big);
    put(&mut bytes, 70, &[4i16], big);
    put(&mut bytes, 76, &[-1f32, 2.0, 3.0, 4.0], big);
    put(&mut bytes, 252, &[1i16], big);
    put(&mut bytes, 256, &[0.0, 0.0, 0.5f32.sqrt(), 7.0, 8.0, 9.0], big);
    bytes[344..348].copy_from_slice(b"n+1\0");
    [bytes, packed(&voxels::<i16>(), big), packed(&vec![1i16; 24 * (frames as usize - 1)], big)].concat()
}

/// Placed alike, by its matrix. Its voxels are stored doubled.
fn nifti2() -> Vec<u8> {
    let mut bytes = vec![0; 544];
    put(&mut bytes, 0, &[540i32], false);
    bytes[4..8].copy_from_slice(b"n+2\0");
    put(&mut bytes, 12, &[2i16], false);
    put(&mut bytes, 16, &[3i64, 4, 3, 2], false);
    put(&mut bytes, 176, &[0.5], false);
    put(&mut bytes, 348, &[1i32], false);
    put(&mut bytes, 400, &[0.0, -3.0, 0.0, 7.0, 2.0, 0.0, 0.0, 8.0, 0.0, 0.0, -4.0, 9.0], false);
    [bytes, voxels::<u8>().iter().map(|value| 2 * value).collect()].concat()
}

/// With neither the mark nor a machine stamp, and its sections along x.
fn mrc(big: bool) -> Vec<u8> {
    let mut bytes = vec![0; 1024 + 8];
    put(&mut bytes, 0, &[3i32, 2, 4, 2, 0, 0, 0, 4, 3, 2], big);
    put(&mut bytes, 40, &[8f32, 9.0, 8.0], big);
    put(&mut bytes, 64, &[2i32, 3, 1], big);
    put(&mut bytes, 92, &[8i32], big);
    put(&mut bytes, 196, &[7f32, 8.0, 9.0], big);
    [bytes, packed(&(0..24).map(|k| voxels::<f32>()[k / 6 + 4 * (k % 6)]).collect::<Vec<_>>(), big)].concat()
}

fn nrrd(fields: &str, body: &[u8]) -> Vec<u8> {
    let place = "space directions: (0,2,0) (-3, 0, 0) (0,0,-4)\nspace origin: (7,8,9)";
    [format!("NRRD0004\n# made here\ndimension: 3\nsizes: 4 3 2\n{place}\n{fields}\n\n").as_bytes(), body].concat()
}

fn metaimage(fields: &str, body: &[u8]) -> Vec<u8> {
    let place = "Orientation = 0 1 0 -1 0 0 0 0 -1\nPosition = 7 8 9\nElementSize = 2 3 4";
    [format!("NDims = 3\nDimSize = 4 3 2\n{place}\n{fields}\nElementDataFile = LOCAL\n").as_bytes(), body].concat()
}

fn mgh() -> Vec<u8> {
    let mut bytes = vec![0; 284];
    put(&mut bytes, 0, &[1i32, 4, 3, 2, 1, 4], true);
    put(&mut bytes, 28, &[1i16], true);
    put(&mut bytes, 30, &[2f32, 3.0, 4.0, 0.0, 1.0, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0, -1.0, 2.5, 12.0, 5.0], true);
    [bytes, packed(&voxels::<i16>(), true)].concat()
}

fn vti_in_pieces() -> Vec<u8> {
    let piece = |z: usize| {
        let text: String = voxels::<u8>()[12 * z..][..12].iter().map(|value| format!("{value} ")).collect();
        format!(
            r#"<Piece Extent="0 3 0 2 {z} {z}"><PointData><DataArray type="Int8">{text}</DataArray></PointData></Piece>"#
        )
    };
    let place = r#"WholeExtent="0 3 0 2 0 1" Origin="7 8 9" Spacing="2 3 4" Direction="0 -1 0 1 0 0 0 0 -1""#;
    format!(r#"<VTKFile type="ImageData"><ImageData {place}>{}{}</ImageData></VTKFile>"#, piece(1), piece(0)).into()
}

/// Both slices in one file without a preamble, each placed by a group of its own. The unused bits are set.
fn dicom() -> Vec<u8> {
    let element =
        |code: u32, value: &[u8]| [&packed(&[code.rotate_left(16), value.len() as u32], false), value].concat();
    let item = |value: &[u8]| element(0xFFFE_E000, value);
    let group = |position: &[u8]| item(&element(0x0020_9113, &item(&element(0x0020_0032, position))));
    let pixels: Vec<u8> = voxels::<u8>().iter().map(|value| value | 0xA0).collect();
    let elements: [(u32, &[u8]); 10] = [
        (0x0008_0008, b"ORIGINAL"),
        (0x0020_0037, br"0\1\0\-1\0\0"),
        (0x0028_0008, b"2 "),
        (0x0028_0010, &[3, 0]),
        (0x0028_0011, &[4, 0]),
        (0x0028_0030, br"3\2 "),
        (0x0028_0100, &[8, 0]),
        (0x0028_0101, &[4, 0]),
        (0x5200_9230, &[group(br"7\8\9 "), group(br"7\8\5 ")].concat()),
        (0x7FE0_0010, &pixels),
    ];
    elements.iter().flat_map(|&(code, value)| element(code, value)).collect()
}

fn npy() -> Vec<u8> {
    let text = "{'shape': (2L, 3, 4), \"descr\":'|u1', 'fortran_order': False}\n";
    [b"\x93NUMPY\x01\0", &[text.len() as u8, 0][..], text.as_bytes(), &voxels::<u8>()].concat()
}

/// Two segments that overlap, and so have the same value in two layers.
fn segmentation() -> Vec<u8> {
    let header = "NRRD0004\ntype: uchar\ndimension: 4\nsizes: 2 4 3 2\nencoding: raw\nkinds: list domain domain domain
space directions: none (1,0,0) (0,1,0) (0,0,1)\nSegment0_Name:=liver\nSegment0_Layer:=0\nSegment0_LabelValue:=1
Segment1_Name:=tumour: left\nSegment1_Layer:=1\nSegment1_LabelValue:=1\nSegmentation_ReferenceImageExtentOffset:=1 0 5
Segmentation_ConversionParameters:=Reference image geometry|1;0;0;0;0;1;0;0;0;0;1;0;0;0;0;1;0;4;0;9;0;9;|Its geometry\n\n";
    header.bytes().chain((0..24).flat_map(|k| [u8::from(k % 4 < 3), u8::from(k % 4 == 1)])).collect()
}

/// Big-endian pages of one strip, with pixels 2 by 3 wide.
fn tiff(description: &str, compression: u32, pages: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = [b"MM\0*\0\0\0\0", &packed(&[1u32, 2, 1, 3], true)[..], description.as_bytes()].concat();
    let mut link = 4;
    for page in pages {
        let start = bytes.len() as u32;
        bytes.extend(page);
        let here = bytes.len() as u32;
        put(&mut bytes, link, &[here], true);
        let (text, length) = (description.len() as u32, page.len() as u32);
        let longs = [(256, 4), (257, 3), (258, 16), (259, compression), (273, start), (279, length)];
        let others = [(270, 2, text, 24), (282, 5, 1, 8), (283, 5, 1, 16)];
        bytes.extend([0, 9]);
        for (tag, kind, count, value) in longs.map(|(tag, value)| (tag, 4, 1, value)).into_iter().chain(others) {
            bytes.extend(packed::<u32>(&[tag << 16 | kind, count, value], true));
        }
        link = bytes.len();
        bytes.extend([0; 4]);
    }
    bytes
}

fn pages(pack: impl Fn(&[u8]) -> Vec<u8>) -> Vec<Vec<u8>> {
    packed(&voxels::<u16>(), true).chunks(24).map(pack).collect()
}

const IMAGEJ: &str = "ImageJ=1.54\nimages=2\nslices=2\nunit=micron\nzunit=nm\nspacing=4000\n";

/// Its pages are stored in reverse.
const OME: &str = r#"<?xml version="1.0"?><OME><Image><Pixels DimensionOrder="XYZCT" SizeZ="2" SizeC="1" SizeT="1"
PhysicalSizeX="2" PhysicalSizeY="3" PhysicalSizeZ="0.004" PhysicalSizeZUnit="mm"><TiffData IFD="1" FirstZ="0"/>
<TiffData IFD="0" FirstZ="1"/></Pixels></Image></OME>"#;

fn turned_files() -> Vec<Vec<u8>> {
    let text: String = voxels::<u8>().iter().map(|value| format!("{value} ")).collect();
    vec![
        nifti1(1, false),
        gzip(&nifti1(1, true)),
        nifti2(),
        nrrd("type: unsigned short int\nencoding: raw\nendian: big", &packed(&voxels::<u16>(), true)),
        nrrd("Type: double\r\nencoding: gz\r\nendian: little\r", &gzip(&packed(&voxels::<f64>(), false))),
        nrrd("type: int8_t\nencoding: raw\nbyte skip: -1", &[b"junk", &voxels::<u8>()[..]].concat()),
        nrrd("type: float\nencoding: ascii\nline skip: 1", format!("junk\n{text}").as_bytes()),
        metaimage("ElementType = MET_SHORT\nElementByteOrderMSB = True", &packed(&voxels::<i16>(), true)),
        metaimage("ElementType = MET_UCHAR\nCompressedData = True", &zlib(&voxels::<u8>())),
        metaimage("ElementType = MET_FLOAT\nBinaryData = False", text.as_bytes()),
        format!("# vtk DataFile Version 5.1\n\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 4 3 2\nSPACING 2 3 4\nORIGIN 7 8 9\n\
            DIRECTION 0 -1 0 1 0 0 0 0 -1\nPOINT_DATA 24\nSCALARS labels int\nLOOKUP_TABLE default\n{text}").into(),
        vti_in_pieces(),
    ]
}

fn stacks() -> Vec<Vec<u8>> {
    let lzw =
        |page: &[u8]| weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(page).unwrap();
    let runs = |page: &[u8]| {
        page.chunks(2).flat_map(|pair| if pair[1] == 0 { vec![255, 0] } else { vec![1, 0, pair[1]] }).collect()
    };
    vec![
        tiff(IMAGEJ, 1, &pages(<[u8]>::to_vec)),
        tiff(IMAGEJ, 1, &[pages(<[u8]>::to_vec).concat()]),
        tiff(IMAGEJ, 5, &pages(lzw)),
        tiff(IMAGEJ, 32773, &pages(runs)),
        tiff(OME, 8, &pages(zlib).into_iter().rev().collect::<Vec<_>>()),
    ]
}

/// A file for each way through each reader.
pub fn forms() -> Vec<Vec<u8>> {
    let mut marked = mrc(false);
    marked[208..212].copy_from_slice(b"MAP ");
    [turned_files(), stacks(), vec![marked, segmentation(), dicom(), npy()]].concat()
}

pub fn opened(name: &str, bytes: &[u8], stack: Stack) -> Result<(Volume, Vec<String>), String> {
    match open(bytes.to_vec(), Path::new(name), Origin::Path, stack).map_err(|error| error.to_string())? {
        Content::Image { volume, warnings, .. } => Ok((volume, in_words(&warnings))),
        Content::Mesh(_) => Err("a mesh".to_owned()),
    }
}

fn values(volume: &Volume) -> Vec<f64> {
    let mut values = vec![0.0; 24];
    values.chunks_mut(4).enumerate().for_each(|(k, row)| volume.voxels.read_row(0, k % 3, k / 3, row));
    values
}

#[test]
fn every_form_gives_the_same_voxels_in_their_place() {
    let groups = [
        ("-", turned_files(), [7.0 - 6.0, 8.0 + 6.0, 9.0 - 4.0]),
        ("a.mgz", vec![gzip(&mgh())], [7.0 - 6.0, 8.0 + 6.0, 9.0 - 4.0]),
        ("old.REC", vec![mrc(false), mrc(true)], [7.0 + 6.0, 8.0 + 6.0, 9.0 + 4.0]),
        ("-", stacks(), [6.0, 6.0, 4.0]),
    ];
    for (name, files, last) in groups {
        for (index, file) in files.iter().enumerate() {
            let (volume, warnings) = opened(name, file, Stack::default()).unwrap();
            assert_eq!((volume.size(), values(&volume), warnings), (SIZE, voxels(), vec![]), "{last:?} {index}");
            let found = volume.origin + volume.axes * Vec3::new(3.0, 2.0, 1.0);
            assert!((found - Vec3::from(last)).norm() < 1e-5 && volume.has_spacing == [true; 3], "{last:?} {index}");
        }
    }
}

#[test]
fn dicom_planes_are_put_in_order_along_their_normal() {
    let (volume, _) = opened("-", &dicom(), Stack::default()).unwrap();
    assert_eq!(values(&volume), [&voxels::<f64>()[12..], &voxels::<f64>()[..12]].concat());
    assert_eq!(volume.origin + volume.axes * Vec3::new(3.0, 2.0, 1.0), Vec3::new(1.0, 14.0, 9.0));
}

#[test]
fn a_series_needs_its_frame() {
    let frame = |frame| opened("-", &nifti1(2, false), Stack { frame, channel: None });
    assert!(frame(None).unwrap_err().contains("series of 2 frames"));
    assert!(frame(Some(3)).unwrap_err().contains("no frame 3"));
    assert_eq!([1, 2].map(|number| values(&frame(Some(number)).unwrap().0)), [voxels(), vec![1.0; 24]]);
}

#[test]
fn segments_in_layers_keep_their_names_and_their_crop() {
    let (volume, _) = opened("-", &segmentation(), Stack::default()).unwrap();
    assert_eq!(volume.is_cropped, [[true, false], [false, true], [true, true]]);
    let names = |selection| volume.contour(&selection).unwrap().names.into_iter().collect::<Vec<_>>();
    assert_eq!(names(Selection::Auto), [(1, "liver".to_owned()), (2, "tumour: left".to_owned())]);
    assert_eq!(names(Selection::Labels(vec!["Tumour: left".to_owned()])), names(Selection::Auto)[1..]);
}

#[test]
fn headers_that_lie_are_refused_or_warned_of() {
    let resized = |size: [i16; 3]| {
        let mut bytes = nifti1(1, false);
        put(&mut bytes, 42, &size, false);
        bytes
    };
    let cases = [
        (resized([30000; 3]), "30000 x 30000 x 30000 voxels, which is more than the limit"),
        (gzip(&resized([1000; 3])), "cut short: it declares 1000 x 1000 x 1000 voxels"),
        (resized([4, -3, 2]), "which is none"),
        ([resized(SIZE.map(|length| length as i16)), vec![0; 600]].concat(), "ignored 600 bytes"),
        (nrrd("type: block\nencoding: raw", &[0; 24]), ":7: expected a type of number for `type`"),
        (nrrd("type: uchar\nencoding: bzip2", &[0; 24]), "the encoding `bzip2`"),
        (nrrd("type: uchar\nencoding: raw\nspace directions: (1,0,0) (2,0,0) (0,0,1)", &[0; 24]), "in one plane"),
        (tiff("ImageJ=1\nslices=9\n", 1, &pages(<[u8]>::to_vec)), "declares 9 pages, but the file has 2"),
        (tiff("ImageJ=1\nchannels=2\n", 1, &pages(<[u8]>::to_vec)), "took the 2 channels for slices"),
        (tiff(IMAGEJ, 7, &pages(<[u8]>::to_vec)), "compression 7"),
    ];
    for (file, cause) in cases {
        let said = opened("-", &file, Stack::default()).map_or_else(|error| error, |(_, warnings)| warnings.concat());
        assert!(said.contains(cause), "expected `{cause}` in `{said}`");
    }
}

#[test]
fn an_image_that_is_cut_short_never_gives_other_voxels() {
    for file in forms() {
        let whole = values(&opened("-", &file, Stack::default()).unwrap().0);
        // Only a file whose voxels are its last bytes, wherever they start, cannot tell.
        for length in (0..file.len()).filter(|_| memchr::memmem::find(&file, b"byte skip: -1").is_none()) {
            if let Ok((volume, _)) = opened("-", &file[..length], Stack::default()) {
                assert_eq!(values(&volume), whole);
            }
        }
    }
}

#[test]
fn a_mask_may_pack_far_better_than_a_mesh() {
    let header = b"NRRD0004\ntype: uchar\ndimension: 3\nsizes: 400 400 400\nencoding: raw\n\n";
    let file = [gzip(header), gzip(&vec![0; 1_000_000]).repeat(64)].concat();
    assert_eq!(opened("-", &file, Stack::default()).unwrap().0.size(), [400; 3]);
}

#[test]
fn a_level_joins_the_layers_and_a_value_without_a_segment_is_kept() {
    let mut file = segmentation();
    *file.last_mut().unwrap() = 2;
    let (volume, warnings) = opened("-", &file, Stack::default()).unwrap();
    assert!(warnings[0].contains("such as 2 as label 3"), "{warnings:?}");
    assert!(volume.contour(&Selection::Auto).unwrap().names.keys().eq(&[1, 2, 3]));
    // The last voxel is in the second layer alone.
    let joined = volume.contour(&Selection::Level(0.5)).unwrap();
    assert!(joined.positions.contains(&Vec3::new(3.5, 2.0, 1.0)));
}

#[test]
fn a_text_header_may_be_saved_in_any_way() {
    let fields =
        "type: unsigned char\nencoding: raw\nspace: left-posterior-superior\nspace units: \"mm\" \"mm\" \"mm\"";
    let header = String::from_utf8(nrrd(fields, b"")).unwrap();
    let saved = [
        header.replace('\n', "\r\n"),
        header.replace('\n', "\r"),
        header.to_uppercase(),
        header.replace(' ', " \t"),
        format!("\u{feff}{header}"),
    ];
    for header in saved {
        let (volume, warnings) = opened("-", &[header.as_bytes(), &voxels::<u8>()].concat(), Stack::default()).unwrap();
        assert_eq!((values(&volume), volume.spacing(), warnings), (voxels(), [2.0, 3.0, 4.0], vec![]), "{header}");
        assert_eq!((volume.space, volume.unit.as_deref()), (Some("LPS"), Some("mm")));
    }
}

#[test]
fn the_samples_of_an_mrc_file_count_unless_its_cell_spans_the_image() {
    let cases = [
        ([4, 3, 1], [8.0, 6.0, 5.0], [2.0, 2.0, 2.5], true),
        ([4, 3, 1], [8.0, 6.0, 2.0], [2.0; 3], false),
        ([4, 3, 8], [8.0, 6.0, 4.0], [2.0; 3], true),
        ([0, 0, 0], [8.0, 6.0, 4.0], [2.0; 3], true),
        ([8, 8, 8], [16.0, 16.0, 24.0], [2.0, 2.0, 3.0], false),
    ];
    for (samples, cell, spacing, is_warned) in cases {
        let mut file = mrc(false);
        put::<i32>(&mut file, 28, &samples, false);
        put::<f32>(&mut file, 40, &cell, false);
        let (volume, warnings) = opened("a.mrc", &file, Stack::default()).unwrap();
        assert_eq!((volume.spacing(), warnings.concat().contains("--spacing")), (spacing, is_warned), "{samples:?}");
    }
}
