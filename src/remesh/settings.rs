//! What a remeshing is to reach.

pub struct Settings {
    /// Infinite if there is no limit, as is `max_edge`.
    pub tolerance: f64,
    pub max_edge: f64,
    pub max_faces: usize,
    /// The faces to aim for, with a first guess at their tolerance. `tolerance` then only bounds that.
    pub budget: Option<(usize, f64)>,
}

impl Settings {
    pub fn first_tolerance(&self) -> f64 {
        self.budget.map_or(self.tolerance, |(_, guess)| guess.min(self.tolerance))
    }
}
