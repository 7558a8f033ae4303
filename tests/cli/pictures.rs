//! `--picture` and `--colors`. The page's behaviour is tested in a browser, in `tests/browser`.

use std::io::Cursor;

use crate::fixtures::{capped_cylinder, ellipsoid, sphere};
use crate::scratch::{Scratch, assert_all_near, assert_near};

const SMALL: &str = "--size 280x240";

/// A PNG's rows of pixels.
fn pixels(scratch: &Scratch, name: &str) -> Vec<Vec<[u8; 3]>> {
    let mut reader = png::Decoder::new(Cursor::new(scratch.bytes(name))).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut bytes).unwrap().width;
    bytes.as_chunks().0.chunks(width as usize).map(<[_]>::to_vec).collect()
}

fn redness([red, _, blue]: [u8; 3]) -> i32 {
    i32::from(red) - i32::from(blue)
}

#[test]
fn a_ball_is_red_and_a_hollow_is_blue() {
    let scratch = Scratch::with("in.ply", sphere(2).ply());
    let middle = |options: &str| {
        assert_eq!(scratch.report(&format!("curvature in.ply --picture a.png {SMALL} {options}"))["picture"], "a.png");
        let rows = pixels(&scratch, "a.png");
        assert_eq!((rows[0].len(), rows.len()), (280, 240));
        redness(rows[104][140])
    };
    assert!(middle("") > 80 && middle("--orient flip") < -40);
    assert!(middle("--orient flip --show K --fields flags") > 50);
    assert!(middle("--range -100,100").abs() < 10);
}

#[test]
fn the_view_decides_which_normals_are_seen() {
    let scratch = Scratch::with("in.ply", sphere(2).ply());
    for (view, is_red) in [("x", true), ("-x", false), ("0,0,2", false), ("-Z", true)] {
        scratch.report(&format!("normals in.ply --picture a.png {SMALL} --view {view}"));
        assert_eq!(redness(pixels(&scratch, "a.png")[104][140]) > 0, is_red, "{view}");
    }
}

#[test]
fn colour_does_not_bleed_across_a_crease() {
    let scratch = Scratch::with("in.ply", capped_cylinder(32, 8).ply());
    scratch.report(&format!("curvature in.ply --picture a.png {SMALL} --view z"));
    assert_all_near(pixels(&scratch, "a.png")[104][70..210].iter().map(|&pixel| redness(pixel).into()), 0.0, 5.0);
}

#[test]
fn refinement_is_drawn_before_and_after() {
    let scratch = Scratch::with("in.ply", sphere(1).ply());
    scratch.report("refine in.ply --uniform --steps 2 --picture a.png --size 560x380");
    let rows = pixels(&scratch, "a.png");
    let (shapes, angles) = (&rows[95], &rows[253]);
    assert!(
        [140, 420].iter().all(|&x| (0..30).contains(&redness(shapes[x])) && shapes[x][1] < 240),
        "{:?}",
        shapes[140]
    );
    assert!(angles[140][1] > 150 && angles[420][1] < 100, "{:?} then {:?}", angles[140], angles[420]);
}

#[test]
fn pictures_change_no_result_and_do_not_depend_on_the_threads() {
    let scratch = Scratch::with("in.ply", ellipsoid(3).ply());
    for command in ["normals", "curvature", "refine --steps 1", "remesh --tol 1%"] {
        scratch.report(&format!("{command} in.ply -o plain.ply"));
        for kind in ["png", "html"] {
            let drawn = [1, 3].map(|threads| {
                scratch.report(&format!("{command} in.ply -o out.ply --picture a.{kind} {SMALL} --threads {threads}"));
                scratch.bytes(&format!("a.{kind}"))
            });
            assert!(drawn[0] == drawn[1], "{command}, {kind}");
            assert!(scratch.bytes("out.ply") == scratch.bytes("plain.ply"), "{command}, {kind}");
        }
    }
}

