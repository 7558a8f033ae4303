//! `--labels`, and what `curvature` writes once for all its inputs: `--table` and `--histogram`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, bail};

use super::destination::make_folder;
use super::misuse;
use super::options::{Input, Output};
use super::picture::with_stem;
use crate::api::shell::{check_folder, folder_of, input_label, is_standard_stream};
use crate::api::{CurvatureDetails, Histogram, Labels, Mesh, Quantity, Report, Table};

#[derive(clap::Args)]
pub struct Regions {
    /// Also report on each region: from a FreeSurfer .annot or .label, a GIFTI label file, or an array of the mesh
    ///
    /// In a file's name, {stem} stands for the input's, {hemi} for that up to its first dot, and {folder} for its folder.
    #[arg(long, value_name = "FILE|ARRAY", help_heading = "Regions")]
    labels: Option<String>,

    /// Write one table for the whole run, with a row for each input, or for each of its labels or components
    #[arg(long, value_name = "FILE.csv", help_heading = "Regions")]
    table: Option<PathBuf>,

    /// Draw the area-weighted distribution of a curvature, with a curve for each row of that table
    #[arg(long, value_name = "FILE.svg", value_parser = svg, help_heading = "Regions")]
    histogram: Option<PathBuf>,

    /// The curvatures to draw, each in a chart of its own
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = scalar, default_value = "mean_curvature")]
    #[arg(requires = "histogram", help_heading = "Regions")]
    histogram_of: Vec<Quantity>,
}

impl Regions {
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
}

fn label_file(pattern: &str, input: &Path) -> PathBuf {
    let hemisphere = input.file_prefix().unwrap_or_default().to_string_lossy();
    with_stem(&pattern.replace("{hemi}", &hemisphere).replace("{folder}", &folder_of(input).to_string_lossy()), input)
}

/// The reports of the inputs that have succeeded.
pub struct Tally<'a> {
    options: &'a Regions,
    inputs: &'a [PathBuf],
    reports: Mutex<HashMap<PathBuf, Report<CurvatureDetails>>>,
}

impl<'a> Tally<'a> {
    /// Refuses files that would replace another of the run's or have no folder, before any work is done.
    pub fn new(options: &'a Regions, input: &'a Input, output: &Output) -> Result<Self> {
        let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        let mut taken: Vec<&Path> = input.meshes.iter().chain(&output.output).map(PathBuf::as_path).collect();
        taken.extend(options.labels.as_deref().map(Path::new));
        for path in options.table.iter().chain(&options.histogram) {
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
        Ok(Self { options, inputs: &input.meshes, reports: Mutex::default() })
    }

    pub fn add(&self, input: &Path, report: Report<CurvatureDetails>) {
        if self.options.table.is_some() || self.options.histogram.is_some() {
            self.reports.lock().unwrap_or_else(PoisonError::into_inner).insert(input.to_owned(), report);
        }
    }

    /// A failed input has no row.
    pub fn write(self) -> Result<()> {
        let (reports, mut table) =
            (self.reports.into_inner().unwrap_or_else(PoisonError::into_inner), Table::default());
        for (input, report) in self.inputs.iter().filter_map(|input| Some((input, reports.get(input)?))) {
            table.add(&input_label(input), report);
        }
        self.options.table.iter().try_for_each(|path| table.write(path))?;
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

fn svg(text: &str) -> Result<PathBuf, &'static str> {
    text.to_ascii_lowercase().ends_with(".svg").then(|| text.into()).ok_or("expected a name that ends in .svg")
}

fn scalar(text: &str) -> Result<Quantity, String> {
    let found = Quantity::from_name(text).filter(|quantity| Quantity::SCALARS.contains(quantity));
    found.ok_or_else(|| format!("expected some of {}", Quantity::SCALARS.map(Quantity::name).join(", ")))
}
