use super::*;

type Lanes = super::Lanes<4>;

/// `I + stiffness · Δ²` on a ring, whose Fourier modes are its eigenvectors.
struct Ring {
    sums: Vec<f64>,
    stiffness: f64,
}

impl Matrix for Ring {
    fn row_sums(&self) -> &[f64] {
        &self.sums
    }

    fn off_diagonal(&self, rows: Range<usize>, mut visit: impl FnMut(usize, u32, f64)) {
        let n = self.sums.len();
        // One entry comes in two halves, to exercise repeated columns.
        let stencil = [(n - 2, 1.0), (n - 1, -4.0), (1, -2.0), (1, -2.0), (2, 1.0)];
        for row in rows {
            stencil.iter().for_each(|(shift, value)| visit(row, ((row + shift) % n) as u32, value * self.stiffness));
        }
    }
}

/// Solves for three modes and a zero lane. Returns the largest error, and whether SSOR sufficed.
fn solve_modes(n: usize, stiffness: f64, conditioning: Conditioning) -> (f64, bool) {
    let waves = Lanes::new(1.0, 40.0, 900.0, 0.0) * std::f64::consts::TAU / n as f64;
    let eigenvalues = waves.map(|k| 1.0 + stiffness * (2.0 - 2.0 * k.cos()).powi(2));
    let exact: Vec<Lanes> = (0..n).map(|row| waves.map(|k| (k * row as f64).sin())).collect();
    let load: Vec<Lanes> = exact.iter().map(|x| x.component_mul(&eigenvalues)).collect();
    let mut solver = Solver::new(Ring { sums: vec![1.0; n], stiffness }, conditioning).unwrap();
    let mut solution = vec![Lanes::zeros(); n];
    solver.improve(&load, &mut solution, Lanes::repeat(1e-5)).unwrap();
    let error = solution.iter().zip(&exact).map(|(a, b)| (a - b).amax()).fold(0.0, f64::max);
    (error, matches!(solver.preconditioner, Preconditioner::Ssor(_)))
}

#[test]
fn ssor_solves_a_mild_system_of_several_blocks() {
    let (error, by_ssor) = solve_modes(20_000, 2.0, Conditioning::Mild);
    assert!(by_ssor && error < 3e-4, "{error}");
}

#[test]
fn a_stiff_system_falls_back_to_the_factor() {
    let (error, by_ssor) = solve_modes(3000, 1e8, Conditioning::Mild);
    assert!(!by_ssor && error < 1e-5, "{error}");
    assert!(solve_modes(3000, 1e8, Conditioning::Stiff).0 < 1e-5);
}

#[test]
fn an_indefinite_system_is_an_error() {
    let ring = Ring { sums: vec![1.0; 100], stiffness: -1.0 };
    let load: Vec<Lanes> = (0..100).map(|row| Lanes::repeat(f64::from(row))).collect();
    let outcome =
        Solver::new(ring, Conditioning::Mild).unwrap().improve(&load, &mut [Lanes::zeros(); 100], Lanes::repeat(1e-6));
    assert!(outcome.unwrap_err().to_string().contains("did not converge"));
}
