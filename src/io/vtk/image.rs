//! VTK's images, which both readers fill: a lattice, and arrays on its points or on its cells.

use nalgebra::Matrix3;

use super::active::Place;
use super::dataset::GHOSTS;
use crate::Vec3;
use crate::io::error::{Fault, Parsed, quoted, refuse};
use crate::io::image::{Request, declared_bytes};
use crate::io::limits;
use crate::io::source::Reading;
use crate::mesh::Attribute;
use crate::message::{message, setting};
use crate::volume::{Volume, Voxels};
use crate::warning::warning;

/// The first and the last index of the points along each axis.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Extent(pub [[i32; 2]; 3]);

impl Extent {
    pub fn of(numbers: [f64; 6]) -> Self {
        Self([0, 2, 4].map(|k| [numbers[k] as i32, numbers[k + 1] as i32]))
    }

    /// The points or the cells along each axis.
    pub fn size(self, place: Place) -> [usize; 3] {
        let points = self.0.map(|[first, last]| (i64::from(last) - i64::from(first) + 1).max(0) as usize);
        points.map(|count| if place == Place::Cells && count > 1 { count - 1 } else { count })
    }

    pub fn count(self, place: Place) -> usize {
        self.size(place).into_iter().fold(1, usize::saturating_mul)
    }
}

#[derive(Default)]
pub struct Lattice {
    pub extent: Extent,
    pub origin: [f64; 3],
    pub spacing: Option<[f64; 3]>,
    /// Row after row.
    pub direction: Option<[f64; 9]>,
}

pub struct Piece {
    pub extent: Extent,
    pub arrays: Vec<(Place, Attribute)>,
}

impl Piece {
    pub fn new(extent: Extent, on_points: Vec<Attribute>, on_cells: Vec<Attribute>) -> Self {
        let on = |place: Place, arrays: Vec<Attribute>| arrays.into_iter().map(move |array| (place, array));
        let arrays = on(Place::Points, on_points).chain(on(Place::Cells, on_cells));
        Self { extent, arrays: arrays.filter(|(_, array)| array.name != GHOSTS).collect() }
    }
}

impl Lattice {
    /// Each component of each array is a channel. The `active` scalars are read unless another is asked for.
    pub fn fill(self, pieces: &[Piece], active: &str, stack: Request, reading: &mut Reading) -> Parsed<Volume> {
        let arrays = pieces.first().map_or(&[][..], |piece| &piece.arrays);
        let (index, component) = choose(arrays, active, stack, reading)?;
        let (place, Attribute { name, values, .. }) = &arrays[index];
        let (size, scalar) = (self.extent.size(*place), values.scalar());
        let needed = declared_bytes(&size, scalar)?;
        if pieces.iter().map(|piece| piece.extent.count(*place)).fold(0, usize::saturating_add) < needed / scalar.size()
        {
            refuse!("the pieces do not fill the whole extent");
        }
        let mut bytes = limits::image_buffer(needed)?;
        for piece in pieces {
            let is_same = |(own, array): &&(Place, Attribute)| {
                own == place && array.name == *name && array.values.scalar() == scalar
            };
            match piece.arrays.get(index).filter(is_same) {
                Some((_, array)) if array.rows() == piece.extent.count(*place) && component < array.width => {
                    self.paste(piece.extent, *place, array, component, &mut bytes)?;
                }
                _ => refuse!("the array {} does not have a value for each voxel", quoted(name)),
            }
        }
        let mut volume = Volume::unplaced(Voxels::packed(bytes, 0, scalar, cfg!(target_endian = "big"), size));
        volume.axes = self.direction.map_or_else(Matrix3::identity, |rows| Matrix3::from_row_slice(&rows));
        volume.set_spacing(self.spacing.unwrap_or([f64::NAN; 3]));
        let first = Vec3::from(self.extent.0.map(|[first, _]| f64::from(first)));
        volume.origin =
            Vec3::from(self.origin) + volume.axes * first.add_scalar(if *place == Place::Cells { 0.5 } else { 0.0 });
        Ok(volume)
    }

    fn paste(&self, extent: Extent, place: Place, array: &Attribute, component: usize, bytes: &mut [u8]) -> Parsed<()> {
        let (whole, own, size) = (self.extent.size(place), extent.size(place), array.values.scalar().size());
        let start = [0, 1, 2].map(|axis| (i64::from(extent.0[axis][0]) - i64::from(self.extent.0[axis][0])) as usize);
        if (0..3).any(|axis| start[axis].saturating_add(own[axis]) > whole[axis]) {
            refuse!("a piece reaches beyond the whole extent");
        }
        for (index, row) in array.values.as_bytes().chunks_exact((own[0] * array.width * size).max(1)).enumerate() {
            let (y, z) = (start[1] + index % own[1], start[2] + index / own[1]);
            let target = &mut bytes[((z * whole[1] + y) * whole[0] + start[0]) * size..][..own[0] * size];
            if array.width == 1 {
                target.copy_from_slice(row);
            } else {
                let pairs = target.chunks_exact_mut(size).zip(row.chunks_exact(array.width * size));
                pairs.for_each(|(voxel, all)| voxel.copy_from_slice(&all[component * size..][..size]));
            }
        }
        Ok(())
    }
}

/// An array and one of its components.
fn choose(
    arrays: &[(Place, Attribute)],
    active: &str,
    stack: Request,
    reading: &mut Reading,
) -> Parsed<(usize, usize)> {
    let components =
        |(index, (_, array)): (usize, &(Place, Attribute))| (0..array.width).map(move |component| (index, component));
    let channels: Vec<(usize, usize)> = arrays.iter().enumerate().flat_map(components).collect();
    if channels.is_empty() {
        refuse!("the image has no array of numbers");
    }
    if arrays.len() == 1 || stack.channel.is_some() {
        return Ok(channels[stack.among(1, channels.len())?[1]]);
    }
    let entries = channels.iter().zip(1..).filter(|((_, component), _)| *component == 0);
    let entries = entries.map(|((index, _), number)| format!("{number} {}", quoted(&arrays[*index].1.name)));
    let (listed, choice) = (entries.take(12).collect::<Vec<_>>().join(", "), setting("channel"));
    let Some(index) = arrays.iter().position(|(_, array)| array.name == active && array.width == 1) else {
        return Err(Fault::saying(message!("the image has the arrays {listed}; choose one with {}", choice)));
    };
    stack.among(1, 1)?;
    reading.warnings.push(warning!(
        SkippedData,
        "read {} of the arrays {listed}; choose with {}",
        quoted(active),
        choice
    ));
    Ok((index, 0))
}
