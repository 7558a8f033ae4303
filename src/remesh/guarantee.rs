//! Proves a finished draft, and repairs what fails: on the spot if it can, and otherwise by starting anew with less
//! room there.

use super::certificate::Certificate;
use super::crossings::Crossings;
use super::draft::Draft;
use super::outcome::Remeshing;
use super::reference::Reference;
use super::schedule::Schedule;
use super::settings::Settings;
use crate::timing::stage;

/// Edits keep within this share of the tolerance, so that few faces fail the proof.
const ALLOWANCE: f32 = 0.985;
/// Repairs of one draft, at most.
const REPAIRS: usize = 5;
/// Crossings in more than this share of the faces are a thin wall. Repairs took one from 2,300 faces to 200,000.
const FEW_CROSSING: f64 = 0.02;
/// Fresh starts for a distance that is missed, at most. Each freezes the input where the last one failed.
const FREEZES: usize = 6;
/// Fresh starts for crossings, at most. Each leaves this share of the room where the last one had them.
const SQUEEZES: usize = 3;
const SQUEEZE: f32 = 1.0 / 3.0;

/// Faces of the draft.
struct Faults {
    /// Those that cause a distance over the tolerance.
    far: Vec<u32>,
    crossing: Vec<u32>,
}

pub fn remesh(reference: &Reference, settings: &Settings) -> Remeshing {
    let (mut certificate, crossings) = stage("proving", || (Certificate::new(reference), Crossings::new(reference)));
    let mut allowances = vec![ALLOWANCE; reference.positions.len()];
    // A budget leaves no faces to spend on thin walls.
    let (mut freezes, mut squeezes) = (FREEZES, if settings.budget.is_none() { SQUEEZES } else { 0 });
    let mut earlier: Option<([bool; 2], Remeshing)> = None;
    loop {
        let draft = stage("features", || Draft::new(reference, settings, allowances.clone()));
        let mut schedule = stage("editing", || Schedule::run(draft, settings));
        let Faults { far, crossing } = prove(&mut schedule, &mut certificate, &crossings, settings.tolerance);

        // Of two with the same flaws, the earlier has fewer faces.
        let flaws = [!far.is_empty(), !crossing.is_empty()];
        let best = earlier.take().filter(|earlier| earlier.0 <= flaws).unwrap_or_else(|| {
            (flaws, stage("rows", || Remeshing::new(&schedule.draft, certificate.distance(), crossing.len())))
        });
        let (starts_left, faces, share) = match flaws {
            [true, _] => (&mut freezes, far, 0.0),
            [false, true] => (&mut squeezes, crossing, SQUEEZE),
            [false, false] => return best.1,
        };
        if *starts_left == 0 {
            return best.1;
        }
        *starts_left -= 1;
        for vertex in certificate.vertices_near(&schedule.draft.mesh, &faces) {
            allowances[vertex as usize] *= share;
        }
        earlier = Some(best);
    }
}

/// Bounds the distance, looks for crossings, and repairs what it can. Returns what is left.
fn prove(schedule: &mut Schedule, certificate: &mut Certificate, crossings: &Crossings, tolerance: f64) -> Faults {
    // Without a tolerance no face is too far, and the draft's own sets only the scale of the bound.
    let is_bounded = tolerance.is_finite();
    let scale = if is_bounded { tolerance } else { schedule.draft.tolerance };
    let mut repairs = 0;
    loop {
        let mesh = &schedule.draft.mesh;
        let faults = stage("proving", || {
            let far = certificate.update(mesh, scale);
            let crossing = crossings.find(mesh, certificate.distance());
            Faults { far: if is_bounded { far } else { Vec::new() }, crossing }
        });
        let are_few = faults.crossing.len() as f64 <= FEW_CROSSING * mesh.face_count() as f64;
        let faces = [&faults.far[..], if are_few { &faults.crossing } else { &[] }].concat();
        if faces.is_empty() || repairs == REPAIRS {
            return faults;
        }
        // Moving the vertices is nearly always enough.
        stage("editing", || schedule.repair(&faces, repairs > 0 && is_bounded));
        repairs += 1;
    }
}
