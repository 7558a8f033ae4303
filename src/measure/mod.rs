//! From values at the nodes to rows: fields at the input's vertices or faces, statistics of regions, and tables.

mod batches;
mod exact;
mod faces;
mod fields;
mod histogram;
mod junctions;
mod lengths;
mod margin;
mod morphology;
mod patches;
mod quality;
mod quantity;
mod regions;
mod rows;
mod statistics;
mod table;
mod volumes;

pub use batches::curvatures_in_batches;
pub use exact::{exact_curvatures, no_effort};
pub use faces::Site;
pub use fields::{Column, Fields};
pub use histogram::{Density, Histogram};
pub use junctions::JunctionTable;
pub(crate) use lengths::Lengths;
pub use lengths::Neighbour;
pub use morphology::Morphology;
pub use patches::{Feature, Partition, Patch, PatchTable};
pub use quality::{Info, Spread};
pub use quantity::Quantity;
pub use regions::{Labelling, Measured, Region};
pub use statistics::{Integrals, Statistics, Summary};
pub use table::{Cell, Table};
pub use volumes::volume;
