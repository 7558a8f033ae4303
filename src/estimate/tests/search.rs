use crate::estimate::search::{Choice, read};
use crate::estimate::{NormalsMethod, Smoothing};
use crate::shapes::Meshing;
use crate::testing::{TORUS, meshed};

/// The choice for steps and the highest hump of terraces, in milliradians, and how many steps it took.
fn choice(steps: &[f64], highest: f64) -> (Choice, usize) {
    let mut taken = 0;
    let found = read(steps.iter().inspect(|_| taken += 1).map(|&step| Ok::<_, ()>(step / 1e3)), 1e-5, || highest / 1e3)
        .unwrap();
    (found, taken)
}

#[test]
fn the_valley_is_taken_behind_terraces_and_before_shape() {
    for (what, steps, highest, levels, is_hump) in [
        ("noise", &[50.0, 26.0, 15.0, 7.4, 4.2, 5.8, 26.0][..], 200.0, 3.5..4.5, false),
        ("terraces", &[14.0, 19.0, 22.0, 16.0, 10.0, 14.0, 29.0], 60.0, 3.5..4.5, true),
        ("tall voxels", &[115.0, 191.0, 167.0, 104.0, 51.0, 26.0, 19.0, 27.0], 300.0, 5.5..6.5, true),
        ("deep folds", &[64.0, 143.0, 210.0, 164.0, 82.0, 38.0, 30.0], 130.0, 0.0..0.5, true),
        ("folds of too few faces", &[225.0, 158.0, 86.0, 38.0, 23.0], 400.0, 3.5..4.5, true),
        ("fur", &[35.0, 41.0, 50.0, 60.0, 74.0, 91.0, 113.0], 114.0, 0.0..0.5, false),
        ("resolved ripples", &[4.0, 14.0, 36.0, 43.0, 28.0, 15.0, 10.0], 1.0, 0.0..0.1, false),
        ("short ripples", &[37.0, 67.0, 77.0, 61.0, 37.0, 19.0, 13.0, 29.0], 25.0, 0.0..0.1, false),
        ("a tight rim", &[19.5, 21.7, 24.4, 21.6, 36.0, 113.0], 164.0, 0.0..0.5, false),
        ("a tilted plane", &[1e-4, 2e-4, 3e-4, 1e-4, 5e-5, 9e-5], 3e-4, 0.0..0.6, false),
        ("a plane", &[0.0; 6], 0.0, 0.0..0.1, false),
    ] {
        let (Choice { level, valleys }, _) = choice(steps, highest);
        assert!(levels.contains(&level) && valleys.is_some() == is_hump, "{what}: {level} {valleys:?}");
    }
}

#[test]
fn clean_data_takes_two_steps() {
    assert_eq!(choice(&[0.09, 0.14, 0.26, 0.5, 1.25], 0.01).1, 2);
}

#[test]
fn the_level_moves_gently_as_a_valley_fills() {
    let level = |floor: i32| choice(&[14.0, 19.0, 22.0, f64::from(floor) / 10.0, 30.0, 60.0], 60.0).0.level;
    let levels: Vec<f64> = (100..230).map(level).collect();
    assert!(levels[0] > 2.5 && levels[levels.len() - 1] < 0.5);
    assert!(levels.array_windows().all(|[a, b]| (a - b).abs() < 0.1), "{levels:?}");
}

#[test]
fn the_smoothing_follows_the_noise() {
    let chosen = |meshing, noise| {
        let (surface, _) = meshed(TORUS, meshing, 6000, noise);
        NormalsMethod::Fem(Smoothing::Auto).estimate(&surface).unwrap().effort.smoothing.unwrap()
    };
    let [clean, noisy, voxels] =
        [chosen(Meshing::Structured, 0.0), chosen(Meshing::Irregular, 0.01), chosen(Meshing::Voxels, 0.0)];
    assert!(clean < 0.6 && 0.9 < noisy && noisy < voxels && voxels < 3.0, "{clean} {noisy} {voxels}");
}

#[test]
fn steps_as_small_as_the_solver_s_error_are_not_followed() {
    let (Choice { level, valleys }, taken) = choice(&[0.012, 0.009, 0.008, 0.007, 0.02], 5.0);
    assert!(level <= 0.5 && valleys.is_none() && taken == 2, "{level} after {taken}");
}
