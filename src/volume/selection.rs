//! Which surfaces an image shows: its labels, or a level.

use std::fmt::{self, Display};

use super::kind::Census;
use super::level::Level;
use super::march::{Crossing, MOST_FACES};
use super::{Contour, Volume};
use crate::doubt::{Doubt, Topic};
use crate::message::{Message, message, setting};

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
    /// A label does not fit a signed integer of 64 bits.
    HugeLabel,
    /// A mid-surface was asked for, and all that is inside is solid or too small.
    NoSheet,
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
            Self::HugeLabel => message!("a label is above {}, which is the greatest; renumber the labels", i64::MAX),
            Self::NoSheet => message!(
                "what is selected is solid or too small, and only a thin sheet has a middle; leave out {}",
                setting("mid_surface")
            ),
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

/// Which voxels are inside.
#[derive(Clone, PartialEq)]
pub enum Inside {
    /// Those above a level in any layer, which make one object.
    Above(f64),
    Below(f64),
    /// Those of each label but 0, or of each in a sorted list.
    Labels(Option<Vec<i64>>),
}

impl Inside {
    pub fn level(&self) -> Option<f64> {
        if let Self::Above(level) | Self::Below(level) = *self { Some(level) } else { None }
    }

    pub fn wants(&self, object: i64) -> bool {
        !matches!(self, Self::Labels(Some(wanted)) if wanted.binary_search(&object).is_err())
    }

    /// The level that all voxels inside are above.
    pub fn level_below(&self) -> Option<f64> {
        if let Self::Above(level) = *self { Some(level) } else { None }
    }
}

/// How labels that touch are contoured.
#[derive(Clone, Copy)]
pub enum Touching {
    /// Each by itself.
    Apart,
    /// With one wall between two, and a vertex for every `stride` voxels. By default that follows from their size.
    Walls { stride: Option<usize> },
}

/// What a selection means for one image.
pub struct Interpretation {
    pub inside: Inside,
    /// Whether the values say where between two voxels the surface passes.
    pub is_grey: bool,
    /// Whether they are labels, although the surface may be at a level.
    pub is_mask: bool,
    /// Whether to take the middle of what is inside, and not its skin.
    pub is_sheet: bool,
    pub touching: Touching,
    pub doubts: Vec<Doubt>,
    /// The least and the greatest value.
    range: [f64; 2],
}

impl Interpretation {
    /// Whether there are labels, and may be more than one.
    pub fn may_touch(&self) -> bool {
        matches!(self.inside, Inside::Labels(_)) && self.range != [0.0, 1.0]
    }
}

impl Volume {
    #[cfg(test)]
    pub(crate) fn contour(&self, selection: &Selection) -> Result<Contour, NoSurface> {
        self.contour_as(self.interpret(selection)?, selection)
    }

    pub(crate) fn interpret(&self, selection: &Selection) -> Result<Interpretation, NoSurface> {
        if !self.size().iter().all(|count| (2..=Crossing::LONGEST_AXIS).contains(count)) {
            return Err(NoSurface::Size(self.size()));
        }
        let census = Census::of(&self.voxels);
        let greyness = if self.segments.is_empty() { census.greyness() } else { 0.0 };
        let is_grey = greyness > UNCLEAR.start.midpoint(UNCLEAR.end);
        let mut doubts = Vec::new();
        let inside = match selection {
            Selection::Level(level) => Inside::Above(*level),
            Selection::Auto if is_grey || !census.is_whole => self.automatic_level(&census, &mut doubts),
            _ if !census.is_whole => return Err(NoSurface::NotLabels),
            Selection::Auto | Selection::AllLabels => Inside::Labels(None),
            Selection::Labels(asked) => {
                let mut labels: Vec<i64> = asked.iter().flat_map(|asked| self.labels_called(asked)).collect();
                labels.sort_unstable();
                Inside::Labels(Some(labels))
            }
        };
        let has_labels = matches!(inside, Inside::Labels(_));
        if has_labels && census.most > i64::MAX as f64 {
            return Err(NoSurface::HugeLabel);
        }
        if *selection == Selection::Auto {
            doubts.extend(self.doubt_about_kind(&census, greyness, is_grey));
            doubts.extend(has_labels.then(|| self.doubt_about_background()).flatten());
        }
        let is_grey = is_grey && !has_labels;
        Ok(Interpretation {
            inside,
            is_grey,
            is_sheet: false,
            touching: Touching::Apart,
            is_mask: census.is_whole && !is_grey,
            doubts,
            range: [census.least, census.most],
        })
    }

