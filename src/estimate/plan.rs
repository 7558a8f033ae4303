//! How far the default method smooths at each node.

use std::sync::Arc;

use super::excerpt::Excerpt;
use super::fields::Effort;
use super::flatness;
use super::ladder::{BASE, smoothing_at};
use super::normals::Lengths;
use super::search::{self, Choice};
use crate::Vec3;
use crate::doubt::{Doubt, Topic};
use crate::fem::Elements;
use crate::geometry::Bounds;
use crate::message::setting;
use crate::parallel::pick;
use crate::solve::NotConverged;
use crate::timing::stage;

/// Under noise, the normals take this many levels more than the search finds, since the defect correction gives
/// back most of the shape that they lose. That takes 12 % off their error on noisy and voxel meshes.
const NORMALS_OFFSET: f64 = 0.8;

/// The curvatures start from normals that are smooth already, and take a little less. It gains 2 % in H and K.
const CURVATURES_OFFSET: f64 = -0.3;

/// Up to this level a piece counts as clean, and has one smoothing throughout, which spares a second system.
const CLEAN_LEVEL: f64 = 0.5;

/// A doubt is reported if it concerns this share of the area.
const REPORTED_AREA_SHARE: f64 = 0.1;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Smoothing {
    /// Chosen from the data, for each piece.
    #[default]
    Auto,
    /// In local mesh sizes.
    MeshSizes(f64),
    /// In the mesh's own unit.
    Length(f64),
}

impl Smoothing {
    /// The mesh sizes that suit vertices that lie exactly on a smooth surface.
    pub const BASE: f64 = BASE;
}

pub struct Plan {
    pub for_normals: Lengths,
    /// Only if they differ, since they take a second system.
    pub for_curvatures: Option<Lengths>,
    /// Whether the user set the lengths. Then nothing else may adapt to the data, or specimens would not compare.
    pub is_fixed: bool,
    /// The mesh size at each node.
    pub sizes: Arc<Vec<f64>>,
    doubt: Option<Doubt>,
}

impl Plan {
    pub fn new(elements: &Elements, rough: &[Vec3], smoothing: Smoothing) -> Result<Self, NotConverged> {
        match smoothing {
            Smoothing::Auto if let Some(lengths) = &elements.surface.known_smoothing => {
                let sizes = stage("assembly", || elements.local_sizes());
                let for_normals = Lengths::new(elements, &sizes, |node| (lengths[node] / sizes[node]).max(BASE));
                Ok(Self { for_normals, for_curvatures: None, is_fixed: true, sizes: Arc::new(sizes), doubt: None })
            }
            Smoothing::Auto => stage("smoothing", || Self::from_data(elements, rough)),
            Smoothing::MeshSizes(multiple) => Ok(Self::fixed(elements, |_| multiple)),
            Smoothing::Length(length) => Ok(Self::fixed(elements, |size| (length / size).max(BASE))),
        }
    }

    /// Beyond the size of the mesh, a closed surface's normals would cancel, and only rounding would be left.
    fn fixed(elements: &Elements, in_sizes: impl Fn(f64) -> f64 + Sync) -> Self {
        let (sizes, extent) =
            (stage("assembly", || elements.local_sizes()), Bounds::of(&elements.surface.positions).extent());
        let for_normals = Lengths::new(elements, &sizes, |node| in_sizes(sizes[node]).min(extent / sizes[node]));
        Self { for_normals, for_curvatures: None, is_fixed: true, sizes: Arc::new(sizes), doubt: None }
    }

    fn from_data(elements: &Elements, rough: &[Vec3]) -> Result<Self, NotConverged> {
        // The search's samples are too small to keep all threads busy.
        let (choices, sizes) = rayon::join(|| search::choose(elements.surface, rough), || elements.local_sizes());
        let ((choices, levels), pieces) = (choices?, &elements.surface.pieces);
        let level = |node: usize| levels[node];
        let doubt = texture_or_terraces(&choices, &pieces.totals(|node| elements.masses[node]));
        if levels.iter().all(|&level| level <= CLEAN_LEVEL) {
            let for_normals = Lengths::new(elements, &sizes, |node| smoothing_at(level(node)));
            return Ok(Self { for_normals, for_curvatures: None, is_fixed: false, sizes: Arc::new(sizes), doubt });
        }
        let highest = choices.iter().map(|choice| choice.level).fold(0.0, f64::max);
        let flatness = flatness::levels(elements, rough, &sizes, smoothing_at(highest));
        let offset_by = |offset: f64| {
            Lengths::new(elements, &sizes, |node| {
                // Noisy data needs other smoothing than the search finds. Clean data does not, so the offsets fade in.
                let noisy = (level(node) - CLEAN_LEVEL).clamp(0.0, 1.0);
                smoothing_at((level(node) + (offset + flatness[node]) * noisy).max(0.0))
            })
        };
        Ok(Self {
            for_normals: offset_by(NORMALS_OFFSET),
            for_curvatures: Some(offset_by(CURVATURES_OFFSET)),
            is_fixed: false,
            sizes: Arc::new(sizes),
            doubt,
        })
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self {
            for_normals: self.for_normals.scaled(factor),
            for_curvatures: self.for_curvatures.as_ref().map(|lengths| lengths.scaled(factor)),
            is_fixed: self.is_fixed,
            sizes: self.sizes.clone(),
            doubt: None,
        }
    }

    /// The same lengths on an excerpt.
    pub fn within(&self, excerpt: &Excerpt) -> Self {
        let (elements, sizes) = (Elements::new(&excerpt.surface), pick(&self.sizes, &excerpt.originals));
        let within = |lengths: &Lengths| {
            Lengths::new(&elements, &sizes, |node| lengths.values[excerpt.originals[node] as usize] / sizes[node])
        };
        let (for_normals, for_curvatures) = (within(&self.for_normals), self.for_curvatures.as_ref().map(within));
        Self { for_normals, for_curvatures, is_fixed: self.is_fixed, sizes: Arc::new(sizes), doubt: None }
    }

    pub fn effort(&self, iterations: usize) -> Effort {
        Effort { smoothing: Some(self.for_normals.typical), iterations, doubt: self.doubt.clone() }
    }
}

/// Barely resolved texture looks just like the terraces of an image. The largest piece that has either speaks for all.
fn texture_or_terraces(choices: &[Choice], areas: &[f64]) -> Option<Doubt> {
    let humps = || choices.iter().zip(areas).filter_map(|(choice, &area)| Some((choice.level, choice.valleys?, area)));
    let (level, [near, far], _) = humps().max_by(|a, b| a.2.total_cmp(&b.2))?;
    let (taken, unless, other) = if level - near > far - level {
        ("smoothed away ripples a few faces long, as the terraces of an image", "they are real texture", near)
    } else {
        ("kept ripples a few faces long, as real texture", "they are the terraces of an image", far)
    };
    let other = setting("smoothing").to(format_args!("{:.2}", smoothing_at(other)));
    (humps().map(|hump| hump.2).sum::<f64>() > REPORTED_AREA_SHARE * areas.iter().sum::<f64>())
        .then(|| Doubt::new(Topic::Smoothing, taken, unless, other))
}
