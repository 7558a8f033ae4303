//! 3D images, and the smooth surfaces that they show.

use std::collections::BTreeSet;

use nalgebra::Matrix3;

use super::options::{Declaration, Frame, Settings, custom, option, settings};
use super::walls;
use crate::Vec3;
use crate::doubt::{Doubt, Topic};
use crate::error::{Error, require};
use crate::estimate::Smoothing;
use crate::io::{self, Stack};
use crate::mesh::{Image, Labels, Mesh, Polygons, Provenance};
use crate::message::setting;
use crate::percentiles::median;
use crate::smooth;
use crate::surface::{self, Cleaning, Creases, Orient, Recognition};
use crate::timing::stage;
use crate::volume::{Contour, Inside, Selection, Sheets, Touching, Volume, Voxel, Voxels};
use crate::warning::{Warning, in_words, warning};

/// A warning names this many labels.
const LISTED: usize = 8;

/// Thick slices of a scanner or a microscope stay below this. A wrong unit or count is most often far above it.
const PLAUSIBLE_ASPECT: f64 = 40.0;

/// Beyond this, single precision loses the width of a face.
const GREATEST_ASPECT: f64 = 1e6;

/// A smaller share of a label that is no single sheet is marked, but not warned of.
const DOUBTFUL_SHARE: f64 = 0.005;

const HEADING: &str = "Images";

settings! {
    /// How an image is made into a surface.
    #[derive(PartialEq)]
    pub struct ImageSettings {
        /// The labels, or the level.
        pub selection: Selection = Selection::Auto => selection_options(),
        /// The voxel size along each axis, in place of the image's own.
        pub spacing: Option<[f64; 3]> = None => option("spacing").shown_as("X[,Y,Z]").above_zero().under(HEADING),
        /// The frame and the channel, where a file holds several.
        pub stack: Stack = Stack::default() => stack_options(),
        /// One surface through the middle of each thin label, such as a membrane, with its thickness.
        pub mid_surface: bool = false => option("mid_surface").under(HEADING),
        /// Each wall between two labels once, with the fields label and neighbour, and not a closed surface for each.
        ///
        /// The label is the greater, and the medium is 0. H is positive where the label bulges into its neighbour.
        pub interfaces: bool = false => option("interfaces").excluding("mid_surface").under(HEADING),
        /// Give labels that touch a vertex for every N voxels. By default 1, or more if the mesh would be huge.
        pub stride: Option<usize> = None => option("stride").shown_as("N").between(1, 16).under(HEADING),
        /// Smooth an image's surface and its curvatures over this length, so that several compare. By default each
        /// chooses its own.
        pub smoothing_length: Option<f64> = None => option("smoothing_length").shown_as("LENGTH").above_zero().under(HEADING),
        /// Keep only the N connected pieces with the most area: of each label, or of a mesh.
        pub largest: Option<usize> = None => option("largest").shown_as("N").above_zero().under("Cleaning"),
        /// Take a mask's voxels as they are, even if it was enlarged from coarser ones.
        pub keep_voxels: bool = false => option("keep_voxels").under(HEADING),
        /// Whether cleaning is going to turn the surface inside out, as for dark objects on a bright ground.
        pub(crate) is_flipped: bool = false,
        /// Whether the other frames are read too.
        pub(crate) is_in_film: bool = false,
    }
}

fn selection_options() -> [Declaration<Selection>; 2] {
    let label = custom(
        "label",
        "Only these labels of an image, by number or name; all takes any image of integers for labels.\n\n\
         By default a mask or label image gives a closed surface for each label but 0.",
        |selection| if let Selection::Labels(labels) = selection { Some(labels.clone()) } else { None },
        |selection, labels| {
            *selection = if labels == ["all"] { Selection::AllLabels } else { Selection::Labels(labels) };
            Ok(())
        },
    );
    let level = custom(
        "level",
        "The surface where a grey image has this value; higher is inside. By default it comes from the histogram.",
        |selection| if let Selection::Level(level) = selection { Some(*level) } else { None },
        |selection, level| {
            let has_labels = matches!(selection, Selection::AllLabels | Selection::Labels(_));
            require!(!has_labels, "{} and {} exclude each other", setting("label"), setting("level"));
            *selection = Selection::Level(level);
            Ok(())
        },
    );
    [label.shown_as("A,B|all"), level.shown_as("X").excluding("label")].map(|option| option.under(HEADING))
}

