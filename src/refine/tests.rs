use approx::assert_abs_diff_eq;
use proptest::prelude::*;

use super::curves::patch_point;
use super::leaves::Leaf;
use super::marker::Marker;
use super::*;
use crate::estimate::{NormalsMethod, Smoothing, Weighting};
use crate::geometry::{Nearest, Triangle};
use crate::shapes::{Meshing, Shape};
use crate::surface::{HalfEdge, NONE};
use crate::testing::{
    SPHERE, Soup, TORUS, askew, blended_oval, cleaned, cone, cylinder, lathe, seeded, soup, spindle, split_shaft,
};

fn run(soup: &Soup, settings: Settings) -> Refinement {
    refine(soup.0.clone(), cleaned(soup).surface, &settings, |_| ()).unwrap()
}

fn steps(count: usize, pattern: Pattern) -> Settings {
    Settings { tolerance: None, max_steps: Some(count), pattern, ..Settings::default() }
}

/// The Euler number and the length of the border, which a crack would add to.
fn topology(points: &[Vec3], triangles: Vec<[u32; 3]>) -> (i64, f64) {
    let surface = Surface::new(points, triangles);
    let edges = surface.edges.all().len();
    (
        (surface.node_count() + surface.face_count()) as i64 - edges as i64,
        surface.cuts.iter().map(|&side| surface.vector(side).norm()).sum(),
    )
}

fn smallest_angle(surface: &Surface) -> f64 {
    let corners = (0..surface.face_count()).flat_map(HalfEdge::of);
    corners.map(|corner| surface.angle(corner)).fold(9.0, f64::min)
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn no_patch_moves_away_from_its_primitive(fillet in 1.5..4.0f64, strips in 4..7u32, pattern in 0..3usize) {
        let (points, triangles) = spindle(fillet, strips);
        let part = (points.iter().map(|point| askew() * point).collect(), triangles);
        let pattern = [Pattern::Adaptive, Pattern::Uniform, Pattern::Tessellate(2)][pattern];
        let Refinement { level, flattened, audit, .. } = run(&part, steps(2, pattern));
        let surface = &level.surface;
        prop_assert!(surface.patches.cover_all() && flattened == 0 && audit.crossing_faces == 0);
        for face in 0..surface.face_count() {
            let primitive = surface.patches.primitive(face).unwrap();
            prop_assert!(primitive.residual(&surface.corners(&surface.positions, face)) < 1e-8);
        }
        prop_assert!(level.steps.is_sorted_by(|coarse, fine| fine.distance <= coarse.distance * (1.0 + 1e-9)));
    }
}

#[test]
fn no_new_vertex_is_further_from_a_primitive_than_those_on_its_chords() {
    let depth = 3.0 - split_shaft().0[..96].iter().map(|point| point.xy().norm()).fold(3.0, f64::min);
    for pattern in [Pattern::Adaptive, Pattern::Uniform, Pattern::Tessellate(2)] {
        let Refinement { level, audit, .. } = run(&split_shaft(), steps(2, pattern));
        assert_abs_diff_eq!(audit.patch_residual, depth, epsilon = 1e-9);
        let wall = level.points[98..].iter().filter(|point| (1.0..4.0).contains(&point.z));
        assert!(wall.map(|point| (point.xy().norm() - 3.0).abs()).fold(0.0, f64::max) < 1e-9, "{pattern:?}");
    }
}

#[test]
fn the_free_form_wall_of_an_export_does_not_bulge_above_its_blend() {
    let refined = run(&blended_oval(), steps(2, Pattern::Uniform));
    let wall = refined.level.points.iter().filter(|point| (2.0..17.0).contains(&point.z));
    let bulge = wall.map(|point| 20.0 * ((point.x / 30.0).hypot(point.y / 20.0) - 1.0).abs()).fold(0.0, f64::max);
    // The input's chords are up to 0.018 from the ellipse.
    assert!(bulge < 0.018, "{bulge}");
}

#[test]
fn all_eight_splits_tile_the_triangle() {
    let points =
        [[0.0, 0.0], [4.0, 0.0], [1.0, 3.0], [2.0, 0.0], [2.5, 1.5], [0.5, 1.5]].map(|[x, y]| Vec3::new(x, y, 0.0));
    let whole = Forest::new(&Surface::new(&points, vec![[0, 1, 2]])).leaves[0];
    for mask in 0..8u32 {
        let leaf = Leaf {
            rows: [0, 1, 2, 3, 4, 5].map(|slot| if slot < 3 || mask >> (slot - 3) & 1 == 1 { slot } else { NONE }),
            ..whole
        };
        let parts: Vec<Leaf> = leaf.closure(&points).map(|slots| leaf.part(slots)).collect();
        let triangles: Vec<[u32; 3]> = parts.iter().map(|part| [part.rows[0], part.rows[1], part.rows[2]]).collect();
        let areas: Vec<f64> =
            triangles.iter().map(|rows| Triangle::new(rows.map(|row| points[row as usize])).cross.z / 2.0).collect();
        assert!(areas.iter().all(|&area| area > 0.0) && areas.iter().sum::<f64>() == 6.0, "{mask}");
        let outline = 3 + mask.count_ones();
        assert_eq!(parts.iter().map(|part| part.creases.count_ones()).sum::<u32>(), outline);
        assert_eq!(Surface::new(&points, triangles).cuts.len() as u32, outline);
    }
}

