//! What a path means, and how it is shown.

use std::ffi::OsStr;
use std::path::Path;

use super::Format;
use super::text::printable;

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn is_gz(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

pub(super) fn without_gz(path: &Path) -> &Path {
    Path::new(if is_gz(path) { path.file_stem() } else { path.file_name() }.unwrap_or_default())
}

/// The file's name without `.gz` and without a format's extension: `lh.pial` stays `lh.pial`.
pub fn stem(path: &Path) -> &OsStr {
    // A file whose name starts with `-` would be taken for an option.
    if is_standard_stream(path) {
        return OsStr::new("stdin");
    }
    let name = without_gz(path);
    name.file_stem().filter(|_| Format::from_path(path).is_some()).unwrap_or(name.as_os_str())
}

pub fn input_label(path: &Path) -> String {
    if is_standard_stream(path) { "standard input".to_owned() } else { printable(&path.to_string_lossy()) }
}

pub fn output_label(path: &Path) -> String {
    if is_standard_stream(path) { "standard output".to_owned() } else { input_label(path) }
}
