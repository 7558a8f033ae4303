//! Keyword arguments as the library's settings. Their ranges are for the library to check.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use surfcurv::{Choice, Cleaning, Creases, Length, Tuning};

use crate::call::exception;

/// Each keyword is taken out as it is read. One that is `None` counts as not given.
#[derive(FromPyObject)]
pub struct Keywords<'py>(Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    pub fn py(&self) -> Python<'py> {
        self.0.py()
    }

    pub fn take(&self, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        Ok(Some(self.0.call_method1("pop", (name, self.py().None()))?).filter(|value| !value.is_none()))
    }

    /// `wanted` says in words what will do.
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str, wanted: &str) -> PyResult<Option<T>> {
        self.take(name)?.map(|value| extract(&value, name, wanted)).transpose()
    }

    pub fn number(&self, name: &str) -> PyResult<Option<f64>> {
        self.get(name, "a number")
    }

    pub fn switch(&self, name: &str) -> PyResult<bool> {
        Ok(self.get(name, "True or False")?.unwrap_or(false))
    }

    /// A whole number, which may be written like `2e6`.
    pub fn count(&self, name: &str) -> PyResult<Option<usize>> {
        match self.get::<f64>(name, "a whole number")? {
            Some(count) if count >= 0.0 && count.fract() == 0.0 => Ok(Some(count as usize)),
            Some(other) => Err(PyValueError::new_err(format!("{name} must be a whole number from 0 up, not {other}"))),
            None => Ok(None),
        }
    }

    /// A number, or text such as `"0.5%"`.
    pub fn length(&self, name: &str) -> PyResult<Option<Length>> {
        let length = |value: Bound<PyAny>| match value.cast::<PyString>() {
            Ok(text) => text.to_cow()?.parse().map_err(exception),
            Err(_) => extract(&value, name, "a number, or a percentage such as '0.5%'").map(Length::Absolute),
        };
        self.take(name)?.map(length).transpose()
    }

    pub fn choice<T: Choice + Default>(&self, name: &str) -> PyResult<T> {
        let Some(text) = self.get::<String>(name, "a name")? else { return Ok(T::default()) };
        T::from_name(&text.replace('_', "-")).ok_or_else(|| {
            let names: Vec<_> = T::ALL.iter().map(|choice| choice.name()).collect();
            PyValueError::new_err(format!("{name} must be one of {}, not '{text}'", names.join(", ")))
        })
    }

    pub fn cleaning(&self) -> PyResult<Cleaning> {
        let mut cleaning = Cleaning::default();
        cleaning.creases = match self.unless_auto("creases")? {
            None => Creases::Auto,
            Some(value) if is_word(&value, "none") => Creases::None,
            Some(value) => Creases::Above(extract(&value, "creases", "'auto', 'none' or a number of degrees")?),
        };
        cleaning.orient = self.choice("orient")?;
        cleaning.weld = self.length("weld")?;
        Ok(cleaning)
    }

    pub fn smoothing(&self) -> PyResult<Option<f64>> {
        self.unless_auto("smoothing")?.map(|value| extract(&value, "smoothing", "'auto' or a number")).transpose()
    }

    pub fn tuning(&self) -> PyResult<Tuning> {
        let mut tuning = Tuning::default();
        tuning.smoothing = self.smoothing()?;
        tuning.scale = self.length("scale")?;
        tuning.gamma = self.number("gamma")?;
        tuning.gamma_normals = self.number("gamma_normals")?;
        tuning.degree = self.count("degree")?;
        tuning.rings = self.count("rings")?;
        Ok(tuning)
    }

    /// Refuses any keyword that was not read.
    pub fn finish(self) -> PyResult<()> {
        let stray = self.0.keys().iter().next();
        stray.map_or(Ok(()), |name| Err(PyTypeError::new_err(format!("unexpected keyword argument '{name}'"))))
    }

    fn unless_auto(&self, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        Ok(self.take(name)?.filter(|value| !is_word(value, "auto")))
    }
}

fn is_word(value: &Bound<PyAny>, word: &str) -> bool {
    value.extract::<String>().is_ok_and(|text| text == word)
}

fn extract<'py, T: FromPyObjectOwned<'py>>(value: &Bound<'py, PyAny>, name: &str, wanted: &str) -> PyResult<T> {
    value.extract().map_err(|_| PyTypeError::new_err(format!("{name} must be {wanted}, not {value:?}")))
}
