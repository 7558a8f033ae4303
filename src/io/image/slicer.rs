//! What 3D Slicer adds to the header of a `.seg.nrrd` file.

use std::collections::{HashMap, HashSet};

use crate::io::error::{Parsed, quoted, refuse};
use crate::io::limits;
use crate::io::source::Reading;
use crate::volume::{Segment, Volume};
use crate::warning::warning;

/// Segments keep their values as labels, unless two layers use the same value. Then they are counted from 1.
pub fn segments(pairs: &HashMap<String, String>, layers: usize) -> Parsed<Vec<Segment>> {
    let mut segments = Vec::new();
    for index in 0.. {
        let get = |key: &str| pairs.get(&format!("Segment{index}_{key}"));
        let Some(name) = get("Name").or(get("ID")) else { break };
        limits::at_most(index + 1, limits::ARRAYS, "segments")?;
        // Before version 4.11, each segment had a layer to itself.
        let layer = get("Layer").map_or(Ok(index), |text| text.trim().parse());
        let value = get("LabelValue").map_or(Ok(1), |text| text.trim().parse());
        let (Some(layer), Ok(value)) = (layer.ok().filter(|&layer| layer < layers), value) else {
            refuse!("the segment {} needs a whole label value, and one of the {layers} layers", quoted(name));
        };
        segments.push(Segment { layer, value, label: value, name: name.clone() });
    }
    if segments.iter().map(|segment| segment.value).collect::<HashSet<_>>().len() < segments.len() {
        segments.iter_mut().zip(1..).for_each(|(segment, label)| segment.label = label);
    }
    Ok(segments)
}

/// A script that edits the voxels may leave values which the header has no segment for.
pub fn keep_unnamed_values(volume: &mut Volume, reading: &mut Reading) {
    if !volume.segments.is_empty()
        && let added @ [first, ..] = volume.add_missing_segments()
    {
        let (count, value, label) = (added.len(), first.value, first.label);
        reading.warnings.push(warning!(
            AmbiguousFile,
            "values that no segment names were kept as labels without a name: {count}, such as {value} as label {label}"
        ));
    }
}

/// Slicer may save only the box around the segments. Its sides cut nothing where the scan goes on beyond them.
pub fn cropped_sides(pairs: &HashMap<String, String>, size: [usize; 3]) -> Option<[[bool; 2]; 3]> {
    let numbers = |text: &str| -> Vec<f64> { text.split([' ', ';']).filter_map(|word| word.parse().ok()).collect() };
    let first = numbers(pairs.get("Segmentation_ReferenceImageExtentOffset")?);
    let (_, geometry) = pairs.get("Segmentation_ConversionParameters")?.split_once("Reference image geometry|")?;
    // A matrix of 16 numbers, and then the scan's first and last index along each axis.
    let scan = numbers(geometry.split('|').next()?);
    let sides = |k: usize| [first[k] > scan[16 + 2 * k], first[k] + size[k] as f64 <= scan[17 + 2 * k]];
    (first.len() == 3 && scan.len() == 22).then(|| std::array::from_fn(sides))
}
