//! 3D images, and the smooth surfaces that they show.

use std::collections::BTreeSet;
use std::path::Path;

use nalgebra::Matrix3;

use super::error::{Error, require};
use crate::doubt::{Doubt, Topic};
use crate::io::{self, Content, Loaded, ReadError, Stack};
use crate::mesh::{Image, Imaged, Labels, Mesh, Polygons, Scalar};
use crate::message::setting;
use crate::smooth;
use crate::surface::{self, Cleaning, Creases, Orient};
use crate::timing::stage;
use crate::volume::{Contour, Selection, Volume, Voxels};

/// A warning names this many labels.
const LISTED: usize = 8;

/// How an image is made into a surface.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ImageSettings {
    /// The labels, or the level.
    pub selection: Selection,
    /// The voxel size along each axis, in place of the image's own.
    pub spacing: Option<[f64; 3]>,
    /// The frame and the channel, where a file holds several.
    pub stack: Stack,
}

impl ImageSettings {
    /// Checks the settings, as [`Volume::surface`] does first.
    ///
    /// # Errors
    /// If one is out of range.
    pub fn check(&self) -> Result<(), Error> {
        let is_length = |length: &f64| length.is_normal() && *length > 0.0;
        require!(self.spacing.iter().flatten().all(is_length), "--spacing must be above 0 along each axis");
        match &self.selection {
            Selection::Level(level) => {
                require!(level.is_finite(), "--level must be a finite number, not {level}");
            }
            Selection::Labels(labels) => {
                require!(!labels.is_empty(), "--label needs at least one number or name");
            }
            Selection::Auto | Selection::AllLabels => {}
        }
        Ok(())
    }
}

impl Volume {
    /// An image of voxels of size 1, with `x` running fastest and the first voxel at the origin. They may be any
    /// integers or reals of 8 to 64 bits.
    ///
    /// ```
    /// let index = |k: usize| [k % 20, k / 20 % 20, k / 400].map(|index| index as f64 - 9.5);
    /// let ball: Vec<u8> = (0..8000).map(|k| u8::from(index(k).map(|x| x * x).iter().sum::<f64>() < 64.0)).collect();
    /// let mesh = surfcurv::Volume::new([20; 3], &ball)?.surface(&Default::default())?;
    /// assert!(surfcurv::curvatures(&mesh)?.iter().all(|at| (8.0 * at.mean - 1.0).abs() < 0.2));
    /// # Ok::<(), surfcurv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there are too many or too few voxels.
    pub fn new<T: Voxel>(size: [usize; 3], voxels: &[T]) -> Result<Self, Error> {
        let (needed, given) = (size.iter().fold(1, |count: usize, &length| count.saturating_mul(length)), voxels.len());
        require!(needed == given && given > 0, "an image of size {size:?} needs {needed} voxels, and has {given}");
        let (bytes, big_endian) = (bytemuck::cast_slice(voxels).to_vec(), cfg!(target_endian = "big"));
        let voxels = Voxels::packed(bytes, 0, T::KIND.0, big_endian, size);
        Ok(Self { has_spacing: [true; 3], ..Self::unplaced(voxels) })
    }

    /// Places the image in the world, by the first three rows of the matrix that takes a voxel's indices there.
    ///
    /// # Errors
    /// If the matrix is singular or not finite.
    pub fn with_affine(self, rows: [[f64; 4]; 3]) -> Result<Self, Error> {
        let (axes, origin) = (Matrix3::from_fn(|row, column| rows[row][column]), rows.map(|row| row[3]).into());
        let placed = Self { axes, origin, has_spacing: [true; 3], ..self };
        require!(placed.is_placed(), "the affine matrix must be finite, and not singular");
        Ok(placed)
    }

    /// The smooth surface that the image shows: closed, wound outward, and in the world's coordinates.
    ///
    /// That of a mask or a label image has a part for each label, and a [`Model`](crate::Model) of it reports on each.
    /// [`Mesh::image`] has any warnings. The settings' `stack` is for files alone.
    ///
    /// # Errors
    /// If a setting is invalid, or the image shows no such surface: see [`NoSurface`](crate::NoSurface).
    pub fn surface(mut self, settings: &ImageSettings) -> Result<Mesh, Error> {
        settings.check()?;
        if let Some(spacing) = settings.spacing {
            self.set_spacing(spacing);
            // The user's numbers may be in any unit.
            self.unit = None;
        }
        let mut contour = stage("contouring", || self.contour(&settings.selection))?;
        let warnings = [self.missing_spacing(), self.empty_segments(&contour, settings), cut_objects(&contour)];
        let (size, spacing) = (self.size(), self.spacing());
        let unit = self.unit.filter(|_| self.has_spacing.contains(&true));
        drop(self.voxels);

        let own_faces = &contour.triangles[..contour.triangles.len() - contour.cut_faces];
        let cleaned = surface::clean(&contour.positions, own_faces, AS_CONTOURED)?;
        let is_inside_out = contour.level.is_some() && contour.cut_faces > 0 && cleaned.defects.boundary_edges == 0;
        let (smoothing, left) = smooth::of_contour(&mut contour, &cleaned)?;
        let Contour { positions, triangles, cut_faces, labels, names, level, doubt, .. } = contour;
        let warnings = warnings.into_iter().flatten().collect();
        let doubts = doubt.into_iter().chain(is_inside_out.then(dark_objects)).collect();
        let image = Image { size, spacing, unit, level, labels: names.len(), smoothing, cut_faces, warnings };
        let mut mesh = Mesh::unchecked(bytemuck::cast_vec(positions), Polygons::from_triangles(triangles));
        mesh.vertex_attributes.extend(labels.map(Labels::field));
        mesh.imaged = Some(Box::new(Imaged { image, names, smoothing: left, doubts }));
        self.space.iter().for_each(|space| io::mark_space(&mut mesh, space.as_bytes()));
        Ok(mesh)
    }

