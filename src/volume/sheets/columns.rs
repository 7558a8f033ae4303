//! The column of label along each vertex's normal: its middle, its length, and whether it is there at all.

use super::band::Band;
use super::planes::Planes;
use super::{Sheet, Vertex};
use crate::Vec3;
use crate::parallel::update;

/// In voxels, the distance between samples.
const STEP: f64 = 0.5;

/// A column of this many usual thicknesses runs into a branch or a lump.
const TOO_THICK: f64 = 2.5;

/// In voxels. A thinner sheet is not full even in its middle, so its rim is at less than half.
const FULL: f64 = 2.0;

pub fn centre(sheet: &mut Sheet, band: &Band, planes: &Planes, size: [usize; 3]) {
    let last = Vec3::from(size.map(|length| length as f64 - 1.0));
    update(&mut sheet.vertices, |_, vertex| {
        let (start, along) = (planes.to_index * vertex.position, planes.to_index * vertex.normal);
        let step = STEP / along.norm();
        let occupancy = |height: f64| band.occupancy(start + along * height);
        let (mut mass, mut moment) = (0.0, 0.0);
        for side in [-1.0, 1.0] {
            let heights = (0..).map(|k| side * step * (f64::from(k) + 0.5));
            let mut before = f64::INFINITY;
            for height in heights.take_while(|height| height.abs() < TOO_THICK * planes.thickness + step) {
                // Past the skin, a rise is that of another sheet.
                let value = occupancy(height);
                if height.abs() > planes.thickness / 2.0 && (value == 0.0 || before < 0.5 && value > before) {
                    break;
                }
                (mass, moment, before) = (mass + value, moment + value * height, value);
            }
        }
        let (thickness, reach) = (mass * step, planes.thickness / 2.0);
        let is_thick = thickness > TOO_THICK * planes.thickness;
        let middle = if mass > 0.0 && !is_thick { (moment / mass).clamp(-reach, reach) } else { 0.0 };
        let fullest = [-0.4, 0.0, 0.4].map(|share| occupancy(middle + share * reach)).into_iter().fold(0.0, f64::max);
        // Where the image's edge cuts a column short, its middle is not known.
        let inset = |end: Vec3| end.inf(&(last - end)).min();
        let inset = inset(start + along * (middle + reach)).min(inset(start + along * (middle - reach)));
        *vertex = Vertex {
            position: vertex.position + vertex.normal * middle,
            thickness,
            cover: (fullest - 0.5 * (planes.thickness * along.norm() / FULL).min(1.0)).min(inset),
            is_doubtful: vertex.is_doubtful || is_thick,
            ..*vertex
        };
    });
}
