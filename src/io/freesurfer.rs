//! FreeSurfer's big-endian files: triangle surfaces are read, and `curv` files of one value a vertex are written.

use std::io::{self, Write};
use std::path::Path;

use nalgebra::{Matrix3, Matrix4};

use super::binary::Strided;
use super::cursor::Cursor;
use super::error::{Parsed, quoted, refuse};
use super::gifti::{self, Transform};
use super::limits;
use super::output::Output;
use crate::mesh::{Mesh, Number, Polygons, Scalar, Values};
use crate::warning::warning;

pub const SURFACE_MAGIC: &[u8] = &[0xFF, 0xFF, 0xFE];
pub const CURV_MAGIC: &[u8] = &[0xFF, 0xFF, 0xFF];

/// An empty remnant, which says that the file placed its surface in a volume.
const HAS_VOLUME: &str = "freesurfer volume";

/// After the magic: a line of text and an empty one, the two counts, the positions, the triangles and optional tags.
pub fn read(bytes: &[u8], path: &Path) -> Parsed<Mesh> {
    let after_title = bytes.splitn(2, |&byte| byte == b'\n').nth(1).unwrap_or_default();
    let Some((counts, mut body)) = after_title.strip_prefix(b"\n").unwrap_or(after_title).split_at_checked(8) else {
        refuse!("the file is cut short: it ends within its header");
    };
    let mut table = |count: &[u8], scalar, what| -> Parsed<_> {
        let rows = u32::from_bytes(count, true) as usize;
        limits::present(rows, 12, body.len(), what)?;
        Ok(Strided::packed(scalar, body.split_off(..12 * rows).unwrap_or_default(), true).in_threes())
    };
    let positions = table(&counts[..4], Scalar::F32, "vertices")?.points();
    let corners = table(&counts[4..], Scalar::I32, "triangles")?.indices();
    let mut mesh = Mesh::unchecked(positions, Polygons::from_triangle_corners(corners));
    let (mut metadata, mut transform) = (anatomy(path), Transform::UNKNOWN);
    if let Some(volume) = Volume::parse(body) {
        metadata.extend(volume.metadata());
        transform = volume.transform();
        mesh.add_remnant(HAS_VOLUME, []);
    }
    gifti::describe_points(&mut mesh, &metadata, &transform);
    Ok(mesh)
}

/// Freeview places a GIFTI surface by the geometry of its image, even one in the scanner's coordinates.
pub fn describe_image(mesh: &mut Mesh, size: [usize; 3], axes: Matrix3<f64>, origin: crate::Vec3) {
    let (size, steps) = (size.map(|length| length as f64), [0, 1, 2].map(|axis| axes.column(axis).into_owned()));
    let ([x, y, z], centre) =
        (steps.map(|step| step.normalize().into()), origin + axes * crate::Vec3::from(size) / 2.0);
    let volume =
        Volume { rows: vec![size, steps.map(|step| step.norm()), x, y, z, centre.into()], is_in_scanner: true };
    gifti::describe_points(mesh, &volume.metadata().collect::<Vec<_>>(), &volume.transform());
}

/// The hemisphere that a name such as `lh.pial` or `sub-1_hemi-L_pial.surf.gii` gives, in GIFTI's terms.
pub fn hemisphere(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_ascii_lowercase().replace("hemi-l", "lh").replace("hemi-r", "rh");
    match ["lh", "rh"].map(|side| name.split(['.', '_', '-']).any(|word| word == side)) {
        [true, false] => Some("CortexLeft".to_owned()),
        [false, true] => Some("CortexRight".to_owned()),
        _ => None,
    }
}

pub fn has_volume(mesh: &Mesh) -> bool {
    mesh.remnants(HAS_VOLUME).next().is_some()
}

