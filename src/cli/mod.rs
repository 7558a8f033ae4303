//! The command line: arguments become checked settings, then one library call for each input, then a report.

mod batch;
mod curvature;
mod declared;
mod destination;
mod frames;
mod generate;
mod info;
mod manual;
mod memory;
mod normals;
mod options;
mod panels;
mod patches;
mod picture;
mod refine;
mod remesh;
mod report;
mod signals;
mod sketch;
mod smooth;
mod study;
mod tally;
mod values;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::api::{Error, ErrorKind};

const EXAMPLES: &str = "\
Examples:
  surfcurv normals mesh.obj
  surfcurv curvature scan.ply -o scan.csv --picture scan.png
  surfcurv refine --tol 1e-3 bunny.ply
  surfcurv remesh --tol 0.1% bunny.ply
  surfcurv curvature cells/*.mrc --table cells.csv
  surfcurv curvature cells/*.vtp -o results/ --json | jq .integrals.willmore

Exit status: 0 done; 1 an input or output failed; 2 wrong usage; 3 the best mesh was written but misses --tol.";

/// Accurate normals and curvatures of meshes and 3D images; smoothing, refinement and remeshing
#[derive(Parser)]
#[command(name = "surfcurv", version, after_help = EXAMPLES, max_term_width = 120)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Compute vertex normals
    Normals(normals::Arguments),
    /// Compute normals, and mean, Gauss and principal curvatures
    Curvature(curvature::Arguments),
    /// Refine onto a smooth surface where the error is largest
    Refine(refine::Arguments),
    /// Remove noise and staircases, without shrinking
    Smooth(smooth::Arguments),
    /// Make few, well-shaped triangles within a distance
    Remesh(remesh::Arguments),
    /// Find the planes, cylinders, cones, spheres and tori of a CAD export
    Patches(patches::Arguments),
    /// Report size, topology, defects and quality; writes no file
    Info(info::Arguments),
    /// Make a test surface, with its exact normals and curvatures
    Generate(generate::Arguments),
    /// Repeat the paper's experiments, as tables and plots
    Study(study::Arguments),
    /// Print completions for a shell
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
    /// Print the manual page, for `man -l -`
    Manual,
}

/// How a command ended. Of several, the last in this list wins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done,
    MissedTolerance,
    Failed,
}

/// The arguments parse, but do not make sense together.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Misuse(String);

/// Returns a [`Misuse`] with a formatted message.
macro_rules! misuse {
    ($($message:tt)*) => {
        return Err($crate::cli::Misuse(format!($($message)*)).into())
    };
}
use misuse;

/// Runs the command line. It is for the binary, and is no part of the library's interface.
#[doc(hidden)]
pub fn main() -> ExitCode {
    run_command(std::env::args_os().collect()).into()
}

/// Like [`main`], for the Python package's command. Returns the exit status.
#[doc(hidden)]
pub fn run_command(arguments: Vec<OsString>) -> u8 {
    let command = Arguments::parse_from(arguments).command;
    signals::watch();
    let outcome = match command {
        Command::Normals(arguments) => normals::run(&arguments),
        Command::Curvature(arguments) => curvature::run(&arguments),
        Command::Refine(arguments) => refine::run(&arguments),
        Command::Smooth(arguments) => smooth::run(&arguments),
        Command::Remesh(arguments) => remesh::run(&arguments),
        Command::Patches(arguments) => patches::run(&arguments),
        Command::Info(arguments) => info::run(&arguments),
        Command::Generate(arguments) => generate::run(&arguments),
        Command::Study(arguments) => study::run(&arguments),
        Command::Completions { shell } => manual::completions(shell),
        Command::Manual => manual::manual(),
    };
    match outcome {
        Ok(Status::Done) => 0,
        Ok(Status::Failed) => 1,
        Ok(Status::MissedTolerance) => 3,
        Err(error) if report::is_closed_pipe(&error) => 0,
        Err(error) => {
            report::complain(&error);
            let is_setting = error.downcast_ref().map(Error::kind) == Some(ErrorKind::InvalidSetting);
            if is_setting || error.is::<Misuse>() { 2 } else { 1 }
        }
    }
}
