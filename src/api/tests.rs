use std::error::Error as _;
use std::sync::{Arc, Mutex, OnceLock};

use super::*;
use crate::testing::{SPHERE, cylinder};

fn ball() -> Model {
    let settings = GenerateSettings { vertices: 300, meshing: Meshing::Irregular, ..Default::default() };
    Model::new(generate(SPHERE, &settings).unwrap().mesh, &Cleaning::default()).unwrap()
}

#[test]
fn no_setting_takes_nan_for_a_number() {
    let (nan, length) = (Some(f64::NAN), Some(Length::Absolute(f64::NAN)));
    let tuned = |method, tuning| CurvatureSettings { method, tuning, ..Default::default() }.check();
    let checks = [
        tuned(CurvatureMethod::Fem, Tuning { smoothing: nan, ..Default::default() }),
        tuned(CurvatureMethod::Fem, Tuning { scale: length, ..Default::default() }),
        tuned(CurvatureMethod::Paper, Tuning { gamma: nan, ..Default::default() }),
        CurvatureSettings { exclude_border: length, ..Default::default() }.check(),
        RefineSettings { tolerance: length, ..Default::default() }.check(),
        Cleaning { weld: length, ..Default::default() }.check(),
        Cleaning { creases: Creases::Above(f64::NAN), ..Default::default() }.check(),
        GenerateSettings { noise: f64::NAN, ..Default::default() }.check(SPHERE),
        Target::shape(Shape::Sphere { radius: f64::NAN }).map(drop),
    ];
    assert_eq!(checks.map(|check| check.unwrap_err().kind()), [ErrorKind::InvalidSetting; 9]);
}

#[test]
fn a_missing_file_leads_back_to_the_systems_error() {
    let error = Model::read("missing.ply", &Cleaning::default()).unwrap_err();
    let cause = error.source().and_then(|read| read.source()?.downcast_ref::<std::io::Error>());
    assert_eq!(cause.map(std::io::Error::kind), Some(std::io::ErrorKind::NotFound));
}

#[test]
fn repairs_reach_the_caller() {
    let mesh = ball().mesh().clone();
    let inside_out = Mesh::new(mesh.positions.clone(), mesh.triangles().iter().map(|&[a, b, c]| [a, c, b]).collect());
    let estimate = Model::new(inside_out.unwrap(), &Cleaning::default()).unwrap().normals(&Default::default()).unwrap();
    assert!(estimate.report.warnings[0].starts_with("reversed"));
    assert_eq!(estimate.mesh.triangles(), mesh.triangles());
}

#[test]
fn a_scale_in_per_cent_is_of_the_root_of_the_area() {
    let mean = |scale| {
        let tuning = Tuning { scale: Some(scale), ..Default::default() };
        ball().curvatures(&CurvatureSettings { tuning, ..Default::default() }).unwrap().fields.mean_curvature
    };
    assert_eq!(mean(Length::Percent(12.5)), mean(Length::Absolute(ball().report.survey.area.sqrt() / 8.0)));
}

#[test]
fn a_call_ends_at_the_step_where_it_is_cancelled() {
    let (steps, handle) = (Arc::new(Mutex::new(Vec::new())), Arc::new(OnceLock::<Monitor>::new()));
    let (seen, own) = (Arc::clone(&steps), Arc::clone(&handle));
    let monitor = handle.get_or_init(|| {
        Monitor::new(move |progress| {
            if let Progress::Refined { step, .. } = progress {
                seen.lock().unwrap().push(step);
                own.get().filter(|_| step == 1).inspect(|monitor| monitor.cancel());
            }
        })
    });
    let settings = RefineSettings { steps: Some(4), ..Default::default() };
    assert_eq!(monitor.watch(|| ball().refine(&settings)).unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(*steps.lock().unwrap(), [0, 1]);
    // The thread is free of the monitor afterwards.
    assert_eq!(ball().refine(&settings).unwrap().report.details.steps.len(), 5);
}

#[test]
fn the_operators_join_the_sides_of_creases() {
    let (points, triangles) = cylinder(24);
    let mesh = Mesh::new(bytemuck::cast_vec(points), triangles).unwrap();
    let [cut, whole] = [Creases::Above(45.0), Creases::None]
        .map(|creases| Model::new(mesh.clone(), &Cleaning { creases, ..Default::default() }).unwrap().operators());
    for (cut, whole) in [(&cut.mass, &whole.mass), (&cut.stiffness, &whole.stiffness)] {
        assert!((cut - whole).data().iter().all(|difference| difference.abs() < 1e-12));
    }
    assert!(cut.jump.nnz() < whole.jump.nnz());
}

#[test]
fn a_model_gives_the_same_answer_twice_and_shares_its_mesh() {
    let model = ball();
    let [first, second] = [(); 2].map(|()| model.run(&CurvatureSettings::default()).unwrap());
    assert!(first.fields.k1 == second.fields.k1 && Arc::ptr_eq(&first.mesh, &second.mesh));
}

#[test]
fn bytes_and_readers_give_what_the_file_does_and_open_no_other() {
    for path in ["data/torus.obj", "data/coarse_torus.ply", "data/voxel_ellipsoid.vtp"] {
        let expected = Mesh::read(path).unwrap();
        assert_eq!(Mesh::from_bytes(std::fs::read(path).unwrap()).unwrap().positions, expected.positions);
        assert_eq!(Mesh::from_reader(std::fs::File::open(path).unwrap()).unwrap().positions, expected.positions);
    }
    let header = "NRRD0001\ntype: uchar\ndimension: 3\nsizes: 2 2 2\nencoding: raw\ndata file: LICENSE\n";
    let error = Loaded::from_bytes(header, "a.nhdr", &ImageSettings::default()).unwrap_err();
    assert!(error.to_string().contains("in memory has no folder"), "{error}");
}

#[test]
fn an_option_reads_back_what_it_was_set_to() {
    fn check<S: Declared>() {
        for option in S::options() {
            assert!(option.help.ends_with('.'), "{} has no help", option.name);
            let mut settings = S::default();
            let default = option.get(&settings);
            for value in option.choices.iter().map(|choice| choice.0).chain(default.as_deref()) {
                option.set(&mut settings, &[value]).unwrap();
                assert_eq!(option.get(&settings).as_deref(), Some(value));
            }
        }
    }
    check::<Cleaning>();
    check::<CurvatureSettings>();
    check::<GenerateSettings>();
    check::<ImageSettings>();
    check::<NormalsSettings>();
    check::<RefineSettings>();
    check::<RemeshSettings>();
    check::<SmoothSettings>();
}

#[test]
fn the_manual_lists_every_kind_of_warning() {
    let manual = std::fs::read_to_string("docs/commands.md").unwrap();
    for kind in WarningKind::ALL {
        assert!(manual.contains(&format!("`{}`", kind.name())), "docs/commands.md lacks {}", kind.name());
    }
}
