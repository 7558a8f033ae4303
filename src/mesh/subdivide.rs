//! Carries what a mesh holds over to another mesh of the same surface.

use super::{Attribute, Mesh, Number, Polygons, Role, Texture, Values, with_values};
use crate::parallel;

/// A finer mesh, and where each of its parts came from.
pub(crate) struct Subdivision {
    /// The input's rows first.
    pub positions: Vec<[f64; 3]>,
    /// Sorted by parent.
    pub triangles: Vec<[u32; 3]>,
    /// One for each new vertex, over the input's rows. Empty unless [`Mesh::has_vertex_data`].
    pub vertex_blends: Vec<Blend>,
    /// The input polygon of each triangle.
    pub parents: Vec<u32>,
    /// Three for each triangle, over the input's flat corners. Empty unless [`Mesh::has_corner_data`].
    pub corner_blends: Vec<Blend>,
}

/// A mesh with new vertices throughout, and where each of its parts came from.
pub(crate) struct Resampling {
    pub positions: Vec<[f64; 3]>,
    /// Sorted by parent.
    pub triangles: Vec<[u32; 3]>,
    /// One for each vertex, over the input's rows. Empty unless [`Mesh::has_vertex_data`].
    pub vertex_blends: Vec<Blend>,
    /// The input polygon under each triangle.
    pub parents: Vec<u32>,
    /// Whether the input had copies of a vertex, as along the seams of a texture.
    pub has_seams: bool,
}

/// A weighted mean of up to three sources. One of weight zero is ignored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Blend {
    pub sources: [u32; 3],
    pub weights: [f32; 3],
}

impl Blend {
    fn terms(&self) -> impl Iterator<Item = (usize, f64)> {
        let terms = self.sources.into_iter().zip(self.weights);
        terms.filter(|&(_, weight)| weight != 0.0).map(|(source, weight)| (source as usize, f64::from(weight)))
    }

    /// Ties go to the lowest source, whatever order they come in.
    fn heaviest(&self) -> usize {
        let heaviest = self.terms().max_by(|a, b| a.1.total_cmp(&b.1).then(b.0.cmp(&a.0)));
        heaviest.map_or(self.sources[0] as usize, |(source, _)| source)
    }

    /// Sums differences from one source, so that a constant stays exactly that, however the weights were rounded.
    fn mix(&self, value: impl Fn(usize) -> f64) -> f64 {
        let mut terms = self.terms();
        let base = value(terms.next().map_or(self.sources[0] as usize, |(source, _)| source));
        base + terms.map(|(source, weight)| weight * (value(source) - base)).sum::<f64>()
    }
}

impl Mesh {
    pub(crate) fn has_vertex_data(&self) -> bool {
        self.vertex_data().next().is_some()
    }

    pub(crate) fn has_corner_data(&self) -> bool {
        self.texture.is_some()
    }

    /// Whether two rows carry the same values, normals apart.
    pub(crate) fn same_vertex_data(&self, a: u32, b: u32) -> bool {
        self.vertex_data().all(|attribute| attribute.rows_match(a as usize, b as usize))
    }

    /// Interpolates reals, colours and texture coordinates; labels and whatever faces carry are inherited.
    /// The input's normals describe the coarse surface, and are left behind.
    pub(crate) fn subdivided(&self, finer: Subdivision) -> Self {
        let (mut face_attributes, sections) = self.inherited_by(&finer.parents);
        face_attributes.retain(|attribute| attribute.role != Role::Normal);
        Self {
            vertex_attributes: self.vertex_data().map(|attribute| extended(attribute, &finer.vertex_blends)).collect(),
            face_attributes,
            texture: self.texture.as_ref().map(|texture| subdivided_texture(texture, &finer)),
            side_normals: None,
            sections,
            remnants: self.remnants.clone(),
            folder: self.folder.clone(),
            omitted: self.omitted.clone(),
            provenance: Box::new(self.provenance.inherited()),
            positions: finer.positions,
            polygons: Polygons::from_triangles(finer.triangles),
        }
    }

