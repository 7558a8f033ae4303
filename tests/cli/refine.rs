//! What `refine` reports, and what its output inherits.

use crate::fixtures::{Fixture, sphere};
use crate::scratch::{Scratch, assert_all_near, number, ply_rows, warns_of};

#[test]
fn a_missed_tolerance_is_foreseen_explained_and_still_written() {
    let scratch = Scratch::with("ball.obj", sphere(2).obj());
    let run = scratch.run("refine ball.obj --tol 1e-9 --max-faces 2e3 --json").ended(3, "note: --tol 1e-9 takes about");
    let report = &run.json_lines()[0];
    assert!(report["reached"] == false && report["stopped_by"] == "faces" && warns_of(report, "--max-faces is 2000"));
    let faces = Fixture::from_obj(&scratch.text("ball.refined.obj")).faces.len();
    assert!((1950..=2000).contains(&faces) && number(&report["steps"][0]["faces"]) == 128.0);
    scratch.run("refine ball.obj --tol 1e-9 --steps 1").ended(3, "more --steps");
}

#[test]
fn the_indicators_add_up_to_the_report() {
    let scratch = Scratch::with("ball.ply", sphere(2).ply());
    let report = scratch.report("refine ball.ply --steps 1 --ascii");
    let square: f64 = ply_rows(&scratch.text("ball.refined.ply"), 5).iter().map(|face| face[4] * face[4]).sum();
    assert_all_near([square.sqrt()], number(&report["steps"][1]["l2"]), 1e-6);
}

#[test]
fn texture_seams_and_materials_are_inherited() {
    // The texture is (x, y) on one face and (x + 5, y) on the other, which is wound the wrong way.
    let obj = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv -0.5 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 5 0\nvt 6 1\nvt 4.5 1\n\
        usemtl near\nf 1/1 3/3 2/2\nusemtl far\nf 1/4 3/5 4/6\n";
    let scratch = Scratch::with("in.obj", obj);
    for (options, faces) in [("--steps 2", 16), ("--tessellate 2", 9)] {
        scratch.report(&format!("refine in.obj --uniform {options} --curve flat -o out.obj"));
        let load = tobj::LoadOptions { single_index: true, ..Default::default() };
        let text = scratch.text("out.obj").replace("usemtl", "g");
        let (models, _) =
            tobj::load_obj_buf(&mut text.as_bytes(), &load, |_| Err(tobj::LoadError::OpenFileFailed)).unwrap();
        assert_eq!(models.iter().map(|model| &model.name).collect::<Vec<_>>(), ["near", "far"]);
        for (model, shift) in models.iter().zip([0.0, 5.0]) {
            let pairs = model.mesh.positions.chunks(3).zip(model.mesh.texcoords.chunks(2));
            assert_all_near(
                pairs.map(|(point, uv)| f64::from((uv[0] - point[0] - shift).hypot(uv[1] - point[1]))),
                0.0,
                1e-5,
            );
            assert_eq!(model.mesh.indices.len(), 3 * faces);
        }
    }
}

#[test]
fn vertex_values_are_interpolated_and_stay_apart_where_they_jump() {
    let ply = |jump: f64| {
        let vertices = [(0, 0, 0.0), (1, 0, 0.0), (1, 1, 0.0), (0, 0, jump), (1, 1, jump), (0, 1, jump)];
        let lines = vertices.map(|(x, y, add)| format!("{x} {y} 0 {}\n", f64::from(x + 2 * y) + add)).concat();
        format!(
            "ply\nformat ascii 1.0\nelement vertex 6\nproperty float x\nproperty float y\nproperty float z\nproperty float heat\n\
            element face 2\nproperty list uchar int vertex_indices\nproperty int part\nend_header\n{lines}3 0 1 2 0\n3 3 4 5 1\n"
        )
    };
    for (jump, vertex_count) in [(0.0, 25 + 2), (10.0, 25 + 5)] {
        let scratch = Scratch::with("in.ply", ply(jump));
        scratch.report("refine in.ply --uniform --steps 2 --ascii -o out.ply");
        let text = scratch.text("out.ply");
        let (vertices, faces) = (ply_rows(&text, 7), ply_rows(&text, 6));
        assert_eq!((vertices.len(), faces.len()), (vertex_count, 32));
        let misfit = |face: &Vec<f64>| {
            [1, 2, 3].map(|k| &vertices[face[k] as usize]).map(|at| at[6] - at[0] - 2.0 * at[1] - jump * face[5])
        };
        assert_all_near(faces.iter().flat_map(misfit), 0.0, 1e-5);
    }
}

#[test]
fn a_target_is_a_shape_or_a_file() {
    let scratch = Scratch::with("ball.obj", sphere(1).obj());
    scratch.write("fine.ply", sphere(5).ply());
    for target in ["sphere:1", "fine.ply"] {
        scratch.report(&format!("refine ball.obj --uniform --steps 1 --curve flat --project {target}"));
        assert_all_near(
            Fixture::from_obj(&scratch.text("ball.refined.obj")).points.iter().map(|point| point.norm()),
            1.0,
            2e-3,
        );
    }
    scratch.run("refine ball.obj --steps 1 --project sphere:5").ended(0, "does not lie on the surface");
    scratch.run("refine ball.obj --project torus:1,2").ended(2, "tube radius");
    scratch.run("refine ball.obj --project gone.ply").ended(1, "gone.ply");
}

#[test]
fn a_bold_guess_comes_with_a_warning() {
    let report = |levels| Scratch::with("ball.obj", sphere(levels).obj()).report("refine ball.obj --tessellate 2");
    assert!(warns_of(&report(0), "meant to be flat") && !warns_of(&report(2), "meant to be flat"));
}