#[test]
fn a_batch_names_each_picture_after_its_mesh() {
    let scratch = Scratch::with("a.ply", sphere(1).ply());
    scratch.write("b.obj", sphere(1).obj());
    scratch.run("normals a.ply b.obj --picture all.png").ended(2, "{stem}");
    assert_eq!(scratch.list(""), ["a.ply", "b.obj"]);
    scratch.run("normals a.ply b.obj --picture pages/{stem}.HTML").ended(0, "");
    assert_eq!(scratch.list("pages"), ["a.HTML", "b.HTML"]);
    assert!(scratch.text("pages/b.HTML").contains(r#""title":"b.obj""#));
    scratch.run("normals a.ply --picture new/a.html -o new/a.ply").ended(0, "");
}

#[test]
fn colours_and_quality_follow_the_field() {
    let scratch = Scratch::with("in.ply", ellipsoid(2).ply());
    let table = scratch.table("curvature in.ply --colors K");
    let (gauss, green) = (table.column("gauss_curvature"), table.column("green"));
    let mut order: Vec<usize> = (0..gauss.len()).collect();
    order.sort_by(|&a, &b| gauss[a].total_cmp(&gauss[b]));
    assert!(order.is_sorted_by(|&a, &b| green[a] >= green[b]) && green[order[0]] > 150.0);
    assert_eq!(table.report["color_range"][0].as_f64().map(f64::abs), table.report["color_range"][1].as_f64());

    scratch.report("curvature in.ply --colors K --fields flags --ascii -o out.ply");
    let text = scratch.text("out.ply");
    let (header, body) = text.split_once("end_header\n").unwrap();
    assert!(header.contains("property uchar blue\nproperty float quality\nelement face"), "{header}");
    let quality = body.lines().take(gauss.len()).map(|line| line.split_whitespace().last().unwrap().parse().unwrap());
    assert_near(&quality.collect::<Vec<f64>>(), &gauss, 1e-5);
}

#[test]
fn normals_and_the_indicator_make_colours_too() {
    let scratch = Scratch::with("in.ply", ellipsoid(2).ply());
    for command in ["normals", "refine --steps 1", "remesh --tol 1%"] {
        let table = scratch.table(&format!("{command} in.ply --colors normal"));
        let expected: Vec<f64> = table.column("nx").iter().map(|x| 127.5 * (1.0 + x)).collect();
        assert_near(&table.column("red"), &expected, 1.0);
    }
    let green = |range: &str| {
        scratch.table(&format!("refine in.ply --steps 1 --colors indicator --range {range}")).column("green")
    };
    assert!(green("1e-9,1e-8").iter().all(|&green| green > 200.0) && green("1,10").iter().all(|&green| green < 60.0));
}

#[test]
fn what_cannot_be_drawn_is_refused_and_nothing_is_written() {
    let scratch = Scratch::with("in.ply", sphere(1).ply());
    for (arguments, status, cause) in [
        ("curvature --picture a.jpg", 2, ".png or .html"),
        ("curvature --wireframe", 2, "--picture"),
        ("curvature --picture a.png --show d1", 2, "expected one of mean_curvature"),
        ("curvature --colors mean_curvature_error", 2, "expected one of"),
        ("normals --colors H", 2, "expected one of normal"),
        ("refine --colors none", 2, "expected one of indicator"),
        ("curvature --picture a.png --range 2,1", 2, "the lower first"),
        ("curvature --picture a.png --range 0,inf", 2, "two numbers"),
        ("curvature --picture a.png --view 0,0,0", 2, "not all zero"),
        ("curvature --picture a.png --size 99999x10", 2, "from 100 to 8000"),
        ("curvature --picture a.png -o a.png --format ply", 2, "would replace"),
        ("curvature --picture a.png --method paper --colors k1", 1, "in.ply: this method does not compute k1"),
        ("curvature --picture in.ply/a.png", 1, "cannot make the folder"),
    ] {
        scratch.run(&format!("{arguments} in.ply")).ended(status, cause);
    }
    assert_eq!(scratch.list(""), ["in.ply"]);
}