#[test]
fn each_curve_has_its_known_midpoint_on_a_quarter_circle() {
    let surface = cleaned(&lathe(&[[0.0, -1.0], [1.0, 0.0], [0.0, 1.0]], 4)).surface;
    let root = 0.5f64.sqrt();
    for (curve, radius) in
        [(Curve::Arc, 1.0), (Curve::Pn, 1.25 * root), (Curve::Nagata, 1.5 * root), (Curve::Flat, root)]
    {
        let curves =
            Curves { surface: &surface, normals: &surface.positions, lines: &Lines::new(&surface, None), curve };
        let sides = HalfEdge::of(0).map(|side| curves.along(side));
        assert_abs_diff_eq!(sides[1].at(0.5).norm(), radius, epsilon = 1e-12);
        assert_abs_diff_eq!(patch_point(&sides, [0.0, 0.7, 0.3]), sides[1].at(0.3), epsilon = 1e-12);
    }
}

#[test]
fn each_measure_is_met_without_overshooting() {
    let torus = soup(TORUS, Meshing::Irregular, 400, 0.0);
    for (measure, tolerance, least) in
        [(Measure::MeanSquare, 2e-3, 0.8), (Measure::L2, 0.2, 0.9), (Measure::Distance, 2e-3, 0.8)]
    {
        let refined = run(&torus, Settings { tolerance: Some(tolerance), measure, ..Settings::default() });
        assert_eq!(refined.stop, Stop::Tolerance);
        assert!((least..=1.0).contains(&(refined.level.error(measure) / tolerance)), "{measure:?}");
        assert_eq!(refined.level.points[..torus.0.len()], torus.0);
    }
}

#[test]
fn the_faces_needed_are_predicted_and_the_budget_is_spent() {
    let torus = soup(TORUS, Meshing::Irregular, 400, 0.0);
    let predicted = run(&torus, steps(0, Pattern::Adaptive)).level.indicator.faces_for(1e-3, Measure::MeanSquare);
    let needed = run(&torus, Settings::default()).level.surface.face_count() as f64;
    assert!((0.7..1.4).contains(&(predicted / needed)), "{predicted} {needed}");
    let fewer_points =
        run(&torus, Settings { max_faces: 10 * torus.1.len(), pattern: Pattern::Tessellate(4), ..Settings::default() });
    assert_eq!((fewer_points.stop, fewer_points.level.surface.face_count()), (Stop::Faces, 9 * torus.1.len()));
    for pattern in [Pattern::Adaptive, Pattern::Uniform] {
        let refined = run(&torus, Settings { max_faces: 5000, pattern, ..Settings::default() });
        assert!(
            refined.stop == Stop::Faces && (4950..=5000).contains(&refined.level.surface.face_count()),
            "{pattern:?}"
        );
    }
}

#[test]
fn an_error_that_cannot_fall_stops_the_work() {
    // With heavy smoothing the normals never follow the flat faces.
    let normals = NormalsMethod::Fem(Smoothing::Length(2.0));
    let settings = Settings { curve: Curve::Flat, normals, tolerance: Some(1e-4), ..Settings::default() };
    assert_eq!(run(&soup(TORUS, Meshing::Irregular, 40, 0.0), settings).stop, Stop::Stalled);
}

#[test]
fn a_step_that_makes_things_worse_is_taken_back() {
    // New vertices are pulled well off the mesh.
    let (sphere, target) =
        (soup(SPHERE, Meshing::Unstructured, 200, 0.0), Some(Target::Shape(Shape::Sphere { radius: 1.1 })));
    let Refinement { level, stop, .. } = run(&sphere, Settings { target, max_faces: 2000, ..Settings::default() });
    assert_eq!((stop, level.steps.len(), level.points), (Stop::Stalled, 1, sphere.0));
}

#[test]
fn a_tessellated_sphere_is_closed_and_round() {
    let sphere = soup(SPHERE, Meshing::Unstructured, 100, 0.0);
    let Level { points, surface, .. } = run(&sphere, steps(1, Pattern::Tessellate(4))).level;
    assert_eq!((surface.face_count(), topology(&points, surface.row_triangles())), (25 * sphere.1.len(), (2, 0.0)));
    assert!(points.iter().all(|point| (point.norm() - 1.0).abs() < 2e-3));
}

