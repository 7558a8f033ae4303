//! Names that are safe in a header and differ from one another.

use std::collections::HashMap;

use super::error::quoted;

#[derive(Default)]
pub struct Names {
    /// For each name that is taken, the last number that was put after it.
    copies: HashMap<String, usize>,
    changes: Vec<String>,
}

impl Names {
    /// `wanted`, with `_` for each letter that is not `allowed`, and with a number if it is taken.
    pub fn claim(&mut self, wanted: &str, allowed: impl Fn(char) -> bool) -> String {
        let base =
            if wanted.is_empty() { "unnamed".to_owned() } else { wanted.replace(|letter| !allowed(letter), "_") };
        let mut name = base.clone();
        while self.copies.contains_key(&name) {
            name = format!("{base}_{}", self.copies.entry(base.clone()).and_modify(|copies| *copies += 1).or_default());
        }
        self.copies.insert(name.clone(), 1);
        if name != wanted && !wanted.is_empty() {
            self.changes.push(format!("{} to {}", quoted(wanted), quoted(&name)));
        }
        name
    }

    /// In words: each name that could not stay as it was.
    pub fn into_changes(self) -> Vec<String> {
        self.changes
    }
}
