//! Hands the verdicts from facets down to faces, and mends the two faults that working on facets leaves.
//!
//! A row of chords that straddles the crown of a torus is flat by symmetry, and one facet with the strips of the pipes
//! that it leads into. And a primitive that such a row, or a few bad slivers, had parted is found twice.

use std::collections::BTreeSet;

use super::borders::{DEPTH, TANGENT, Verdicts};
use super::facets::Facets;
use crate::Vec3;
use crate::primitive::{PatchKind, Primitive};
use crate::surface::union_find::UnionFind;
use crate::surface::{HalfEdge, NONE};

/// Two patches are compared on about this many faces each.
const SAMPLE: usize = 64;

/// The primitives, and that of each face.
pub fn mend(facets: &Facets, verdicts: &Verdicts) -> (Vec<Primitive>, Vec<u32>) {
    let mut of: Vec<u32> = facets.of.iter().map(|&facet| verdicts.of[facet as usize]).collect();
    if !verdicts.fixed {
        dissolve_crowns(facets, verdicts, &mut of);
    }
    let mut twins = twins(facets, verdicts, &of);
    let (mut primitives, mut numbers) = (Vec::new(), vec![NONE; verdicts.primitives.len()]);
    for patch in of.iter_mut().filter(|patch| **patch != NONE) {
        let first = twins.find(*patch) as usize;
        if numbers[first] == NONE {
            numbers[first] = primitives.len() as u32;
            primitives.push(verdicts.primitives[first]);
        }
        *patch = numbers[first];
    }
    (primitives, of)
}

/// Gives away each flat beside a torus whose faces are all chords of its neighbours, and no deeper than their own.
fn dissolve_crowns(facets: &Facets, Verdicts { primitives, of: patches, .. }: &Verdicts, of: &mut [u32]) {
    let complex = facets.complex;
    let kind = |facet: u32| primitives.get(patches[facet as usize] as usize).map(Primitive::kind);
    let is_curved = |facet: u32| kind(facet).is_some_and(|kind| kind != PatchKind::Plane);
    for facet in (0..facets.len() as u32).filter(|&facet| facets.faces(facet).len() > 2 && !is_curved(facet)) {
        let beside = || facets.hinges(facet, 0.5).map(|(_, other)| other).filter(|&other| is_curved(other));
        if !beside().any(|other| kind(other) == Some(PatchKind::Torus)) {
            continue;
        }
        let gaps = beside().map(|other| facets.gap(other, &primitives[patches[other as usize] as usize]));
        let depth = DEPTH * gaps.fold(0.0, f64::max);
        let neighbours: BTreeSet<u32> = beside().map(|other| patches[other as usize]).collect();
        let owner = |&face: &u32| {
            let corners = complex.corners(&complex.positions, face as usize);
            neighbours.iter().copied().find(|&patch| {
                let primitive = &primitives[patch as usize];
                // A true plane touches the torus, so all its normals agree.
                let leans = |&corner: &Vec3| (primitive.foot(corner).normal - facets.normal(facet)).norm() > TANGENT;
                primitive.residual(&corners) <= facets.tolerance
                    && primitive.distance(corners.iter().sum::<Vec3>() / 3.0) <= depth
                    && corners.iter().any(leans)
            })
        };
        let owners: Option<Vec<u32>> = facets.faces(facet).iter().map(owner).collect();
        facets.faces(facet).iter().zip(owners.unwrap_or_default()).for_each(|(&face, owner)| of[face as usize] = owner);
    }
}

/// Joins the curved patches that meet and lie on one primitive.
fn twins(facets: &Facets, Verdicts { primitives, .. }: &Verdicts, of: &[u32]) -> UnionFind {
    let complex = facets.complex;
    let pair = |side: HalfEdge| {
        let [own, far] = [side, complex.edges.twin(side)?].map(|side| of[side.face()]);
        let [a, b] = [primitives.get(own as usize)?, primitives.get(far as usize)?];
        (own < far && a.kind() == b.kind() && a.is_hollow == b.is_hollow && !a.is_plane()).then_some([own, far])
    };
    let pairs: BTreeSet<[u32; 2]> =
        complex.edges.select(|side| pair(side).is_some()).into_iter().filter_map(pair).collect();
    let mut members = vec![Vec::new(); if pairs.is_empty() { 0 } else { primitives.len() }];
    for (face, &patch) in of.iter().enumerate() {
        members.get_mut(patch as usize).into_iter().for_each(|faces| faces.push(face));
    }
    let lies_on = |own: u32, other: u32| {
        let (faces, [own, other]) = (&members[own as usize], [own, other].map(|patch| &primitives[patch as usize]));
        let mut corners = faces
            .iter()
            .step_by((faces.len() / SAMPLE) | 1)
            .flat_map(|&face| complex.corners(&complex.positions, face));
        corners.all(|corner| other.distance(own.nearest(corner)) <= facets.tolerance)
    };
    let mut sets = UnionFind::new(primitives.len());
    pairs.into_iter().filter(|&[a, b]| lies_on(a, b) && lies_on(b, a)).for_each(|pair| sets.join(pair));
    sets
}
