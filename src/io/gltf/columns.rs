//! Fields as the attributes of glTF's vertices.

use super::attributes::to_linear;
use super::container::Packed;
use super::further_set;
use super::split::Vertex;
use crate::Vec3;
use crate::io::field::Field;
use crate::io::names::Names;
use crate::io::output::Output;
use crate::mesh::{Number, Role, Scalar, SideNormals, with_type};
use crate::parallel;

/// An attribute, and how to get its components at a vertex.
pub struct Column<'a> {
    pub name: String,
    scalar: Scalar,
    width: usize,
    at: Box<dyn Fn(Vertex) -> [f64; 4] + Sync + 'a>,
}

impl<'a> Column<'a> {
    fn real(name: &str, width: usize, at: impl Fn(Vertex) -> [f64; 4] + Sync + 'a) -> Self {
        Self { name: name.to_owned(), scalar: Scalar::F32, width, at: Box::new(at) }
    }

    pub fn vectors(name: &str, at: impl Fn(Vertex) -> Vec3 + Sync + 'a) -> Self {
        Self::real(name, 3, move |vertex| at(vertex).push(0.0).into())
    }

    /// Even an unused vertex must have a normal of length 1.
    pub fn normals(at: impl Fn(Vertex) -> Vec3 + Sync + 'a) -> Self {
        Self::vectors("NORMAL", move |vertex| {
            Some(at(vertex).normalize()).filter(|unit| unit.sum().is_finite()).unwrap_or_else(Vec3::z)
        })
    }

    fn uvs(at: impl Fn(Vertex) -> [f64; 2] + Sync + 'a) -> Self {
        Self::real("TEXCOORD_0", 2, move |vertex| {
            let [u, v] = at(vertex);
            [u, 1.0 - v, 0.0, 0.0]
        })
    }

    /// glTF forbids NaN and infinity, so an undefined value is written as zero.
    pub fn pack(&self, vertices: &[Vertex]) -> Packed {
        let store: fn(f64, &mut [u8]) = with_type!(self.scalar, T => |x, place| T::from_f64(x).to_bytes(place, false));
        Packed::vertices(self.scalar, self.width, vertices.len(), |bytes, stride| {
            let pack = |(record, &vertex): (&mut [u8], &Vertex)| {
                for (place, x) in record.chunks_exact_mut(self.scalar.size()).zip((self.at)(vertex)).take(self.width) {
                    store(if (x as f32).is_finite() { x } else { 0.0 }, place);
                }
            };
            parallel::for_each(bytes.chunks_mut(stride << 12).zip(vertices.chunks(1 << 12)), |(records, vertices)| {
                records.chunks_mut(stride).zip(vertices).for_each(pack);
            });
        })
    }
}

/// The normal of the vertex's own side of a crease.
pub fn normal_at(vertex: Vertex, normals: &Field, sides: Option<&SideNormals>) -> Vec3 {
    let side = sides.and_then(|sides| sides.table.get(vertex.normal as usize));
    side.copied().unwrap_or_else(|| normals.vector(vertex.row as usize)).into()
}

fn row_of(field: &Field, vertex: Vertex) -> [f64; 4] {
    [0, 1, 2, 3].map(|k| if k < field.width() { field.get(vertex.row as usize, k) } else { 0.0 })
}

/// Takes all the vertex fields that are left, which must not include the normals.
pub fn take_all<'a>(output: &mut Output<'a>) -> Vec<Column<'a>> {
    let mut columns = Vec::new();
    if let Some(texture) = &output.mesh.texture {
        columns.push(Column::uvs(|vertex| texture.table.get(vertex.uv as usize).map_or([0.0; 2], |&[u, v, _]| [u, v])));
    } else if let Some(uvs) = output.take_vertex_field(Role::Uv) {
        columns.push(Column::uvs(move |vertex| [0, 1].map(|k| uvs.get(vertex.row as usize, k))));
    }
    if let Some(mut colors) = output.take_vertex_field(Role::Color) {
        colors.store_color_as(Scalar::F32);
        columns.push(Column::real("COLOR_0", colors.width(), move |vertex| {
            let [red, green, blue, alpha] = row_of(&colors, vertex).map(|x| x.clamp(0.0, 1.0));
            [to_linear(red), to_linear(green), to_linear(blue), alpha]
        }));
    }
    let mut names = Names::default();
    for field in std::mem::take(&mut output.vertex_fields) {
        for field in if field.width() > 4 { field.split() } else { vec![field] } {
            let is_set = is_next_set(&field, &columns);
            let name = if is_set || field.name.starts_with('_') {
                field.name.clone()
            } else {
                format!("_{}", field.name.to_uppercase())
            };
            let scalar = if field.scalar().size() <= 2 && !is_set { field.scalar() } else { Scalar::F32 };
            output.round_field(&field);
            let name = names.claim(&name, |letter| letter.is_alphanumeric() || letter == '_');
            columns.push(Column {
                name,
                scalar,
                width: field.width(),
                at: Box::new(move |vertex| row_of(&field, vertex)),
            });
        }
    }
    output.renamed.extend(names.into_changes());
    columns
}

/// Sets of texture coordinates and of colours must have their widths, and be numbered without a gap.
fn is_next_set(field: &Field, columns: &[Column]) -> bool {
    further_set(&field.name).is_some_and(|(kind, set)| {
        let role = if kind == "COLOR" { Role::Color } else { Role::Uv };
        role.suits(field.width()) && columns.iter().any(|column| column.name == format!("{kind}_{}", set - 1))
    })
}
