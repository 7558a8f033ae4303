//! What a surface, or each region of it, encloses.

use crate::Vec3;
use crate::geometry::{Triangle, at_corners};
use crate::mesh::{Cap, Mesh};
use crate::surface::{Cleaned, NONE};

#[derive(Clone, Copy)]
pub(super) struct Enclosed {
    pub volume: f64,
    /// There is none of no volume.
    pub centroid: Option<Vec3>,
}

/// What the whole surface encloses, if it is closed or only the edge of its image cuts it.
pub fn volume(mesh: &Mesh, cleaned: &Cleaned) -> Option<f64> {
    volumes(mesh, cleaned, 1, |_| 0, Cap::of_label)[0].map(|enclosed| enclosed.volume)
}

/// What each of `count` regions encloses, by the divergence theorem. `region` gives that of a node, or [`NONE`], and
/// `owner` a vertex of the region that a cap counts towards.
pub(super) fn volumes(
    mesh: &Mesh,
    Cleaned { surface, rows, .. }: &Cleaned,
    count: usize,
    region: impl Fn(usize) -> u32,
    owner: fn(Cap) -> Option<u32>,
) -> Vec<Option<Enclosed>> {
    let mut solids = vec![Solid::default(); count];
    let open = |solids: &mut [Solid], regions: &[u32]| {
        regions.iter().filter(|&&own| own != NONE).for_each(|&own| solids[own as usize].is_open = true);
    };
    for &cut in &surface.cuts {
        let mate = surface.edges.mate(cut);
        let regions = [cut, cut.next(), mate, mate.next()].map(|corner| region(surface.origin(corner) as usize));
        let is_crease = surface.edges.is_manifold(cut) && surface.row(mate) != surface.row(cut);
        if !(is_crease || mesh.is_capped()) || regions.iter().any(|&own| own != regions[0]) {
            open(&mut solids, &regions);
        }
    }
    if solids.iter().all(|solid| solid.is_open) {
        return vec![None; count];
    }
    for &triangle in &surface.triangles {
        match triangle.map(|node| region(node as usize)) {
            [a, b, c] if a == b && b == c && a != NONE => {
                solids[a as usize].add(at_corners(&surface.positions, triangle))
            }
            regions => open(&mut solids, &regions),
        }
    }
    for (triangle, cap) in mesh.caps() {
        let node = owner(cap).and_then(|vertex| rows.nodes(vertex as usize).next());
        if let Some(solid) = node.and_then(|node| solids.get_mut(region(node) as usize)) {
            solid.add(at_corners(mesh.points(), triangle));
        }
    }
    solids.iter().map(|solid| (!solid.is_open).then(|| solid.enclosed())).collect()
}

#[derive(Clone, Default)]
struct Solid {
    /// A point of its own, since terms about a far origin would cancel.
    apex: Option<Vec3>,
    volume: f64,
    /// About the apex.
    moment: Vec3,
    is_open: bool,
}

impl Solid {
    fn add(&mut self, corners: [Vec3; 3]) {
        let apex = *self.apex.get_or_insert(corners[0]);
        let cone = Triangle::new(corners).cross.dot(&(corners[0] - apex)) / 6.0;
        self.volume += cone;
        self.moment += corners.iter().map(|corner| corner - apex).sum::<Vec3>() * (cone / 4.0);
    }

    fn enclosed(&self) -> Enclosed {
        let centroid = self.apex.map(|apex| apex + self.moment / self.volume);
        Enclosed { volume: self.volume, centroid: centroid.filter(|point| point.sum().is_finite()) }
    }
}