#[test]
fn a_cylinder_and_a_cone_become_round_in_any_pose() {
    for ((points, triangles), taper) in [(cylinder(16), 0.0), (cone(), 0.5)] {
        for pattern in [Pattern::Uniform, Pattern::Tessellate(2)] {
            let posed = (points.iter().map(|point| askew() * point + Vec3::x() * 7.0).collect(), triangles.clone());
            for point in run(&posed, steps(2, pattern)).level.points {
                let point = askew().inverse() * (point - Vec3::x() * 7.0);
                let (off_side, off_cap) =
                    (point.xy().norm() - (1.0 - taper * point.z), point.z.abs().min((point.z - 3.0).abs()));
                assert!(off_side.abs() < 4e-3 || (off_cap < 1e-9 && off_side < 0.0), "{taper} {pattern:?} {point}");
            }
        }
    }
}

#[test]
fn projection_puts_new_vertices_on_the_target() {
    let (coarse, fine) = (soup(SPHERE, Meshing::Irregular, 30, 0.0), soup(SPHERE, Meshing::Structured, 5000, 0.0));
    for (target, gap) in [(Target::Shape(SPHERE), 1e-12), (Target::Mesh(Nearest::new(&fine.0, &fine.1).into()), 2e-3)] {
        let refined = run(&coarse, Settings { target: Some(target), curve: Curve::Flat, ..steps(2, Pattern::Uniform) });
        assert!(refined.level.points.iter().all(|point| (point.norm() - 1.0).abs() < gap));
    }
}

#[test]
fn no_face_folds_against_its_parent_on_slivers_and_noise() {
    let rough = soup(TORUS, Meshing::Contour, 600, 0.05);
    let first = cleaned(&rough).surface;
    for pattern in [Pattern::Adaptive, Pattern::Uniform, Pattern::Tessellate(3)] {
        let refined = run(&rough, steps(1, pattern));
        let lean = |face: usize| {
            refined.level.surface.triangle(face).normal().dot(&first.triangle(refined.root(face)).normal())
        };
        let worst = (0..refined.level.surface.face_count()).map(lean).fold(1.0, f64::min);
        assert!(refined.flattened > 0 && worst > 0.49, "{pattern:?} {} {worst}", refined.flattened);
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    /// Marks are drawn near one place, so that the mesh gets steeply graded.
    #[test]
    fn any_markings_keep_the_mesh_conforming_and_its_angles_bounded(
        shape in prop::sample::select(vec![TORUS, SPHERE, Shape::Patch]),
        rounds in prop::collection::vec(prop::collection::vec(0..12usize, 1..6), 14),
    ) {
        let (mut points, triangles) = soup(shape, Meshing::Irregular, 60, 0.0);
        let mut surface = Surface::new(&points, triangles.clone());
        let ((euler, border), angle, mut forest) = (topology(&points, triangles), smallest_angle(&surface), Forest::new(&surface));
        for marks in rounds {
            let squares = vec![1.0; forest.leaves.len()];
            let mut marker = Marker::new(&forest, &surface, &squares);
            marks.into_iter().for_each(|leaf| marker.mark(leaf));
            let normals = NormalsMethod::Mean(Weighting::Angle).estimate(&surface).unwrap().values;
            let curves = Curves { surface: &surface, normals: &normals, lines: &Lines::new(&surface, None), curve: Curve::Flat };
            let leaves = split::split(&forest, &curves, &marker.split, &mut points, &Settings::default()).leaves;
            let predicted = marker.faces;
            forest = Forest::close(leaves, &points);
            surface = Surface::new(&points, forest.triangles());
            let (new_euler, new_border) = topology(&points, forest.triangles());
            prop_assert!(new_euler == euler && (new_border - border).abs() < 1e-9 && surface.face_count() == predicted);
            prop_assert!(smallest_angle(&surface) > 0.25 * angle);
        }
    }
}

#[test]
fn fairing_lessens_the_bending_of_a_rough_cage_and_moves_no_input_vertex() {
    let cage = soup(SPHERE, Meshing::Irregular, 60, 0.2);
    let [faired, plain] = [Smoothing::Auto, Smoothing::MeshSizes(0.3)].map(|smoothing| {
        run(&cage, Settings { normals: NormalsMethod::Fem(smoothing), ..steps(3, Pattern::Uniform) }).level
    });
    let share = faired.error(Measure::MeanSquare) / plain.error(Measure::MeanSquare);
    assert!(share < 0.9 && faired.points[..cage.0.len()] == cage.0, "{share}");
}
