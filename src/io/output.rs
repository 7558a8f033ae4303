//! Decides what goes into a file: results replace the input's attributes, and what the format cannot hold is named.

use std::borrow::Cow;
use std::io;
use std::path::Path;

use super::error::quoted;
use super::field::{Field, is_exact_in_f32, suits_f32};
use super::{Format, freesurfer, gltf, gmsh, obj, ply, space, threemf};
use crate::mesh::{Attribute, Mesh, Results, Role, Scalar, SectionKind};

/// What a writer is to write. It gets only the fields that its format holds.
pub struct Output<'a> {
    pub path: &'a Path,
    pub mesh: &'a Mesh,
    pub results: &'a Results,
    pub format: Format,
    pub ascii: bool,
    /// Whether the file is a table of results, which does not stand in for the mesh and so drops nothing of it.
    pub only_values: bool,
    pub vertex_fields: Vec<Field<'a>>,
    pub face_fields: Vec<Field<'a>>,
    pub warnings: Vec<String>,
    /// In words: what the file will lack.
    pub dropped: Vec<String>,
    /// In words: the arrays that it will have under another name.
    pub renamed: Vec<String>,
}

impl<'a> Output<'a> {
    pub fn new(path: &'a Path, mesh: &'a Mesh, results: &'a Results, format: Format, ascii: bool) -> Self {
        let as_f32 = !matches!(format, Format::Csv | Format::Npz);
        let computed = |attributes: &'a [Attribute]| attributes.iter().map(move |field| Field::computed(field, as_f32));
        let normals = results.normals.iter().map(|normals| Field::normals(normals, as_f32));
        let mut output = Self {
            path,
            mesh,
            results,
            format,
            ascii,
            only_values: matches!(format, Format::Csv | Format::Curv | Format::GiftiShape | Format::GiftiFunc),
            vertex_fields: normals.chain(computed(&results.vertex_fields)).collect(),
            face_fields: computed(&results.face_fields).collect(),
            warnings: Vec::new(),
            dropped: Vec::new(),
            renamed: Vec::new(),
        };
        if !output.only_values {
            add_unreplaced(&mut output.vertex_fields, &mesh.vertex_attributes);
            add_unreplaced(&mut output.face_fields, &mesh.face_attributes);
            output.drop_fields();
            output.drop_structure();
        }
        output
    }

    fn drop_fields(&mut self) {
        use Format::*;
        let (format, ascii) = (self.format, self.ascii);
        let on_vertices = |field: &Field| match field.role {
            Role::Plain => format.holds_vertex_fields() || matches!(format, Medit | MeditBinary),
            _ => !matches!(format, Stl | GiftiSurface),
        };
        let on_faces = |field: &Field| match format {
            Medit | MeditBinary => true,
            Off | ThreeMf => field.role == Role::Color,
            Stl => field.name == super::stl::ATTRIBUTE && !ascii,
            _ => format.holds_face_fields(),
        };
        let lost = self.vertex_fields.extract_if(.., |field| !on_vertices(field));
        self.dropped.extend(lost.map(|field| describe(&field, "vertex")));
        self.keep_face_fields(on_faces);
    }

    fn drop_structure(&mut self) {
        use Format::*;
        let (mesh, format) = (self.mesh, self.format);
        let has = |kind| mesh.sections.iter().any(|section| section.kind == kind);
        let objects = mesh.sections.iter().filter(|section| section.kind == SectionKind::Object).count();
        let losses = [
            (mesh.texture.is_some() && !matches!(format, Obj | Ply | Glb), "texture coordinates"),
            (objects > 1 && !(matches!(format, Obj | Glb | ThreeMf) || format == Stl && self.ascii), "objects"),
            (
                has(SectionKind::Group) && !(format == Obj || format == ThreeMf && threemf::has_components(mesh)),
                "groups",
            ),
            (has(SectionKind::Material) && !matches!(format, Obj | Glb), "materials"),
            (format == Obj && gltf::has_materials(mesh), "the definitions of materials"),
            (format == Glb && obj::has_library(mesh), "the material library"),
            (format != Ply && ply::has_texture_file(mesh), "the texture image"),
            (format != ThreeMf && threemf::has_unusual_unit(mesh), "the unit, which is not the millimetre"),
            (!matches!(format, Gmsh | Gmsh22) && gmsh::has_names(mesh), "the names of regions"),
            (!matches!(format, Gifti | GiftiSurface) && freesurfer::has_volume(mesh), "FreeSurfer's volume geometry"),
            (!space::is_held_by(format) && space::of(mesh) == Some("RAS"), "3D Slicer's `SPACE=RAS`"),
            (mesh.side_normals.is_some() && self.results.normals.is_none(), "the input's normals"),
        ];
        self.dropped.extend(losses.into_iter().filter(|&(lost, _)| lost).map(|(_, what)| what.to_owned()));
        self.dropped.extend_from_slice(&mesh.omitted);
        if matches!(format, Stl | Glb | Gifti | GiftiSurface | ThreeMf) && mesh.polygons.as_triangles().is_none() {
            self.warnings.push(format!("{format} holds only triangles, so the polygons were cut into them"));
        }
    }

