//! The normals at levels of smoothing that are √2 apart, and their changes from one level to the next.

use super::excerpt::Excerpt;
use super::normals::{self, Lengths};
use super::split;
use crate::Vec3;
use crate::fem::Elements;
use crate::parallel::{pick, tabulate};
use crate::solve::NotConverged;

/// The lowest level, in mesh sizes. On exact vertices the error is flat from here to the next.
pub const BASE: f64 = 0.42;

/// The smoothing at a level, in mesh sizes.
pub fn smoothing_at(level: f64) -> f64 {
    BASE * (level / 2.0).exp2()
}

/// Climbs no higher than it is asked to.
pub struct Ladder<'a> {
    pub excerpt: &'a Excerpt,
    pub elements: Elements<'a>,
    pub rough: Vec<Vec3>,
    pub sizes: Vec<f64>,
}

/// How far a ladder has been climbed.
#[derive(Default)]
pub struct Climb {
    highest: Option<Vec<Vec3>>,
    /// For each step, the squared change at each node.
    squares: Vec<Vec<f32>>,
}

impl Climb {
    /// One that skips the steps below a level.
    pub fn from_level(level: usize) -> Self {
        Self { highest: None, squares: vec![Vec::new(); level] }
    }
}

impl<'a> Ladder<'a> {
    /// `rough` are any plausible normals of the whole surface.
    pub fn new(excerpt: &'a Excerpt, rough: &[Vec3]) -> Self {
        let elements = Elements::new(&excerpt.surface);
        Self { excerpt, sizes: elements.local_sizes(), elements, rough: pick(rough, &excerpt.originals) }
    }

    /// The squared change of each node's normal from `level` to the next.
    pub fn squares<'c>(&self, climb: &'c mut Climb, level: usize) -> Result<&'c [f32], NotConverged> {
        while climb.squares.len() <= level {
            let from = climb.highest.take().map_or_else(|| self.normals_at(climb.squares.len()), Ok)?;
            let to = self.normals_at(climb.squares.len() + 1)?;
            climb.squares.push(tabulate(to.len(), |node| (to[node] - from[node]).norm_squared() as f32));
            climb.highest = Some(to);
        }
        Ok(&climb.squares[level])
    }

    /// The root mean square of that change.
    pub fn step(&self, climb: &mut Climb, level: usize) -> Result<f64, NotConverged> {
        let squares = self.squares(climb, level)?;
        Ok(self.mean(|node| squares[node].into()).sqrt())
    }

    /// The area-weighted mean over the core.
    pub fn mean(&self, value: impl Fn(usize) -> f64 + Sync) -> f64 {
        let in_core = |node: usize| f64::from(self.excerpt.in_core[node]);
        self.elements.mean(|node| in_core(node) * value(node)) / self.elements.mean(in_core)
    }

    fn normals_at(&self, level: usize) -> Result<Vec<Vec3>, NotConverged> {
        let smoothing = smoothing_at(level as f64);
        let mut lengths = Lengths::new(&self.elements, &self.sizes, |_| smoothing);
        lengths.is_coarse = split::clusters_for(&self.elements, &self.rough, smoothing).is_some();
        normals::project(&self.elements, &lengths, self.rough.clone()).map(|(normals, _)| normals)
    }
}
