//! `surfcurv.Table`.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use surfcurv::{Histogram, Quantity};

use crate::arrays::{Answer, MeshArrays};
use crate::call::exception;
use crate::curvature::{self, answer};
use crate::keywords::Keywords;

#[pyclass]
#[derive(Default)]
pub struct Table(surfcurv::Table);

#[pymethods]
impl Table {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// The table is borrowed only once the work is done, so that threads can fill one together.
    fn add<'py>(
        table: &Bound<'py, Self>,
        name: &str,
        mesh: MeshArrays,
        keywords: Keywords<'py>,
    ) -> PyResult<Answer<'py>> {
        let estimate = curvature::estimate(mesh, keywords)?;
        table.try_borrow_mut()?.0.add(name, &estimate.report);
        answer(table.py(), estimate)
    }

    fn csv(&self) -> String {
        self.0.to_string()
    }

    fn write(&self, path: PathBuf) -> PyResult<()> {
        self.0.write(path).map_err(|error| exception(error.into()))
    }

    fn histogram<'py>(&self, py: Python<'py>, field: &str) -> PyResult<Answer<'py>> {
        let Histogram { edges, curves, .. } = self.of(field)?;
        let (names, densities): (Vec<_>, Vec<_>) = curves.into_iter().map(|curve| (curve.name, curve.values)).unzip();
        Answer::new(py)
            .scalars::<f64>("edges", edges)?
            .with("names", names)?
            .scalars::<f64>("densities", densities.concat())
    }

    fn draw(&self, path: PathBuf, fields: Vec<String>) -> PyResult<()> {
        let histograms = fields.iter().map(|field| self.of(field)).collect::<PyResult<Vec<_>>>()?;
        Histogram::draw(&histograms, path).map_err(|error| exception(error.into()))
    }
}

impl Table {
    fn of(&self, field: &str) -> PyResult<Histogram> {
        let histogram = Quantity::from_name(field).and_then(|quantity| self.0.histogram(quantity));
        histogram.ok_or_else(|| PyValueError::new_err(format!("no row has a scalar curvature named '{field}'")))
    }
}
