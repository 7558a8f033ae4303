//! DICOM: a series with a file for each slice, or one file with all of them, such as a segmentation.
//!
//! The `dicom` crates are not the reader. They are 38 crates to build before any codec, and some 40 elements are needed.

mod elements;
mod jpeg;
mod pixels;
mod plane;
mod stacking;

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::Matrix3;

use super::{Request, declared_bytes};
use crate::io::error::{Fault, Parsed, quoted, refuse};
use crate::io::limits;
use crate::io::source::Reading;
use crate::mesh::{Number, Scalar, with_type};
use crate::message::{message, setting};
use crate::parallel;
use crate::volume::{Segment, Volume, Voxels};
use crate::warning::warning;
use crate::words::counted;
pub use elements::has_magic;
use elements::{DataSet, File, Tag};
use plane::Plane;
use stacking::Stacked;

/// From files and their names. Those without pixels, such as an index or a report, are passed over.
pub fn read(files: &[(String, Vec<u8>)], stack: Request, reading: &mut Reading) -> Parsed<Volume> {
    let in_file = |name: &str, fault: Fault| if files.len() > 1 { fault.in_member(name) } else { fault };
    let opened = files.iter().map(|(name, bytes)| File::open(bytes).map_err(|fault| in_file(name, fault)));
    let opened: Vec<File> = opened.collect::<Parsed<_>>()?;
    let mut members = Vec::new();
    for (file, (name, _)) in opened.iter().zip(files) {
        let set = file.data_set().map_err(|fault| in_file(name, fault))?;
        match (set.get(Tag::PixelData), set.get(Tag::Rows)) {
            (Some(_), _) => members.push(Member { name, syntax: &file.syntax, set }),
            (None, Some(_)) => return Err(in_file(name, Fault::new("the file is cut short, or its pixels are reals"))),
            (None, None) => {}
        }
    }
    let (series, stack) = one_series(members, stack)?;
    let mut planes = Vec::new();
    for Member { name, syntax, set } in &series {
        planes.extend(Plane::all(name, set, syntax).map_err(|fault| in_file(name, fault))?);
    }
    keep_parallel(&mut planes, reading)?;
    let is_segmentation = planes[0].segment.is_some() && planes[0].set.text(Tag::SegmentationType) != "LABELMAP";
    let mut volume =
        if is_segmentation { segmentation(&planes, stack, reading) } else { scan(&planes, stack, reading) }?;
    (volume.has_spacing, volume.unit, volume.space) = ([true; 3], Some("mm".to_owned()), Some("LPS"));
    Ok(volume)
}

struct Member<'a> {
    name: &'a str,
    syntax: &'a str,
    set: DataSet<'a>,
}

/// Several series are chosen among as channels.
fn one_series<'a, 'b>(members: Vec<Member<'a>>, stack: Request<'b>) -> Parsed<(Vec<Member<'a>>, Request<'b>)> {
    let mut by_identity: BTreeMap<String, Vec<Member>> = BTreeMap::new();
    members
        .into_iter()
        .for_each(|member| by_identity.entry(member.set.text(Tag::SeriesInstanceUid)).or_default().push(member));
    let mut series: Vec<_> = by_identity.into_values().collect();
    series.sort_by_key(|members| members[0].set.text(Tag::SeriesNumber).parse::<i64>().ok());
    match (series.len(), stack.channel) {
        (0, _) => refuse!(
            "there are no pixels; contours, plans and indices are not read, but a series' folder or a segmentation is"
        ),
        (1, _) => Ok((series.swap_remove(0), stack)),
        (count, Some(channel)) if (1..=count).contains(&channel) => {
            Ok((series.swap_remove(channel - 1), Request { channel: None, ..stack }))
        }
        (count, _) => {
            let entry = |(members, number): (&Vec<Member>, usize)| {
                format!(
                    "{number} {} in {}",
                    quoted(members[0].set.text(Tag::SeriesDescription)),
                    counted(members.len(), "file")
                )
            };
            let listed = series.iter().zip(1..).take(12).map(entry).collect::<Vec<_>>().join(", ");
            Err(Fault::saying(message!(
                "the folder holds {count} series: {listed}; choose one with {}",
                setting("channel")
            )))
        }
    }
}

/// A series may start with a view from the side, which shows where the slices are.
fn keep_parallel(planes: &mut Vec<Plane>, reading: &mut Reading) -> Parsed<()> {
    let alike = |to: &Plane| planes.iter().map(|plane| plane.is_parallel_to(to)).collect::<Vec<bool>>();
    let count = |kept: &Vec<bool>| kept.iter().filter(|&&is_kept| is_kept).count();
    let candidates = [planes.first(), planes.get(planes.len() / 2), planes.last()].into_iter().flatten();
    let kept = candidates.map(alike).max_by_key(count).unwrap_or_default();
    let others = planes.len() - count(&kept);
    if 4 * others >= planes.len() {
        refuse!("the slices differ in size, spacing or direction, so they are not one 3D image");
    } else if others > 0 {
        reading
            .warnings
            .push(warning!(SkippedData, "ignored pictures whose size or direction is not the slices': {others}"));
    }
    let mut kept = kept.into_iter();
    planes.retain(|_| kept.next() == Some(true));
    Ok(())
}

