//! Tables of numbers, as Markdown that also reads well in a terminal, and as CSV.

use std::fmt;
use std::iter::once;

/// The source of the rows that hold the paper's own figures.
pub(super) const PUBLISHED: &str = "published";
pub(super) const COMPUTED: &str = "computed";

pub(crate) struct Table {
    /// The stem of its file.
    pub(crate) name: &'static str,
    title: &'static str,
    columns: Vec<(&'static str, Digits)>,
    rows: Vec<Row>,
}

struct Row {
    /// Only in tables whose columns are not the methods.
    method: Option<&'static str>,
    source: &'static str,
    values: Vec<f64>,
}

/// How a column is rounded for reading. The CSV is not rounded.
#[derive(Clone, Copy)]
pub(super) enum Digits {
    Whole,
    Two,
    /// Four decimals, like the paper's, and more where those would leave under two digits.
    Fine,
}

impl Table {
    pub(super) fn new(name: &'static str, title: &'static str) -> Self {
        Self { name, title, columns: Vec::new(), rows: Vec::new() }
    }

    pub(super) fn columns(mut self, digits: Digits, names: &[&'static str]) -> Self {
        self.columns.extend(names.iter().map(|&name| (name, digits)));
        self
    }

    /// Adds a row. Values that are NaN, or missing at its end, are left blank.
    pub(super) fn push(&mut self, source: &'static str, parts: &[&[f64]]) {
        let mut values = parts.concat();
        assert!(values.len() <= self.columns.len(), "a row of {} is too long", self.name);
        values.resize(self.columns.len(), f64::NAN);
        self.rows.push(Row { method: None, source, values });
    }

    /// Adds a row to a table in which each row names its method.
    pub(super) fn push_for(&mut self, method: &'static str, source: &'static str, parts: &[&[f64]]) {
        self.push(source, parts);
        self.rows.last_mut().expect("a row was just added").method = Some(method);
    }

    pub(crate) fn csv(&self) -> String {
        let cells = self.cells(|_, _, value| if value.is_nan() { "nan".to_owned() } else { value.to_string() });
        cells.iter().map(|row| row.join(",") + "\n").collect()
    }

    /// The header and the rows, with each value as `print` gives it.
    fn cells(&self, print: impl Fn(&str, Digits, f64) -> String) -> Vec<Vec<String>> {
        let method = self.rows.iter().find_map(|row| row.method).map(|_| "method");
        let header = once("source").chain(method).chain(self.columns.iter().map(|&(name, _)| name)).map(str::to_owned);
        let rows = self.rows.iter().map(|&Row { method, source, ref values }| {
            let values = self.columns.iter().zip(values).map(|(&(_, digits), &value)| print(source, digits, value));
            once(source).chain(method).map(str::to_owned).chain(values).collect()
        });
        once(header.collect()).chain(rows).collect()
    }
}

fn rounded(source: &str, digits: Digits, value: f64) -> String {
    let decimals = match digits {
        _ if value.is_nan() => return String::new(),
        Digits::Whole => 0,
        Digits::Two => 2,
        Digits::Fine if source == PUBLISHED || value == 0.0 => 4,
        Digits::Fine => (1.0 - value.abs().log10().floor()).clamp(4.0, 6.0) as usize,
    };
    format!("{value:.decimals$}")
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut cells = self.cells(rounded);
        let width = |column: usize| cells.iter().map(|row| row[column].len()).fold(2, usize::max);
        let widths: Vec<usize> = (0..cells[0].len()).map(width).collect();
        cells.insert(1, widths.iter().map(|width| "-".repeat(width - 1) + ":").collect());
        writeln!(f, "### {}\n", self.title)?;
        for row in cells {
            row.iter().zip(&widths).try_for_each(|(cell, width)| write!(f, "| {cell:>width$} "))?;
            writeln!(f, "|")?;
        }
        Ok(())
    }
}
