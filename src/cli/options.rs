//! The options of every command that reads a mesh.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::declared::Flags;
use super::values;
use crate::api::{Cleaning, Format, ImageSettings, Stack};

#[derive(clap::Args)]
pub struct Input {
    /// Mesh files or 3D images, gzipped or not, or - for standard input
    ///
    /// OBJ, PLY, STL, OFF, VTK, VTP, VTU, glTF, GLB, 3MF, Medit, Gmsh, GIFTI and FreeSurfer surfaces are read, and
    /// NIfTI, MRC, NRRD, TIFF, MGZ, MetaImage, NumPy and VTK images, or folders of DICOM, TIFF or PNG slices.
    #[arg(value_name = "MESH", required = true)]
    pub meshes: Vec<PathBuf>,

    #[command(flatten)]
    pub image: Flags<ImageSettings>,

    #[command(flatten)]
    pub cleaning: Flags<Cleaning>,

    /// Print one line of JSON for each input, failed ones too
    #[arg(long, help_heading = "Running")]
    pub json: bool,

    /// Print only warnings and errors on standard error
    #[arg(short, long, help_heading = "Running")]
    pub quiet: bool,

    /// Threads to use; the output does not depend on it [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "Running")]
    threads: Option<u16>,

    /// Print the time of each stage
    #[arg(long, help_heading = "Running")]
    pub timings: bool,
}

impl Input {
    pub fn has_all_frames(&self) -> bool {
        self.image.stack.frame == Some(Stack::ALL_FRAMES)
    }

    /// Must come before any work, which would start the default number.
    pub fn start_threads(&self) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from));
        pool.build_global().context("cannot start the threads")
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// A file, whose extension picks the format; a folder, ending in /; or - for standard output
    ///
    /// By default the result goes into the current folder, named after the input and the command: in the input's
    /// format if that can hold it, and otherwise as PLY.
    #[arg(short, long = "output", value_name = "PATH")]
    pub output: Option<PathBuf>,

    /// Write this format, whatever the extension
    ///
    /// One of obj, ply, stl, off, vtk, vtp, glb, 3mf, mesh, meshb, msh (Gmsh 4.1), msh22, gii, surf.gii, shape.gii,
    /// func.gii, curv, csv and npz.
    #[arg(long, value_name = "F", value_parser = values::format)]
    pub format: Option<Format>,

    /// Write text where the format has a binary form too
    #[arg(long)]
    pub ascii: bool,
}
