//! From an image to the raw surfaces of what was asked for.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use super::kind::Census;
use super::march::{Crossing, Inside, MOST_FACES, march};
use super::{Segment, Volume};
use crate::Vec3;
use crate::doubt::{Doubt, Topic};
use crate::message::{Message, message, setting};
use crate::parallel::tabulate;

/// Keeps a grey image's vertices off the voxel centres, where faces would have no area.
const CENTRE_MARGIN: f64 = 0.01;

/// An image is grey above the middle of this range of [`Census::greyness`], and in doubt within it.
const UNCLEAR: std::ops::Range<f64> = 0.35..0.65;

/// Which surfaces of an image to take.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub enum Selection {
    /// Each label of a mask or label image. A grey image gets a level from its histogram.
    #[default]
    Auto,
    /// Each value but 0 is a label.
    AllLabels,
    /// These labels, by number or by name.
    Labels(Vec<String>),
    /// Where the image has this value. Higher values are inside.
    Level(f64),
}

/// Why an image gives no surface.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum NoSurface {
    /// All voxels are alike.
    Empty(f64),
    /// No voxel is above the level, or none is below.
    Level {
        /// The level.
        level: f64,
        /// The least and the greatest value.
        range: [f64; 2],
    },
    /// Labels were asked for in a grey image.
    NotLabels,
    /// No voxel has a label that was asked for.
    MissingLabel {
        /// Its number or name.
        asked: String,
        /// The labels that there are, in words.
        known: String,
    },
    /// The image is too thin or too long.
    Size([usize; 3]),
    /// The surface is too large to work on.
    TooLarge,
}

impl NoSurface {
    pub(crate) fn message(&self) -> Message {
        match self {
            Self::Empty(value) => message!("the image is empty: every voxel is {value}"),
            Self::Level { level, range: [least, most] } => {
                message!("no surface has the level {level}: the image's values run from {least} to {most}")
            }
            Self::NotLabels => {
                message!(
                    "the image has values that are not whole numbers, so it has no labels; use {}",
                    setting("level")
                )
            }
            Self::MissingLabel { asked, known } => message!("no voxel has the label `{asked}`; the image has {known}"),
            Self::Size([x, y, z]) => {
                let most = Crossing::LONGEST_AXIS;
                message!("the image has {x} x {y} x {z} voxels, but a surface needs 2 to {most} along each axis")
            }
            Self::TooLarge => message!(
                "the surface has more than {MOST_FACES} triangles; if the image is noisy, blur it or use another {}",
                setting("level")
            ),
        }
    }
}

impl Display for NoSurface {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message().with_flags())
    }
}

impl std::error::Error for NoSurface {}

/// Closed surfaces in the world's coordinates.
#[derive(Default)]
pub struct Contour {
    pub positions: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    /// This many of the last triangles close objects that the image's edge cuts.
    pub cut_faces: usize,
    /// Of each vertex. A surface at a level has none.
    pub labels: Option<Vec<i64>>,
    pub names: BTreeMap<i64, String>,
    pub level: Option<f64>,
    /// Only of a mask or a label image.
    pub voxel_faces: Option<VoxelFaces>,
    pub doubt: Option<Doubt>,
}

/// Each vertex of a mask's surface is the centre of a face between a voxel that is inside and one that is not.
pub struct VoxelFaces {
    /// For each direction out of a voxel, the step to the next voxel, and the face's area times its normal.
    steps: [Vec3; 6],
    areas: [Vec3; 6],
    directions: Vec<u8>,
}

impl VoxelFaces {
    fn new(volume: &Volume, directions: Vec<u8>) -> Self {
        let axis = |k: usize| Vec3::from(volume.axes.column(k % 3));
        let steps = std::array::from_fn(|k| if k % 2 == 0 { axis(k / 2) } else { -axis(k / 2) });
        let area = |k: usize| {
            let across = axis(k / 2 + 1).cross(&axis(k / 2 + 2));
            across * across.dot(&steps[k]).signum()
        };
        Self { steps, areas: std::array::from_fn(area), directions }
    }

