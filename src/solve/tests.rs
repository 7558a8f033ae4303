use super::*;
use crate::Vec3;

/// `I + stiffness · Δ²` on square grids that wrap round, whose Fourier modes are its eigenvectors.
struct Grids {
    side: usize,
    sums: Vec<f64>,
    stiffness: f64,
    hierarchy: Hierarchy,
}

const STEPS: [[isize; 2]; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];

fn moved(side: usize, row: usize, [right, up]: [isize; 2]) -> usize {
    let wrap = |place: usize, step: isize| (place + side).wrapping_add_signed(step) % side;
    row - row % (side * side) + wrap(row / side % side, up) * side + wrap(row % side, right)
}

/// The angles around the two axes.
fn angles(side: usize, row: usize) -> [f64; 2] {
    [row % side, row / side % side].map(|place| std::f64::consts::TAU * place as f64 / side as f64)
}

impl Grids {
    fn new(count: usize, side: usize, stiffness: f64) -> Self {
        let rows = count * side * side;
        let ring = |row| STEPS.into_iter().chain([[1, 1], [-1, -1]]).map(move |step| moved(side, row, step) as u32);
        let on_torus = |[u, v]: [f64; 2]| Vec3::new((3.0 + v.cos()) * u.cos(), (3.0 + v.cos()) * u.sin(), v.sin());
        let points: Vec<Vec3> = (0..rows).map(|row| on_torus(angles(side, row))).collect();
        let hierarchy =
            Hierarchy::new(JaggedArray::tabulate(rows, |row, list| list.extend(ring(row))), &points, Vec::new());
        Self { side, sums: vec![1.0; rows], stiffness, hierarchy }
    }
}

impl Matrix for Grids {
    fn row_sums(&self) -> &[f64] {
        &self.sums
    }

    fn off_diagonal(&self, rows: Range<usize>, mut visit: impl FnMut(usize, u32, f64)) {
        let mut visit = |row: usize, column: u32, value: f64| {
            if is_visited(&rows, row, column) {
                visit(row, column, value);
            }
        };
        for row in rows.clone() {
            for near in STEPS.map(|step| moved(self.side, row, step)) {
                visit(row, near as u32, -8.0 * self.stiffness);
                // Diagonal neighbours are reached twice, which exercises repeated columns.
                for far in STEPS.map(|step| moved(self.side, near, step)).into_iter().filter(|&far| far != row) {
                    visit(row, far as u32, self.stiffness);
                }
            }
        }
    }
}

impl Coarsen for Grids {
    fn hierarchy(&self) -> &Hierarchy {
        &self.hierarchy
    }
}

const TOLERANCE: f64 = 1e-4;

/// Solves for three modes and a zero lane from a guess with this much noise, and checks the error.
#[track_caller]
fn solve_modes(grids: Grids, conditioning: Conditioning, noise: f64) -> Solver<Grids> {
    let (waves, side, rows) = (Wide::new(1.0, 2.0, 5.0, 0.0), grids.side, grids.sums.len());
    let eigenvalues = waves.map(|k| 1.0 + grids.stiffness * (4.0 - 4.0 * (k * angles(side, 1)[0]).cos()).powi(2));
    let exact: Vec<Wide> =
        (0..rows).map(|row| waves.map(|k| (k * angles(side, row).iter().sum::<f64>()).sin())).collect();
    let load: Vec<Wide> = exact.iter().map(|x| x.component_mul(&eigenvalues)).collect();
    let mut random = fastrand::Rng::with_seed(0);
    let mut solution: Vec<Wide> = exact.iter().map(|x| x.map(|x| x + noise * (random.f64() - 0.5))).collect();
    let mut solver = Solver::new(grids, conditioning).unwrap();
    solver.improve(&load, &mut solution, Wide::repeat(TOLERANCE)).unwrap();
    let squares: Wide = solution.iter().zip(&exact).map(|(a, b)| (a - b).map(|error| error * error)).sum();
    let error = (squares.max() / rows as f64).sqrt();
    assert!(error < 1.5 * TOLERANCE, "{error}");
    solver
}

#[test]
fn ssor_solves_a_mild_system_of_several_blocks() {
    assert!(matches!(solve_modes(Grids::new(1, 140, 1.0), Conditioning::Mild, 1.0).method, Method::Ssor(_)));
}

#[test]
fn multilevel_iterations_hardly_grow_with_the_stiffness() {
    for (stiffness, noise, most) in [(30.0, 1.0, 30), (30.0, 0.01, 30), (1e4, 1.0, 30), (1e6, 1.0, 50)] {
        let solver = solve_modes(Grids::new(1, 140, stiffness), Conditioning::Mild, noise);
        assert!(
            matches!(solver.method, Method::Multilevel(..)) && solver.iterations < most,
            "{stiffness}: {}",
            solver.iterations
        );
    }
}

#[test]
fn the_factor_solves_one_piece_or_many() {
    for (count, side) in [(1, 60), (100, 3), (1, 3)] {
        assert!(solve_modes(Grids::new(count, side, 1e8), Conditioning::Stiff, 1.0).iterations <= 3);
    }
}

#[test]
fn pieces_too_small_to_coarsen_are_factored() {
    assert!(matches!(solve_modes(Grids::new(100, 4, 1e4), Conditioning::Mild, 1.0).method, Method::Cholesky(_)));
}

#[test]
fn an_indefinite_system_is_an_error() {
    let load: Vec<Wide> = (0..400).map(|row| Wide::repeat(f64::from(row))).collect();
    let outcome = Solver::new(Grids::new(1, 20, -1.0), Conditioning::Mild)
        .and_then(|mut solver| solver.improve(&load, &mut [Wide::zeros(); 400], Wide::repeat(1e-6)));
    assert!(outcome.unwrap_err().to_string().contains("did not converge"));
}
