//! What a path means, and how it is shown.

use std::path::Path;

use super::text::printable;

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn is_gz(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

pub(super) fn without_gz(path: &Path) -> &Path {
    Path::new(if is_gz(path) { path.file_stem() } else { path.file_name() }.unwrap_or_default())
}

pub fn input_label(path: &Path) -> String {
    if is_standard_stream(path) { "standard input".to_owned() } else { printable(&path.to_string_lossy()) }
}

pub fn output_label(path: &Path) -> String {
    if is_standard_stream(path) { "standard output".to_owned() } else { input_label(path) }
}
