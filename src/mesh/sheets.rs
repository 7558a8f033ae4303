//! What a mid-surface has at its vertices. They are arrays like any other, so that a new mesh inherits them.

use super::{Attribute, Mesh};

const THICKNESS: &str = "thickness";
const DOUBTFUL: &str = "no_sheet";

impl Mesh {
    /// At each vertex of a mid-surface, the width of its label along the normal.
    pub fn thickness(&self) -> Option<Vec<f64>> {
        self.sheet_values(THICKNESS)
    }

    /// At each vertex of a mid-surface, whether its label is no single sheet there.
    pub(crate) fn doubtful_places(&self) -> Option<Vec<bool>> {
        self.sheet_values(DOUBTFUL).map(|marks| marks.into_iter().map(|mark| mark != 0.0).collect())
    }

    pub(crate) fn set_sheet_values(&mut self, thickness: Vec<f64>, is_doubtful: Vec<bool>) {
        let marks = is_doubtful.into_iter().map(u8::from).collect();
        self.vertex_attributes.extend([Attribute::scalar(THICKNESS, thickness), Attribute::bytes(DOUBTFUL, marks)]);
    }

    fn sheet_values(&self, name: &str) -> Option<Vec<f64>> {
        let array = self.image().and(self.vertex_attributes.iter().find(|array| array.name == name))?;
        Some((0..array.values.len()).map(|vertex| array.values.get(vertex)).collect())
    }
}