    /// From the voxel inside to the one outside.
    pub fn step(&self, vertex: usize) -> Vec3 {
        self.steps[usize::from(self.directions[vertex])]
    }

    pub fn area(&self, vertex: usize) -> Vec3 {
        self.areas[usize::from(self.directions[vertex])]
    }

    /// The shortest side of a voxel.
    pub fn width(&self) -> f64 {
        self.steps.iter().map(Vec3::norm).fold(f64::INFINITY, f64::min)
    }
}

impl Volume {
    pub(crate) fn contour(&self, selection: &Selection) -> Result<Contour, NoSurface> {
        if !self.size().iter().all(|count| (2..=Crossing::LONGEST_AXIS).contains(count)) {
            return Err(NoSurface::Size(self.size()));
        }
        let census = Census::of(&self.voxels);
        let greyness = if self.segments.is_empty() { census.greyness() } else { 0.0 };
        let is_grey = greyness > UNCLEAR.start.midpoint(UNCLEAR.end);
        let mut contour = match selection {
            Selection::Level(level) => self.at_level(*level, is_grey)?,
            Selection::Auto if is_grey => self.at_level(census.level(&self.voxels), true)?,
            _ if !census.is_whole => return Err(NoSurface::NotLabels),
            Selection::Auto | Selection::AllLabels => self.of_labels(None)?,
            Selection::Labels(asked) => self.of_asked_labels(asked)?,
        };
        if contour.triangles.len() == contour.cut_faces {
            return Err(match contour.level {
                Some(level) if census.least < census.most => {
                    NoSurface::Level { level, range: [census.least, census.most] }
                }
                _ => NoSurface::Empty(if census.most.is_finite() { census.most } else { f64::NAN }),
            });
        }
        if *selection == Selection::Auto && UNCLEAR.contains(&greyness) {
            let (taken, unless, other) = if is_grey {
                ("took the image for a grey one", "its values are labels", setting("label").to("all"))
            } else {
                ("took the image's values for labels", "it is grey", setting("level").to(census.level(&self.voxels)))
            };
            contour.doubt = Some(Doubt::new(Topic::Image, taken, unless, other));
        }
        Ok(contour)
    }

    fn at_level(&self, level: f64, is_grey: bool) -> Result<Contour, NoSurface> {
        let contour = self.trace(&[Inside::Above(level)], is_grey.then_some(level))?;
        Ok(Contour { level: Some(level), labels: None, ..contour })
    }

    fn of_asked_labels(&self, asked: &[String]) -> Result<Contour, NoSurface> {
        let meanings = |asked: &String| -> Vec<i64> {
            let named = self.segments.iter().filter(|segment| segment.name.eq_ignore_ascii_case(asked.trim()));
            asked.trim().parse().map_or_else(|_| named.map(|segment| segment.label).collect(), |label| vec![label])
        };
        let contour = self.of_labels(Some(&asked.iter().flat_map(meanings).collect::<Vec<_>>()))?;
        match asked.iter().find(|asked| !meanings(asked).iter().any(|label| contour.names.contains_key(label))) {
            Some(asked) => Err(NoSurface::MissingLabel { asked: asked.clone(), known: self.of_labels(None)?.listed() }),
            None => Ok(contour),
        }
    }

