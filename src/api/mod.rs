//! The library's interface: settings in, typed results and a report out.
//!
//! Each command has one file, with its settings, its result and a method of [`Model`]. Settings check themselves, so
//! the command line and Python refuse the same things in the same words. All that is `pub` here is the crate's
//! interface.

mod annotated;
mod curvature;
mod defaults;
mod error;
mod faces;
mod fields;
mod files;
mod generate;
mod given;
mod histogram;
mod image;
mod info;
mod length;
mod margin;
mod methods;
mod model;
mod normals;
mod operators;
mod partitions;
mod quantity;
mod refine;
mod regions;
mod remesh;
mod report;
mod rows;
mod smooth;
mod statistics;
mod subdivision;
mod survey;
mod table;
#[cfg(test)]
mod tests;
mod transfer;
mod view;
pub(crate) mod words;

pub use annotated::{Annotated, Encoding};
pub use curvature::{CurvatureDetails, CurvatureSettings};
pub use defaults::{Curvature, curvatures, normals, refine};
pub use error::{Error, ErrorKind};
pub use faces::Site;
pub use fields::{Estimate, Fields};
pub use generate::{GenerateSettings, Generated, generate};
pub use histogram::{Density, Histogram};
pub use image::{ImageSettings, Voxel};
pub use info::{Info, Spread};
pub use length::Length;
pub use methods::{CurvatureMethod, NormalsMethod, Tuning};
pub use model::{Cleaning, Model};
pub use normals::{NormalsDetails, NormalsSettings};
pub use operators::Operators;
pub use quantity::Quantity;
pub use refine::{RefineDetails, RefineSettings, Refined, Target};
pub use regions::Region;
pub use remesh::{RemeshDetails, RemeshSettings, Remeshed};
pub use report::Report;
pub use smooth::{SmoothDetails, SmoothSettings, Smoothed};
pub use statistics::{Integrals, Statistics, Summary};
pub use survey::Survey;
pub use table::Table;

pub use crate::choice::Choice;
pub use crate::doubt::{Doubt, Topic};
pub use crate::io::{Format, ReadError, Stack, WriteError};
pub use crate::mesh::{Image, InvalidMesh, Labels, Mesh};
pub use crate::message::{Message, Setting};
pub use crate::monitor::{Monitor, Progress};
pub use crate::refine::{Curve, Measure, Pattern, Step, Stop};
pub use crate::shapes::{Meshing, Shape};
pub use crate::surface::{Creases, Defects, Orient};
pub use crate::volume::{NoSurface, Selection, Volume};

/// What the command line needs besides, to name its files, draw its pictures and time its stages.
pub(crate) mod shell {
    pub(crate) use super::view::{ANGLE, DISPLACEMENT, INDICATOR, View, angle};
    pub(crate) use crate::io::{
        check_folder, discard_unfinished, input_label, is_gz, is_standard_stream, output_label, printable, sniff, stem,
        write_atomically,
    };
    pub(crate) use crate::timing::{Timings, record, stage};
}
