//! `--labels`, and what `curvature` writes once for all its inputs: `--table` and `--histogram`.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, bail};

use super::destination::make_folder;
use super::misuse;
use super::options::{Input, Output};
use super::picture::with_stem;
use crate::api::shell::{check_folder, folder_of, input_label, is_standard_stream, no_contacts, sniff, without_labels};
use crate::api::{
    CurvatureDetails, Format, Histogram, ImageSettings, Labels, Loaded, Mesh, Neighbour, Quantity, Report, Selection,
    Stack, Table, Warning,
};

#[derive(clap::Args)]
pub struct Regions {
    /// Also report on each region: from a FreeSurfer .annot or .label, a GIFTI label file, or an array of the mesh
    ///
    /// In a file's name, {stem} stands for the input's, {hemi} for that up to its first dot, and {folder} for its folder.
    #[arg(long, value_name = "FILE|ARRAY", help_heading = "Regions")]
    labels: Option<String>,

    /// Add the field distance: to the nearest point of a label's surface, or of another mesh
    ///
    /// A file's name may hold {stem}, {hemi} and {folder}, as for --labels.
    #[arg(long, value_name = "LABEL|FILE", help_heading = "Regions")]
    pub distance_to: Option<String>,

    /// Write one table for the whole run, with a row for each input, or for each of its labels or components
    #[arg(long, value_name = "FILE.csv", help_heading = "Regions")]
    table: Option<PathBuf>,

    /// Write a row for each three labels of an image that meet along a line: its length, and the angle that each fills
    #[arg(long, value_name = "FILE.csv", conflicts_with = "mid_surface", help_heading = "Regions")]
    junctions: Option<PathBuf>,

    /// Draw the area-weighted distribution of a curvature, with a curve for each row of that table
    #[arg(long, value_name = "FILE.svg", value_parser = svg, help_heading = "Regions")]
    histogram: Option<PathBuf>,

    /// The curvatures to draw, or thickness or distance, each in a chart of its own
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = scalar, default_value = "mean_curvature")]
    #[arg(requires = "histogram", help_heading = "Regions")]
    histogram_of: Vec<Quantity>,
}

impl Regions {
    /// Refuses `--junctions` for what has no labels, and warns if none touch, unless `--interfaces` has.
    pub fn check_junctions(&self, input: &Path, mesh: &Mesh) -> Result<Option<Warning>> {
        match mesh.image() {
            _ if self.junctions.is_none() => Ok(None),
            Some(image) if image.level.is_none() => {
                Ok((!image.has_contacts && !image.has_interfaces).then(no_contacts))
            }
            image => Err(without_labels("junctions", image.is_some())).with_context(|| input_label(input)),
        }
    }

    /// An array of the mesh comes before a file of the same name.
    pub fn labels(&self, input: &Path, mesh: &Mesh) -> Result<Option<Labels>> {
        let Some(name) = &self.labels else { return Ok(None) };
        let path = label_file(name, input);
        let hint = if mesh.image().is_some() { " (--label chooses among an image's labels)" } else { "" };
        let labels = match mesh.labels(name) {
            Err(_) if path.exists() => Labels::read(&path, mesh).map_err(Into::into),
            found => found.with_context(|| format!("there is no file {}{hint}", path.display())),
        };
        labels.map(Some).with_context(|| input_label(input))
    }

    /// A number or the name of one of the mesh's labels comes before a file of the same name.
    pub fn neighbour(&self, input: &Path, mesh: &Mesh, image: &ImageSettings) -> Result<Option<Neighbour>> {
        let Some(name) = &self.distance_to else { return Ok(None) };
        let (path, names) = (label_file(name, input), &mesh.provenance.label_names);
        let is_own = names.iter().any(|(label, own)| name.parse() == Ok(*label) || own.eq_ignore_ascii_case(name));
        let read =
            |path: &Path, settings| -> Result<_> { Ok(Neighbour::Mesh(Loaded::read(path, &settings)?.mesh.into())) };
        Ok(Some(if !is_own && name.parse::<i64>().is_err() && path.exists() {
            let is_image = path.is_dir() || sniff(&path).is_some_and(Format::is_image);
            let alike = ImageSettings { spacing: image.spacing, mid_surface: image.mid_surface, ..Default::default() };
            read(&path, if is_image { alike } else { ImageSettings::default() })?
        } else if !is_own && mesh.image().is_some() && self.labels.is_none() && !is_standard_stream(input) {
            // It is not among the labels that are measured, or it is solid and has no middle.
            let stack = Stack { frame: mesh.image().and_then(|own| own.frame), ..image.stack };
            let other = ImageSettings {
                selection: Selection::Labels(vec![name.clone()]),
                stack,
                interfaces: false,
                ..image.clone()
            };
            let skin = ImageSettings { mid_surface: false, ..other.clone() };
            read(input, other)
                .or_else(|error| if image.mid_surface { read(input, skin) } else { Err(error) })
                .context("--distance-to")?
        } else {
            Neighbour::Label(name.clone())
        }))
    }
}

