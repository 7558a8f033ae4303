//! One table of junctions for many inputs.

use std::fmt::{self, Display};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::table::{Cell, Source, count, delimited, real, text, write_table};
use crate::io::WriteError;
use crate::mesh::Junction;

const HEADER: [&str; 12] = [
    "input",
    "label_a",
    "label_b",
    "label_c",
    "length",
    "angle_a",
    "angle_b",
    "angle_c",
    "angle_error",
    "cut",
    "frame",
    "unit",
];

/// The table of `--junctions`, with a row for each three labels that meet. It displays as CSV.
///
/// [`Table::junctions`](crate::Table::junctions) has the one of the same inputs.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct JunctionTable {
    rows: Vec<(Source, Junction)>,
}

impl JunctionTable {
    pub(super) fn add(&mut self, source: &Source, junctions: &[Junction]) {
        self.rows.extend(junctions.iter().map(|junction| (source.clone(), junction.clone())));
    }

    /// The names of the columns.
    pub fn header(&self) -> Vec<String> {
        HEADER.map(str::to_owned).to_vec()
    }

    /// For each row, a cell under each name of the [header](Self::header).
    pub fn cells(&self) -> Vec<Vec<Cell>> {
        let cells = |(source, junction): &(Source, Junction)| {
            let mut cells = vec![text(Some(&source.input))];
            cells.extend(junction.labels.map(Cell::Integer));
            cells.push(real(Some(junction.length)));
            cells.extend([0, 1, 2].map(|k| real(junction.angles.map(|angles| angles[k]))));
            cells.extend([real(junction.angle_error), Cell::Integer(junction.is_cut.into())]);
            cells.extend([count(source.frame), text(source.unit.as_deref())]);
            cells
        };
        self.rows.iter().map(cells).collect()
    }

    /// Writes the table whole or not at all, or to standard output for `-`. A `.tsv` file gets tabs for commas.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), WriteError> {
        write_table(path.as_ref(), &self.header(), &self.cells())
    }
}

impl Display for JunctionTable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&delimited(",", &self.header(), &self.cells()))
    }
}
