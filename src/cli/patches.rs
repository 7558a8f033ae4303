//! `surfcurv patches`.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};

use super::batch::{self, Inputs};
use super::destination::Destinations;
use super::options::{Input, Output};
use super::picture::Pictures;
use super::report::Report;
use super::sketch::Sketch;
use super::{Status, misuse, tally};
use crate::api::shell::{PATCH, counted, figure, input_label};
use crate::api::{Choice, Feature, Format, Patch, PatchKind, PatchTable, PatchesDetails, PatchesSettings};

const EXAMPLES: &str = "\
Examples:
  surfcurv patches part.stl                                       lists holes and fillets; writes part.patches.ply
  surfcurv patches part.stl --table faces.csv --picture part.png
  surfcurv patches nut.stl --patches 61                           takes hexagons for circles too
  surfcurv patches part.stl --json | jq '.patches[] | select(.feature == \"hole\") | .radius'";

/// The summary lists this many sizes of each feature. The JSON report and the table have them all.
const LISTED_SIZES: usize = 12;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    output: Output,

    /// Write one table for the whole run, with a row for each patch
    #[arg(long, value_name = "FILE.csv", help_heading = "Output")]
    table: Option<PathBuf>,

    #[command(flatten)]
    pictures: Pictures,

    #[command(flatten, next_help_heading = None)]
    input: Input,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let Arguments { output, table, pictures, input } = arguments;
    input.start_threads()?;
    pictures.check(input, output, &[PATCH])?;
    if pictures.colors.is_some() || pictures.range.is_some() {
        misuse!("patches are kinds of faces, so they do not go with --colors or --range");
    }
    if input.has_all_frames() && table.is_some() {
        misuse!("the table of patches has no column for the frame, so it does not go with --frame all");
    }
    let destinations = Destinations::new(input, output, "patches", Format::holds_face_fields)?;
    tally::check_files(table.iter(), input, output, None)?;
    let found = Mutex::new(HashMap::new());
    let status = batch::run(input, Inputs::SideBySide, |path, model| {
        let sketch = Sketch::new(pictures, path, PATCH)?;
        let destination = destinations.of(path, model.format())?;
        let outcome = sketch.follow(model).run(&PatchesSettings::default()).with_context(|| input_label(path))?;
        let mut report = Report::new(&outcome.report, describe(&outcome.report.details))?;
        let patches = outcome.report.details.patches.clone();
        let mut result = outcome.into();
        sketch.finish(&mut result, destination.format, &mut report)?;
        let report = report.save(destination, &result)?;
        found.lock().unwrap_or_else(PoisonError::into_inner).insert(path.to_owned(), patches);
        Ok(report)
    })?;
    let (found, mut rows) = (found.into_inner().unwrap_or_else(PoisonError::into_inner), PatchTable::default());
    for (path, patches) in input.meshes.iter().filter_map(|path| Some((path, found.get(path)?))) {
        rows.add(&input_label(path), patches);
    }
    table.iter().try_for_each(|path| rows.write(path))?;
    Ok(status)
}

/// "6 planes, 2 cylinders; 100.0 % of the area is recognised", and a line for the holes and one for the fillets.
fn describe(PatchesDetails { patches, recognised, .. }: &PatchesDetails) -> String {
    if *recognised == 0.0 {
        return "no face lies on a plane, a cylinder, a cone, a sphere or a torus".to_owned();
    }
    let tally =
        |&kind: &PatchKind| match (kind, patches.iter().filter(|own| own.kind == kind && own.area > 0.0).count()) {
            (_, 0) => None,
            (PatchKind::Torus, count @ 2..) => Some(format!("{count} tori")),
            (_, count) => Some(counted(count, kind.name())),
        };
    let kinds: Vec<String> = PatchKind::ALL.iter().filter_map(tally).collect();
    // Rounding up would pass a small free-form face off as none.
    let mut summary =
        format!("{}; {:.1} % of the area is recognised", kinds.join(", "), (1000.0 * recognised).floor() / 10.0);
    for (feature, size, radii) in [(Feature::Hole, "diameter", 2.0), (Feature::Fillet, "radius", 1.0)] {
        if let Some(sizes) = sizes(patches, feature, radii) {
            summary += &format!("\n  {}s by {size}: {sizes}", feature.name());
        }
    }
    summary
}

/// "4 of 3.200, 1 of 8.000", where a size is so many `radii`.
fn sizes(patches: &[Patch], feature: Feature, radii: f64) -> Option<String> {
    let own = patches.iter().filter(|patch| patch.feature == Some(feature));
    let mut sizes: Vec<f64> = own.filter_map(|patch| Some(radii * patch.radius?)).collect();
    sizes.sort_by(f64::total_cmp);
    let groups = sizes.chunk_by(|a, b| b - a <= 5e-4 * b);
    let mut words: Vec<String> =
        groups.map(|same| format!("{} of {}", same.len(), figure(same[same.len() / 2]))).collect();
    if words.len() > LISTED_SIZES {
        let more = counted(words.split_off(LISTED_SIZES).len(), "larger size");
        words.push(format!("and {more}"));
    }
    (!words.is_empty()).then(|| words.join(", "))
}
