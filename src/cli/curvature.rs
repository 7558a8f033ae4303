//! `surfcurv curvature`.

use anyhow::{Context, Result};

use super::batch::{self, Inputs};
use super::declared::Flags;
use super::destination::Destinations;
use super::options::{Input, Output};
use super::picture::Pictures;
use super::report::Report;
use super::sketch::{Gallery, Sketch};
use super::tally::{Regions, Tally};
use super::values::{self, Fields};
use super::{Status, misuse, normals};
use crate::api::shell::{counted, figure, input_label, warning};
use crate::api::{Annotated, CurvatureMethod, CurvatureSettings, Format, Quantity, Region, Site, Summary, Survey};

const EXAMPLES: &str = "\
Examples:
  surfcurv curvature scan.ply                       writes scan.curvature.ply
  surfcurv curvature scan.ply -o scan.csv           every field, one row for each vertex
  surfcurv curvature part.stl --at faces            one value for each face, which suits CAD parts
  surfcurv curvature lh.white -o lh.H.curv          an overlay; FreeSurfer's sign is the opposite
  surfcurv curvature cells/*.mrc --table cells.csv  a row for each label of each image
  surfcurv curvature embryo.tif --interfaces --table walls.csv --junctions angles.csv
  surfcurv curvature lh.white --labels lh.aparc.annot --table regions.csv
  surfcurv curvature tooth.ply --scale 0.2 --exclude-border 0.5 --json | jq .integrals.dirichlet

A sphere of radius R has mean_curvature = k1 = k2 = 1/R.";

/// The summary lists this many labels or components. The JSON report and the table have them all.
const LISTED_REGIONS: usize = 20;

/// In voxels.
const THIN_SHEET: f64 = 8.0;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    output: Output,

    /// What to write [default: all for CSV, otherwise normal,mean_curvature,gauss_curvature,k1,k2,flags]
    ///
    /// The other fields are d1 and d2 (principal directions), shape_index, curvedness, h (the mean curvature vector)
    /// and area.
    #[arg(long, value_name = "A,B|all", value_parser = values::fields)]
    fields: Option<Fields>,

    #[command(flatten)]
    settings: Flags<CurvatureSettings>,

    #[command(flatten)]
    regions: Regions,

    #[command(flatten)]
    pictures: Pictures,

    #[command(flatten, next_help_heading = None)]
    input: Input,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let Arguments { pictures, input, .. } = arguments;
    input.start_threads()?;
    let widest = arguments.settings(Format::Csv);
    widest.check()?;
    let scalars = Quantity::SCALARS
        .into_iter()
        .filter(|scalar| *scalar != Quantity::MeanError || widest.wanted().contains(scalar))
        .chain(input.image.mid_surface.then_some(Quantity::Thickness))
        .chain(arguments.regions.distance_to.is_some().then_some(Quantity::Distance));
    let gallery = pictures.is_shared(input).then(Gallery::default);
    let drawn = if gallery.is_some() { &input.meshes[..1] } else { &input.meshes };
    pictures.check_for(drawn, &arguments.output, &scalars.map(Quantity::name).collect::<Vec<_>>())?;
    let on_faces = arguments.settings.at == Site::Faces;
    if on_faces && pictures.colors.is_some() {
        misuse!("--colors are written at the vertices, so they do not go with --at faces");
    }
    let holds = if on_faces { Format::holds_face_fields } else { Format::holds_vertex_fields };
    let destinations = Destinations::new(input, &arguments.output, "curvature", holds)?;
    let tally = Tally::new(&arguments.regions, input, &arguments.output)?;
    let status = batch::run(input, Inputs::SideBySide, |path, model| {
        let sketch = Sketch::new(pictures, path, Quantity::Mean.name())?.in_gallery(gallery.as_ref());
        let destination = destinations.of(path, model.format())?;
        let no_contacts = arguments.regions.check_junctions(path, model.mesh())?;
        let labels = arguments.regions.labels(path, model.mesh())?;
        let distance_to = arguments.regions.neighbour(path, model.mesh(), &input.image)?;
        let settings = CurvatureSettings { labels, distance_to, ..arguments.settings(destination.format) };
        let outcome = sketch.follow(model).run(&settings).with_context(|| input_label(path))?;

        let (survey, details) = (&outcome.report.survey, &outcome.report.details);
        let mut summary = format!("{}; {}", normals::describe(survey, details.smoothing), describe(&details.summary));
        summary += normals::unused(survey, details.method == CurvatureMethod::Given);
        for regions in [&details.by_label, &details.by_component].into_iter().flatten() {
            for region in regions.iter().take(LISTED_REGIONS) {
                let (area, curvature) = (figure(region.summary.measured_area), describe(&region.summary));
                summary += &format!("\n  {region}: measured area {area}, {curvature}");
            }
            if let more @ 1.. = regions.len().saturating_sub(LISTED_REGIONS) {
                summary += &format!("\n  and {more} more");
            }
        }
        if !details.junctions.is_empty() {
            summary += &format!("\n  {}", counted(details.junctions.len(), "junction"));
        }
        if !input.image.mid_surface {
            summary += &sheets(survey, details.by_label.as_deref().unwrap_or_default()).unwrap_or_default();
        }
        let mut report = Report::new(&outcome.report, summary)?;
        report.warnings.extend(no_contacts);
        if let Some(Fields::Named(named)) = &arguments.fields {
            let missing = named.iter().filter(|&&field| !outcome.fields.has(field));
            report
                .warnings
                .extend(missing.map(|field| warning!(NotComputed, "this method does not compute {}", field.name())));
        }
        let found = outcome.report.clone();
        let mut result = Annotated::from(outcome);
        sketch.finish(&mut result, destination.format, &mut report)?;
        report.save(destination, &result).inspect(|_| tally.add(path, found))
    })?;
    tally.write()?;
    gallery.map_or(Ok(()), |gallery| gallery.draw(pictures, &input.meshes, Quantity::Mean.name())).map(|()| status)
}

impl Arguments {
    fn settings(&self, format: Format) -> CurvatureSettings {
        let fields = match (&self.fields, format) {
            (Some(Fields::Named(named)), _) => named.clone(),
            (Some(Fields::All), _) | (None, Format::Csv) => Quantity::ALL.to_vec(),
            (None, Format::Curv) => vec![Quantity::Mean],
            (None, _) => Quantity::USUAL.to_vec(),
        };
        CurvatureSettings {
            fields,
            view_directions: self.pictures.is_page(),
            view_medium: self.pictures.colors.is_some(),
            ..self.settings.clone()
        }
    }
}

/// Names the labels of an image that are thin sheets, whose two skins have opposite curvatures.
fn sheets(survey: &Survey, regions: &[Region]) -> Option<String> {
    let voxel = survey.image.as_ref()?.spacing.into_iter().fold(0.0, f64::max);
    let thin = regions.iter().filter(|region| region.thickness_as_sheet().is_some_and(|own| own < THIN_SHEET * voxel));
    let names: Vec<String> = thin.take(LISTED_REGIONS).map(Region::to_string).collect();
    (!names.is_empty()).then(|| {
        format!(
            "\n  thin sheets, measured on both skins: {}; --mid-surface gives one surface for each",
            names.join(", ")
        )
    })
}

fn describe(summary: &Summary) -> String {
    let Some(mean) = summary.statistics.get(Quantity::Mean.name()) else { return "nothing measured".to_owned() };
    let error = summary.relative_uncertainty.map(|share| format!(", estimated error {:.1} %", 100.0 * share));
    let median =
        |field: Quantity| Some(format!(", {} {}", field.name(), figure(summary.statistics.get(field.name())?.median)));
    let lengths: String = Quantity::LENGTHS.into_iter().filter_map(median).collect();
    format!(
        "median H {} (5 % to 95 %: {} to {}){}{lengths}",
        figure(mean.median),
        figure(mean.p05),
        figure(mean.p95),
        error.unwrap_or_default()
    )
}
