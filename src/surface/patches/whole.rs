//! Finds the connected parts that are one primitive from end to end, such as a ball or a ring, however they are meshed.

use super::evidence::{Evidence, FINE};
use super::growth::{is_on_axis, widest_angle};
use super::tolerance::RESOLVED;
use super::{Patches, Recognition};
use crate::Vec3;
use crate::parallel::{first_where, tabulate};
use crate::primitive::PatchKind::{Cone, Cylinder, Plane, Sphere, Torus};
use crate::primitive::{Primitive, Sample};
use crate::surface::creases::Features;
use crate::surface::{Complex, NONE, Parts};

/// Faces that the primitive is found from.
const SAMPLE: usize = 32;

/// Of a mesh with several parts, about this many faces are looked at.
const MOST_FACES: usize = 100_000;

/// Vertices that it is then fitted to.
const MOST_POINTS: usize = 4000;

/// With fewer vertices, a part is a polyhedron, even if they are on a sphere.
const FEWEST_VERTICES: usize = 13;

/// After this many parts that are no primitive, and as many more as are one, the others are not tried.
const PATIENCE: usize = 4;

pub fn find(
    complex: &Complex,
    components: &Parts,
    features: &Features,
    tolerance: f64,
    recognition: Recognition,
) -> Patches {
    let component = |face: usize| components.of[complex.triangles[face][0] as usize] as usize;
    let mut is_smooth = vec![true; components.count];
    features.creases.iter().for_each(|side| is_smooth[component(side.face())] = false);
    let samples = samples(complex, components);
    let steepest = if let Recognition::UpTo(degrees) = recognition { degrees.to_radians() } else { FINE };

    let (mut primitives, mut numbers, mut failures) = (Vec::new(), vec![NONE; components.count], 0);
    let mut members = None;
    for part in (0..components.count).filter(|&part| is_smooth[part] && !samples[part].is_empty()) {
        let found = suggested(complex, &samples[part], tolerance, steepest).and_then(|primitive| {
            let vertices = &members.get_or_insert_with(|| components.members())[part];
            confirmed(complex, primitive, vertices, tolerance)
        });
        numbers[part] = found.map_or(NONE, |_| primitives.len() as u32);
        primitives.extend(found);
        failures += usize::from(found.is_none());
        if failures >= PATIENCE + primitives.len() {
            break;
        }
    }
    let count = if primitives.is_empty() { 0 } else { complex.triangles.len() };
    Patches::new(primitives, tabulate(count, |face| numbers[component(face)]), tolerance)
}

/// Faces that are spread over each part.
fn samples(complex: &Complex, components: &Parts) -> Vec<Vec<usize>> {
    let count = complex.triangles.len();
    let mut samples = vec![Vec::new(); components.count];
    let stride = (count / if components.count == 1 { SAMPLE } else { MOST_FACES }) | 1;
    for face in (0..count).step_by(stride) {
        samples[components.of[complex.triangles[face][0] as usize] as usize].push(face);
    }
    samples
}

fn suggested(complex: &Complex, faces: &[usize], tolerance: f64, steepest: f64) -> Option<Primitive> {
    let faces = faces.iter().step_by((faces.len() / SAMPLE) | 1);
    let faces: Vec<[Vec3; 3]> = faces.map(|&face| complex.corners(&complex.positions, face)).collect();
    let size = faces.iter().map(|&[a, b, c]| (a - b).norm().max((a - c).norm())).sum::<f64>() / faces.len() as f64;
    Some(()).filter(|()| size > RESOLVED * tolerance)?;
    let sample = Sample { points: faces.as_flattened().to_vec(), faces, hints: Vec::new() };
    let primitive = [Plane, Cylinder, Cone, Sphere, Torus].into_iter().find_map(|kind| sample.fit(kind, tolerance))?;
    // A coarse prism, or a shaft with a flat, is for the search that weighs one facet against the others.
    let is_fine = |corners: &[Vec3; 3]| {
        let feet = corners.iter().map(|&corner| primitive.foot(corner));
        let feet: Vec<_> = feet.filter(|foot| !is_on_axis(&primitive, foot, tolerance)).collect();
        widest_angle(&primitive, &feet).is_some_and(|turn| turn <= steepest)
    };
    (!primitive.is_ruled() || sample.faces.iter().all(is_fine)).then_some(primitive)
}

fn confirmed(complex: &Complex, primitive: Primitive, vertices: &[u32], tolerance: f64) -> Option<Primitive> {
    let spread: Vec<u32> = vertices.iter().copied().step_by(vertices.len().div_ceil(MOST_POINTS) | 1).collect();
    let points = complex.points(&spread);
    let primitive = primitive.fitted(&points);
    let is_off = |vertex: u32| primitive.distance(complex.positions[vertex as usize]) > tolerance;
    let is_telling = primitive.is_plane()
        || (vertices.len() >= FEWEST_VERTICES && Evidence::of(&primitive, &points, tolerance) >= Evidence::Fair);
    (is_telling && first_where(vertices, is_off).is_none()).then_some(primitive)
}
