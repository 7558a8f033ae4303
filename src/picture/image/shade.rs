//! Colours and lights what the rasteriser finds. Each face is shaded once in each pixel that it covers.

use super::canvas::{INK, PAPER, mix};
use super::raster::{self, BAND, Hit, Projected, SAMPLES};
use super::{Coloring, Viewport};
use crate::Vec3;
use crate::geometry::at_corners;
use crate::parallel::{self, tabulate};
use crate::picture::scale::PLAIN;
use crate::picture::{Panel, Site, normal_color};

/// A panel's pixels, row by row. `unit` scales the widths of lines.
pub(super) fn render(panel: &Panel, view: &Viewport, coloring: &Coloring, wireframe: bool, unit: f64) -> Vec<[u8; 3]> {
    let [width, height] = view.size;
    let points: Vec<Vec3> = tabulate(panel.positions.len(), |k| view.pixel(panel.positions[k]));
    let shader = Shader { panel, view, coloring, points: &points, creases: panel.crease_masks(), wireframe, unit };
    let bands = raster::sort_into_bands(&points, &panel.triangles, height);
    let mut pixels = vec![Pixel::default(); width * height];
    parallel::for_each(pixels.chunks_mut(width * BAND).zip(bands).enumerate(), |(band, (pixels, faces))| {
        let hits = raster::nearest(&points, &panel.triangles, &faces, band, width);
        for (index, pixel) in pixels.iter_mut().enumerate() {
            let (x, y) = (index % width * SAMPLES, index / width * SAMPLES);
            let samples = std::array::from_fn(|i| hits[(y + i / SAMPLES) * width * SAMPLES + x + i % SAMPLES]);
            *pixel = shader.resolve(samples, [x, y + band * BAND * SAMPLES]);
        }
    });
    darken_hollows(&pixels, width)
}

/// Colour and depth are multiplied by the share of the pixel that the mesh covers.
#[derive(Clone, Copy, Default)]
struct Pixel {
    color: [f32; 3],
    depth: f32,
    coverage: f32,
}

struct Shader<'a> {
    panel: &'a Panel,
    view: &'a Viewport,
    coloring: &'a Coloring,
    points: &'a [Vec3],
    creases: Vec<u8>,
    wireframe: bool,
    unit: f64,
}

impl Shader<'_> {
    fn resolve(&self, samples: [Hit; SAMPLES * SAMPLES], [left, top]: [usize; 2]) -> Pixel {
        let mut pending = samples.map(|hit| (!hit.is_background()).then_some(hit.face));
        let (mut color, mut depth, mut coverage) = (Vec3::zeros(), 0.0, 0.0);
        while let Some(face) = pending.into_iter().flatten().next() {
            let mut sum = Vec3::zeros();
            for (i, sample) in pending.iter_mut().enumerate().filter(|(_, sample)| **sample == Some(face)) {
                sum += Vec3::new(raster::centre(left + i % SAMPLES), raster::centre(top + i / SAMPLES), 1.0);
                *sample = None;
            }
            let triangle = Projected::new(self.points, self.panel.triangles[face as usize]);
            let (weights, share) = (triangle.weights(sum.x / sum.z, sum.y / sum.z), sum.z / samples.len() as f64);
            color += self.shade(face as usize, &triangle, weights) * share;
            depth += triangle.depth(&weights) * share;
            coverage += share;
        }
        Pixel { color: color.cast().into(), depth: depth as f32, coverage: coverage as f32 }
    }

    fn shade(&self, face: usize, projected: &Projected, weights: Vec3) -> Vec3 {
        let triangle = self.panel.triangles[face];
        let [a, b, c] = at_corners(&self.panel.normals, triangle);
        let normal = (a * weights.x + b * weights.y + c * weights.z).normalize();
        let base = match self.coloring {
            Coloring::Facets | Coloring::Plain => PLAIN,
            Coloring::Normals => normal_color(normal),
            Coloring::Field(index, scale) => {
                let field = &self.panel.fields[*index];
                scale.color(match field.site {
                    Site::Face => field.values[face],
                    Site::Vertex => weights.dot(&Vec3::from(at_corners(&field.values, triangle))),
                })
            }
        };
        let is_smooth = normal.x.is_finite() && !matches!(self.coloring, Coloring::Facets);
        let normal = if is_smooth { normal } else { self.panel.vector_area(triangle).normalize() };
        let lit = light(rgb(base), self.view.rotation * normal, projected.signed_area > 0.0);
        lit.lerp(&rgb(INK), self.ink(projected, weights, self.creases[face]))
    }

    /// How much of a wireframe or crease line covers a point.
    fn ink(&self, projected: &Projected, weights: Vec3, creases: u8) -> f64 {
        if !self.wireframe && creases == 0 {
            return 0.0;
        }
        let area = projected.signed_area.abs();
        let on_edge = |corner: usize| {
            let length = (projected.corners[(corner + 1) % 3] - projected.corners[(corner + 2) % 3]).xy().norm();
            let line =
                |half_width: f64| (half_width * self.unit + 0.5 - weights[corner] * area / length).clamp(0.0, 1.0);
            // Wires fade where they are so dense that they would hide the colours.
            let wire = if self.wireframe { line(0.5) * (area.sqrt() / 16.0).clamp(0.15, 0.6) } else { 0.0 };
            if creases >> corner & 1 == 1 { 0.85 * line(1.0) } else { wire }
        };
        (0..3).map(on_edge).fold(0.0, f64::max)
    }
}

