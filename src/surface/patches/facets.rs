//! Joins coplanar faces into facets. A facet belongs to a patch whole or not at all, so a triangle of a plane whose
//! corners all lie on a hole's rim is never taken for part of the hole.

use std::ops::Range;

use super::growth::{NEAR, refitted};
use super::splits;
use crate::Vec3;
use crate::parallel::tabulate;
use crate::primitive::Primitive;
use crate::surface::{Complex, HalfEdge, NONE};

pub struct Facets<'a> {
    pub complex: &'a Complex,
    pub tolerance: f64,
    /// The facet of each face.
    pub of: Vec<u32>,
    /// By the falling area of their largest faces.
    pub list: Vec<Facet>,
    faces: Vec<u32>,
    vertices: Vec<u32>,
    borders: Vec<HalfEdge>,
    splits: Vec<[u32; 2]>,
}

pub struct Facet {
    pub normal: Vec3,
    pub area: f64,
    faces: Range<u32>,
    vertices: Range<u32>,
    borders: Range<u32>,
}

impl<'a> Facets<'a> {
    pub fn new(complex: &'a Complex, tolerance: f64) -> Self {
        let count = complex.triangles.len();
        // The larger a face, the surer its plane. The bits of a positive number sort as it does.
        let mut order = tabulate(count, |face| !complex.triangle(face).area().to_bits() >> 32 << 32 | face as u64);
        order.sort_unstable();
        let (faces, vertices, borders) = (Vec::with_capacity(count), Vec::new(), Vec::new());
        let mut facets = Self {
            complex,
            tolerance,
            of: vec![NONE; count],
            list: Vec::new(),
            faces,
            vertices,
            borders,
            splits: Vec::new(),
        };
        let mut last_facet_at = vec![NONE; complex.positions.len()];
        for first in order.into_iter().map(|key| key as u32 as usize) {
            if facets.of[first] == NONE {
                facets.grow(first, &mut last_facet_at);
            }
        }
        facets.splits = splits::find(&facets);
        facets
    }

    fn grow(&mut self, first: usize, last_facet_at: &mut [u32]) {
        let (complex, facet) = (self.complex, self.list.len() as u32);
        let starts = [self.faces.len(), self.vertices.len(), self.borders.len()];
        let mut plane =
            Primitive::plane(complex.corners(&complex.positions, first)[0], complex.triangle(first).normal());
        let (mut next, mut fitted_to, mut area) = (starts[0], 3, 0.0);
        self.add(first, facet);
        loop {
            while let Some(&face) = self.faces.get(next) {
                next += 1;
                area += complex.triangle(face as usize).area();
                for side in HalfEdge::of(face as usize) {
                    if std::mem::replace(&mut last_facet_at[complex.origin(side) as usize], facet) != facet {
                        self.vertices.push(complex.origin(side));
                    }
                    self.cross(side, &plane, facet);
                }
            }
            // A plane through few points strays as it goes on. So it is fitted anew, and the border tried again.
            let vertices = &self.vertices[starts[1]..];
            if vertices.len() <= fitted_to {
                break;
            }
            fitted_to = vertices.len();
            let beyond = self.borders[starts[2]..].iter().map(|&side| complex.edges.mate(side));
            let beyond = beyond
                .filter(|twin| self.of[twin.face()] == NONE)
                .map(|twin| complex.positions[complex.apex(twin) as usize]);
            if fitted_to == 4 && beyond.clone().all(|point| plane.distance(point) > NEAR * self.tolerance) {
                break;
            }
            plane = refitted(plane, complex.points(vertices), beyond, self.tolerance);
            self.borders.split_off(starts[2]).into_iter().for_each(|side| self.cross(side, &plane, facet));
        }
        let mut borders = self.borders.split_off(starts[2]);
        borders.retain(|&side| self.of[complex.edges.mate(side).face()] != facet);
        self.borders.extend(borders);
        let ends = [self.faces.len(), self.vertices.len(), self.borders.len()];
        let [faces, vertices, borders] = [0, 1, 2].map(|k| starts[k] as u32..ends[k] as u32);
        let normal = if faces.len() == 2 { self.vector_area(starts[0]).normalize() } else { plane.axis };
        self.list.push(Facet { normal, area, faces, vertices, borders });
    }

