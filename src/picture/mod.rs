//! Pictures of fields on meshes: a PNG drawn on the CPU, a self-contained viewer page, vertex colours, and line plots.
//!
//! All of them take plain arrays, and the first three share one choice of colours and range, so that a field looks
//! the same wherever it is shown.

mod camera;
mod gallery;
mod histogram;
mod image;
mod page;
pub(crate) mod plot;
mod scale;
mod scene;
#[cfg(test)]
mod tests;
mod ticks;

use crate::Vec3;
pub(crate) use gallery::gallery;
pub(crate) use image::png;
pub(crate) use page::html;
pub(crate) use scale::{Kind, Scale, normal_color, patch_value};
pub(crate) use scene::{Field, Panel, Scene, Site};

/// What the surface is coloured by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Paint {
    /// One colour, so that only the shading shows.
    Plain,
    /// The normal's x, y and z as red, green and blue.
    Normals,
    /// The field with this index in each panel.
    Field(usize),
}

/// How a scene is drawn. The page starts from these choices and lets its reader change them.
#[derive(Clone, Debug)]
pub(crate) struct Style {
    pub(crate) paint: Paint,
    /// Whether the PNG has a row of bare, flat-shaded meshes above the painted ones.
    pub(crate) with_shapes: bool,
    /// The values at the ends of the colour bar. By default they leave out the outliers.
    pub(crate) range: Option<[f64; 2]>,
    /// The direction from the mesh to the eye. By default, an oblique view of its broadest side.
    pub(crate) view: Option<Vec3>,
    pub(crate) up: Option<Vec3>,
    /// The PNG's width and height in pixels. By default it depends on the number of panels.
    pub(crate) size: Option<[u32; 2]>,
    pub(crate) wireframe: bool,
}
