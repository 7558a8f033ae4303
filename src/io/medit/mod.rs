//! Medit's `.mesh`, which MMG, FreeFEM, TetGen and CGAL also use, and its binary form `.meshb`.
//!
//! A file is a list of sections, each a keyword, a count and that many rows. Vertices count from 1, and each vertex
//! and element ends with the number of its region.

mod read;
mod write;

pub use read::{is_binary, read};
pub use write::write;

/// A section's name in a text file, and its number in a binary one.
#[derive(Clone, Copy, PartialEq)]
struct Keyword(&'static str, i32);

pub const VERSION: &str = "MeshVersionFormatted";
const DIMENSION: Keyword = Keyword("Dimension", 3);
const VERTICES: Keyword = Keyword("Vertices", 4);
const TRIANGLES: Keyword = Keyword("Triangles", 6);
const QUADRILATERALS: Keyword = Keyword("Quadrilaterals", 7);
const NORMALS: Keyword = Keyword("Normals", 60);
/// Pairs of a vertex and one of the normals.
const NORMAL_AT_VERTICES: Keyword = Keyword("NormalAtVertices", 20);
const END: Keyword = Keyword("End", 54);