    fn vector_area(&self, start: usize) -> Vec3 {
        self.faces[start..].iter().map(|&face| self.complex.triangle(face as usize).cross).sum()
    }

    fn add(&mut self, face: usize, facet: u32) {
        self.of[face] = facet;
        self.faces.push(face as u32);
    }

    /// Takes in the face across a side if it lies in the plane, and else notes a border.
    fn cross(&mut self, side: HalfEdge, plane: &Primitive, facet: u32) {
        let complex = self.complex;
        let Some(twin) = complex.edges.twin(side).filter(|twin| self.of[twin.face()] != facet) else { return };
        let height = (complex.positions[complex.apex(twin) as usize] - plane.origin).dot(&plane.axis);
        // The fourth corner of a quad has the rounding of the other three on top of its own.
        let slack = if self.is_lone(facet) { 2.0 } else { 1.0 };
        let is_level = height.abs() <= slack * self.tolerance;
        if self.of[twin.face()] == NONE && is_level && complex.triangle(twin.face()).cross.dot(&plane.axis) > 0.0 {
            self.add(twin.face(), facet);
        } else {
            self.borders.push(side);
        }
    }

    fn is_lone(&self, facet: u32) -> bool {
        self.faces.iter().rev().nth(1).is_none_or(|&face| self.of[face as usize] != facet)
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    /// The largest comes first.
    pub fn faces(&self, facet: u32) -> &[u32] {
        part(&self.faces, &self.list[facet as usize].faces)
    }

    pub fn vertices(&self, facet: u32) -> &[u32] {
        part(&self.vertices, &self.list[facet as usize].vertices)
    }

    /// The ends of the straight border that a vertex splits, if it does.
    pub fn split_by(&self, vertex: u32) -> Option<[u32; 2]> {
        Some(self.splits[vertex as usize]).filter(|ends| ends[0] != NONE)
    }

    /// The vertex, or else the ends of the border that it splits.
    pub fn witnesses(&self, vertex: u32) -> [u32; 2] {
        self.split_by(vertex).unwrap_or([vertex; 2])
    }

    /// Its sides that another facet lies across, each with that facet.
    pub fn borders(&self, facet: u32) -> impl Iterator<Item = (HalfEdge, u32)> + Clone {
        let sides = part(&self.borders, &self.list[facet as usize].borders);
        sides.iter().map(|&side| (side, self.of[self.complex.edges.mate(side).face()]))
    }

    /// The borders across which the normal turns by less than the angle of a cosine.
    pub fn hinges(&self, facet: u32, least_cosine: f64) -> impl Iterator<Item = (HalfEdge, u32)> + Clone {
        self.borders(facet).filter(move |&(_, other)| self.normal(other).dot(self.normal(facet)) >= least_cosine)
    }

    pub fn normal(&self, facet: u32) -> &Vec3 {
        &self.list[facet as usize].normal
    }

    pub fn area(&self, facet: u32) -> f64 {
        self.list[facet as usize].area
    }

    pub fn largest_face(&self, facet: u32) -> [Vec3; 3] {
        self.complex.corners(&self.complex.positions, self.faces(facet)[0] as usize)
    }

    /// How far the inside of its largest face is from a primitive.
    pub fn gap(&self, facet: u32, primitive: &Primitive) -> f64 {
        let [a, b, c] = self.largest_face(facet);
        let middles = [(a + b) / 2.0, (b + c) / 2.0, (c + a) / 2.0, (a + b + c) / 3.0];
        middles.into_iter().map(|middle| primitive.distance(middle)).fold(0.0, f64::max)
    }

    pub fn plane(&self, facet: u32) -> Primitive {
        let points = self.complex.points(self.vertices(facet));
        Primitive::plane(points.iter().sum::<Vec3>() / points.len() as f64, *self.normal(facet))
    }
}

fn part<'a, T>(all: &'a [T], range: &Range<u32>) -> &'a [T] {
    &all[range.start as usize..range.end as usize]
}