fn stack_options() -> [Declaration<Stack>; 2] {
    let frame = custom(
        "frame",
        "The time point of a series, counted from 1, or all of them, smoothed alike.",
        |stack: &Stack| stack.frame.map(Frame),
        |stack, Frame(frame)| {
            stack.frame = Some(frame);
            Ok(())
        },
    );
    let channel: Declaration<Stack> = option("channel").of_field(
        &["The channel of an image that has several, counted from 1."],
        |of| &of.channel,
        |of| &mut of.channel,
    );
    [frame.shown_as("N|all"), channel.shown_as("N")].map(|option| option.above_zero().under(HEADING))
}

impl Settings for ImageSettings {
    fn check_together(&self) -> Result<(), Error> {
        require!(
            self.selection != Selection::Labels(Vec::new()),
            "{} needs at least one number or name",
            setting("label")
        );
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
    /// [`Mesh::image_warnings`] has any warnings. The settings' `stack` is for files alone.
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
        let aspect = self.aspect();
        require!(
            aspect < GREATEST_ASPECT,
            "the voxels are {aspect:.0e} times as long as they are wide; check {}",
            setting("spacing")
        );
        let mut meant = stage("contouring", || self.interpret(&settings.selection))?;
        meant.is_sheet = settings.mid_surface;
        if meant.may_touch() {
            meant.touching = Touching::Walls { stride: settings.stride };
        }
        if settings.interfaces && meant.inside.level().is_some() {
            return Err(walls::without_labels("interfaces", true));
        }
        // The caps must close the dark objects, and not the ground around them.
        let dark = meant.inside.level_below().filter(|&level| settings.is_flipped && self.has_edge_above(level));
        meant.inside = dark.map_or(meant.inside, Inside::Below);
        let (size, spacing, place) = (self.size(), self.spacing(), (self.axes, self.origin));
        let odd_voxels =
            self.missing_spacing().or_else(|| self.stretched_voxels().filter(|_| settings.spacing.is_none()));
        if meant.is_mask && !settings.keep_voxels {
            meant.doubts.extend(stage("contouring", || self.undo_enlargement()).map(enlarged));
        }
        let mut contour = stage("contouring", || self.contour_as(meant, &settings.selection))?;
        let warnings = [odd_voxels, self.empty_segments(&contour, settings)];
        let mut warnings: Vec<Warning> = warnings.into_iter().flatten().collect();
        let unit = self.unit.filter(|_| self.has_spacing.contains(&true));
        drop(self.voxels);

        let has_contacts = !contour.networks.is_empty();
        warnings.extend(walls::warnings(&mut contour, settings));
        let (mut smoothing, is_inside_out) = smooth_lone(&mut contour, settings)?;
        let junctions = walls::smooth_networks(&mut contour, &mut smoothing, settings)?;
        warnings.extend(cut_objects(&contour));
        warnings.extend(contour.sheets.iter().flat_map(about_sheets).flatten());
        let caps = contour.caps();
        let at_vertices = settings.interfaces.then(|| contour.neighbours_at_vertices());
        let Contour {
            positions,
            triangles,
            cut_faces,
            labels,
            names,
            level,
            doubts,
            sheets,
            lengths,
            is_on_cut,
            neighbours,
            ..
        } = contour;
        let image = Image {
            size,
            spacing,
            unit,
            level,
            labels: names.len(),
            smoothing,
            cut_faces,
            frame: self.frame,
            frames_of_film: settings.is_in_film.then_some(self.frames),
            smoothing_length: usual_length(&lengths, spacing),
            has_contacts,
            has_interfaces: settings.interfaces,
            warnings: in_words(&warnings),
        };
        warnings.extend(doubts.into_iter().chain(is_inside_out.then(dark_objects)).map(Warning::from));
        let mut mesh = Mesh::unchecked(bytemuck::cast_vec(positions), Polygons::from_triangles(triangles));
        if dark.is_some() {
            turn_inside_out(&mut mesh);
        }
        mesh.vertex_attributes.extend(labels.map(Labels::field));
        at_vertices.into_iter().for_each(|neighbours| mesh.set_neighbours(neighbours));
        if let Some(Sheets { thickness, is_doubtful, .. }) = sheets {
            mesh.set_sheet_values(thickness, is_doubtful);
        }
        *mesh.provenance = Provenance {
            image: Some(image),
            label_names: names,
            caps,
            smoothing_lengths: lengths,
            is_on_cut,
            neighbours: if settings.interfaces { Vec::new() } else { neighbours },
            junctions,
            warnings,
            structure: None,
        };
        if let Some(space) = self.space {
            io::mark_image(&mut mesh, space, size, place.0, place.1);
        }
        Ok(mesh)
    }

