//! Many inputs at once, and runs that end badly: exit statuses and closed pipes.

use std::io::Write;
use std::process::Stdio;

use crate::fixtures::{ellipsoid, sphere};
use crate::scratch::Scratch;

/// A folder with meshes that shrink, so that a later one tends to be done first, and their names.
fn study(count: usize) -> (Scratch, Vec<String>) {
    let scratch = Scratch::new();
    let names: Vec<String> = (0..count).map(|index| format!("in/cell{index}.ply")).collect();
    names.iter().enumerate().for_each(|(index, name)| scratch.write(name, ellipsoid(4 - index % 4).ply()));
    (scratch, names)
}

#[test]
fn each_input_gets_a_file_and_a_line_of_json_in_order() {
    let (scratch, names) = study(9);
    let run = scratch.run(&format!("curvature {} -o new/folder/ --json --threads 3", names.join(" "))).ended(0, "");
    let lines = run.json_lines();
    assert_eq!((lines.len(), scratch.list("new/folder").len()), (9, 9));
    for (index, line) in lines.iter().enumerate() {
        assert_eq!(
            [&line["input"], &line["output"]],
            [&names[index], &format!("new/folder/cell{index}.curvature.ply")]
        );
        assert_eq!(line["vertices"], ellipsoid(4 - index % 4).points.len());
    }
}

#[test]
fn outputs_do_not_depend_on_the_batch_or_the_threads() {
    let (scratch, names) = study(3);
    for (command, tag) in [("normals", "normals"), ("curvature", "curvature"), ("refine --steps 1", "refined")] {
        scratch.run(&format!("{command} {} -o together/ --threads 4", names.join(" "))).ended(0, "");
        for (index, name) in names.iter().enumerate() {
            scratch.run(&format!("{command} {name} -o alone.ply --threads 1")).ended(0, "");
            assert!(
                scratch.bytes("alone.ply") == scratch.bytes(&format!("together/cell{index}.{tag}.ply")),
                "{command} {name}"
            );
        }
    }
}

#[test]
fn bad_files_do_not_stop_the_rest() {
    let whole = sphere(3).ply();
    let scratch = Scratch::with("cut.ply", &whole[..whole.len() - 50]);
    scratch.write("whole.ply", whole);
    for threads in [1, 2] {
        let run =
            scratch.run(&format!("normals cut.ply missing.obj whole.ply -o out{threads}/ --json --threads {threads}"));
        let [cut, missing, whole] = &run.ended(1, "error: cut.ply: the file is cut short").json_lines()[..] else {
            panic!("each input must have one line");
        };
        assert_eq!([&cut["input"], &missing["input"], &whole["input"]], ["cut.ply", "missing.obj", "whole.ply"]);
        assert!(cut["error"].is_string() && missing["error"].is_string() && whole["error"].is_null());
        assert_eq!(scratch.list(&format!("out{threads}")), ["whole.normals.ply"]);
    }
}

#[test]
fn an_output_that_cannot_be_written_does_not_stop_the_rest() {
    let (scratch, names) = study(2);
    scratch.write("out/cell0.normals.ply/occupied", "");
    scratch.run(&format!("normals {} -o out/", names.join(" "))).ended(1, "cell0.normals.ply: cannot write");
    assert!(scratch.bytes("out/cell1.normals.ply").starts_with(b"ply"));
}

#[test]
fn inputs_that_would_share_an_output_are_refused_before_any_work() {
    let scratch = Scratch::new();
    ["first.ply", "a/cell.ply", "b/cell.ply"].iter().for_each(|name| scratch.write(name, sphere(1).ply()));
    scratch.run("normals first.ply a/cell.ply b/cell.ply -o out/").ended(2, "a/cell.ply and b/cell.ply");
    scratch.run("normals first.ply a/cell.ply -o out.ply").ended(2, "first.ply and a/cell.ply");
    assert_eq!(scratch.list(""), ["a", "b", "first.ply"]);
}

