//! The library's warnings and errors in Python's terms, where a setting is a keyword.

use std::io;

use pyo3::prelude::*;
use surfcurv::{Error, ErrorKind, Message, ReadError, Setting, Warning};

/// `orient='keep'` for `--orient keep`.
fn as_keyword(Setting { name, value, .. }: &Setting) -> String {
    match value {
        None => (*name).to_owned(),
        Some(number) if number.parse().is_ok_and(f64::is_finite) => format!("{name}={number}"),
        Some(text) => format!("{name}='{text}'"),
    }
}

fn in_words(message: &Message) -> String {
    message.worded(as_keyword)
}

/// The arguments of `_errors.warn`.
pub fn warning(warning: &Warning) -> serde_json::Value {
    let setting = warning.setting();
    serde_json::json!({
        "message": in_words(&warning.message),
        "family": warning.kind.family(),
        "kind": warning.kind,
        "setting": setting.map(|setting| setting.name),
        "value": setting.and_then(|setting| setting.value.as_ref()),
    })
}

pub fn exception(error: Error) -> PyErr {
    Python::attach(|py| instance(py, &error).map_or_else(|failure| failure, PyErr::from_value))
}

/// `_errors.error` picks the class.
fn instance<'py>(py: Python<'py>, error: &Error) -> PyResult<Bound<'py, PyAny>> {
    let causes = || std::iter::successors(std::error::Error::source(error), |cause| cause.source());
    let code = causes().find_map(|cause| cause.downcast_ref::<io::Error>()?.raw_os_error());
    let line = causes().find_map(|cause| cause.downcast_ref::<ReadError>()?.line());
    let cause = causes().find_map(|cause| cause.downcast_ref()).map(|cause| instance(py, cause)).transpose()?;
    let setting = error.message().settings().next().map(|setting| setting.name);
    let arguments = (error.kind().name(), in_words(error.message()), setting, line, code, cause);
    py.import("surfcurv._errors")?.call_method1("error", arguments)
}

/// For a bad value of a keyword that the library does not declare.
pub fn refusal(keyword: &str, message: &str) -> PyErr {
    Python::attach(|py| {
        let arguments = (ErrorKind::InvalidSetting.name(), message, keyword);
        let made = py.import("surfcurv._errors").and_then(|errors| errors.call_method1("error", arguments));
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}