/// What a name such as `lh.pial` says, in GIFTI's terms. The file itself does not say it.
fn anatomy(path: &Path) -> Vec<(String, String)> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let words: Vec<&str> = name.split(['.', '_', '-']).collect();
    let find = |meanings: &[(&[&str], &'static str)]| {
        meanings.iter().find(|(own, _)| own.iter().any(|word| words.contains(word))).map(|&(_, meaning)| meaning)
    };
    let layer = find(&[
        (&["white", "orig", "smoothwm"], "GrayWhite"),
        (&["pial"], "Pial"),
        (&["graymid", "midthickness"], "MidThickness"),
    ]);
    let geometry = find(&[(&["inflated"], "Inflated"), (&["sphere", "qsphere"], "Spherical")]);
    let side = hemisphere(path);
    let entries = [
        (gifti::STRUCTURE_KEY, side.as_deref()),
        ("AnatomicalStructureSecondary", layer),
        ("GeometricType", geometry.or(layer.and(Some("Anatomical")))),
    ];
    entries.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?.to_owned()))).collect()
}

/// The image that a surface was made from.
struct Volume {
    /// The numbers of each of [`Volume::LINES`].
    rows: Vec<[f64; 3]>,
    /// Whether the points are in the scanner's coordinates, and not around the image's centre.
    is_in_scanner: bool,
}

impl Volume {
    /// Each line's name, and what FreeSurfer calls its numbers in GIFTI, after `VolGeom`.
    const LINES: [(&str, [&str; 3]); 6] = [
        ("volume", ["Width", "Height", "Depth"]),
        ("voxelsize", ["Xsize", "Ysize", "Zsize"]),
        ("xras", ["X_R", "X_A", "X_S"]),
        ("yras", ["Y_R", "Y_A", "Y_S"]),
        ("zras", ["Z_R", "Z_A", "Z_S"]),
        ("cras", ["C_R", "C_A", "C_S"]),
    ];

    /// From the tags after the triangles, which have lines such as `cras = 5 18 -7`.
    fn parse(tags: &[u8]) -> Option<Self> {
        let text = Cursor::new(&tags[memchr::memmem::find(tags, b"valid = 1")?..]);
        let row = |&(name, _): &(&str, _)| {
            let mut lines = text.lines().take(2 + Self::LINES.len());
            let row = lines.find_map(|mut line| (line.accept(name) && line.accept("=")).then(|| line.finite_point()));
            row?.ok()
        };
        let rows = Self::LINES.iter().map(row).collect::<Option<_>>()?;
        // Tag 2 is followed by 1 for the scanner's coordinates.
        Some(Self { rows, is_in_scanner: tags.starts_with(&[0, 0, 0, 2, 0, 0, 0, 1]) })
    }

    fn metadata(&self) -> impl Iterator<Item = (String, String)> {
        let keys = Self::LINES.into_iter().flat_map(|(_, keys)| keys);
        keys.zip(self.rows.as_flattened()).map(|(key, number)| (format!("VolGeom{key}"), number.to_string()))
    }

    /// To the scanner's coordinates. FreeSurfer's own take the image's axes to point left, down and forward.
    fn transform(&self) -> Transform {
        if self.is_in_scanner {
            return Transform { spaces: ["SCANNER_ANAT"; 2], ..Transform::UNKNOWN };
        }
        let [x, y, z, centre] = [2, 3, 4, 5].map(|line| crate::Vec3::from(self.rows[line]));
        let matrix: Matrix4<f64> = Matrix3::from_columns(&[-x, z, -y]).to_homogeneous().append_translation(&centre);
        // Adding zero turns -0 into 0.
        Transform { spaces: ["UNKNOWN", "SCANNER_ANAT"], matrix: std::array::from_fn(|k| matrix[(k / 4, k % 4)] + 0.0) }
    }
}

/// Writes the first scalar result as it is, although FreeSurfer's own curvatures have the opposite sign.
pub fn write_curv(output: &mut Output, sink: &mut dyn Write) -> io::Result<()> {
    let Some(first) = output.vertex_fields.iter().position(|field| field.width() == 1) else {
        return Err(io::Error::other("a curv file holds one number for each vertex, and this result has none"));
    };
    let mut field = output.vertex_fields.remove(first);
    if !output.vertex_fields.is_empty() {
        output.warnings.push(warning!(
            DroppedData,
            "a curv file holds one field, so only {} was written",
            quoted(&field.name)
        ));
    }
    sink.write_all(CURV_MAGIC)?;
    for count in [field.rows(), output.mesh.triangles().len(), 1] {
        sink.write_all(&i32::try_from(count).map_err(io::Error::other)?.to_be_bytes())?;
    }
    field.set_values(Values::rounded(Scalar::F32, &field.to_reals()));
    field.write_binary(true, sink)
}