#[test]
fn an_input_is_replaced_only_if_it_is_named() {
    let mesh = sphere(1).obj();
    let scratch = Scratch::with("a.obj", &mesh);
    scratch.write("a.normals.obj", &mesh);
    scratch.run("normals a.obj a.normals.obj").ended(2, "would replace the input");
    assert_eq!(scratch.text("a.normals.obj"), mesh);
    scratch.run("normals a.obj -o a.obj").ended(0, "");
    assert!(scratch.text("a.obj").contains("\nvn "));
}

#[test]
fn a_failed_run_leaves_the_old_output() {
    let scratch = Scratch::with("bad.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n");
    scratch.write("good.ply", sphere(1).ply());
    scratch.write("kept.curv", "before");
    scratch.run("normals bad.obj -o kept.curv").ended(1, "bad.obj:4");
    // Normals are no single number, which only the writer finds out.
    scratch.run("normals good.ply -o kept.curv").ended(1, "kept.curv: cannot write");
    assert_eq!(scratch.text("kept.curv"), "before");
    assert_eq!(scratch.list(""), ["bad.obj", "good.ply", "kept.curv"]);
}

#[test]
fn an_output_that_is_bound_to_fail_does_so_before_the_work() {
    let scratch = Scratch::with("in.ply", sphere(1).ply());
    for output in ["nowhere/out.ply", "in.ply/out.ply", "out.curv"] {
        let run = scratch.run(&format!("refine in.ply -o {output} --picture a.png --json"));
        let run = run.ended(1, &format!("{output}: cannot write"));
        assert!(!run.stderr.contains("step 0") && run.json_lines()[0]["error"].is_string(), "{output}");
    }
    assert_eq!(scratch.list(""), ["in.ply"]);
}

#[test]
fn control_characters_in_names_do_not_reach_the_terminal() {
    let scratch = Scratch::with("in.ply", sphere(1).ply());
    for arguments in ["info \x1B[2J.ply", "normals in.ply -o \x1B[2J/a.ply", "normals in.ply -o \x1B[2J.txt"] {
        assert!(scratch.run(arguments).stderr.contains("\u{fffd}[2J"), "{arguments}");
    }
}

#[test]
fn the_exit_status_tells_what_happened() {
    let scratch = Scratch::with("in.ply", sphere(2).ply());
    let out_of_reach = "refine in.ply --tol 1e-9 --max-faces 500";
    scratch.run("normals in.ply").ended(0, "");
    scratch.run("normals in.ply -o nowhere/out.ply").ended(1, "nowhere/out.ply");
    scratch.run("normals").ended(2, "MESH");
    scratch.run("normals in.ply --method magic").ended(2, "magic");
    scratch.run("info - -").ended(2, "standard input");
    assert_eq!(scratch.run(&format!("{out_of_reach} --json")).ended(3, "").json_lines()[0]["reached"], false);
    assert!(scratch.path("in.refined.ply").is_file());
    scratch.run(&format!("{out_of_reach} missing.ply")).ended(1, "missing.ply");
}

#[test]
fn standard_output_carries_only_data() {
    let scratch = Scratch::with("in.ply", sphere(2).ply());
    assert!(scratch.run("normals in.ply -o out.ply").ended(0, "out.ply").stdout.is_empty());
    let streamed = scratch.run("normals in.ply -o - --quiet").ended(0, "");
    assert_eq!((streamed.stdout, streamed.stderr), (scratch.bytes("out.ply"), String::new()));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (scratch, names) = study(2);
    let batch = format!("info - {} --json", names.join(" "));
    for arguments in ["curvature - -o - --format csv", "normals - -o - --format glb", "info -", &batch] {
        let mut command = scratch.command(arguments);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // The reader leaves before the input is sent, and so before anything can be written.
        drop(child.stdout.take());
        child.stdin.take().unwrap().write_all(&sphere(4).ply()).unwrap();
        let output = child.wait_with_output().unwrap();
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && !complaint.contains("error"), "{arguments}: {complaint}");
    }
}
