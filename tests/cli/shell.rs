//! What a shell does to a job: signals, and limits on files and memory.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use crate::fixtures::sphere;
use crate::scratch::Scratch;

/// Runs surfcurv in place of a shell that has first run `setup`.
fn after(setup: &str, scratch: &Scratch, arguments: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{setup}; exec \"$0\" {arguments}"), env!("CARGO_BIN_EXE_surfcurv")]);
    shell.current_dir(scratch.path(""));
    shell
}

fn send(signal: i32, child: &Child) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
}

#[track_caller]
fn assert_fails(mut command: Command, message: &str) {
    let output = command.output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && complaint.contains(message), "{}: {complaint}", output.status);
}

#[test]
fn a_signal_kills_the_process_and_leaves_no_partial_file() {
    let scratch = Scratch::with("in.ply", sphere(7).ply());
    for signal in [libc::SIGTERM, libc::SIGUSR1] {
        // A run may end before the signal arrives. That shows nothing, so it is tried again.
        let was_caught_writing = (0..5).any(|_| {
            scratch.write("out/kept.csv.gz", "before");
            let mut child = scratch.command("normals in.ply --method mwa -o out/kept.csv.gz --quiet").spawn().unwrap();
            while child.try_wait().unwrap().is_none() {
                if scratch.list("out").len() > 1 {
                    send(signal, &child);
                    break;
                }
                std::thread::sleep(std::time::Duration::from_millis(1));
            }
            let status = child.wait().unwrap();
            assert_eq!(scratch.list("out"), ["kept.csv.gz"]);
            status.signal() == Some(signal) && scratch.bytes("out/kept.csv.gz") == b"before"
        });
        assert!(was_caught_writing, "{signal}");
    }
}

#[test]
fn a_signal_that_was_ignored_at_the_start_stays_ignored() {
    let scratch = Scratch::new();
    let mut job = after("trap '' HUP INT", &scratch, "normals - -o out.ply --quiet");
    let mut child = job.stdin(Stdio::piped()).spawn().unwrap();
    // This is more than a pipe holds, so surfcurv has started once it is written.
    child.stdin.as_mut().unwrap().write_all(&sphere(6).ply()).unwrap();
    send(libc::SIGHUP, &child);
    send(libc::SIGINT, &child);
    assert!(child.wait().unwrap().success());
    assert_eq!(scratch.list(""), ["out.ply"]);
}

#[test]
fn a_limit_on_file_size_is_a_write_error() {
    let scratch = Scratch::with("in.ply", sphere(3).ply());
    assert_fails(after("ulimit -f 1", &scratch, "normals in.ply -o out.ply"), "out.ply: cannot write");
    assert_eq!(scratch.list(""), ["in.ply"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_mesh_that_cannot_fit_a_limit_on_memory_is_refused() {
    let scene = r#"{"asset": {}, "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "accessors": [{"componentType": 5126, "count": 3, "type": "VEC3"},
                      {"componentType": 5121, "count": 24000000, "type": "SCALAR"}]}"#;
    let scratch = Scratch::with("zeros.gltf", scene);
    for limit in ["ulimit -v 800000", "ulimit -v 400000"] {
        assert_fails(after(limit, &scratch, "info zeros.gltf --threads 1"), "memory");
    }
}
