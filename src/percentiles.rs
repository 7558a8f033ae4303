//! Percentiles of values that each have a weight.

pub struct Percentiles {
    /// The values in order, each with the weight up to and including its own.
    sorted: Vec<(f64, f64)>,
}

impl Percentiles {
    /// Takes values with their weights. There are no percentiles of nothing.
    pub fn new(sample: impl Iterator<Item = (f64, f64)>) -> Option<Self> {
        let mut sorted: Vec<_> = sample.collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut below = 0.0;
        for (_, weight) in &mut sorted {
            below += *weight;
            *weight = below;
        }
        (!sorted.is_empty()).then_some(Self { sorted })
    }

    /// The least value that has this share of the weight at or below it.
    pub fn at(&self, share: f64) -> f64 {
        let (_, total) = self.sorted[self.sorted.len() - 1];
        self.sorted[self.sorted.partition_point(|&(_, below)| below < share * total)].0
    }
}

/// The middle one of a few values, or the upper of the middle two. Not a number if there are none.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

#[cfg(test)]
mod tests {
    use super::Percentiles;

    #[test]
    fn weight_counts_and_not_number() {
        let found = Percentiles::new([(3.0, 1.0), (-1.0, 1.0), (7.0, 8.0)].into_iter()).unwrap();
        assert_eq!([0.0, 0.1, 0.15, 0.5, 1.0].map(|share| found.at(share)), [-1.0, -1.0, 3.0, 7.0, 7.0]);
        assert!(Percentiles::new([].into_iter()).is_none());
    }
}
