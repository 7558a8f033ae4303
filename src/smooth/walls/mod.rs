//! Smooths the walls between labels as one network.
//!
//! Each wall is an open piece, which is smoothed as a mask's surface is, so none rounds off towards its junctions. A
//! junction then goes to where its walls meet, and the walls are offset until each label holds the volume of its voxels.

mod balance;
mod junctions;
mod lengths;
mod start;

use super::batches::normals_in_batches;
use super::heights::{Anchor, Heights};
use super::image::{NEWTON_STEPS, SOFTNESS, between_walls};
use super::{crossings, folds, least};
use crate::Vec3;
use crate::fem::Elements;
use crate::monitor::{Progress, announce};
use crate::parallel::{pick, tabulate, update};
use crate::solve::NotConverged;
use crate::surface::Cleaned;
use crate::timing::stage;
use crate::volume::{Bodies, Network, Role};
use junctions::Junctions;

/// The anchor of a vertex that no voxel face places. It only keeps the system definite.
const UNPLACED: Anchor = Anchor { weight: 0.01, height: 0.0 };

pub struct SmoothWalls {
    /// The mean smoothing in mesh sizes.
    pub smoothing: f64,
    /// At each vertex, the length that suits the estimators from now on.
    pub lengths: Vec<f64>,
    /// These two are at the nodes.
    pub normals: Vec<Vec3>,
    pub is_near_junction: Vec<bool>,
}

/// Moves the vertices of a network. `cleaned` is its surface without the caps, which falls into walls at the junctions.
/// `length` is the one that the estimators are to take, if it is not left to the data.
pub fn of_network(
    network: &mut Network,
    bodies: &Bodies,
    cleaned: &mut Cleaned,
    length: Option<f64>,
) -> Result<SmoothWalls, NotConverged> {
    let length = length.map_or_else(|| stage("smoothing", || lengths::called_for(network, &cleaned.surface)), Ok)?;
    let further = least::throughout(&cleaned.surface, length)?;
    let starts = stage("junctions", || start::onto_walls(network, cleaned));
    cleaned.surface.move_nodes(&pick(&starts, &cleaned.surface.rows));
    let (surface, own) = (&cleaned.surface, lengths::for_surface(network, length));
    let shares = lengths::shares(surface, &surface.positions);
    cleaned.surface.known_smoothing = Some(tabulate(further.len(), |node| further[node].min(own) * shares[node]));
    announce(Progress::Walls { done: 0.35 });

    let (surface, rows) = (&cleaned.surface, &cleaned.rows);
    let elements = stage("assembly", || Elements::new(surface));
    let (normals, lengths, smoothing) = normals_in_batches(surface)?;
    announce(Progress::Walls { done: 0.55 });
    let heights = within_voxels(network, Heights::new(&elements, &normals, &lengths))?;
    let junctions = Junctions::new(network, cleaned, &heights);
    let mut moves = stage("junctions", || junctions.moves());
    stage("volumes", || balance::restore_volumes(network, bodies, &junctions, &mut moves));
    stage("folds", || folds::prevent(surface, rows, &normals, &mut moves));
    announce(Progress::Walls { done: 0.7 });

    let mut of_vertices = rows.means(Vec3::zeros(), |node| starts[surface.rows[node] as usize] + moves[node]);
    let is_near_junction = junctions.is_near;
    stage("crossings", || crossings::prevent_in_network(network, &mut of_vertices));
    update(&mut network.positions, |vertex, point| *point += of_vertices[vertex]);
    let shares = lengths::shares(surface, &pick(&network.positions, &surface.rows));
    let least = |vertex: usize| rows.nodes(vertex).map(|node| further[node] * shares[node]).reduce(f64::min);
    announce(Progress::Walls { done: 0.9 });
    Ok(SmoothWalls {
        smoothing,
        lengths: tabulate(rows.len(), |vertex| least(vertex).unwrap_or(0.0)),
        normals,
        is_near_junction,
    })
}

/// Fits each wall by itself, between the centres of its voxels.
fn within_voxels<'a>(network: &Network, mut heights: Heights<'a>) -> Result<Heights<'a>, NotConverged> {
    let (voxels, surface, normals) = (&network.voxel_faces, heights.elements.surface, heights.normals);
    let room = |node: usize| {
        let vertex = surface.rows[node] as usize;
        (network.roles[vertex] == Role::Face).then(|| normals[node].dot(&voxels.room(vertex)).abs())
    };
    let softness = SOFTNESS * voxels.width();
    for _ in 0..NEWTON_STEPS {
        heights.fit(|node, height| room(node).map_or(UNPLACED, |room| between_walls(height, room, softness)))?;
    }
    update(&mut heights.values, |node, height| {
        *height = room(node).map_or(*height, |room| height.max(-room).min(room))
    });
    Ok(heights)
}
