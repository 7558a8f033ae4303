//! Keeps the names of material libraries and images leading to their files when the output is in another folder.

use std::iter::repeat_n;
use std::path::{Path, PathBuf};

use super::error::quoted;
use super::output::Output;
use super::path::{folder_of, is_standard_stream};
use super::text;
use crate::warning::warning;

impl Output<'_> {
    /// Whether a name leads to a file from the input's folder.
    pub fn is_beside_input(&self, name: &[u8]) -> bool {
        self.mesh.folder.as_ref().is_some_and(|folder| is_in(folder, name))
    }

    /// What to put before a name from the input, so that it leads to the same file from the output. Warns if nothing
    /// can make it do so.
    pub fn way_to(&mut self, name: &[u8]) -> String {
        // A stream is most likely saved in the current folder.
        let is_stream = is_standard_stream(self.path) || self.path.starts_with("/dev");
        let here = if is_stream { Path::new(".") } else { folder_of(self.path) }.canonicalize().unwrap_or_default();
        let is_absolute = matches!(name, [b'/' | b'\\', ..] | [_, b':', ..]);
        let Some(there) = self.mesh.folder.as_ref().filter(|&there| *there != here && !is_absolute) else {
            return String::new();
        };
        let way = way_between(&here, there).filter(|_| is_in(there, name));
        if way.is_none() && !is_in(&here, name) {
            self.warnings.push(warning!(
                BrokenLink,
                "the material or image file {} is missing beside the output",
                quoted(name)
            ));
        }
        way.unwrap_or_default()
    }
}

fn is_in(folder: &Path, name: &[u8]) -> bool {
    folder.join(text::to_string(name).replace('\\', "/")).is_file()
}

/// A relative path that ends in `/`, if there is one that is plain text.
fn way_between(from: &Path, to: &Path) -> Option<String> {
    let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
    let down: PathBuf = to.iter().skip(shared).collect();
    let steps = repeat_n(Some(".."), from.iter().count() - shared).chain(down.iter().map(|step| step.to_str()));
    let way: String = steps.map(|step| Some(format!("{}/", step?))).collect::<Option<_>>()?;
    (shared > 0 && !way.contains(char::is_control)).then_some(way)
}