    /// Takes the first vertex field in a role, for a format that has one place for it.
    pub fn take_vertex_field(&mut self, role: Role) -> Option<Field<'a>> {
        let index = self.vertex_fields.iter().position(|field| field.role == role)?;
        Some(self.vertex_fields.remove(index))
    }

    /// Gives up the vertex fields that have not been taken.
    pub fn drop_vertex_fields(&mut self) {
        self.dropped.extend(self.vertex_fields.drain(..).map(|field| describe(&field, "vertex")));
    }

    /// Gives up the face fields that have not been taken.
    pub fn drop_face_fields(&mut self) {
        self.keep_face_fields(|_| false);
    }

    fn keep_face_fields(&mut self, test: impl Fn(&Field) -> bool) {
        // Beside results on the vertices, those on the faces are extras for the formats that have room.
        let is_missed = |field: &Field| !field.is_result || self.results.are_on_faces();
        let lost = self.face_fields.extract_if(.., |field| !test(field)).filter(is_missed);
        self.dropped.extend(lost.map(|field| describe(&field, "face")));
    }

    /// For a format that has no NaN: the positions, with the origin for an unused vertex that has none.
    pub fn finite_positions(&mut self) -> Cow<'a, [[f64; 3]]> {
        if !self.note_missing_positions() {
            return Cow::Borrowed(&self.mesh.positions);
        }
        self.mesh.positions.iter().map(|&at| if at.iter().all(|x| x.is_finite()) { at } else { [0.0; 3] }).collect()
    }

    /// Warns if a vertex has no position, and returns whether one has none.
    pub fn note_missing_positions(&mut self) -> bool {
        let warning = format!("{} has no NaN, so unused vertices without a position are at the origin", self.format);
        let any = !self.mesh.is_finite();
        self.warnings.extend(any.then_some(warning));
        any
    }

    /// For a format that has no 64-bit integers: warns if `f64` cannot stand in for them.
    pub fn round_ids(&mut self, field: &Field) {
        if field.has_long_ids() {
            let (name, format) = (quoted(&field.name), self.format);
            self.warnings
                .push(format!("{format} has no 64-bit integers, so some values of {name} lost their last digits"));
        }
    }

    /// For a format that has only `f32`: warns if that moves a vertex, and refuses if it would wreck the mesh.
    pub fn round_positions(&mut self, positions: &[[f64; 3]]) -> io::Result<()> {
        let (coordinates, format) = (positions.as_flattened(), self.format);
        if is_exact_in_f32(coordinates) {
            return Ok(());
        }
        if !suits_f32(coordinates) {
            return Err(io::Error::other(format!(
                "the coordinates are out of range for {format}'s 32-bit numbers; use PLY"
            )));
        }
        let shift = coordinates.iter().map(|&x| (f64::from(x as f32) - x).abs()).fold(0.0, f64::max);
        self.warnings.push(format!("{format} holds 32-bit coordinates, so they were rounded by up to {shift:.1e}"));
        Ok(())
    }

    /// For a format that has only `f32`: warns if that changes a label, or cannot hold a value at all.
    pub fn round_field(&mut self, field: &Field) {
        let survives = match field.scalar() {
            Scalar::F32 => true,
            Scalar::F64 => suits_f32(&field.to_reals()),
            _ => is_exact_in_f32(&field.to_reals()) && !field.has_long_ids(),
        };
        if !survives {
            self.warnings.push(format!(
                "some values of {} do not fit {}'s 32-bit numbers",
                quoted(&field.name),
                self.format
            ));
        }
    }

    pub fn into_warnings(mut self) -> Vec<String> {
        const MOST: usize = 16;
        for (mut list, how) in [(self.dropped, "dropped from"), (self.renamed, "renamed in")] {
            if list.len() > MOST + 1 {
                let more = list.split_off(MOST).len();
                list.push(format!("and {more} more"));
            }
            if !list.is_empty() {
                self.warnings.push(format!("{how} the {} output: {}", self.format, list.join(", ")));
            }
        }
        self.warnings
    }
}

fn describe(field: &Field, place: &str) -> String {
    match field.role {
        Role::Plain => format!("{place} values {}", quoted(&field.name)),
        Role::Normal => format!("{place} normals"),
        Role::Color => format!("{place} colours"),
        Role::Uv => "texture coordinates".to_owned(),
    }
}

/// Adds the input's attributes, except those that a result replaces by name or by role.
fn add_unreplaced<'a>(fields: &mut Vec<Field<'a>>, attributes: &'a [Attribute]) {
    let replaces = |result: &Field, old: &Field| {
        result.name == old.name
            || result.role != Role::Plain && result.role == old.role
            || result.columns.iter().any(|column| old.columns.contains(column))
    };
    let kept: Vec<_> =
        attributes.iter().map(Field::kept).filter(|old| !fields.iter().any(|result| replaces(result, old))).collect();
    fields.extend(kept);
}
