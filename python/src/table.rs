//! `surfcurv.Table`.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use surfcurv::{Histogram, Quantity};

use crate::arrays::Answer;
use crate::commands;
use crate::keywords::Keywords;
use crate::messages::{exception, refusal};
use crate::surface::MeshInput;

#[pyclass(module = "surfcurv._native")]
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
        mesh: MeshInput,
        keywords: Keywords<'py>,
    ) -> PyResult<Answer<'py>> {
        let outcome = commands::curvature(mesh, keywords)?;
        table.try_borrow_mut()?.0.add(name, &outcome.report);
        commands::values(table.py(), outcome)
    }

    fn __getstate__(&self) -> PyResult<String> {
        serde_json::to_string(&self.0).map_err(|error| PyValueError::new_err(error.to_string()))
    }

    fn __setstate__(&mut self, state: &str) -> PyResult<()> {
        self.0 = serde_json::from_str(state).map_err(|error| PyValueError::new_err(error.to_string()))?;
        Ok(())
    }

    fn cells<'py>(&self, py: Python<'py>) -> PyResult<Answer<'py>> {
        Answer::new(py).with("header", self.0.header())?.json("rows", &self.0.cells())
    }

    fn write(&self, path: PathBuf) -> PyResult<()> {
        self.0.write(path).map_err(|error| exception(error.into()))
    }

    fn junctions<'py>(&self, py: Python<'py>) -> PyResult<Answer<'py>> {
        Answer::new(py).with("header", self.0.junctions().header())?.json("rows", &self.0.junctions().cells())
    }

    fn write_junctions(&self, path: PathBuf) -> PyResult<()> {
        self.0.junctions().write(path).map_err(|error| exception(error.into()))
    }

    fn histogram<'py>(&self, py: Python<'py>, field: &str) -> PyResult<Answer<'py>> {
        let Histogram { edges, curves, .. } = self.of(field)?;
        let (names, densities): (Vec<_>, Vec<_>) = curves.into_iter().map(|curve| (curve.name, curve.values)).unzip();
        Answer::new(py).scalars("edges", edges)?.with("names", names)?.scalars("densities", densities.concat())
    }

    fn draw(&self, path: PathBuf, fields: Vec<String>) -> PyResult<()> {
        let histograms = fields.iter().map(|field| self.of(field)).collect::<PyResult<Vec<_>>>()?;
        Histogram::draw(&histograms, path).map_err(|error| exception(error.into()))
    }
}

impl Table {
    fn of(&self, field: &str) -> PyResult<Histogram> {
        let histogram = Quantity::from_name(field).and_then(|quantity| self.0.histogram(quantity));
        histogram.ok_or_else(|| refusal("field", &format!("no row has a scalar curvature named '{field}'")))
    }
}
