//! `--picture` and `--colors`: their options, and the checks that are made before any work.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::misuse;
use super::options::{Input, Output};
use crate::Vec3;
use crate::api::Quantity;
use crate::api::shell::stem;
use crate::picture::{Paint, Style};

/// In a picture's name, this stands for the input's.
const STEM: &str = "{stem}";
/// Asks for the bare shaded surface.
pub const NO_FIELD: &str = "none";
const SIDES: std::ops::RangeInclusive<u32> = 100..=8000;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Picture")]
#[group(skip)]
#[command(group = clap::ArgGroup::new("painted").args(["picture", "colors"]).multiple(true))]
pub struct Pictures {
    /// Also draw the result, as a .png image or an .html viewer. {stem} stands for the input's name
    #[arg(long, value_name = "FILE", value_parser = file)]
    picture: Option<String>,

    /// What the picture shows: a field, normal or none [default: the command's main result]
    #[arg(long, value_name = "FIELD", requires = "picture", value_parser = field)]
    pub show: Option<String>,

    /// Write a field as vertex colours, and in PLY as quality too
    #[arg(long, value_name = "FIELD", value_parser = field)]
    pub colors: Option<String>,

    /// The values at the ends of the colour scale [default: all but the outliers]
    #[arg(long, value_name = "LOW,HIGH", requires = "painted", allow_hyphen_values = true, value_parser = range)]
    pub range: Option<[f64; 2]>,

    /// Where the eye is: x, -x, y, -y, z, -z or a direction X,Y,Z [default: above the broadest side]
    #[arg(long, value_name = "DIRECTION", requires = "picture", allow_hyphen_values = true, value_parser = direction)]
    view: Option<Vec3>,

    /// Which way is up in the picture
    #[arg(long, value_name = "DIRECTION", requires = "picture", allow_hyphen_values = true, value_parser = direction)]
    up: Option<Vec3>,

    /// The image's size in pixels [default: 1400x1200, for smooth and remesh 2000x1200, for refine 2000x1900]
    #[arg(long, value_name = "WIDTHxHEIGHT", requires = "picture", value_parser = size)]
    size: Option<[u32; 2]>,

    /// Draw the edges
    #[arg(long, requires = "picture")]
    wireframe: bool,
}

impl Pictures {
    /// Refuses fields that are not among the command's, and pictures that would overwrite one another or a mesh.
    pub fn check(&self, input: &Input, output: &Output, fields: &[&str]) -> Result<()> {
        self.check_for(&input.meshes, output, fields)
    }

    /// Like [`Pictures::check`], for the inputs that each get a picture.
    pub fn check_for(&self, meshes: &[PathBuf], output: &Output, fields: &[&str]) -> Result<()> {
        let normal = Quantity::Normal.name();
        for (option, chosen, others) in
            [("--show", &self.show, &[normal, NO_FIELD][..]), ("--colors", &self.colors, &[normal])]
        {
            let known = [fields, others].concat();
            if let Some(name) = chosen.as_deref().filter(|name| !known.contains(name)) {
                misuse!("{option} {name}: expected one of {}", known.join(", "));
            }
        }
        let mut taken = HashMap::new();
        for mesh in meshes {
            let Some(path) = self.path(mesh) else { return Ok(()) };
            if meshes.contains(&path) || output.output.as_ref() == Some(&path) {
                misuse!("the picture would replace the mesh {}", path.display());
            }
            if let Some(first) = taken.insert(path.clone(), mesh) {
                let [first, second, path] = [first, mesh, &path].map(|path| path.display());
                misuse!(
                    "{first} and {second} would both be drawn as {path}; {STEM} in that name stands for the input's"
                );
            }
        }
        Ok(())
    }

    /// Whether several inputs have one picture's name.
    pub fn is_shared(&self, input: &Input) -> bool {
        input.meshes.len() > 1
            && !input.has_all_frames()
            && self.picture.as_deref().is_some_and(|name| !name.contains(STEM))
    }

    /// For a command whose result is the edges.
    pub fn with_edges(&self) -> Self {
        Self { wireframe: true, ..self.clone() }
    }

    /// A gallery lies in the xy plane, and from the side its meshes would hide one another.
    pub fn for_gallery(&self) -> Self {
        Self { view: self.view.or(Some(Vec3::z())), up: self.up.or(Some(Vec3::y())), ..self.clone() }
    }

    pub fn is_page(&self) -> bool {
        self.picture.as_deref().is_some_and(|name| extension(name) == "html")
    }

    pub fn path(&self, input: &Path) -> Option<PathBuf> {
        Some(with_stem(self.picture.as_ref()?, input))
    }

    /// Meshes that are compared also show their bare shapes, unless a field was asked for.
    pub fn style(&self, paint: Paint, panels: usize) -> Style {
        Style {
            paint,
            with_shapes: panels > 1 && self.show.is_none() && matches!(paint, Paint::Field(_)),
            range: self.range,
            view: self.view,
            up: self.up,
            size: self.size,
            wireframe: self.wireframe,
        }
    }
}

pub fn with_stem(name: &str, input: &Path) -> PathBuf {
    name.split(STEM).map(OsString::from).collect::<Vec<_>>().join(stem(input)).into()
}

fn extension(name: &str) -> String {
    name.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase()).unwrap_or_default()
}

fn file(text: &str) -> Result<String, &'static str> {
    matches!(&*extension(text), "png" | "html")
        .then(|| text.to_owned())
        .ok_or("expected a name that ends in .png or .html")
}

/// Spells out symbols such as H. Which fields there are depends on the command.
fn field(text: &str) -> Result<String, std::convert::Infallible> {
    Ok(Quantity::from_name(text).map_or(text, |quantity| quantity.name()).to_owned())
}

fn numbers<const N: usize>(text: &str) -> Option<[f64; N]> {
    let number = |word: &str| word.trim().parse().ok().filter(|value: &f64| value.abs() < 1e150);
    text.split(',').map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn range(text: &str) -> Result<[f64; 2], &'static str> {
    numbers(text).filter(|[low, high]| low < high).ok_or("expected two numbers, the lower first, such as -2,2")
}

fn direction(text: &str) -> Result<Vec3, &'static str> {
    let (sign, name) = text.strip_prefix('-').map_or((1.0, text.trim_start_matches('+')), |name| (-1.0, name));
    let axis =
        ["x", "y", "z"].iter().position(|axis| axis.eq_ignore_ascii_case(name)).map(|axis| Vec3::ith(axis, sign));
    axis.or_else(|| Vec3::from(numbers::<3>(text)?).try_normalize(0.0))
        .ok_or("expected x, -x, y, -y, z, -z or X,Y,Z, not all zero")
}

fn size(text: &str) -> Result<[u32; 2], String> {
    let side = |word: &str| word.parse().ok().filter(|side| SIDES.contains(side));
    let size = text.split_once(['x', 'X']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.ok_or_else(|| {
        format!("expected a size such as 1400x1200, each side from {} to {}", SIDES.start(), SIDES.end())
    })
}