    /// Fails unless there is a surface, and one for each label that the selection asks for.
    pub(crate) fn contour_as(&self, meant: Interpretation, selection: &Selection) -> Result<Contour, NoSurface> {
        let contour = if meant.is_sheet {
            self.mid_surfaces(&meant.inside)
        } else {
            self.trace(&meant.inside, meant.is_grey, meant.touching)
        }?;
        let is_missed = |label| contour.networks.iter().any(|network| network.missed.contains(&label));
        let is_solid = |label| contour.sheets.as_ref().is_some_and(|sheets| sheets.solid.contains(&label));
        if let Selection::Labels(asked) = selection {
            let is_found = |asked| {
                self.labels_called(asked)
                    .into_iter()
                    .any(|label| contour.names.contains_key(&label) || is_solid(label) || is_missed(label))
            };
            if let Some(asked) = asked.iter().find(|asked| !is_found(asked)) {
                let known = self.trace(&Inside::Labels(None), false, Touching::Apart)?.listed();
                return Err(NoSurface::MissingLabel { asked: asked.clone(), known });
            }
        }
        let [least, most] = meant.range;
        match contour.level {
            _ if contour.triangles.len() > contour.cut_faces || !contour.networks.is_empty() => {
                Ok(Contour { doubts: meant.doubts, ..contour })
            }
            Some(level) if least < most => Err(NoSurface::Level { level, range: meant.range }),
            _ => Err(NoSurface::Empty(if most.is_finite() { most } else { f64::NAN })),
        }
    }

    /// Whether most of the image's edge is above a level, so that the objects are likely to be below it.
    pub(crate) fn has_edge_above(&self, level: f64) -> bool {
        self.voxels.share_of_edge(|value| value > level) > 0.5
    }

    fn labels_called(&self, asked: &str) -> Vec<i64> {
        let named = self.segments.iter().filter(|segment| segment.name.eq_ignore_ascii_case(asked.trim()));
        asked.trim().parse().map_or_else(|_| named.map(|segment| segment.label).collect(), |label| vec![label])
    }

    fn automatic_level(&self, census: &Census, doubts: &mut Vec<Doubt>) -> Inside {
        if self.is_signed_distance(census) {
            return if self.has_edge_above(0.0) { Inside::Below(0.0) } else { Inside::Above(0.0) };
        }
        let level = Level::of_histogram(&self.voxels, census);
        doubts.extend(level.padding.map(|[padding, with_padding]| {
            let taken = format!("took the value {padding} for padding, and chose the level without it");
            Doubt::new(Topic::Image, taken, "it is the background", setting("level").to(with_padding as f32))
        }));
        Inside::Above(level.value)
    }

    fn doubt_about_kind(&self, census: &Census, greyness: f64, is_grey: bool) -> Option<Doubt> {
        let level = || setting("level").to(Level::of_histogram(&self.voxels, census).value);
        let (taken, unless, other) = match (is_grey, census.is_whole) {
            (true, false) if census.share_of_singles() < UNCLEAR.start => (
                "took the image for a grey one, since its values are not integers, although they come in runs",
                "they are labels, round them; to choose the surface",
                setting("level"),
            ),
            _ if !UNCLEAR.contains(&greyness) => return None,
            (true, _) => ("took the image for a grey one", "its values are labels", setting("label").to("all")),
            (false, _) => ("took the image's values for labels", "it is grey", level()),
        };
        Some(Doubt::new(Topic::Image, taken, unless, other))
    }

    /// Some programs call the background 1 or -1, and then 0 may be an object.
    fn doubt_about_background(&self) -> Option<Doubt> {
        let first = self.voxels.get(0, [0; 3]);
        let label = self.voxels.label(0, [0; 3]);
        let fills_edge = label != 0 && self.segments.is_empty() && self.voxels.share_of_edge(|own| own == first) > 0.9;
        fills_edge.then(|| {
            let taken =
                format!("took {label} for a label and only 0 for the background, although {label} fills the edge");
            Doubt::new(Topic::Image, taken, "it is the background", setting("level"))
        })
    }
}
