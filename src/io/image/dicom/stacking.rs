//! Puts parallel planes in their order in space. Names, numbers and thicknesses say nothing reliable of it.

use super::plane::Plane;
use crate::Vec3;
use crate::io::error::{Parsed, quoted, refuse};
use crate::io::image::Request;
use crate::io::source::Reading;
use crate::warning::warning;

/// Planes are in one place if they are nearer than this share of a pixel.
const SAME_PLACE: f64 = 0.01;

/// In steps, how far a plane may lie from an even stack without a word, and at all. Positions are often rounded to a
/// few hundredths of a step, and a missing slice puts some plane a third of a step off at least.
const ROUNDED: f64 = 0.05;
const UNEVEN: f64 = 0.25;

/// Each plane with its slice, in order, and the step from one slice to the next. A tilted gantry makes that oblique.
pub struct Stacked<'a> {
    pub planes: Vec<(usize, &'a Plane<'a>)>,
    pub step: Vec3,
}

impl<'a> Stacked<'a> {
    /// Planes in the same place are frames, in the order of their instance numbers.
    pub fn of_scan(planes: &'a [Plane<'a>], stack: Request, reading: &mut Reading) -> Parsed<Self> {
        let places = places(planes);
        if let Some(odd) = places.iter().find(|place| place.len() != places[0].len()) {
            let [(first, usual), (other, count)] = [&places[0], odd].map(|place| (quoted(place[0].file), place.len()));
            refuse!(
                "the place of {first} has {usual} slices and that of {other} has {count}, so some are missing or repeated"
            );
        }
        if places.len() == 1 {
            refuse!("there is only one slice; give the folder that holds the whole series");
        }
        let [frame, _] = stack.among(places[0].len(), 1)?;
        Self::even(places.iter().map(|place| place[frame]).enumerate().collect(), reading)
    }

    /// A segmentation leaves out its empty planes.
    pub fn of_masks(planes: &'a [Plane<'a>], reading: &mut Reading) -> Parsed<Self> {
        let (places, normal) = (places(planes), planes[0].normal());
        let gaps = || places.windows(2).map(|pair| (pair[1][0].position - pair[0][0].position).dot(&normal));
        let divides = |step: &f64| gaps().all(|gap| (gap / step - (gap / step).round().max(1.0)).abs() < ROUNDED);
        let claimed = planes[0].distance.filter(|step| step.is_normal()).filter(divides);
        let Some(step) = claimed.or(gaps().reduce(f64::min)) else { refuse!("the segmentation has only one slice") };
        let mut slice = 0usize;
        let mut slices = vec![slice];
        slices.extend(gaps().map(|gap| {
            slice = slice.saturating_add((gap / step).round() as usize);
            slice
        }));
        let planes =
            places.iter().zip(slices).flat_map(|(place, slice)| place.iter().map(move |&plane| (slice, plane)));
        if slice == 0 {
            Ok(Self { planes: planes.collect(), step: normal * step })
        } else {
            Self::even(planes.collect(), reading)
        }
    }

    fn even(planes: Vec<(usize, &'a Plane<'a>)>, reading: &mut Reading) -> Parsed<Self> {
        let (first, (slices, last)) = (planes[0].1.position, planes[planes.len() - 1]);
        let step = (last.position - first) / slices as f64;
        let miss = |&(slice, plane): &(usize, &Plane)| plane.position - first - step * slice as f64;
        let worst = planes.iter().map(|plane| miss(plane).norm()).fold(0.0, f64::max);
        if worst > UNEVEN * step.norm() {
            let jump = |pair: &&[(usize, &Plane)]| (miss(&pair[1]) - miss(&pair[0])).norm();
            let pair = planes.windows(2).max_by(|a, b| jump(a).total_cmp(&jump(b))).unwrap_or(&planes);
            let (before, after, gap) =
                (quoted(pair[0].1.file), quoted(pair[1].1.file), pair[1].1.position - pair[0].1.position);
            refuse!(
                "the slices are not evenly spaced: {before} and {after} are {:.3} mm apart, and the mean is {:.3}; if none \
                 is missing, resample the series, as in 3D Slicer",
                gap.norm(),
                step.norm()
            );
        } else if worst > ROUNDED * step.norm() {
            reading
                .warnings
                .push(warning!(AmbiguousFile, "spaced the slices evenly, which moved one by {worst:.3} mm"));
        }
        Ok(Self { planes, step })
    }
}

/// The planes in each place, along their normal.
fn places<'a>(planes: &'a [Plane<'a>]) -> Vec<Vec<&'a Plane<'a>>> {
    let (normal, tolerance) = (planes[0].normal(), SAME_PLACE * planes[0].steps[0].norm());
    let height = |plane: &Plane| plane.position.dot(&normal);
    let mut sorted: Vec<(usize, &Plane)> = planes.iter().enumerate().collect();
    sorted.sort_by(|a, b| height(a.1).total_cmp(&height(b.1)));
    let in_time = |place: &mut [(usize, &'a Plane<'a>)]| {
        place.sort_by(|a, b| a.1.instance.total_cmp(&b.1.instance).then(a.0.cmp(&b.0)));
        place.iter().map(|&(_, plane)| plane).collect()
    };
    sorted.chunk_by_mut(|a, b| height(b.1) - height(a.1) < tolerance).map(in_time).collect()
}