    fn missing_spacing(&self) -> Option<String> {
        let axes = match self.has_spacing {
            [true, true, true] => return None,
            [true, true, false] => "the distance between slices",
            [false, false, false] => "the voxel size",
            _ => "the voxel size along each axis",
        };
        Some(format!("the file does not give {axes}, so 1 was assumed; set it with --spacing"))
    }

    fn empty_segments(&self, contour: &Contour, settings: &ImageSettings) -> Option<String> {
        let empty = self.segments.iter().filter(|segment| !contour.names.contains_key(&segment.label));
        let names = listed(empty.map(|segment| io::printable(&segment.name)).collect())?;
        matches!(settings.selection, Selection::Auto | Selection::AllLabels)
            .then(|| format!("these segments are empty: {names}"))
    }
}

fn cut_objects(contour: &Contour) -> Option<String> {
    let faces =
        Some(&contour.triangles[contour.triangles.len() - contour.cut_faces..]).filter(|cut| !cut.is_empty())?;
    let labels = contour.labels.iter().flat_map(|labels| faces.iter().map(|face| labels[face[0] as usize]));
    let labels: Vec<_> = labels.collect::<BTreeSet<_>>().iter().map(i64::to_string).collect();
    let noun = if labels.len() == 1 { "label" } else { "labels" };
    let objects = listed(labels).map_or_else(|| "the surface".to_owned(), |labels| format!("{noun} {labels}"));
    Some(format!("the image's edge cuts {objects}; areas and curvatures leave the cut out, and volumes end there"))
}

fn dark_objects() -> Doubt {
    let taken = "all of the image's edge is bright, so dark objects count as cavities, with negative H and volume";
    Doubt::new(Topic::Orientation, taken, "they are the objects", setting("orient").to("flip"))
}

fn listed(mut names: Vec<String>) -> Option<String> {
    let more = names.split_off(names.len().min(LISTED)).len();
    (!names.is_empty()).then(|| names.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() })
}

/// Contouring knows which side is out, even in a cavity. Labels that touch must not be stitched, and a sharp edge is
/// a step between voxels.
const AS_CONTOURED: Cleaning =
    Cleaning { creases: Creases::None, orient: Orient::Keep, weld: 0.0, keeps_borders: true };

/// What the user's settings mean for the surface of an image.
pub(super) fn cleaning(mesh: &mut Mesh, asked: Cleaning) -> Cleaning {
    if asked.orient == Orient::Flip {
        mesh.reverse_faces(&(0..mesh.face_count()).collect::<Vec<_>>());
    }
    if let Some(imaged) = mesh.imaged.as_mut().filter(|_| asked.orient != Orient::Auto) {
        imaged.doubts.retain(|doubt| doubt.about != Topic::Orientation);
    }
    Cleaning { creases: if asked.creases == Creases::Auto { Creases::None } else { asked.creases }, ..AS_CONTOURED }
}

/// Reads a mesh, or the surface of an image.
pub(super) fn load(path: &Path, settings: &ImageSettings) -> Result<Loaded, ReadError> {
    match stage("reading", || io::load(path, settings.stack))? {
        Content::Mesh(mut loaded) => {
            let ignored = "--label, --level, --spacing, --frame and --channel are for images, and this is a mesh";
            let hint =
                if matches!(settings.selection, Selection::Labels(_)) { "; --labels gives it regions" } else { "" };
            loaded.warnings.extend((*settings != ImageSettings::default()).then(|| format!("{ignored}{hint}")));
            Ok(loaded)
        }
        Content::Image { volume, format, warnings } => {
            let mesh = volume.surface(settings).map_err(|cause| ReadError::new(path, cause))?;
            Ok(Loaded { mesh, format, warnings })
        }
    }
}

/// A type of number that an image can hold.
pub trait Voxel: bytemuck::Pod {
    #[doc(hidden)]
    const KIND: Kind;
}

/// Nothing outside this crate can make one, so there are no other voxels.
pub struct Kind(Scalar);

macro_rules! voxels {
    ($($number:ty),*) => {$(
        impl Voxel for $number {
            const KIND: Kind = Kind(<$number as crate::mesh::Number>::SCALAR);
        }
    )*};
}
voxels!(i8, u8, i16, u16, i32, u32, i64, u64, f32, f64);
