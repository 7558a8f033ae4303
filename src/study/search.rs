//! The golden-section search for the best stabilisation factor.

/// Narrows the interval to 0.3 % of its length.
const STEPS: usize = 12;

/// The best γ in `[0, 1]`, and all that was learnt on the way to it.
#[derive(Clone)]
pub(super) struct Search {
    pub(super) gamma: f64,
    pub(super) error: f64,
    /// Each γ that was tried with its error, in rising order from γ = 0.
    pub(super) tried: Vec<(f64, f64)>,
}

/// Minimises an error that has one minimum in `[0, 1]`.
///
/// The best γ is anywhere from 0.001 to 0.2, so the search runs on its fourth root, to which the smoothing length is
/// proportional. That finds small and large values to within a few per cent in the same number of steps.
pub(super) fn best_gamma<E>(mut error_at: impl FnMut(f64) -> Result<f64, E>) -> Result<Search, E> {
    let mut tried = Vec::new();
    let mut probe = |root: f64| {
        let error = error_at(root.powi(4))?;
        tried.push((root.powi(4), error));
        Ok((root, error))
    };
    probe(0.0)?;
    // `inner` divides the interval in the golden ratio and lies nearer to `near`, which may be either end.
    let (mut near, mut far) = (0.0, 1.0);
    let mut inner = probe(2.0 - std::f64::consts::GOLDEN_RATIO)?;
    for _ in 0..STEPS {
        let mirrored = probe(near + far - inner.0)?;
        if mirrored.1 < inner.1 {
            (near, inner) = (inner.0, mirrored);
        } else {
            (near, far) = (mirrored.0, near);
        }
    }
    tried.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (gamma, error) = tried.iter().copied().fold(tried[0], |best, next| if next.1 < best.1 { next } else { best });
    Ok(Search { gamma, error, tried })
}

impl Search {
    /// Adds points to the curve of errors.
    pub(super) fn also_try<E>(&mut self, gammas: &[f64], error_at: impl Fn(f64) -> Result<f64, E>) -> Result<(), E> {
        for &gamma in gammas {
            self.tried.insert(self.tried.partition_point(|tried| tried.0 < gamma), (gamma, error_at(gamma)?));
        }
        Ok(())
    }

    pub(super) fn unstabilised_error(&self) -> f64 {
        self.tried[0].1
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn finds_small_large_and_outermost_minima() {
        for best in [0.0, 0.0013, 0.03, 0.2081, 1.0] {
            let found = super::best_gamma(|gamma: f64| Ok::<_, ()>((gamma - best).abs())).unwrap();
            assert!((found.gamma - best).abs() <= 0.04 * best, "{} for {best}", found.gamma);
            assert_eq!(found.unstabilised_error(), best);
        }
    }
}
