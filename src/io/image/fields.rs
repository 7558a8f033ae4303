//! The named fields of a text header, whatever their case and spacing.

use std::collections::HashMap;
use std::str::FromStr;

use crate::io::error::{Fault, Parsed, quoted};

/// Each field's text and line.
#[derive(Default)]
pub struct Fields(HashMap<String, (String, usize)>);

impl Fields {
    pub fn insert(&mut self, name: &str, text: &str, line: usize) {
        self.0.insert(key(name), (text.trim().to_owned(), line));
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.get(&key(name)).map(|(text, _)| text.as_str())
    }

    /// A field that need not be there, but must then be `what` it should.
    pub fn get<T>(&self, name: &str, what: &str, parse: impl Fn(&str) -> Option<T>) -> Parsed<Option<T>> {
        let Some((text, line)) = self.0.get(&key(name)) else { return Ok(None) };
        let unexpected = || Fault::new(format_args!("expected {what} for `{name}`, found {}", quoted(text)));
        parse(text).map(Some).ok_or_else(|| unexpected().on_line(*line))
    }

    pub fn per_axis<T>(
        &self,
        name: &str,
        axes: usize,
        parse: impl Fn(&str) -> Option<Vec<T>>,
    ) -> Parsed<Option<Vec<T>>> {
        self.get(name, "an entry for each axis", |text| parse(text).filter(|entries| entries.len() == axes))
    }
}

fn key(name: &str) -> String {
    name.to_ascii_lowercase().replace([' ', '\t'], "")
}

pub fn words<T: FromStr>(text: &str) -> Option<Vec<T>> {
    text.split_whitespace().map(|word| word.parse().ok()).collect()
}
