//! One table for many inputs, with a row for each region.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::junctions::JunctionTable;
use super::quantity::Quantity;
use super::regions::Region;
use super::statistics::{Integrals, Statistics};
use crate::io::{WriteError, printable, write_atomically};
use crate::mesh::{Image, Junction};

type Figure<T, V> = (&'static str, fn(&T) -> V);

const INTEGRALS: [Figure<Integrals, Option<f64>>; 6] = [
    ("mean", |of| Some(of.mean)),
    ("gauss", |of| of.gauss),
    ("willmore", |of| Some(of.willmore)),
    ("dirichlet", |of| of.dirichlet),
    ("dirichlet_convex", |of| of.dirichlet_convex),
    ("dirichlet_concave", |of| of.dirichlet_concave),
];

const FOLDING: [Figure<Integrals, Option<f64>>; 3] = [
    ("absolute_mean", |of| Some(of.absolute_mean)),
    ("folding_index", |of| of.folding_index),
    ("intrinsic_curvature_index", |of| of.intrinsic_curvature_index),
];

const STATISTICS: [Figure<Statistics, f64>; 8] = [
    ("mean", |of| of.mean),
    ("median", |of| of.median),
    ("std", |of| of.std),
    ("rms", |of| of.rms),
    ("min", |of| of.min),
    ("p05", |of| of.p05),
    ("p95", |of| of.p95),
    ("max", |of| of.max),
];

/// The table of `--table`. It displays as CSV. Serde keeps all of it, for another process of the same version.
///
/// ```
/// let model = surfcurv::Model::read("data/cell.seg.nrrd", &Default::default())?;
/// let mut table = surfcurv::Table::default();
/// table.add("cell", &model.run(&surfcurv::CurvatureSettings::default())?.report);
/// assert!(table.to_string().lines().nth(2).unwrap().starts_with("cell,2,vesicle,"));
/// # Ok::<(), surfcurv::Error>(())
/// ```
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Table {
    pub(super) rows: Vec<Row>,
    #[serde(default)]
    junctions: JunctionTable,
    /// Whether the walls of some input were asked for, even if it has none.
    #[serde(default)]
    has_walls: bool,
}

/// What the rows of one input have in common.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Source {
    pub input: String,
    /// The unit of length that its file names.
    pub unit: Option<String>,
    pub frame: Option<usize>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Row {
    #[serde(flatten)]
    pub source: Source,
    pub region: Region,
    /// The distribution of each curvature, by its name. A region does not serialise its own.
    pub quantiles: BTreeMap<String, Vec<f64>>,
}

/// One entry of a [`Table`].
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Cell {
    /// It does not apply, or is not known.
    Empty,
    /// A name, as it was given.
    Text(String),
    /// A count or a label.
    Integer(i64),
    /// A finite number.
    Real(f64),
}

impl Table {
    pub(crate) fn add_regions(
        &mut self,
        input: &str,
        image: Option<&Image>,
        mut regions: Vec<Region>,
        junctions: &[Junction],
    ) {
        let source = Source {
            input: input.to_owned(),
            unit: image.and_then(|image| image.unit.clone()),
            frame: image.and_then(|image| image.frame),
        };
        self.junctions.add(&source, junctions);
        if let Some(image) = image.filter(|image| image.has_interfaces) {
            self.has_walls = true;
            regions.retain(|_| image.has_contacts);
        }
        regions.sort_by_key(|region| (region.label, region.neighbour));
        let row = |mut region: Region| {
            let statistics = region.summary.statistics.iter_mut();
            let quantiles =
                statistics.map(|(&name, own)| (name.to_owned(), std::mem::take(&mut own.quantiles))).collect();
            Row { source: source.clone(), region, quantiles }
        };
        self.rows.extend(regions.into_iter().map(row));
    }

    /// The junctions of the same inputs.
    pub fn junctions(&self) -> &JunctionTable {
        &self.junctions
    }

    /// Writes the table whole or not at all, or to standard output for `-`. A `.tsv` file gets tabs for commas.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), WriteError> {
        write_table(path.as_ref(), &self.header(), &self.cells())
    }

    /// The names of the columns. They do not depend on the method, so tables of different runs can be joined.
    pub fn header(&self) -> Vec<String> {
        self.columns().into_iter().map(|(name, _)| name).collect()
    }

    /// For each row, a cell under each name of the [header](Self::header).
    pub fn cells(&self) -> Vec<Vec<Cell>> {
        let columns = self.columns();
        self.rows.iter().map(|row| columns.iter().map(|(_, read)| read(row)).collect()).collect()
    }

    fn columns(&self) -> Vec<Column> {
        let mut columns = vec![
            column("input", |row| text(Some(&row.source.input))),
            column("label", |row| row.region.label.map_or(Cell::Empty, Cell::Integer)),
            column("name", |row| text(row.region.name.as_deref())),
            column("vertices", |row| count(Some(row.region.vertices))),
            column("area", |row| real(Some(row.region.area))),
            column("volume", |row| real(row.region.volume)),
        ];
        columns.extend(INTEGRALS.map(integral));
        let has_errors = self.rows.iter().any(|row| row.region.summary.relative_uncertainty.is_some());
        columns.extend(
            Quantity::SCALARS
                .into_iter()
                .filter(|&field| has_errors || field != Quantity::MeanError)
                .flat_map(statistics),
        );
        columns.extend([
            column("measured_area", |row| real(Some(row.region.summary.measured_area))),
            column("component", |row| count(row.region.component)),
            column("unit", |row| text(row.source.unit.as_deref())),
            column("frame", |row| count(row.source.frame)),
        ]);
        columns.extend(["x", "y", "z"].into_iter().enumerate().map(|(axis, name)| {
            column(&format!("centroid_{name}"), move |row| real(row.region.morphology.centroid.map(|at| at[axis])))
        }));
        columns.extend([
            column("sphericity", |row| real(row.region.morphology.sphericity)),
            column("cut", |row| Cell::Integer(row.region.morphology.is_cut.into())),
            column("smoothing_length", |row| real(row.region.morphology.smoothing_length)),
        ]);
        columns.extend(FOLDING.map(integral));
        if self.has_walls {
            columns.push(column("neighbour", |row| row.region.neighbour.map_or(Cell::Empty, Cell::Integer)));
            columns.push(column("neighbour_name", |row| text(row.region.neighbour_name.as_deref())));
        }
        let is_measured =
            |field: &Quantity| self.rows.iter().any(|row| row.region.summary.statistics.contains_key(field.name()));
        columns.extend(Quantity::LENGTHS.into_iter().filter(is_measured).flat_map(statistics));
        columns
    }
}