fn rgb(color: [u8; 3]) -> Vec3 {
    color.map(f64::from).into()
}

/// A soft key light from the upper left and a light at the eye; `surface.frag` has the same. Backs are darker.
fn light(base: Vec3, normal: Vec3, from_behind: bool) -> Vec3 {
    const KEY: Vec3 = Vec3::new(-0.42, 0.57, 0.706);
    const HALFWAY: Vec3 = Vec3::new(-0.227, 0.309, 0.923);
    let (normal, strength) = if from_behind { (-normal, 0.7) } else { (normal, 1.0) };
    let diffuse = 0.36 + 0.42 * (0.2 + 0.8 * normal.dot(&KEY)).max(0.0) + 0.28 * normal.z.max(0.0).sqrt();
    (base * diffuse.min(1.0)).lerp(&Vec3::repeat(255.0), 0.16 * normal.dot(&HALFWAY).max(0.0).powi(48)) * strength
}

/// Darkens what lies deeper than its surroundings, a cheap likeness of ambient occlusion, and adds the background.
fn darken_hollows(pixels: &[Pixel], width: usize) -> Vec<[u8; 3]> {
    let height = pixels.len() / width;
    let radius = (width.min(height) / 70).max(1);
    let mut around: Vec<[f32; 2]> = pixels.iter().map(|pixel| [pixel.depth, pixel.coverage]).collect();
    for row in [width, height, width, height] {
        around = blur_rows_and_transpose(&around, row, radius);
    }
    let finish = |pixel: &Pixel, [depth, coverage]: [f32; 2]| {
        if pixel.coverage == 0.0 {
            return PAPER;
        }
        let hollow = (depth / coverage - pixel.depth / pixel.coverage).max(0.0) / radius as f32;
        let brightness = (1.0 - 0.4 * hollow / (hollow + 1.5)) / pixel.coverage;
        mix(PAPER, pixel.color.map(|part| (part * brightness).round() as u8), pixel.coverage.into())
    };
    tabulate(pixels.len(), |k| finish(&pixels[k], around[k]))
}

/// Sums each value with its neighbours within `radius` in its row.
fn blur_rows_and_transpose(values: &[[f32; 2]], width: usize, radius: usize) -> Vec<[f32; 2]> {
    let height = values.len() / width;
    let mut blurred = vec![[0.0; 2]; values.len()];
    for (y, row) in values.chunks(width).enumerate() {
        let mut sum = [0.0; 2];
        for x in 0..width + radius {
            let [entering, leaving] =
                [x, x.wrapping_sub(2 * radius + 1)].map(|x| row.get(x).copied().unwrap_or_default());
            sum = [0, 1].map(|part| sum[part] + f64::from(entering[part]) - f64::from(leaving[part]));
            if x >= radius {
                blurred[(x - radius) * height + y] = sum.map(|part| part as f32);
            }
        }
    }
    blurred
}
