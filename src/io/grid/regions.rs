//! What Medit and Gmsh share: triangles and quadrilaterals, each with the number of its region.

use std::borrow::Cow;

use crate::io::field::Field;
use crate::io::output::Output;
use crate::mesh::{Attribute, Labels, Mesh, Polygons, Role, Values};
use crate::warning::warning;

/// The names of the array of region tags: ours, and then those that other programs give it in VTK files.
pub const REGION: &[&str] = &[Labels::REGION, "gmsh:physical", "medit:ref", "CellEntityIds", "MaterialIds", "label"];

/// Nothing, if no row has a tag.
pub fn tag_attribute(names: &[&str], tags: Vec<i32>) -> Option<Attribute> {
    tags.iter().any(|&tag| tag != 0).then(|| Attribute::new(names[0], Role::Plain, 1, Values::I32(tags)))
}

/// Takes the array of whole numbers that has the earliest of the names. Without one, every row has the tag 0.
pub fn take_tags(fields: &mut Vec<Field>, names: &[&str], rows: usize) -> Vec<i32> {
    let holds_tags = |field: &Field| field.width() == 1 && field.fits_i32();
    let find = |name: &&str| fields.iter().position(|field| field.name.eq_ignore_ascii_case(name) && holds_tags(field));
    match names.iter().find_map(find) {
        Some(index) => fields.remove(index).to_reals().into_iter().map(|tag| tag as i32).collect(),
        None => vec![0; rows],
    }
}

/// Like [`take_tags`] for the faces. The labels of an image are on its vertices, and serve if the faces have no tags.
pub fn take_face_regions(output: &mut Output) -> Vec<i32> {
    let mesh = output.mesh;
    let tags = take_tags(&mut output.face_fields, REGION, mesh.face_count());
    let of_vertices = || {
        let labels = mesh.find_labels(Labels::FIELD).ok().filter(|labels| !labels.are_on_faces)?;
        labels.at_faces(mesh).into_iter().map(|label| label?.try_into().ok()).collect()
    };
    tags.iter().all(|&tag| tag == 0).then(of_vertices).flatten().unwrap_or(tags)
}

/// A mesh's faces, with those of more than four corners cut into triangles.
pub struct Elements<'a> {
    pub polygons: Cow<'a, Polygons>,
    /// Empty if none was cut.
    faces: Vec<u32>,
}

impl<'a> Elements<'a> {
    pub fn new(output: &mut Output<'a>) -> Self {
        let mesh: &Mesh = output.mesh;
        if mesh.polygons.largest() <= 4 {
            return Self { polygons: Cow::Borrowed(&mesh.polygons), faces: Vec::new() };
        }
        output.warnings.push(warning!(
            ChangedForm,
            "{} has no polygons of over four corners, so those were cut into triangles",
            output.format
        ));
        let (triangulation, mut polygons, mut faces) = (mesh.triangulate(), Polygons::default(), Vec::new());
        for (index, triangle) in triangulation.triangles.iter().enumerate() {
            let face = triangulation.polygon(index);
            match mesh.polygons.get(face) {
                [_, _, _, _] if faces.last() == Some(&(face as u32)) => continue,
                whole @ [_, _, _, _] => polygons.push(whole),
                _ => polygons.push(triangle),
            }
            faces.push(face as u32);
        }
        Self { polygons: Cow::Owned(polygons), faces }
    }

    pub fn len(&self) -> usize {
        self.polygons.len()
    }

    /// The face that an element is, or is a part of.
    pub fn face(&self, element: usize) -> usize {
        self.faces.get(element).map_or(element, |&face| face as usize)
    }
}
