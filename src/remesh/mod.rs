//! Few, well-shaped triangles within a distance of the input, both ways.
//!
//! The draft starts as the input, and changes only by local edits that keep its topology, its features and its
//! distance: collapses make it lean, flips and moves shape it, and splits mend what those cannot. The plan is that of
//! Hu, Yan, Bommes, Alliez and Benes, "Error-bounded and feature preserving surface remeshing with minimal angle
//! improvement" (2017), with exact heights in place of their samples. A separate proof then bounds the distance, and
//! any face that fails it is repaired. Should that not help, the work starts anew with the input frozen there.
//!
//! The distance is guaranteed, or reported as missed. The angles and the number of faces are as good as the edits
//! can make them. Sheets that are nearer to each other than the tolerance may come to cross.

mod certificate;
mod curves;
mod draft;
mod edits;
mod fan;
mod forecast;
mod hausdorff;
mod outcome;
mod overlay;
mod passes;
mod reference;
mod schedule;
#[cfg(test)]
mod tests;

pub use forecast::Forecast;
pub use outcome::Remeshing;
pub use reference::Reference;
pub use schedule::{Settings, remesh};
