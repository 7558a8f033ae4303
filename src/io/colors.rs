//! Colours on the lines of a text file, where any row may have three channels, four or none.

use crate::mesh::{Attribute, Role, Scalar, Values};

/// The rows that have a colour. NaN stands for a missing channel.
#[derive(Default)]
pub struct Colors(Vec<(usize, [f64; 4])>);

impl Colors {
    /// Returns whether the numbers are a colour.
    pub fn add(&mut self, row: usize, numbers: &[f64]) -> bool {
        match *numbers {
            [red, green, blue] => self.0.push((row, [red, green, blue, f64::NAN])),
            [red, green, blue, alpha] => self.0.push((row, [red, green, blue, alpha])),
            _ => return false,
        }
        true
    }

    /// Joins the parts of one table. Channels run up to 1 or up to 255, and rows without a colour are white.
    pub fn attribute(parts: &[&Self], rows: usize) -> Option<Attribute> {
        let given = || parts.iter().flat_map(|part| &part.0);
        given().next()?;
        let width = if given().any(|(_, color)| !color[3].is_nan()) { 4 } else { 3 };
        let are_bytes = given().flat_map(|(_, color)| color).any(|&channel| channel >= 2.0);
        let (scalar, white) = if are_bytes { (Scalar::U8, 255.0) } else { (Scalar::F32, 1.0) };
        let mut values = vec![white; width * rows];
        for (row, color) in given() {
            let color = color.map(|channel| if channel.is_nan() { white } else { channel });
            values[width * row..][..width].copy_from_slice(&color[..width]);
        }
        Some(Attribute::in_role(Role::Color, width, Values::declared(scalar, values)))
    }
}