    fn of_labels(&self, wanted: Option<&[i64]>) -> Result<Contour, NoSurface> {
        let values_in = |layer: usize| {
            let is_wanted = |segment: &&Segment| wanted.is_none_or(|wanted| wanted.contains(&segment.label));
            let segments = self.segments.iter().filter(|segment| segment.layer == layer).filter(is_wanted);
            let mut values: Vec<i64> =
                if self.segments.is_empty() { wanted?.to_vec() } else { segments.map(|own| own.value).collect() };
            values.sort_unstable();
            Some(values)
        };
        let values: Vec<_> = (0..self.voxels.layers.len()).map(values_in).collect();
        let mut contour =
            self.trace(&values.iter().map(|values| Inside::Labels(values.as_deref())).collect::<Vec<_>>(), None)?;
        for run in contour.labels.as_deref().unwrap_or_default().chunk_by(|a, b| a == b) {
            let name = || self.segments.iter().find(|segment| segment.label == run[0]).map(|own| own.name.clone());
            contour.names.entry(run[0]).or_insert_with(|| name().unwrap_or_default());
        }
        Ok(contour)
    }

    /// Marches through the first layers. Vertices are interpolated to a `level`, or else lie midway between voxels.
    fn trace(&self, layers: &[Inside], level: Option<f64>) -> Result<Contour, NoSurface> {
        let (mut positions, mut labels, mut directions) = (Vec::new(), Vec::new(), Vec::new());
        let (mut triangles, is_mirrored) = ([Vec::new(), Vec::new()], self.axes.determinant() < 0.0);
        for (layer, &inside) in layers.iter().enumerate() {
            let marched = march(self, layer, inside).ok_or(NoSurface::TooLarge)?;
            let (first, vertices) = (positions.len() as u32, &marched.vertices);
            let placed = |[a, b, c]: [u32; 3]| if is_mirrored { [a, c, b] } else { [a, b, c] }.map(|k| first + k);
            triangles.iter_mut().zip(marched.triangles).for_each(|(all, own)| all.extend(own.into_iter().map(placed)));
            if triangles[0].len() + triangles[1].len() > MOST_FACES {
                return Err(NoSurface::TooLarge);
            }
            positions.append(&mut tabulate(vertices.len(), |k| self.position(layer, vertices[k], level)));
            labels.append(&mut tabulate(vertices.len(), |k| self.label(layer, vertices[k])));
            directions.extend(vertices.iter().map(|crossing| crossing.direction()));
        }
        let [mut triangles, cut] = triangles;
        triangles.extend(&cut);
        let voxel_faces = level.is_none().then(|| VoxelFaces::new(self, directions));
        Ok(Contour {
            positions,
            triangles,
            cut_faces: cut.len(),
            labels: Some(labels),
            voxel_faces,
            ..Contour::default()
        })
    }

    fn position(&self, layer: usize, crossing: Crossing, level: Option<f64>) -> Vec3 {
        let ends = crossing.ends();
        let share = level.map_or(f64::NAN, |level| {
            let [inside, outside] = ends.map(|end| self.value(layer, end));
            ((inside - level) / (inside - outside)).clamp(CENTRE_MARGIN, 1.0 - CENTRE_MARGIN)
        });
        let [inside, outside] = ends.map(|end| Vec3::from(end.map(|index| index as f64)));
        self.origin + self.axes * inside.lerp(&outside, if share.is_nan() { 0.5 } else { share })
    }

    fn label(&self, layer: usize, crossing: Crossing) -> i64 {
        let value = self.value(layer, crossing.ends()[0]) as i64;
        self.segments.iter().find(|own| own.layer == layer && own.value == value).map_or(value, |own| own.label)
    }

    /// NaN in the padding.
    fn value(&self, layer: usize, index: [isize; 3]) -> f64 {
        let index = index.map(|index| index as usize);
        if (0..3).all(|axis| index[axis] < self.size()[axis]) { self.voxels.get(layer, index) } else { f64::NAN }
    }
}

impl Contour {
    /// The first labels with their names, for a message.
    fn listed(&self) -> String {
        const MOST: usize = 12;
        let entry = |(label, name): (&i64, &String)| format!("{label} {name}").trim_end().to_owned();
        let first = self.names.iter().take(MOST).map(entry).collect::<Vec<_>>().join(", ");
        match self.names.len() {
            0 => "none".to_owned(),
            1..=MOST => first,
            count => format!("{first} and {} more", count - MOST),
        }
    }
}
