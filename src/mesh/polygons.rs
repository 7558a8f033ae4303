//! Faces of any size in one flat list, at no extra cost when all of them are triangles.

use std::ops::Range;

use crate::parallel::concat;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Polygons {
    corners: Vec<u32>,
    /// Where each polygon ends in `corners`. Empty for as long as every polygon is a triangle.
    ends: Vec<u32>,
    len: usize,
}

impl Polygons {
    pub fn from_triangles(triangles: Vec<[u32; 3]>) -> Self {
        Self::from_triangle_corners(triangles.into_flattened())
    }

    pub fn from_triangle_corners(corners: Vec<u32>) -> Self {
        assert!(corners.len().is_multiple_of(3));
        Self { len: corners.len() / 3, corners, ends: Vec::new() }
    }

    /// `sizes` must add up to the number of corners.
    pub fn from_sizes(corners: Vec<u32>, sizes: impl IntoIterator<Item = usize>) -> Self {
        let mut polygons = Self { corners, ..Self::default() };
        sizes.into_iter().for_each(|size| polygons.end_at(polygons.closed_corners() + size));
        assert_eq!(polygons.closed_corners(), polygons.corners.len());
        polygons
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn corners(&self) -> &[u32] {
        &self.corners
    }

    pub fn corners_mut(&mut self) -> &mut [u32] {
        &mut self.corners
    }

    pub fn as_triangles(&self) -> Option<&[[u32; 3]]> {
        self.ends.is_empty().then(|| self.corners.as_chunks().0)
    }

    #[inline]
    pub fn range(&self, polygon: usize) -> Range<usize> {
        if self.ends.is_empty() {
            return 3 * polygon..3 * polygon + 3;
        }
        polygon.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..self.ends[polygon] as usize
    }

    #[inline]
    pub fn get(&self, polygon: usize) -> &[u32] {
        &self.corners[self.range(polygon)]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        (0..self.len).map(|polygon| self.get(polygon))
    }

    pub fn of_corner(&self, corner: usize) -> usize {
        if self.ends.is_empty() { corner / 3 } else { self.ends.partition_point(|&end| end as usize <= corner) }
    }

    /// The most corners that a polygon has.
    pub fn largest(&self) -> usize {
        if self.ends.is_empty() { 3 } else { self.iter().map(<[u32]>::len).max().unwrap_or(3) }
    }

    /// Adds a corner to the polygon that the next [`Polygons::close`] ends.
    #[inline]
    pub fn push_corner(&mut self, vertex: u32) {
        self.corners.push(vertex);
    }

    #[inline]
    pub fn close(&mut self) {
        self.end_at(self.corners.len());
    }

    pub fn push(&mut self, polygon: &[u32]) {
        self.corners.extend_from_slice(polygon);
        self.close();
    }

    /// Adds the triangles of a strip, all wound like its first. Those that repeat a vertex only turn a corner in
    /// the strip, and are left out.
    pub fn push_strip(&mut self, strip: &[u32]) {
        for (step, &[a, b, c]) in strip.array_windows().enumerate() {
            if a != b && b != c && c != a {
                self.push(&if step % 2 == 0 { [a, b, c] } else { [b, a, c] });
            }
        }
    }

    /// Joins lists that index the same vertices.
    pub fn concat(parts: &[&Self]) -> Self {
        let corners = concat(&parts.iter().map(|part| part.corners()).collect::<Vec<_>>());
        if parts.iter().all(|part| part.ends.is_empty()) {
            return Self::from_triangle_corners(corners);
        }
        Self::from_sizes(corners, parts.iter().flat_map(|part| part.iter().map(<[u32]>::len)))
    }

    #[inline]
    fn closed_corners(&self) -> usize {
        self.ends.last().map_or(3 * self.len, |&end| end as usize)
    }

    #[inline]
    fn end_at(&mut self, end: usize) {
        if !self.ends.is_empty() {
            self.ends.push(end as u32);
        } else if end != 3 * self.len + 3 {
            self.ends.extend((1..=self.len).map(|triangles| 3 * triangles as u32).chain([end as u32]));
        }
        self.len += 1;
    }
}
