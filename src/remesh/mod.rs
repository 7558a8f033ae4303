//! Few, well-shaped triangles within a distance of the input, both ways.
//!
//! The draft starts as the input, and changes only by local edits that keep its topology, its features and its
//! distance: collapses make it lean, flips and moves shape it, and splits mend what those cannot. The plan is that of
//! Hu, Yan, Bommes, Alliez and Benes, "Error-bounded and feature preserving surface remeshing with minimal angle
//! improvement" (2017), with exact heights in place of their samples. A separate proof then bounds the distance, and
//! any face that fails it, or has come to cross another, is repaired.
//!
//! The distance is guaranteed, or reported as missed. The angles and the number of faces are as good as the edits
//! can make them, and crossings that are left are counted.

mod certificate;
mod crossings;
mod curves;
mod draft;
mod edits;
mod fan;
mod forecast;
mod guarantee;
mod hausdorff;
mod outcome;
mod overlay;
mod passes;
mod reference;
mod schedule;
mod settings;
#[cfg(test)]
mod tests;

pub use forecast::Forecast;
pub use guarantee::remesh;
pub use outcome::Remeshing;
pub use reference::Reference;
pub use settings::Settings;

/// In order, and each once.
fn distinct<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}

/// So many triangles, each with the next three points.
fn loose_triangles(count: usize) -> Vec<[u32; 3]> {
    (0..count as u32).map(|face| [3 * face, 3 * face + 1, 3 * face + 2]).collect()
}