fn scan(planes: &[Plane], stack: Request, reading: &mut Reading) -> Parsed<Volume> {
    let stacked = Stacked::of_scan(planes, stack, reading)?;
    let first = stacked.planes[0].1;
    // Each slice of a PET scan has a slope of its own.
    let is_uniform = planes.iter().all(|plane| (plane.scale, plane.form.scalar) == (first.scale, first.form.scalar));
    let scalar = if is_uniform { first.form.scalar } else { Scalar::F32 };
    let size = [first.form.size[0], first.form.size[1], stacked.planes.len()];
    let mut bytes = limits::image_buffer(declared_bytes(&size, scalar)?)?;
    let slices = bytes.chunks_mut(first.form.pixels() * scalar.size()).zip(&stacked.planes);
    let outcomes = parallel::map(slices, |(slice, (_, plane))| {
        let [slope, intercept] = if is_uniform { [1.0, 0.0] } else { plane.scale };
        let stored = plane.pixels.decode(plane.form).map_err(|fault| fault.in_member(plane.file))?;
        let pairs = slice.chunks_exact_mut(scalar.size()).zip(stored);
        with_type!(scalar, T => pairs.for_each(|(voxel, stored)| T::from_f64(slope * stored as f64 + intercept).to_bytes(voxel, false)));
        Ok(())
    });
    outcomes.into_iter().collect::<Parsed<()>>()?;
    let scale = if is_uniform { first.scale } else { [1.0, 0.0] };
    let segments = segments(first.set).into_iter().filter(|segment| segment.value != 0).collect();
    let mut volume =
        Volume { segments, ..placed(Voxels { scale, ..Voxels::packed(bytes, 0, scalar, false, size) }, &stacked) };
    if !volume.segments.is_empty() {
        volume.add_missing_segments();
    }
    Ok(volume)
}

/// Masks share a layer for as long as they do not overlap.
fn segmentation(planes: &[Plane], stack: Request, reading: &mut Reading) -> Parsed<Volume> {
    stack.among(1, 1)?;
    if planes[0].set.text(Tag::SegmentationType) != "BINARY" {
        refuse!("the segmentation holds fractions, and only masks and label maps are read");
    }
    let (stacked, form) = (Stacked::of_masks(planes, reading)?, planes[0].form);
    let size = [form.size[0], form.size[1], stacked.planes[stacked.planes.len() - 1].0.saturating_add(1)];
    let (count, mut segments) = (declared_bytes(&size, Scalar::U16)? / 2, segments(planes[0].set));
    let mut layers: Vec<u16> = Vec::new();
    for number in planes.iter().filter_map(|plane| plane.segment).collect::<BTreeSet<_>>() {
        let mut inside = Vec::new();
        for (slice, plane) in stacked.planes.iter().filter(|(_, plane)| plane.segment == Some(number)) {
            let pixels = plane.pixels.decode(plane.form)?.zip(slice * form.pixels()..);
            inside.extend(pixels.filter(|&(stored, _)| stored != 0).map(|(_, voxel)| voxel));
        }
        let is_free = |layer: &[u16]| inside.iter().all(|&voxel| layer[voxel] == 0);
        let layer = layers.chunks(count).position(is_free).unwrap_or(layers.len() / count);
        limits::image_within(2 * (layer + 1) * count)?;
        layers.resize(layers.len().max((layer + 1) * count), 0);
        inside.into_iter().for_each(|voxel| layers[layer * count + voxel] = number as u16);
        segments.iter_mut().filter(|segment| segment.value == number as i64).for_each(|segment| segment.layer = layer);
    }
    let mut voxels =
        Voxels::packed(bytemuck::cast_slice(&layers).to_vec(), 0, Scalar::U16, cfg!(target_endian = "big"), size);
    voxels.layers = (0..voxels.bytes.len()).step_by(2 * count).collect();
    let mut volume = Volume { segments, ..placed(voxels, &stacked) };
    volume.is_cropped[2] = [true; 2];
    volume.add_missing_segments();
    Ok(volume)
}

fn segments(set: &DataSet) -> Vec<Segment> {
    let segment = |item: &DataSet| {
        let number = item.short(Tag::SegmentNumber)? as i64;
        Some(Segment { layer: 0, value: number, label: number, name: item.text(Tag::SegmentLabel) })
    };
    set.items(Tag::Segments).iter().filter_map(segment).collect()
}

fn placed(voxels: Voxels, stacked: &Stacked) -> Volume {
    let Plane { position, steps: [across, down], .. } = *stacked.planes[0].1;
    Volume { origin: position, axes: Matrix3::from_columns(&[across, down, stacked.step]), ..Volume::unplaced(voxels) }
}
