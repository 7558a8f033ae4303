//! Labels that touch: from their network to a mesh, and what is to be said about it.

use super::ImageSettings;
use super::image::{AS_CONTOURED, listed};
use crate::doubt::{Doubt, Topic};
use crate::error::{Error, ErrorKind};
use crate::mesh::{Junction, Mesh};
use crate::message::{message, setting};
use crate::monitor::{Progress, announce};
use crate::parallel::tabulate;
use crate::smooth;
use crate::surface::{self, Cleaned, Cleaning, Creases, HalfEdge, Rows, Surface};
use crate::timing::stage;
use crate::volume::{Bodies, Contour, RawWalls};
use crate::warning::{Warning, warning};

/// Smooths the networks of a contour and appends them to it. `smoothing` stays the mean over all its vertices.
pub(super) fn smooth_networks(
    contour: &mut Contour,
    smoothing: &mut f64,
    settings: &ImageSettings,
) -> Result<Vec<Junction>, Error> {
    let mut junctions = Vec::new();
    for mut network in std::mem::take(&mut contour.networks) {
        announce(Progress::Walls { done: 0.15 });
        let bodies = stage("contouring", || Bodies::of(&network));
        let mut cleaned = surface::clean(&network.positions, network.own_faces(), AS_CONTOURED)?;
        let smoothed = smooth::of_network(&mut network, &bodies, &mut cleaned, settings.smoothing_length)?;
        let kept = bodies.kept(&network, settings.largest);
        let raw =
            RawWalls { cleaned: &cleaned, normals: &smoothed.normals, is_near_junction: &smoothed.is_near_junction };
        junctions.extend(stage("angles", || network.junctions(&raw, &kept)));
        drop((cleaned, bodies));

        let before = contour.positions.len() as f64;
        contour.append(stage("contouring", || network.contour(&kept, &smoothed.lengths, settings.interfaces)));
        announce(Progress::Walls { done: 1.0 });
        *smoothing += (smoothed.smoothing - *smoothing) * (1.0 - before / contour.positions.len().max(1) as f64);
    }
    junctions.sort_by_key(|junction| junction.labels);
    Ok(junctions)
}

/// Adds any doubt to the contour's.
pub(super) fn warnings(contour: &mut Contour, settings: &ImageSettings) -> impl Iterator<Item = Warning> + use<> {
    let stride = contour.networks.iter().map(|network| network.stride).max().filter(|&stride| stride > 1);
    contour.doubts.extend(stride.filter(|_| settings.stride.is_none()).map(|stride| {
        let taken = format!("gave the walls a vertex for every {stride} voxels, since their mesh would be huge");
        Doubt::new(Topic::Image, taken, "they have finer detail", setting("stride").to(1))
    }));
    let missed = contour.networks.iter().flat_map(|network| &network.missed).map(i64::to_string);
    let missed = listed(missed.collect()).map(|labels| {
        warning!(LostLabels, "these labels are too small to have a surface: {labels}; use {}", setting("stride").to(1))
    });
    missed.into_iter().chain((settings.interfaces && contour.networks.is_empty()).then(no_contacts))
}

pub(crate) fn no_contacts() -> Warning {
    warning!(NoContacts, "no two labels touch, so the tables of walls and junctions have no rows")
}

/// The refusal of a setting that needs labels, for a surface at a level or for a plain mesh.
pub(crate) fn without_labels(name: &'static str, is_image: bool) -> Error {
    let message = if is_image {
        message!(
            "this surface is at a level, and only labels have walls; leave out {}, or if the values are labels, use {}",
            setting(name),
            setting("label").to("all")
        )
    } else {
        message!("this is a mesh, and only the labels of an image have walls; leave out {}", setting(name))
    };
    Error::new(ErrorKind::Unusable, message)
}

/// The surface of closed labels, with a crease along each junction and nowhere else.
pub(super) fn clean_between_junctions(mesh: &Mesh, faces: &[[u32; 3]], cleaning: Cleaning) -> Result<Cleaned, Error> {
    let mut cleaned = surface::clean(mesh.points(), faces, Cleaning { creases: Creases::None, ..cleaning })?;
    stage("cutting", || {
        let Cleaned { surface, rows, sources, .. } = &cleaned;
        let neighbour = |side: HalfEdge| mesh.provenance.neighbours[sources[side.face()] as usize];
        let is_junction =
            |side: HalfEdge| surface.edges.twin(side).is_some_and(|twin| neighbour(side) < neighbour(twin));
        let creases = surface.edges.select(is_junction);
        // Repairs may have joined some rows.
        let stand_in = |row: usize| rows.nodes(row).next().map_or(row as u32, |node| surface.rows[node]);
        let stand_ins = tabulate(rows.len(), stand_in);
        cleaned.surface = Surface::with_features(mesh.points(), surface.row_triangles(), &creases, &[]);
        cleaned.rows = Rows::new(&cleaned.surface, stand_ins.len(), None).with_stand_ins(&stand_ins);
        cleaned.defects.crease_edges = creases.len();
    });
    Ok(cleaned)
}
