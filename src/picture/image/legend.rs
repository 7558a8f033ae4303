//! The keys at the foot of the picture. Lengths are in layout units, measured from the bottom edge.

use nalgebra::Matrix3;

use super::canvas::{Align, Canvas, INK, MUTED, mix};
use crate::Vec3;
use crate::picture::{Scale, normal_color};

const BINS: usize = 90;

/// A labelled colour bar under a histogram of the area. A pointed end means that values lie beyond it.
pub(super) fn color_bar(canvas: &mut Canvas, unit: f64, name: &str, scale: &Scale, sample: &[(f64, f64)]) {
    let [width, height] = canvas.size();
    let (length, thickness) = ((720.0 * unit).round(), (24.0 * unit).round());
    let (left, top) = (((width - length) / 2.0).round(), (height - 122.0 * unit).round());
    let (right, bottom) = (left + length, top + thickness);
    let position = |x: f64| (x - left) / length;

    let (mut bins, mut below, mut above) = ([0.0; BINS], false, false);
    for &(value, area) in sample {
        match scale.position(value) {
            ..-1e-9 => below = true,
            within @ ..=1.0 => bins[((within * BINS as f64) as usize).min(BINS - 1)] += area,
            _ => above = true,
        }
    }
    let (tallest, reach) = (bins.into_iter().fold(f64::MIN_POSITIVE, f64::max), 46.0 * unit);
    let floor = top - (3.0 * unit).round();
    canvas.paint([left, floor - reach], [right, floor], |x, y| {
        let bar = reach * bins[((position(x) * BINS as f64) as usize).min(BINS - 1)] / tallest;
        (mix(scale.color_at(position(x)), [170, 176, 186], 0.6), 0.5 + bar - (floor - y))
    });

    canvas.paint([left - thickness, top], [right + thickness, bottom], |x, y| {
        let (beyond, pointed) = if x < left { (left - x, below) } else { (x - right, above) };
        let inside_tip = (thickness - beyond) / 2.0 - (y - (top + bottom) / 2.0).abs() + 0.5;
        let opacity = if beyond < 0.0 { 1.0 } else { inside_tip * f64::from(u8::from(pointed)) };
        (scale.color_at(position(x)), opacity)
    });
    for tick in scale.ticks() {
        let x = (left + length * scale.position(tick)).min(right - 1.0).floor() + 0.5;
        canvas.line([x, bottom], [x, bottom + 6.0 * unit], unit.max(1.0), MUTED);
        canvas.text(&scale.label(tick), [x, bottom + 31.0 * unit], 24.0 * unit, Align::Centre, length / 7.5, INK);
    }
    canvas.text(name, [width / 2.0, height - 28.0 * unit], 29.0 * unit, Align::Centre, length, INK);
}

/// A ball in the colours of its own normals, seen as the mesh is.
pub(super) fn normal_ball(canvas: &mut Canvas, unit: f64, rotation: &Matrix3<f64>) {
    let [width, height] = canvas.size();
    let (centre_x, centre_y, radius) = (width / 2.0, height - 118.0 * unit, 50.0 * unit);
    let reach = radius + 1.0;
    canvas.paint([centre_x - reach, centre_y - reach], [centre_x + reach, centre_y + reach], |x, y| {
        let (x, y) = ((x - centre_x) / radius, (centre_y - y) / radius);
        let seen = Vec3::new(x, y, (1.0 - x * x - y * y).max(0.0).sqrt());
        (normal_color(rotation.transpose() * seen), 0.5 + radius * (1.0 - x.hypot(y)))
    });
    let label = "normal: x red, y green, z blue";
    canvas.text(label, [centre_x, height - 28.0 * unit], 29.0 * unit, Align::Centre, width, INK);
}

/// The directions of x, y and z.
pub(super) fn axes(canvas: &mut Canvas, unit: f64, rotation: &Matrix3<f64>) {
    let origin = [92.0 * unit, canvas.size()[1] - 86.0 * unit];
    let names = [("x", [200, 62, 62]), ("y", [52, 146, 76]), ("z", [56, 104, 200])];
    for (axis, (name, color)) in rotation.column_iter().zip(names) {
        let along = |length: f64| [origin[0] + axis.x * length * unit, origin[1] - axis.y * length * unit];
        canvas.line(origin, along(42.0), 2.2 * unit, color);
        let seen = axis.xy().norm();
        if seen > 0.1 {
            let [x, y] = along(42.0 + 14.0 / seen);
            canvas.text(name, [x, y + 6.0 * unit], 24.0 * unit, Align::Centre, f64::INFINITY, color);
        }
    }
}
