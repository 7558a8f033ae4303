//! Where each input's result goes, and in which format.

use std::collections::HashMap;
use std::path::{Path, PathBuf, is_separator};

use anyhow::{Context, Result, bail};

use super::options::{Input, Output};
use super::{misuse, values};
use crate::api::shell::{check_folder, is_standard_stream, output_label, sniff, stem};
use crate::api::{Annotated, Encoding, Format, Warning};

pub struct Destinations<'a> {
    output: &'a Output,
    /// The file or stream that `-o` names, if it names no folder.
    file: Option<&'a Path>,
    /// What default names carry before their extension.
    tag: &'static str,
    /// Whether a format can hold the command's result.
    holds: fn(Format) -> bool,
}

pub struct Destination {
    pub path: PathBuf,
    pub format: Format,
    ascii: bool,
}

impl<'a> Destinations<'a> {
    /// Refuses outputs that would overwrite one another or an input, before any work is done.
    pub fn new(input: &Input, output: &'a Output, tag: &'static str, holds: fn(Format) -> bool) -> Result<Self> {
        let destinations = Self { output, file: output.file(), tag, holds };
        match destinations.file {
            Some(file) => destinations.check_file(file, input)?,
            None => destinations.check_names(&input.meshes)?,
        }
        Ok(destinations)
    }

    /// Fails if the output has no folder to go in, which is better found out before the work than after it.
    pub fn of(&self, input: &Path, input_format: Option<Format>) -> Result<Destination> {
        let destination = self.choose(input, input_format);
        check_folder(&destination.path)?;
        Ok(destination)
    }

    fn choose(&self, input: &Path, input_format: Option<Format>) -> Destination {
        let binary = input_format.map(|format| if format == Format::Gltf { Format::Glb } else { format });
        let inherited = binary.filter(|&format| format.is_writable() && (self.holds)(format));
        // The extension does not tell Gmsh's versions apart, so the input's is kept.
        let named = self
            .file
            .and_then(Format::from_path)
            .filter(|&named| (named, inherited) != (Format::Gmsh, Some(Format::Gmsh22)));
        let format = self.output.format.or(named).or(inherited).unwrap_or(Format::Ply);
        let path = self.file.map_or_else(|| self.default_path(input, format), Path::to_owned);
        Destination { format: format.for_file(&path), path, ascii: self.output.ascii }
    }

    fn default_path(&self, input: &Path, format: Format) -> PathBuf {
        let mut stem = Path::new(stem(input));
        // One kind of GIFTI replaces another: `L.surf.gii` gives `L.curvature.shape.gii`.
        if format.extension().ends_with(".gii") && Format::Gifti.for_file(input) != Format::Gifti {
            stem = stem.file_stem().map_or(stem, Path::new);
        }
        let mut name = stem.as_os_str().to_owned();
        name.push(format!(".{}.{}", self.tag, format.extension()));
        self.output.output.clone().unwrap_or_default().join(name)
    }

    fn check_file(&self, file: &Path, input: &Input) -> Result<()> {
        let name = file.display();
        if let [first, second, ..] = &input.meshes[..]
            && file != "/dev/null"
        {
            misuse!(
                "{} and {} would both be written to {name}; name a folder, ending in /",
                first.display(),
                second.display()
            );
        }
        if input.has_all_frames() && (is_standard_stream(file) || file == "/dev/stdout") {
            misuse!("--frame all writes a file for each frame, so it does not go with -o {name}");
        }
        if input.json && (is_standard_stream(file) || file == "/dev/stdout") {
            misuse!("--json and -o {name} both need standard output");
        }
        self.output.check_format(file)
    }

    fn check_names(&self, inputs: &[PathBuf]) -> Result<()> {
        let real_inputs: HashMap<PathBuf, &PathBuf> =
            inputs.iter().filter_map(|input| Some((input.canonicalize().ok()?, input))).collect();
        let mut taken = HashMap::new();
        for input in inputs {
            let path = self.choose(input, sniff(input)).path;
            if let Some(victim) = path.canonicalize().ok().and_then(|real| real_inputs.get(&real)) {
                misuse!(
                    "the result of {} would replace the input {}; name another folder with -o",
                    input.display(),
                    victim.display()
                );
            }
            if let Some(first) = taken.insert(path.clone(), input) {
                misuse!("{} and {} would both be written to {}", first.display(), input.display(), path.display());
            }
        }
        self.output.output.as_deref().map_or(Ok(()), make_folder)
    }
}

impl Output {
    /// The file or stream that `-o` names, if it names no folder.
    fn file(&self) -> Option<&Path> {
        let is_folder = |path: &Path| {
            path.to_string_lossy().ends_with(is_separator) || (!is_standard_stream(path) && path.is_dir())
        };
        self.output.as_deref().filter(|path| !is_folder(path))
    }

    fn check_format(&self, file: &Path) -> Result<()> {
        let name = file.display();
        let is_special =
            is_standard_stream(file) || file.starts_with("/dev") || file.metadata().is_ok_and(|found| !found.is_file());
        if self.format.is_none() && !is_special && !Format::from_path(file).is_some_and(Format::is_writable) {
            misuse!(
                "{name} names no format that can be written; use one of {}, or --format, or end a folder's name in /",
                values::writable_formats()
            );
        }
        Ok(())
    }
}

impl Destination {
    /// For a result that comes from no input. `stem` names it unless `-o` does.
    pub fn named(output: &Output, stem: &str) -> Result<Self> {
        let (file, folder) = (output.file(), output.output.clone().unwrap_or_default());
        file.map_or_else(|| make_folder(&folder), |file| output.check_format(file))?;
        let format = output.format.or(file.and_then(Format::from_path)).unwrap_or(Format::Ply);
        let path = file.map_or_else(|| folder.join(format!("{stem}.{}", format.extension())), Path::to_owned);
        check_folder(&path)?;
        Ok(Self { format: format.for_file(&path), path, ascii: output.ascii })
    }

    pub fn check_holds_mesh(&self) -> Result<()> {
        if matches!(self.format, Format::Curv | Format::GiftiShape | Format::GiftiFunc) {
            bail!("{}: cannot write: a {} file holds values, not a mesh", output_label(&self.path), self.format);
        }
        Ok(())
    }

    /// Returns warnings on what the format could not hold.
    pub fn save(&self, annotated: &Annotated) -> Result<Vec<Warning>> {
        Ok(annotated.save(&self.path, self.format, if self.ascii { Encoding::Text } else { Encoding::Binary })?)
    }
}

pub fn make_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).with_context(|| format!("{}: cannot make the folder", folder.display()))
}
