//! From the numbers that a file gives its nodes or elements to their rows.

use std::collections::HashMap;

#[derive(Default)]
pub struct Numbering {
    /// How many rows at the start are numbered from 1 on. In most files all are.
    regular: u32,
    others: HashMap<i64, u32>,
    len: u32,
}

impl Numbering {
    /// Adds the next row. Returns whether its number is new.
    pub fn push(&mut self, number: i64) -> bool {
        let is_new = self.row(number).is_none();
        if self.is_regular() && number == i64::from(self.len) + 1 {
            self.regular += 1;
        } else if is_new {
            self.others.insert(number, self.len);
        }
        self.len += 1;
        is_new
    }

    pub fn row(&self, number: i64) -> Option<u32> {
        if (1..=i64::from(self.regular)).contains(&number) {
            Some(number as u32 - 1)
        } else {
            self.others.get(&number).copied()
        }
    }

    pub fn is_regular(&self) -> bool {
        self.regular == self.len
    }

    pub fn len(&self) -> usize {
        self.len as usize
    }
}