    fn aspect(&self) -> f64 {
        let spacing = Vec3::from(self.spacing());
        spacing.max() / spacing.min()
    }

    fn stretched_voxels(&self) -> Option<Warning> {
        let aspect = self.aspect();
        (aspect > PLAUSIBLE_ASPECT).then(|| {
            warning!(
                AmbiguousFile,
                "the file's voxels are {aspect:.0} times as long as they are wide; if that is wrong, use {}",
                setting("spacing")
            )
        })
    }

    fn missing_spacing(&self) -> Option<Warning> {
        let axes = match self.has_spacing {
            [true, true, true] => return None,
            [true, true, false] => "the distance between slices",
            [false, false, false] => "the voxel size",
            _ => "the voxel size along each axis",
        };
        Some(warning!(
            MissingSpacing,
            "the file does not give {axes}, so 1 was assumed; set it with {}",
            setting("spacing")
        ))
    }

    fn empty_segments(&self, contour: &Contour, settings: &ImageSettings) -> Option<Warning> {
        let is_solid = |label| contour.sheets.as_ref().is_some_and(|sheets| sheets.solid.contains(label));
        let is_missed = |label| contour.networks.iter().any(|network| network.missed.contains(label));
        let empty = self
            .segments
            .iter()
            .filter(|own| !contour.names.contains_key(&own.label) && !is_solid(&own.label) && !is_missed(&own.label));
        let names = listed(empty.map(|segment| io::printable(&segment.name)).collect())?;
        matches!(settings.selection, Selection::Auto | Selection::AllLabels)
            .then(|| warning!(EmptySegments, "these segments are empty: {names}"))
    }
}

/// Smooths all but the labels that touch, and keeps what was asked for. Returns the smoothing in mesh sizes, and whether
/// the surface of a level has nothing but cavities.
fn smooth_lone(contour: &mut Contour, settings: &ImageSettings) -> Result<(f64, bool), Error> {
    let (own_faces, _) = contour.own_faces_and_caps();
    if own_faces.is_empty() {
        return Ok((0.0, false));
    }
    let cleaned = surface::clean(&contour.positions, own_faces, AS_CONTOURED)?;
    let is_inside_out = contour.level.is_some() && contour.cut_faces > 0 && cleaned.defects.boundary_edges == 0;
    let mut sheets = contour.sheets.take();
    let smoothing = match &mut sheets {
        Some(sheets) => smooth::of_sheets(contour, sheets, cleaned, settings.smoothing_length)?,
        None => smooth::of_contour(contour, cleaned, settings.smoothing_length)?,
    };
    contour.sheets = sheets;
    contour.mark_cuts();
    settings.largest.into_iter().for_each(|count| contour.keep_largest(count));
    if settings.interfaces {
        contour.drop_caps();
    }
    Ok((smoothing, is_inside_out))
}