pub(super) fn write_table(path: &Path, header: &[String], rows: &[Vec<Cell>]) -> Result<(), WriteError> {
    let has_tabs = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tsv"));
    let text = delimited(if has_tabs { "\t" } else { "," }, header, rows);
    write_atomically(path, |sink| sink.write_all(text.as_bytes()))
}

pub(super) fn delimited(separator: &str, header: &[String], rows: &[Vec<Cell>]) -> String {
    let rows = rows.iter().map(|cells| cells.iter().map(Cell::in_csv).collect());
    [header.to_vec()].into_iter().chain(rows).map(|cells: Vec<String>| cells.join(separator) + "\n").collect()
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&delimited(",", &self.header(), &self.cells()))
    }
}

/// A name, and the cell that a row has under it.
type Column = (String, Box<dyn Fn(&Row) -> Cell>);

fn column(name: &str, read: impl Fn(&Row) -> Cell + 'static) -> Column {
    (name.to_owned(), Box::new(read))
}

fn integral((name, read): Figure<Integrals, Option<f64>>) -> Column {
    column(name, move |row| real(read(&row.region.summary.integrals)))
}

fn statistics(field: Quantity) -> [Column; 8] {
    STATISTICS.map(|(statistic, read)| {
        let cell = move |row: &Row| real(row.region.summary.statistics.get(field.name()).map(read));
        column(&format!("{}_{statistic}", field.name()), cell)
    })
}

pub(super) fn text(name: Option<&str>) -> Cell {
    name.filter(|name| !name.is_empty()).map_or(Cell::Empty, |name| Cell::Text(name.to_owned()))
}

pub(super) fn count(number: Option<usize>) -> Cell {
    number.map_or(Cell::Empty, |number| Cell::Integer(number as i64))
}

pub(super) fn real(number: Option<f64>) -> Cell {
    number.filter(|number| number.is_finite()).map_or(Cell::Empty, Cell::Real)
}

impl Cell {
    fn in_csv(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Text(name) => escaped(name),
            Self::Integer(number) => number.to_string(),
            Self::Real(number) => zmij::Buffer::new().format(*number).to_owned(),
        }
    }
}

/// A spreadsheet would run a cell that starts like a formula, so such a one gets an apostrophe first.
fn escaped(name: &str) -> String {
    let guard = if name.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    let cell = format!("{guard}{}", printable(name));
    // Some spreadsheets split at semicolons too.
    if cell.contains([',', ';', '"']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
}