fn label_file(pattern: &str, input: &Path) -> PathBuf {
    let hemisphere = input.file_prefix().unwrap_or_default().to_string_lossy();
    with_stem(&pattern.replace("{hemi}", &hemisphere).replace("{folder}", &folder_of(input).to_string_lossy()), input)
}

/// The reports of one input, by their frames.
type Frames = BTreeMap<Option<usize>, Report<CurvatureDetails>>;

/// The reports of the inputs that have succeeded.
pub struct Tally<'a> {
    options: &'a Regions,
    inputs: &'a [PathBuf],
    reports: Mutex<HashMap<PathBuf, Frames>>,
}

impl<'a> Tally<'a> {
    pub fn new(options: &'a Regions, input: &'a Input, output: &Output) -> Result<Self> {
        if [&options.table, &options.junctions].iter().all(|path| path.as_deref().is_some_and(is_standard_stream)) {
            misuse!("--table - needs standard output to itself");
        }
        check_files(
            options.table.iter().chain(&options.junctions).chain(&options.histogram),
            input,
            output,
            options.labels.as_deref().map(Path::new),
        )?;
        Ok(Self { options, inputs: &input.meshes, reports: Mutex::default() })
    }

    pub fn add(&self, input: &Path, report: Report<CurvatureDetails>) {
        if self.options.table.is_some() || self.options.junctions.is_some() || self.options.histogram.is_some() {
            let frame = report.survey.image.as_ref().and_then(|image| image.frame);
            let mut reports = self.reports.lock().unwrap_or_else(PoisonError::into_inner);
            reports.entry(input.to_owned()).or_default().insert(frame, report);
        }
    }

    /// A failed input has no row.
    pub fn write(self) -> Result<()> {
        let (reports, mut table) =
            (self.reports.into_inner().unwrap_or_else(PoisonError::into_inner), Table::default());
        for (input, frames) in self.inputs.iter().filter_map(|input| Some((input, reports.get(input)?))) {
            frames.values().for_each(|report| table.add(&input_label(input), report));
        }
        self.options.table.iter().try_for_each(|path| table.write(path))?;
        self.options.junctions.iter().try_for_each(|path| table.junctions().write(path))?;
        let Some(path) = self.options.histogram.as_ref().filter(|_| !reports.is_empty()) else { return Ok(()) };
        let mut histograms = Vec::new();
        for &quantity in &self.options.histogram_of {
            let Some(histogram) = table.histogram(quantity) else {
                bail!("{}: no input has values of {}", path.display(), quantity.name());
            };
            histograms.push(histogram);
        }
        Ok(Histogram::draw(&histograms, path)?)
    }
}

/// Refuses files that would replace another of the run's or have no folder, before any work is done.
pub fn check_files<'a>(
    files: impl Iterator<Item = &'a PathBuf>,
    input: &Input,
    output: &Output,
    also_read: Option<&Path>,
) -> Result<()> {
    let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let mut taken: Vec<&Path> = input.meshes.iter().chain(&output.output).map(PathBuf::as_path).collect();
    taken.extend(also_read);
    for path in files {
        if is_standard_stream(path) {
            if input.json || output.output.as_deref().is_some_and(is_standard_stream) {
                misuse!("--table - needs standard output to itself");
            }
            continue;
        }
        if !path.starts_with("/dev") && taken.iter().any(|other| real(other) == real(path)) {
            misuse!("{} is both a table or histogram and another file of this run", path.display());
        }
        path.parent().map_or(Ok(()), make_folder)?;
        check_folder(path)?;
        taken.push(path);
    }
    Ok(())
}

fn svg(text: &str) -> Result<PathBuf, &'static str> {
    text.to_ascii_lowercase().ends_with(".svg").then(|| text.into()).ok_or("expected a name that ends in .svg")
}

fn scalar(text: &str) -> Result<Quantity, String> {
    let scalars = || Quantity::SCALARS.into_iter().chain(Quantity::LENGTHS);
    let found = Quantity::from_name(text).filter(|quantity| scalars().any(|scalar| scalar == *quantity));
    found.ok_or_else(|| format!("expected some of {}", Vec::from_iter(scalars().map(Quantity::name)).join(", ")))
}
