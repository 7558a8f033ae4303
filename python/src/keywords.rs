//! Keyword arguments as the library's settings, by their declarations.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use surfcurv::{Form, Settings};

use crate::messages::exception;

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

    /// For a keyword that the library does not declare. `wanted` says in words what will do.
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str, wanted: &str) -> PyResult<Option<T>> {
        self.take(name)?.map(|value| value.extract().map_err(|_| wrong_type(name, wanted, &value))).transpose()
    }

    /// Takes the keywords of all options of `S`, and checks them.
    pub fn settings<S: Settings>(&self) -> PyResult<S> {
        let mut settings = S::default();
        for option in S::options() {
            let Some(value) = self.take(option.name)? else { continue };
            let words = words(&value, option.form).ok_or_else(|| wrong_type(option.name, &option.wanted(), &value))?;
            option.set(&mut settings, &words.iter().map(String::as_str).collect::<Vec<_>>()).map_err(exception)?;
        }
        settings.check().map(|()| settings).map_err(exception)
    }

    /// Refuses any keyword that was not read.
    pub fn finish(self) -> PyResult<()> {
        let stray = self.0.keys().iter().next();
        stray.map_or(Ok(()), |name| Err(PyTypeError::new_err(format!("unexpected keyword argument '{name}'"))))
    }
}

/// A value as the text that the library parses, if its type suits the option.
fn words(value: &Bound<PyAny>, form: Form) -> Option<Vec<String>> {
    let word = || value.extract::<String>().ok();
    let number = || {
        let integer = value.extract::<i128>().map(|integer| integer.to_string());
        integer.or_else(|_| value.extract::<f64>().map(|real| real.to_string())).ok()
    };
    let single = match form {
        Form::Switch => value.extract::<bool>().ok().map(|is_on| is_on.to_string()),
        Form::Number => number(),
        Form::Word => word(),
        Form::List
            if !value.is_instance_of::<PyString>()
                && let Ok(items) = value.try_iter() =>
        {
            return items.map(|item| words(&item.ok()?, Form::NumberOrWord)?.pop()).collect();
        }
        _ => word().or_else(number),
    };
    single.map(|word| vec![word])
}

fn wrong_type(name: &str, wanted: &str, value: &Bound<PyAny>) -> PyErr {
    PyTypeError::new_err(format!("{name} must be {wanted}, not {value:?}"))
}
