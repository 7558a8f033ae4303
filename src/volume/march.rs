//! Marching cubes over all the labels of an image at once, a slab of cells to a task.
//!
//! A cell's corners are voxel centres. The image is padded with background, so every surface closes. Each label has
//! its own vertices; labels that touch are for `walls`.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{CASES, CubeEdge, Inside, Volume};
use crate::parallel;

/// The most triangles that an image may give. They would take about 40 GB to work on.
pub const MOST_FACES: usize = 200_000_000;

/// Cells that are tested together for being all alike, as most are.
const STRETCH: usize = 32;

/// A grid edge that a surface crosses, and the end of it that is inside. They sort as cells are visited.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Crossing(u64);

impl Crossing {
    /// Bits for each index in the padded grid.
    const BITS: u32 = 20;
    pub const LONGEST_AXIS: usize = (1 << Self::BITS) - 2;

    pub fn new([x, y, z]: [usize; 3], axis: usize, descends: bool) -> Self {
        let node = [z, y, x].into_iter().fold(0, |key, index| key << Self::BITS | index as u64);
        Self(node << 3 | (axis as u64) << 1 | u64::from(descends))
    }

    fn lower_node(self) -> [usize; 3] {
        [0, 1, 2].map(|axis| (self.0 >> (3 + axis * Self::BITS)) as usize % (1 << Self::BITS))
    }

    /// The same crossing at another voxel of the image.
    pub fn shifted(self, step: [isize; 3]) -> Self {
        let node = self.lower_node();
        Self::new(
            std::array::from_fn(|k| node[k].wrapping_add_signed(step[k])),
            self.direction() as usize / 2,
            self.0 & 1 == 1,
        )
    }

    /// Twice the axis, and one more if the way out runs against it.
    pub fn direction(self) -> u8 {
        self.0 as u8 & 7
    }

    /// The voxel that is inside, and the one outside, which may be padding.
    pub fn ends(self) -> [[isize; 3]; 2] {
        let mut ends = [self.lower_node().map(|index| index as isize - 1); 2];
        ends[usize::from(self.0 & 1 == 0)][usize::from(self.direction() / 2)] += 1;
        ends
    }
}

pub struct Marched {
    pub vertices: Vec<Crossing>,
    /// Those of the objects, and those that close them where the image's edge cuts them.
    pub triangles: [Vec<[u32; 3]>; 2],
}

#[derive(Default)]
struct Slab {
    vertices: Vec<Crossing>,
    triangles: [Vec<[Crossing; 3]>; 2],
}

/// There is no result if it would have more than [`MOST_FACES`].
pub fn march(volume: &Volume, layer: usize, inside: &Inside) -> Option<Marched> {
    let (cells, faces) = (Cells { volume, layer, inside }, AtomicUsize::new(0));
    let slabs = parallel::map(0..=volume.size()[2], |z| {
        let slab = if faces.load(Relaxed) > MOST_FACES { Slab::default() } else { cells.slab(z) };
        faces.fetch_add(slab.triangles[0].len() + slab.triangles[1].len(), Relaxed);
        slab
    });
    if faces.into_inner() > MOST_FACES {
        return None;
    }
    let (mut vertices, mut starts) = (Vec::new(), Vec::new());
    for slab in &slabs {
        starts.push(vertices.len());
        vertices.extend(&slab.vertices);
    }
    let number = |crossing: Crossing| {
        let z = crossing.lower_node()[2];
        (starts[z] + slabs[z].vertices.partition_point(|&other| other < crossing)) as u32
    };
    let numbered = |kind: usize| {
        let of_slab = |slab: &Slab| slab.triangles[kind].iter().map(|corners| corners.map(number)).collect::<Vec<_>>();
        parallel::map(&slabs, of_slab).concat()
    };
    Some(Marched { triangles: [0, 1].map(numbered), vertices })
}

struct Cells<'a> {
    volume: &'a Volume,
    layer: usize,
    inside: &'a Inside,
}

impl Cells<'_> {
    /// The cells between the padded planes `z` and `z + 1`.
    fn slab(&self, z: usize) -> Slab {
        let ([width, height, _], mut slab) = (self.volume.size(), Slab::default());
        // Row `k` holds a cell's corners `2k` and `2k + 1`.
        let mut rows = [(); 4].map(|()| vec![0; width + 2]);
        let mut values = vec![0.0; width];
        for y in 0..=height {
            for above in 0..2 {
                rows.swap(2 * above, 2 * above + 1);
                self.read_row(y + 1, z + above, &mut values, &mut rows[2 * above + 1][1..=width]);
            }
            for start in (0..=width).step_by(STRETCH) {
                let (end, first) = ((start + STRETCH).min(width + 1), rows[0][start]);
                let differs = |row: &Vec<i64>| row[start..=end].iter().fold(false, |any, &id| any | (id != first));
                if rows.iter().any(differs) {
                    for x in start..end {
                        self.cell([x, y, z], std::array::from_fn(|k| rows[k / 2][x + k % 2]), &mut slab);
                    }
                }
            }
        }
        // Two labels may cross the edges of one cell in any order.
        slab.vertices.sort_unstable();
        slab
    }

    /// Which object each voxel of a padded row is in, or 0.
    fn read_row(&self, y: usize, z: usize, values: &mut [f64], objects: &mut [i64]) {
        let [_, height, depth] = self.volume.size();
        if (1..=height).contains(&y) && (1..=depth).contains(&z) {
            self.volume.read_objects(self.layer, self.inside, [y - 1, z - 1], values, objects);
        } else {
            objects.fill(0);
        }
    }

    fn cell(&self, lowest: [usize; 3], corners: [i64; 8], slab: &mut Slab) {
        let mut seen = 0;
        for (first, &object) in corners.iter().enumerate() {
            if object == 0 || seen >> first & 1 == 1 {
                continue;
            }
            let case: usize = (0..8).map(|corner| usize::from(corners[corner] == object) << corner).sum();
            seen |= case;
            if case == 255 || !self.inside.wants(object) {
                continue;
            }
            let is_inside = |corner: usize| case >> corner & 1 == 1;
            let crossing = |(from, axis): CubeEdge| {
                Crossing::new(std::array::from_fn(|k| lowest[k] + (from >> k & 1)), axis, !is_inside(from))
            };
            let crossed = (0..3).filter(|axis| is_inside(0) != is_inside(1 << axis));
            slab.vertices.extend(crossed.map(|axis| crossing((0, axis))));
            // The background's case, turned over, joins voxels that share only an edge. A thin membrane that lies
            // askew would otherwise fall apart.
            let faces = CASES[255 - case].iter().map(|&[a, b, c]| [a, c, b].map(crossing));
            slab.triangles[usize::from(self.is_on_cut(lowest))].extend(faces);
        }
    }

    /// Whether a cell reaches beyond the image, to where nothing is known.
    fn is_on_cut(&self, lowest: [usize; 3]) -> bool {
        let (size, is_cropped) = (self.volume.size(), self.volume.is_cropped);
        (0..3).any(|k| lowest[k] == 0 && !is_cropped[k][0] || lowest[k] == size[k] && !is_cropped[k][1])
    }
}
