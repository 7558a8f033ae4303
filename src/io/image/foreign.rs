//! Formats of images that are known but not read, and how to convert them.

use std::path::Path;

use crate::io::error::{Parsed, refuse};

const BIO_FORMATS: &str = "convert it to OME-TIFF, with Bio-Formats' `bfconvert` or in Fiji";
const AS_ARRAY: &str = "open it in Python, and save the one array with `numpy.save` or `tifffile.imwrite`";
const AS_FOLDER: &str = "give the folder that holds all slices, as PNG or TIFF";

/// A name, how its files start, their extensions, and the advice.
const FILES: [(&str, &[u8], &[&str], &str); 13] = [
    ("Zeiss CZI", b"ZISRAWFILE", &["czi"], BIO_FORMATS),
    ("Leica LIF", b"", &["lif", "lof"], BIO_FORMATS),
    ("Nikon ND2", b"\xDA\xCE\xBE\x0A", &["nd2"], BIO_FORMATS),
    ("Olympus", b"OLYMPUSRAWFORMAT", &["oir", "oib", "oif"], BIO_FORMATS),
    ("Imaris", b"", &["ims"], BIO_FORMATS),
    ("Gatan", b"", &["dm3", "dm4"], BIO_FORMATS),
    ("Amira", b"# AmiraMesh", &["am"], "export it from Amira as NIfTI, MRC or TIFF"),
    ("MINC", b"", &["mnc"], "convert it to NIfTI with `mnc2nii`"),
    ("AFNI", b"", &["brik", "head"], "convert it to NIfTI with `3dAFNItoNIFTI`"),
    ("MATLAB", b"MATLAB ", &["mat"], AS_ARRAY),
    ("HDF5", b"\x89HDF", &["h5", "hdf5", "hdf"], AS_ARRAY),
    ("PNG", b"\x89PNG", &[], AS_FOLDER),
    ("JPEG", b"\xFF\xD8\xFF\xE0", &["jpg", "jpeg"], AS_FOLDER),
];

/// A name, and files that mark its folders.
const FOLDERS: [(&str, &[&str]); 2] =
    [("Zarr", &[".zarray", ".zgroup", ".zattrs", "zarr.json"]), ("N5", &["attributes.json"])];

pub fn check_file(path: &Path, head: &[u8]) -> Parsed<()> {
    let is_named = |own: &&str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(own));
    let by_name = FILES.iter().find(|(_, _, extensions, _)| extensions.iter().any(is_named));
    match by_name.or(FILES.iter().find(|(_, magic, ..)| !magic.is_empty() && head.starts_with(magic))) {
        Some((name, .., AS_FOLDER)) => refuse!("a {name} file is one slice at most; {AS_FOLDER}"),
        Some((name, .., advice)) => refuse!("{name} files are not read; {advice}"),
        None => Ok(()),
    }
}

pub fn check_folder(folder: &Path) -> Parsed<()> {
    match FOLDERS.iter().find(|(_, marks)| marks.iter().any(|mark| folder.join(mark).is_file())) {
        Some((name, _)) => refuse!("a {name} store is not read; {AS_ARRAY}"),
        None => Ok(()),
    }
}
