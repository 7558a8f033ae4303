//! One table for many inputs, with a row for each region.

use std::fmt::{self, Display};
use std::path::Path;

use super::curvature::CurvatureDetails;
use super::quantity::Quantity;
use super::regions::Region;
use super::report::Report;
use super::statistics::{Integrals, Statistics};
use crate::io::{WriteError, printable, write_atomically};

type Column<T, V> = (&'static str, fn(&T) -> V);

const INTEGRALS: [Column<Integrals, Option<f64>>; 6] = [
    ("mean", |of| Some(of.mean)),
    ("gauss", |of| of.gauss),
    ("willmore", |of| Some(of.willmore)),
    ("dirichlet", |of| of.dirichlet),
    ("dirichlet_convex", |of| of.dirichlet_convex),
    ("dirichlet_concave", |of| of.dirichlet_concave),
];

const STATISTICS: [Column<Statistics, f64>; 8] = [
    ("mean", |of| of.mean),
    ("median", |of| of.median),
    ("std", |of| of.std),
    ("rms", |of| of.rms),
    ("min", |of| of.min),
    ("p05", |of| of.p05),
    ("p95", |of| of.p95),
    ("max", |of| of.max),
];

/// The table of `--table`. It displays as CSV.
///
/// ```
/// let model = surfcurv::Model::read("data/cell.seg.nrrd", &Default::default())?;
/// let mut table = surfcurv::Table::default();
/// table.add("cell", &model.curvatures(&Default::default())?.report);
/// assert!(table.to_string().lines().nth(2).unwrap().starts_with("cell,2,vesicle,"));
/// # Ok::<(), surfcurv::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Table {
    pub(super) rows: Vec<(String, Region)>,
    /// For each row, the unit of length that its file names, or nothing.
    units: Vec<String>,
}

impl Table {
    /// Adds a row for each component if the report has those, else for each label, else for the whole surface.
    pub fn add(&mut self, input: &str, Report { survey, details, .. }: &Report<CurvatureDetails>) {
        let mut regions = details.by_component.clone().or_else(|| details.by_label.clone()).unwrap_or_else(|| {
            let (vertices, area, volume, summary) =
                (survey.vertices, survey.area, details.volume, details.summary.clone());
            vec![Region { component: None, label: None, name: None, vertices, area, volume, summary }]
        });
        if details.by_label.is_none() {
            regions.iter_mut().for_each(|region| region.label = region.component.map(|index| index as i64));
        }
        regions.sort_by_key(|region| region.label);
        self.rows.extend(regions.into_iter().map(|region| (input.to_owned(), region)));
        let unit = survey.image.as_ref().and_then(|image| image.unit.clone());
        self.units.resize(self.rows.len(), unit.unwrap_or_default());
    }

    /// Writes the table whole or not at all, or to standard output for `-`. A `.tsv` file gets tabs for commas.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), WriteError> {
        let has_tabs = path.as_ref().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tsv"));
        let text = self.separated_by(if has_tabs { "\t" } else { "," });
        write_atomically(path.as_ref(), |sink| sink.write_all(text.as_bytes()))
    }

    fn separated_by(&self, separator: &str) -> String {
        // The columns do not depend on the method, so tables of different runs can be joined.
        let has_errors = self.rows.iter().any(|(_, region)| region.summary.relative_uncertainty.is_some());
        let fields = Quantity::SCALARS.into_iter().filter(|&field| has_errors || field != Quantity::MeanError);
        let columns: Vec<_> = fields.flat_map(|field| STATISTICS.map(|statistic| (field.name(), statistic))).collect();

        let mut header = ["input", "label", "name", "vertices", "area", "volume"].map(String::from).to_vec();
        header.extend(INTEGRALS.map(|(name, _)| name.to_owned()));
        header.extend(columns.iter().map(|(field, (statistic, _))| format!("{field}_{statistic}")));
        header.extend(["measured_area", "component", "unit"].map(String::from));
        let rows = self.rows.iter().zip(&self.units).map(|((input, region), unit)| {
            let Region { component, label, name, vertices, area, volume, summary } = region;
            let mut cells = vec![text(input), whole(*label), text(name.as_deref().unwrap_or_default())];
            cells.extend([vertices.to_string(), real(Some(*area)), real(*volume)]);
            cells.extend(INTEGRALS.map(|(_, read)| real(read(&summary.integrals))));
            cells.extend(columns.iter().map(|(field, (_, read))| real(summary.statistics.get(field).map(read))));
            cells.extend([real(Some(summary.measured_area)), whole(*component), text(unit)]);
            cells
        });
        [header].into_iter().chain(rows).map(|cells| cells.join(separator) + "\n").collect()
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.separated_by(","))
    }
}

fn whole(number: Option<impl Display>) -> String {
    number.map(|number| number.to_string()).unwrap_or_default()
}

fn real(number: Option<f64>) -> String {
    number
        .filter(|number| number.is_finite())
        .map(|number| zmij::Buffer::new().format(number).to_owned())
        .unwrap_or_default()
}

/// A spreadsheet would run a cell that starts like a formula, so such a one gets an apostrophe first.
fn text(name: &str) -> String {
    let guard = if name.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    let cell = format!("{guard}{}", printable(name));
    // Some spreadsheets split at semicolons too.
    if cell.contains([',', ';', '"']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
}
