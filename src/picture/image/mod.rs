//! The PNG: panels side by side, a title above and a legend below. It needs no display and no system font.

mod canvas;
mod legend;
mod raster;
mod shade;

use nalgebra::Matrix3;

use super::{Paint, Scale, Scene, Style, camera};
use crate::Vec3;
use crate::geometry::Bounds;
use canvas::{Align, Canvas, INK, MUTED};

/// Heights in layout units, of which the default picture has 1200.
const HEADER: f64 = 84.0;
const CAPTION: f64 = 48.0;
const FOOTER: f64 = 190.0;
const MARGIN: f64 = 40.0;

/// Draws a scene and encodes it.
pub(crate) fn png(scene: &Scene, style: &Style) -> Result<Vec<u8>, png::EncodingError> {
    let (columns, rows) = (scene.panels.len(), 1 + usize::from(style.with_shapes));
    let [width, height] =
        style.size.unwrap_or([if columns > 1 { 1000 * columns as u32 } else { 1400 }, 500 + 700 * rows as u32]);
    let mut canvas = Canvas::new(width as usize, height as usize);
    let (width, height) = (f64::from(width), f64::from(height));
    let unit = (height / (500.0 + 700.0 * rows as f64)).min(width / 1100.0);
    let margin = MARGIN * unit;

    let rotation = camera::rotation(scene, style);
    let coloring = match style.paint {
        Paint::Plain => Coloring::Plain,
        Paint::Normals => Coloring::Normals,
        Paint::Field(index) => {
            let (field, sample) = (&scene.panels[0].fields[index], scene.distribution(index));
            let scale = Scale::new(field.kind, &sample, field.negligible, style.range);
            legend::color_bar(&mut canvas, unit, &field.name, &scale, &sample);
            Coloring::Field(index, scale)
        }
    };
    legend::axes(&mut canvas, unit, &rotation);
    if style.paint == Paint::Normals {
        legend::normal_ball(&mut canvas, unit, &rotation);
    }
    canvas.text(&scene.title, [margin, 58.0 * unit], 36.0 * unit, Align::Left, width - 2.0 * margin, INK);

    let (top, column) = (HEADER * unit, (width - margin) / columns as f64);
    let row = (height - top - (CAPTION + FOOTER) * unit) / rows as f64;
    let size = [column - margin, row].map(|side| side.max(1.0) as usize);
    let projection = Viewport::fitting(scene, rotation, size);
    for (index, panel) in scene.panels.iter().enumerate() {
        let left = margin + column * index as f64;
        for (line, coloring) in [&Coloring::Facets, &coloring][2 - rows..].iter().enumerate() {
            let pixels = shade::render(panel, &projection, coloring, style.wireframe, unit);
            canvas.paste([left as usize, (top + row * line as f64) as usize], size[0], &pixels);
        }
        let at = [left + size[0] as f64 / 2.0, height - (FOOTER + 8.0) * unit];
        canvas.text(&panel.caption, at, 26.0 * unit, Align::Centre, size[0] as f64, MUTED);
    }
    canvas.encode()
}

/// A `Paint` whose scale has been chosen.
enum Coloring {
    /// Plain, and lit by the faces' own normals, which hide no lump.
    Facets,
    Plain,
    Normals,
    Field(usize, Scale),
}

/// From space to a panel's pixels, with y down and z towards the eye.
struct Viewport {
    rotation: Matrix3<f64>,
    centre: Vec3,
    zoom: f64,
    size: [usize; 2],
}

impl Viewport {
    fn fitting(scene: &Scene, rotation: Matrix3<f64>, size: [usize; 2]) -> Self {
        let seen: Bounds = scene.corners().map(|corner| rotation * corner).collect();
        let zoom = 0.98 * (size[0] as f64 / seen.size().x).min(size[1] as f64 / seen.size().y);
        Self { rotation, centre: seen.centre(), zoom, size }
    }

    fn pixel(&self, position: Vec3) -> Vec3 {
        let seen = (self.rotation * position - self.centre) * self.zoom;
        Vec3::new(self.size[0] as f64 / 2.0 + seen.x, self.size[1] as f64 / 2.0 - seen.y, seen.z)
    }
}
