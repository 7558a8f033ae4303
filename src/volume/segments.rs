//! The structures that a file names.

use std::collections::{BTreeMap, BTreeSet};

use super::{Inside, Volume};
use crate::parallel;

/// A named structure. Those that overlap are in different layers.
#[derive(Debug, Clone)]
pub struct Segment {
    pub layer: usize,
    /// What its voxels hold.
    pub value: i64,
    /// Its number in the results, which no other segment has.
    pub label: i64,
    pub name: String,
}

impl Volume {
    /// Adds a segment without a name for each value that none has, and returns those. Its label is its value, unless
    /// that is taken.
    pub(crate) fn add_missing_segments(&mut self) -> &[Segment] {
        let named = self.segments.len();
        let known: BTreeSet<_> = self.segments.iter().map(|segment| (segment.layer, segment.value)).collect();
        let mut taken: BTreeSet<i64> = self.segments.iter().map(|segment| segment.label).collect();
        for layer in 0..self.voxels.layers.len() {
            for value in self.values_in(layer).into_iter().filter(|&value| !known.contains(&(layer, value))) {
                let next = taken.last().map_or(1, |last| last.saturating_add(1));
                let label = if taken.contains(&value) { next } else { value };
                taken.insert(label);
                self.segments.push(Segment { layer, value, label, name: String::new() });
            }
        }
        &self.segments[named..]
    }

    /// The same choice of labels, in the values that a layer holds.
    pub(super) fn in_layer(&self, inside: &Inside, layer: usize) -> Inside {
        let Inside::Labels(Some(labels)) = inside else { return inside.clone() };
        let own = self.segments.iter().filter(|segment| segment.layer == layer && labels.contains(&segment.label));
        let values: BTreeSet<i64> = own.map(|segment| segment.value).collect();
        if self.segments.is_empty() { inside.clone() } else { Inside::Labels(Some(values.into_iter().collect())) }
    }

    pub(super) fn labels_of_values(&self, layer: usize) -> impl Fn(i64) -> i64 + Sync {
        let own = self.segments.iter().filter(|segment| segment.layer == layer);
        let labels: BTreeMap<i64, i64> = own.map(|segment| (segment.value, segment.label)).collect();
        move |value| labels.get(&value).copied().unwrap_or(value)
    }

    /// Each label that occurs, with its name or an empty one.
    pub(super) fn names_of(&self, labels: &[i64]) -> BTreeMap<i64, String> {
        let mut names = BTreeMap::new();
        for run in labels.chunk_by(|a, b| a == b) {
            names.entry(run[0]).or_insert_with(String::new);
        }
        for segment in &self.segments {
            names.entry(segment.label).and_modify(|name| name.clone_from(&segment.name));
        }
        names
    }

    /// All but 0.
    fn values_in(&self, layer: usize) -> BTreeSet<i64> {
        let [width, height, depth] = self.size();
        let of_slice = |z: usize| {
            let (mut row, mut values) = (vec![0; width], BTreeSet::new());
            for y in 0..height {
                self.voxels.read_labels(layer, y, z, &mut row);
                values.extend(row.chunk_by(|a, b| a == b).map(|run| run[0]).filter(|&value| value != 0));
            }
            values
        };
        parallel::map(0..depth, of_slice).into_iter().flatten().collect()
    }
}
