//! Decides what goes into a file: results replace the input's attributes, and what the format cannot hold is named.

use std::path::Path;

use super::field::Field;
use super::output::{Output, describe};
use super::{Format, freesurfer, gifti, gltf, gmsh, obj, ply, space, threemf};
use crate::mesh::{Attribute, Mesh, Results, Role, SectionKind};
use crate::warning::warning;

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
        } else if format == Format::Csv {
            output.add_regions();
        }
        output
    }

    /// A table holds none of the input's arrays, so it would not say which region a row is in.
    fn add_regions(&mut self) {
        let fields = if self.results.are_on_faces() { &mut self.face_fields } else { &mut self.vertex_fields };
        if let Some(labels) = &self.results.labels {
            let before_colors = fields.iter().take_while(|field| field.role != Role::Color).count();
            let regions = [labels].into_iter().chain(&self.results.neighbours);
            fields.splice(before_colors..before_colors, regions.map(|labels| Field::computed(labels, false)));
        } else if self.mesh.image().is_some() {
            add_unreplaced(&mut self.vertex_fields, &self.mesh.vertex_attributes);
        }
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
            (
                !space::is_held_by(format)
                    && space::of(mesh) == Some("RAS")
                    && !gifti::is_kind(format)
                    && mesh.image().is_none(),
                "3D Slicer's `SPACE=RAS`",
            ),
            (mesh.side_normals.is_some() && self.results.normals.is_none(), "the input's normals"),
        ];
        self.dropped.extend(losses.into_iter().filter(|&(lost, _)| lost).map(|(_, what)| what.to_owned()));
        self.dropped.extend_from_slice(&mesh.omitted);
        if matches!(format, Stl | Glb | Gifti | GiftiSurface | ThreeMf) && mesh.polygons.as_triangles().is_none() {
            self.warnings
                .push(warning!(ChangedForm, "{format} holds only triangles, so the polygons were cut into them"));
        }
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