/// The estimators take no less than exact vertices need, which is nowhere more than it is on the largest faces.
fn usual_length(lengths: &[f64], spacing: [f64; 3]) -> f64 {
    const SAMPLE: usize = 10_000;
    let sample = lengths.iter().copied().step_by(lengths.len().div_ceil(SAMPLE).max(1));
    median(sample.collect()).max(Smoothing::BASE * Vec3::from(spacing).max())
}

fn cut_objects(contour: &Contour) -> Option<Warning> {
    let is_cut = |&vertex: &usize| contour.is_on_cut[vertex] && contour.sheets.is_none();
    let vertices = Some(Vec::from_iter((0..contour.is_on_cut.len()).filter(is_cut))).filter(|cut| !cut.is_empty())?;
    let labels = contour.labels.iter().flat_map(|labels| vertices.iter().map(|&vertex| labels[vertex]));
    let labels: Vec<_> = labels.collect::<BTreeSet<_>>().iter().map(i64::to_string).collect();
    let noun = if labels.len() == 1 { "label" } else { "labels" };
    let objects = listed(labels).map_or_else(|| "the surface".to_owned(), |labels| format!("{noun} {labels}"));
    Some(warning!(
        CutByImage,
        "the image's edge cuts {objects}; areas and curvatures leave the cut out, and volumes end there"
    ))
}

fn about_sheets(sheets: &Sheets) -> [Option<Warning>; 2] {
    let solid = listed(sheets.solid.iter().map(i64::to_string).collect()).map(|labels| {
        warning!(
            NoSheet,
            "these labels are solid or too small, and were left out: {labels}; measure them without {}",
            setting("mid_surface")
        )
    });
    let shares = sheets.doubtful_shares.iter().filter(|(_, share)| *share >= DOUBTFUL_SHARE);
    let doubtful = listed(shares.map(|(label, share)| format!("{:.1} % of label {label}", 100.0 * share)).collect()).map(|parts| {
        warning!(NoSheet, "{parts} branches, or is too thick or too narrow for a sheet; the surface has gaps there, or the flag 32")
    });
    [solid, doubtful]
}

fn enlarged(factors: [f64; 3]) -> Doubt {
    let [x, y, z] = factors.map(|factor| (100.0 * factor).round() / 100.0);
    let taken = format!("took the mask for one that was enlarged {x} x {y} x {z} times, and used its coarser voxels");
    Doubt::new(Topic::Image, taken, "its blocks are real", setting("keep_voxels"))
}

fn dark_objects() -> Doubt {
    let taken = "all of the image's edge is bright, so dark objects count as cavities, with negative H and volume";
    Doubt::new(Topic::Orientation, taken, "they are the objects", setting("orient").to("flip"))
}

pub(super) fn listed(mut names: Vec<String>) -> Option<String> {
    let more = names.split_off(names.len().min(LISTED)).len();
    (!names.is_empty()).then(|| names.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() })
}

/// Contouring knows which side is out, even in a cavity. Labels that touch must not be stitched, and a sharp edge is
/// a step between voxels.
pub(super) const AS_CONTOURED: Cleaning = Cleaning {
    creases: Creases::None,
    patches: Recognition::None,
    orient: Orient::Keep,
    weld: 0.0,
    keeps_borders: true,
};

/// What the user's settings mean for the surface of an image.
pub(super) fn cleaning(mesh: &mut Mesh, asked: Cleaning) -> Cleaning {
    if asked.orient == Orient::Flip {
        turn_inside_out(mesh);
    }
    if asked.orient != Orient::Auto {
        mesh.provenance.warnings.retain(|warning| !warning.is_doubt_about(Topic::Orientation));
    }
    let has_junctions = !mesh.provenance.neighbours.is_empty();
    Cleaning {
        creases: if asked.creases == Creases::Auto && !has_junctions { Creases::None } else { asked.creases },
        ..AS_CONTOURED
    }
}

fn turn_inside_out(mesh: &mut Mesh) {
    mesh.reverse_faces(&(0..mesh.face_count()).collect::<Vec<_>>());
}
