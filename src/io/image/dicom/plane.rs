//! The planes of pixels that a file holds, each with its place in the patient.

use super::elements::{DataSet, Tag};
use super::pixels::{Form, Pixels};
use crate::Vec3;
use crate::io::error::{Parsed, refuse};

pub struct Plane<'a> {
    pub file: &'a str,
    pub set: &'a DataSet<'a>,
    pub form: Form,
    pub pixels: Pixels<'a>,
    /// The centre of the first pixel, and the steps along a row and down a column.
    pub position: Vec3,
    pub steps: [Vec3; 2],
    /// The distance to the next plane, as far as the file claims to know it.
    pub distance: Option<f64>,
    /// The slope and the intercept that turn a stored number into a value.
    pub scale: [f64; 2],
    pub instance: f64,
    /// The one that it is a mask of, in a segmentation.
    pub segment: Option<usize>,
}

impl<'a> Plane<'a> {
    pub fn all(file: &'a str, set: &'a DataSet<'a>, syntax: &str) -> Parsed<Vec<Self>> {
        if set.text(Tag::ImageType).contains("MOSAIC") {
            refuse!("its slices are tiles of a mosaic, which is not read; convert the series with `dcm2niix`");
        }
        if set.get(Tag::ModalityLut).is_some() {
            refuse!("its values come from a look-up table, which is not read; convert the series with `dcm2niix`");
        }
        let (form, count) =
            (Form::new(set)?, set.decimals(Tag::NumberOfFrames)?.first().map_or(1, |&count| count as usize));
        let offsets = set.decimals(Tag::GridFrameOffsetVector)?;
        let plane = |(index, pixels): (usize, Pixels<'a>)| {
            let groups = Groups { set, index };
            let (Some(position), Some([x, y, z, directions @ ..]), Some([between_rows, between_columns])) = (
                groups.decimals::<3>(Tag::PlanePosition, Tag::ImagePositionPatient)?,
                groups.decimals::<6>(Tag::PlaneOrientation, Tag::ImageOrientationPatient)?,
                groups.decimals(Tag::PixelMeasures, Tag::PixelSpacing)?,
            ) else {
                refuse!(
                    "it lacks the position, the orientation or the pixel spacing, so it has no place in a 3D image"
                );
            };
            let steps =
                [Vec3::new(x, y, z).normalize() * between_columns, Vec3::from(directions).normalize() * between_rows];
            let offset = offsets.get(index).map_or(0.0, |offset| offset - offsets[0]);
            let single = |group, tag| groups.decimals(group, tag).map(|found| found.map(|[only]| only));
            let rescale = |tag| single(Tag::PixelValueTransformation, tag);
            let slope = rescale(Tag::RescaleSlope)?.or(rescale(Tag::DoseGridScaling)?).filter(|&slope| slope != 0.0);
            Ok(Self {
                file,
                set,
                form,
                pixels,
                position: Vec3::from(position) + steps[0].cross(&steps[1]).normalize() * offset,
                steps,
                distance: single(Tag::PixelMeasures, Tag::SpacingBetweenSlices)?.map(f64::abs),
                scale: [slope.unwrap_or(1.0), rescale(Tag::RescaleIntercept)?.unwrap_or(0.0)],
                instance: set.decimals(Tag::InstanceNumber)?.first().copied().unwrap_or(0.0),
                segment: groups.holder(Tag::SegmentIdentification).short(Tag::ReferencedSegmentNumber),
            })
        };
        Pixels::of_planes(set, syntax, form, count)?.into_iter().enumerate().map(plane).collect()
    }

    pub fn normal(&self) -> Vec3 {
        self.steps[0].cross(&self.steps[1]).normalize()
    }

    /// Whether two planes can be slices of one image, to the digits that scanners write.
    pub fn is_parallel_to(&self, other: &Self) -> bool {
        let is_alike = |k: usize| (self.steps[k] - other.steps[k]).norm() < 1e-3 * self.steps[k].norm();
        self.form.size == other.form.size && is_alike(0) && is_alike(1)
    }
}

/// A file of many planes has groups of elements for each, and groups for all.
struct Groups<'a> {
    set: &'a DataSet<'a>,
    index: usize,
}

impl<'a> Groups<'a> {
    fn holder(&self, group: Tag) -> &'a DataSet<'a> {
        let own = self.set.items(Tag::PerFrameFunctionalGroups).get(self.index);
        let mut places = own.into_iter().chain(self.set.items(Tag::SharedFunctionalGroups));
        places.find_map(|groups| groups.items(group).first()).unwrap_or(self.set)
    }

    fn decimals<const N: usize>(&self, group: Tag, tag: Tag) -> Parsed<Option<[f64; N]>> {
        match <[f64; N]>::try_from(self.holder(group).decimals(tag)?) {
            Ok(decimals) => Ok(Some(decimals)),
            Err(found) if found.is_empty() => Ok(None),
            Err(found) => refuse!("`{tag:?}` has {} numbers, where {N} are needed", found.len()),
        }
    }
}