    /// Like [`Mesh::subdivided`]. Texture coordinates with seams are left behind too, since new faces cross those.
    pub(crate) fn resampled(&self, new: Resampling) -> Self {
        let mut mesh = Self::unchecked(new.positions, Polygons::from_triangles(new.triangles));
        (mesh.face_attributes, mesh.sections) = self.inherited_by(&new.parents);
        mesh.face_attributes.retain(|attribute| attribute.role != Role::Normal);
        (mesh.remnants, mesh.folder, mesh.omitted) = (self.remnants.clone(), self.folder.clone(), self.omitted.clone());
        mesh.provenance = Box::new(self.provenance.inherited());
        let added: Vec<u32> = (self.positions.len() as u32..).take(new.vertex_blends.len()).collect();
        let is_torn = |attribute: &Attribute| attribute.role == Role::Uv && new.has_seams;
        let kept = self.vertex_data().filter(|attribute| !is_torn(attribute));
        mesh.vertex_attributes = kept.map(|attribute| extended(attribute, &new.vertex_blends).select(&added)).collect();
        if self.texture.is_some() || self.vertex_data().any(is_torn) {
            mesh.omit("texture coordinates");
        }
        mesh
    }

    fn vertex_data(&self) -> impl Iterator<Item = &Attribute> {
        self.vertex_attributes.iter().filter(|attribute| attribute.role != Role::Normal)
    }
}

/// The attribute with one more row for each blend.
fn extended(attribute: &Attribute, blends: &[Blend]) -> Attribute {
    fn extend<T: Number>(old: &[T], width: usize, is_label: bool, blends: &[Blend]) -> Values {
        let mut values = vec![T::default(); old.len() + width * blends.len()];
        let (kept, added) = values.split_at_mut(old.len());
        kept.copy_from_slice(old);
        let mix = |(row, blend): (&mut [T], &Blend)| {
            if is_label {
                return row.copy_from_slice(&old[blend.heaviest() * width..][..width]);
            }
            for (k, value) in row.iter_mut().enumerate() {
                let mean = blend.mix(|source| old[source * width + k].to_f64());
                *value = T::from_f64(if T::SCALAR.is_real() { mean } else { mean.round() });
            }
        };
        parallel::for_each(added.chunks_mut(width << 12).zip(blends.chunks(1 << 12)), |(rows, blends)| {
            rows.chunks_mut(width).zip(blends).for_each(mix);
        });
        T::wrap(values)
    }
    let is_label = attribute.role == Role::Plain && !attribute.values.scalar().is_real();
    attribute.with_values(with_values!(&attribute.values, old => extend(old, attribute.width, is_label, blends)))
}

/// Corners share a new texture coordinate if they are at one vertex and mix the same old coordinates. The two sides
/// of a seam mix different ones, so the seam stays.
fn subdivided_texture(coarse: &Texture, finer: &Subdivision) -> Texture {
    const NONE: u32 = Texture::NONE;
    /// A new coordinate, linked to the previous one at its vertex.
    struct Added {
        sources: [u32; 3],
        previous: u32,
    }
    let mut table = coarse.table.clone();
    let mut added: Vec<Added> = Vec::new();
    let mut latest = vec![NONE; finer.positions.len()];
    let coordinate = |(&vertex, blend): (&u32, &Blend)| {
        let mut sources = [NONE; 3];
        for (source, (corner, _)) in sources.iter_mut().zip(blend.terms()) {
            *source = coarse.of_corner[corner];
            if *source == NONE {
                return NONE;
            }
        }
        if sources[1] == NONE {
            return sources[0];
        }
        sources.sort_unstable();
        let latest = &mut latest[vertex as usize];
        let mut entry = *latest;
        while entry != NONE && added[entry as usize].sources != sources {
            entry = added[entry as usize].previous;
        }
        if entry == NONE {
            entry = added.len() as u32;
            added.push(Added { sources, previous: std::mem::replace(latest, entry) });
            table.push([0, 1, 2].map(|k| blend.mix(|corner| coarse.table[coarse.of_corner[corner] as usize][k])));
        }
        coarse.table.len() as u32 + entry
    };
    let of_corner = finer.triangles.as_flattened().iter().zip(&finer.corner_blends).map(coordinate).collect();
    Texture { table, of_corner }
}
