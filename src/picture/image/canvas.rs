//! Pixels, with anti-aliased lines and text.

use ab_glyph::{Font, FontRef, ScaleFont};
use nalgebra::Vector2;

pub(super) const PAPER: [u8; 3] = [255, 255, 255];
pub(super) const INK: [u8; 3] = [22, 26, 34];
pub(super) const MUTED: [u8; 3] = [80, 88, 100];

#[derive(Clone, Copy)]
pub(super) enum Align {
    Left,
    Centre,
}

pub(super) fn mix(under: [u8; 3], over: [u8; 3], opacity: f64) -> [u8; 3] {
    let opacity = opacity.clamp(0.0, 1.0);
    [0, 1, 2].map(|part| (f64::from(under[part]) * (1.0 - opacity) + f64::from(over[part]) * opacity).round() as u8)
}

pub(super) struct Canvas {
    width: usize,
    height: usize,
    pixels: Vec<[u8; 3]>,
    font: FontRef<'static>,
}

impl Canvas {
    pub(super) fn new(width: usize, height: usize) -> Self {
        let font = FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT).expect("the built-in font is valid");
        Self { width, height, pixels: vec![PAPER; width * height], font }
    }

    pub(super) fn size(&self) -> [f64; 2] {
        [self.width as f64, self.height as f64]
    }

    fn blend(&mut self, x: usize, y: usize, color: [u8; 3], opacity: f64) {
        if x < self.width && y < self.height {
            let pixel = &mut self.pixels[y * self.width + x];
            *pixel = mix(*pixel, color, opacity);
        }
    }

    pub(super) fn paste(&mut self, [left, top]: [usize; 2], width: usize, pixels: &[[u8; 3]]) {
        for (index, &color) in pixels.iter().enumerate() {
            self.blend(left + index % width, top + index / width, color, 1.0);
        }
    }

    /// Paints a box with the colour and opacity that `brush` gives for the centre of each pixel.
    pub(super) fn paint(&mut self, from: [f64; 2], to: [f64; 2], brush: impl Fn(f64, f64) -> ([u8; 3], f64)) {
        for y in from[1].round() as usize..to[1].round() as usize {
            for x in from[0].round() as usize..to[0].round() as usize {
                let (color, opacity) = brush(x as f64 + 0.5, y as f64 + 0.5);
                self.blend(x, y, color, opacity);
            }
        }
    }

    pub(super) fn line(&mut self, from: [f64; 2], to: [f64; 2], width: f64, color: [u8; 3]) {
        let (from, to) = (Vector2::from(from), Vector2::from(to));
        let (along, reach) = (to - from, width + 1.0);
        self.paint(from.inf(&to).add_scalar(-reach).into(), from.sup(&to).add_scalar(reach).into(), |x, y| {
            let offset = Vector2::new(x, y) - from;
            let share = (offset.dot(&along) / along.norm_squared().max(1e-9)).clamp(0.0, 1.0);
            (color, width / 2.0 + 0.5 - (offset - along * share).norm())
        });
    }

    /// Writes one line with its baseline at `at`, in smaller letters if it would be wider than `room`.
    pub(super) fn text(&mut self, text: &str, at: [f64; 2], size: f64, align: Align, room: f64, color: [u8; 3]) {
        let font = self.font.clone();
        let letters = font.as_scaled(1.0);
        let known = |letter: char| Some(font.glyph_id(letter)).filter(|id| id.0 != 0 && !letter.is_control());
        let glyphs: Vec<_> = text.chars().map(|letter| known(letter).unwrap_or_else(|| font.glyph_id('?'))).collect();
        let length: f32 = glyphs.iter().map(|&id| letters.h_advance(id)).sum();
        let size = (size as f32).min(room as f32 / length);
        let mut pen = at[0] as f32 - if matches!(align, Align::Centre) { size * length / 2.0 } else { 0.0 };
        for id in glyphs {
            if let Some(outline) = font.outline_glyph(id.with_scale_and_position(size, (pen, at[1].round() as f32))) {
                let corner = outline.px_bounds().min;
                outline.draw(|x, y, coverage| {
                    let (x, y) = (corner.x + x as f32, corner.y + y as f32);
                    if x >= 0.0 && y >= 0.0 {
                        // The square root gives the thin strokes their due weight.
                        self.blend(x as usize, y as usize, color, f64::from(coverage).sqrt());
                    }
                });
            }
            pen += size * letters.h_advance(id);
        }
    }

    pub(super) fn encode(&self) -> Result<Vec<u8>, png::EncodingError> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_deflate_compression(png::DeflateCompression::Level(2));
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }
}
