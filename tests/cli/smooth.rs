//! `surfcurv smooth`.

use crate::fixtures::{Fixture, capped_cylinder, sphere};
use crate::scratch::{Scratch, assert_all_near, number, warns_of};

#[test]
fn refine_suggests_it_for_a_staircase_and_then_needs_few_faces() {
    let scratch = Scratch::new();
    scratch.run("generate sphere --meshing voxels -o steps.ply").ended(0, "");
    scratch.run("refine steps.ply --max-faces 5000").ended(3, "surfcurv smooth");
    let report = scratch.report("smooth steps.ply");
    assert_all_near([number(&report["volume_ratio"])], 1.0, 5e-3);
    assert!(number(&report["area_ratio"]) < 0.95 && number(&report["moved_max"]) < 0.1);
    let refined = scratch.report("refine steps.smoothed.ply --max-faces 20000");
    assert!(refined["reached"] == true && !warns_of(&refined, "smooth"));
}

#[test]
fn a_clean_mesh_comes_back_as_it_was_even_inside_out() {
    let mut part = capped_cylinder(24, 2);
    part.faces.iter_mut().for_each(|face| face.reverse());
    let scratch = Scratch::with("part.obj", part.obj());
    scratch.run("smooth part.obj --fields none").ended(0, "nothing moved");
    let text = scratch.text("part.smoothed.obj");
    assert!(!text.contains("vn ") && Fixture::from_obj(&text).obj() == part.obj());
}

#[test]
fn a_scene_gets_the_new_positions() {
    let scratch = Scratch::new();
    scratch.run("generate sphere --noise 0.2 -o noisy.glb").ended(0, "");
    scratch.run("smooth noisy.glb --picture both.png --size 300x200").ended(0, "moved by");
    let [before, after] = ["noisy.glb", "noisy.smoothed.glb"].map(|name| scratch.report(&format!("info {name}")));
    assert!(number(&after["area"]) < 0.97 * number(&before["area"]));
}

#[test]
fn gaps_that_were_welded_stay_closed() {
    let mut random = fastrand::Rng::with_seed(0);
    let cracked = sphere(2).loosened().moved(|point| point.map(|x| x + 0.01 * random.f64()));
    let scratch = Scratch::with("in.obj", cracked.obj());
    scratch.report("smooth in.obj --weld 0.03 -o out.obj");
    let gaps = ["in.obj", "out.obj"].map(|name| number(&scratch.report(&format!("info {name}"))["boundary_edges"]));
    assert!(gaps[0] > 100.0 && gaps[1] == 0.0, "{gaps:?}");
}
