//! What a writer is to write, and its account of what was lost on the way.

use std::borrow::Cow;
use std::io;
use std::path::Path;

use super::error::quoted;
use super::field::{Field, is_exact_in_f32, suits_f32};
use super::format::Format;
use crate::mesh::{Mesh, Results, Role, Scalar};
use crate::message::message;
use crate::warning::{Warning, WarningKind, warning};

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
    pub warnings: Vec<Warning>,
    /// In words: what the file will lack.
    pub dropped: Vec<String>,
    /// In words: the arrays that it will have under another name.
    pub renamed: Vec<String>,
}

impl<'a> Output<'a> {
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

    pub fn keep_face_fields(&mut self, test: impl Fn(&Field) -> bool) {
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
        let warning = warning!(
            ChangedValues,
            "{} has no NaN, so unused vertices without a position are at the origin",
            self.format
        );
        let any = !self.mesh.is_finite();
        self.warnings.extend(any.then_some(warning));
        any
    }

    /// For a format that has no 64-bit integers: warns if `f64` cannot stand in for them.
    pub fn round_ids(&mut self, field: &Field) {
        if field.has_long_ids() {
            let (name, format) = (quoted(&field.name), self.format);
            self.warnings.push(warning!(
                ChangedValues,
                "{format} has no 64-bit integers, so some values of {name} lost their last digits"
            ));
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
        self.warnings.push(warning!(
            ChangedValues,
            "{format} holds 32-bit coordinates, so they were rounded by up to {shift:.1e}"
        ));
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
            self.warnings.push(warning!(
                ChangedValues,
                "some values of {} do not fit {}'s 32-bit numbers",
                quoted(&field.name),
                self.format
            ));
        }
    }

    pub fn into_warnings(mut self) -> Vec<Warning> {
        const MOST: usize = 16;
        let losses = [
            (self.dropped, WarningKind::DroppedData, "dropped from"),
            (self.renamed, WarningKind::RenamedField, "renamed in"),
        ];
        for (mut list, kind, how) in losses {
            if list.len() > MOST + 1 {
                let more = list.split_off(MOST).len();
                list.push(format!("and {more} more"));
            }
            if !list.is_empty() {
                self.warnings
                    .push(Warning::new(kind, message!("{how} the {} output: {}", self.format, list.join(", "))));
            }
        }
        self.warnings
    }
}

pub fn describe(field: &Field, place: &str) -> String {
    match field.role {
        Role::Plain => format!("{place} values {}", quoted(&field.name)),
        Role::Normal => format!("{place} normals"),
        Role::Color => format!("{place} colours"),
        Role::Uv => "texture coordinates".to_owned(),
    }
}
