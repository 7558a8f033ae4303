//! The library's interface: settings in, a typed result and a report out.
//!
//! It holds no algorithms. A command in `commands/` declares its options, calls the modules below, and words what they
//! found. All that is `pub` here is the crate's interface.

mod annotated;
mod commands;
mod files;
mod film;
mod given;
mod image;
mod largest;
mod length;
mod mesh_normals;
mod methods;
mod model;
pub(crate) mod options;
mod outcome;
mod released;
mod report;
mod snapshot;
mod survey;
#[cfg(test)]
mod tests;
mod view;
mod walls;

pub use annotated::{Annotated, Encoding};
pub use commands::*;
pub use film::Film;
pub use image::ImageSettings;
pub use length::Length;
pub use methods::{CurvatureMethod, NormalsMethod, Tuning};
pub use model::{Cleaning, Model, NormalsSource};
pub use options::{Declaration, Declared, Form, Settings};
pub use outcome::Outcome;
pub use released::{Curvature, Estimate, Refined, Remeshed, Smoothed, curvatures, normals, refine};
pub use report::Report;
/// The crate of the matrices in [`Operators`].
pub use sprs;
pub use survey::Survey;

pub use crate::choice::Choice;
pub use crate::doubt::{Doubt, Topic};
pub use crate::error::{Error, ErrorKind};
pub use crate::io::{Format, Loaded, ReadError, Stack, WriteError};
pub use crate::measure::{
    Cell, Column, Density, Feature, Fields, Histogram, Info, Integrals, JunctionTable, Morphology, Neighbour, Patch,
    PatchTable, Quantity, Region, Site, Spread, Statistics, Summary, Table,
};
pub use crate::mesh::{Image, InvalidMesh, Junction, Labels, Mesh};
pub use crate::message::{Message, Setting};
pub use crate::monitor::{Monitor, Progress};
pub use crate::primitive::PatchKind;
pub use crate::refine::{Curve, Measure, Pattern, Step, Stop};
pub use crate::shapes::{Meshing, Shape};
pub use crate::surface::{Creases, Defects, Orient, Recognition};
pub use crate::volume::{NoSurface, Selection, Volume, Voxel};
pub use crate::warning::{Warning, WarningFamily, WarningKind};

/// What the command line needs besides, to name its files, word its summaries, draw its pictures and time its stages.
pub(crate) mod shell {
    pub(crate) use super::view::{ANGLE, DISPLACEMENT, INDICATOR, PATCH, View, angle};
    pub(crate) use super::walls::{no_contacts, without_labels};
    pub(crate) use crate::io::{
        check_folder, discard_unfinished, folder_of, input_label, is_gz, is_standard_stream, output_label, printable,
        sniff, stem, write_atomically,
    };
    pub(crate) use crate::timing::{Timings, record, stage};
    pub(crate) use crate::warning::warning;
    pub(crate) use crate::words::{counted, figure};
}
