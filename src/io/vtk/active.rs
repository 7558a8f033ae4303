//! The arrays that viewers use unasked: they colour by the active scalars, and draw arrows for the active vectors.

use std::ops::RangeInclusive;

use crate::io::field::Field;
use crate::mesh::{Mesh, Role};

/// The remnant of an active array: its place, its duty and its name, with a space between them.
const ACTIVE: &str = "vtk active array";

/// Results that only comment on the others, and are no reason to stop showing the user's own array.
const FLAGS: &str = "flags";
const ASIDES: [&str; 3] = [FLAGS, "area", "indicator"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Points,
    Cells,
}

/// The variants are named as in an XML file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Duty {
    Scalars,
    Normals,
    TCoords,
    Vectors,
    Tensors,
}

impl Duty {
    pub const ALL: [Self; 5] = [Self::Scalars, Self::Normals, Self::TCoords, Self::Vectors, Self::Tensors];

    fn widths(self) -> RangeInclusive<usize> {
        match self {
            Self::Scalars => 1..=4,
            Self::TCoords => 2..=2,
            Self::Normals | Self::Vectors => 3..=3,
            Self::Tensors => 9..=9,
        }
    }
}

/// Of several that are noted for one duty, the first counts.
pub fn note(mesh: &mut Mesh, place: Place, duty: Duty, name: &str) {
    mesh.add_remnant(ACTIVE, format!("{place:?} {duty:?} {name}"));
}

fn noted(mesh: &Mesh, place: Place, duty: Duty) -> Option<&[u8]> {
    mesh.remnants(ACTIVE).find_map(|note| note.strip_prefix(format!("{place:?} {duty:?} ").as_bytes()))
}

/// The duty of each field, if it has one.
pub fn duties(mesh: &Mesh, place: Place, fields: &[Field]) -> Vec<Option<Duty>> {
    let mut duties = vec![None; fields.len()];
    for duty in Duty::ALL {
        let free = (0..fields.len()).filter(|&k| duties[k].is_none() && duty.widths().contains(&fields[k].width()));
        let best = free.filter_map(|k| Some((rank(&fields[k], mesh, place, duty)?, k))).min();
        best.into_iter().for_each(|(_, k)| duties[k] = Some(duty));
    }
    duties
}

/// How strong a field's claim to a duty is, with 0 as the strongest.
fn rank(field: &Field, mesh: &Mesh, place: Place, duty: Duty) -> Option<u8> {
    let own = noted(mesh, place, duty);
    let was_active = own == Some(field.name.as_bytes());
    // Scalars on the points would hide the user's on the cells.
    let user_has_none = || [Place::Points, Place::Cells].iter().all(|&place| noted(mesh, place, duty).is_none());
    let is_single = field.width() == 1;
    match (duty, field.role) {
        (Duty::Normals, Role::Normal) | (Duty::TCoords, Role::Uv) => Some(0),
        (Duty::Normals | Duty::TCoords, _) | (_, Role::Normal | Role::Uv) => None,
        (Duty::Vectors | Duty::Tensors, _) => was_active.then_some(0),
        (_, Role::Color) if field.is_result || was_active || own.is_none() => Some(0),
        _ if is_single && field.is_result && !ASIDES.contains(&&*field.name) => Some(1),
        _ if was_active => Some(2),
        _ => (is_single && user_has_none()).then_some(if field.name == FLAGS { 4 } else { 3 }),
    }
}
