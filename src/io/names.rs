//! Names that are safe in a header and differ from one another.

use std::collections::HashMap;

#[derive(Default)]
pub struct Names {
    /// For each name that is taken, the last number that was put after it.
    copies: HashMap<String, usize>,
}

impl Names {
    /// `name`, with `_` for each letter that is not `allowed`, and with a number if it is taken.
    pub fn claim(&mut self, name: &str, allowed: impl Fn(char) -> bool) -> String {
        let base = if name.is_empty() { "unnamed".to_owned() } else { name.replace(|letter| !allowed(letter), "_") };
        let mut name = base.clone();
        while self.copies.contains_key(&name) {
            name = format!("{base}_{}", self.copies.entry(base.clone()).and_modify(|copies| *copies += 1).or_default());
        }
        self.copies.insert(name.clone(), 1);
        name
    }
}
