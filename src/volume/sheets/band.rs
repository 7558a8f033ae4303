//! The voxels of one label and those that touch them, found by their indices without room for the rest of the image.

use nalgebra::Vector3;

use crate::Vec3;

pub type Index = Vector3<i32>;

/// The side of a block of voxels.
const SIDE: i32 = 8;
const BLOCK: usize = SIDE.pow(3) as usize;

const NONE: u32 = u32::MAX;

/// The offset of a cube's corner along x, y and z is the bits of its number.
pub fn corner(k: usize) -> Index {
    Index::from_fn(|axis, _| (k >> axis & 1) as i32)
}

/// The steps to a voxel itself and to the 26 that touch it.
pub fn around() -> impl Iterator<Item = Index> {
    (0..27).map(|k| Index::new(k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1))
}

pub struct Band {
    /// The label's own voxels come first, with z running slowest.
    pub voxels: Vec<Index>,
    pub own: usize,
    /// For each of the others, the nearest of those.
    pub nearest: Vec<u32>,
    /// The lowest voxel of the box around all, and the blocks along each of its sides.
    low: Index,
    blocks: Index,
    /// For each block of the box, its place in `numbers`, which has the number of each of its voxels.
    places: Vec<u32>,
    numbers: Vec<[u32; BLOCK]>,
}

impl Band {
    pub fn around(voxels: Vec<Index>) -> Self {
        let (low, high) = voxels.iter().fold((voxels[0], voxels[0]), |(low, high), at| (low.inf(at), high.sup(at)));
        let (low, own) = (low.add_scalar(-1), voxels.len());
        let blocks = ((high - low).add_scalar(1) / SIDE).add_scalar(1);
        let places = vec![NONE; blocks.map(|count| count as usize).product()];
        let mut band = Self { voxels, own, nearest: Vec::new(), low, blocks, places, numbers: Vec::new() };
        for voxel in 0..own {
            *band.slot(band.voxels[voxel]) = voxel as u32;
        }
        let is_on_skin = |voxel: usize| {
            let steps = (0..6).map(|k| Index::ith(k / 2, 1 - 2 * (k % 2) as i32));
            steps.into_iter().any(|step| band.find(band.voxels[voxel] + step).is_none()).then_some(voxel)
        };
        let (skin, mut steps) = (crate::parallel::select(own, is_on_skin), Vec::from_iter(around()));
        steps.sort_by_key(|step| step.abs().sum());
        for (step, &voxel) in steps.iter().flat_map(|step| skin.iter().map(move |voxel| (step, voxel))) {
            let (at, number) = (band.voxels[voxel] + step, band.voxels.len() as u32);
            if let slot @ &mut NONE = band.slot(at) {
                *slot = number;
                band.voxels.push(at);
                band.nearest.push(voxel as u32);
            }
        }
        band
    }

    /// A voxel's number.
    #[inline]
    pub fn find(&self, at: Index) -> Option<usize> {
        let (block, within) = self.locate(at)?;
        let number = self.numbers.get(self.places[block] as usize)?[within];
        (number != NONE).then_some(number as usize)
    }

    /// The same for the label's own voxels.
    #[inline]
    pub fn find_own(&self, at: Index) -> Option<usize> {
        self.find(at).filter(|&number| number < self.own)
    }

    /// A voxel of the label, or the one of the label that it touches.
    pub fn source(&self, voxel: usize) -> usize {
        voxel.checked_sub(self.own).map_or(voxel, |other| self.nearest[other] as usize)
    }

    /// The mask, interpolated linearly between the voxels' centres.
    pub fn occupancy(&self, at: Vec3) -> f64 {
        let lowest = at.map(|x| x as i32 - i32::from(x < f64::from(x as i32)));
        let share = at - lowest.cast();
        let weight = |k: usize| {
            (0..3).map(|axis| if k >> axis & 1 == 1 { share[axis] } else { 1.0 - share[axis] }).product::<f64>()
        };
        (0..8).filter(|&k| self.find_own(lowest + corner(k)).is_some()).map(weight).sum()
    }

    #[inline]
    fn locate(&self, at: Index) -> Option<(usize, usize)> {
        let [x, y, z] =
            [at.x - self.low.x, at.y - self.low.y, at.z - self.low.z].map(|index| index.cast_unsigned() as usize);
        let (side, [across, down, deep]) =
            (SIDE as usize, [self.blocks.x, self.blocks.y, self.blocks.z].map(|count| count as usize));
        (x / side < across && y / side < down && z / side < deep)
            .then(|| ((z / side * down + y / side) * across + x / side, (z % side * side + y % side) * side + x % side))
    }

    fn slot(&mut self, at: Index) -> &mut u32 {
        let (block, within) = self.locate(at).expect("the box holds the label and all that touches it");
        if self.places[block] == NONE {
            self.places[block] = self.numbers.len() as u32;
            self.numbers.push([NONE; BLOCK]);
        }
        &mut self.numbers[self.places[block] as usize][within]
    }
}
