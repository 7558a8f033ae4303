//! One weighted polynomial fit.
//!
//! Monomials are ordered by degree, so the Cholesky factor of a lower degree is a corner of that of a higher one.
//! Where the points do not determine a monomial, the factorisation stops, and the last whole degree is used.

use multiversion::multiversion;
use nalgebra::{Matrix2, Vector2, Vector4};

use crate::Vec3;

pub const MAX_DEGREE: usize = 6;
const MAX_TERMS: usize = coefficients(MAX_DEGREE);

/// Powers in a product of two monomials.
const POWERS: usize = 2 * MAX_DEGREE + 1;

/// A monomial is determined if this share of its square is not explained by the ones before it.
const INDEPENDENT: f64 = 1e-7;

/// Of the Gaussian weight, which is about 0.002 at the neighbourhood's rim. Steeper is better on exact vertices and
/// worse on all others: at 2.5, the error of H is a third lower on those and 60 % higher on these.
const FALLOFF: f64 = 1.5;

pub const fn coefficients(degree: usize) -> usize {
    (degree + 1) * (degree + 2) / 2
}

/// The powers of `u` and `v` in each monomial: `1, u, v, u², uv, v², …`.
static EXPONENTS: [[usize; 2]; MAX_TERMS] = {
    let (mut exponents, mut term) = ([[0; 2]; MAX_TERMS], 1);
    while term < MAX_TERMS {
        let [u, v] = exponents[term - 1];
        exponents[term] = if u == 0 { [v + 1, 0] } else { [u - 1, v + 1] };
        term += 1;
    }
    exponents
};

/// The height's derivatives at the origin.
pub struct Fit {
    pub gradient: Vector2<f64>,
    pub hessian: Matrix2<f64>,
    /// Of the gradient and of half the Laplacian. Infinite where the fit has no points to spare.
    pub variances: Vector2<f64>,
}

type Terms = [f64; MAX_TERMS];

/// One value for each of four points, which are summed side by side.
type Four = Vector4<f64>;

/// Weighted sums over the points.
#[derive(Default)]
struct Moments {
    /// Of `uⁱ vʲ`.
    plain: [[Four; POWERS]; POWERS],
    /// Of `z uⁱ vʲ`.
    height: [[Four; MAX_DEGREE + 1]; MAX_DEGREE + 1],
    height_squared: f64,
}

/// The Cholesky factor of the normal equations, by columns, for as many terms as the points determine.
struct Factor {
    columns: [Terms; MAX_TERMS],
    terms: usize,
}

/// Fits `z(u, v)` to points around the origin.
pub fn fit(points: &[Vec3], degree: usize) -> Fit {
    let count = points.len();
    // In these coordinates the points spread alike in all directions, however stretched the faces are.
    let spread = points.iter().map(|point| point.xy() * point.xy().transpose()).sum::<Matrix2<f64>>() / count as f64;
    let spread = spread + Matrix2::identity() * (spread.trace() * 1e-6 + f64::MIN_POSITIVE);
    let to_round = spread.cholesky().and_then(|factor| factor.l().try_inverse()).unwrap_or_else(Matrix2::identity);
    // Higher degrees want points to spare, or they swing between them.
    let degree = (1..=degree)
        .rev()
        .find(|&degree| coefficients(degree) + (degree - 1) * degree.saturating_sub(2) <= count)
        .unwrap_or(1);
    let moments = moments(points, &to_round, degree);
    let mut factor = Factor { columns: [[0.0; MAX_TERMS]; MAX_TERMS], terms: 0 };
    factorise(&moments, degree, &mut factor);
    let terms = factor.terms;
    let mut load = [0.0; MAX_TERMS];
    load.iter_mut().zip(&EXPONENTS[..terms]).for_each(|(load, &[i, j])| *load = moments.height[i][j].sum());
    let explained = forward(&factor, &load);
    let mut c = explained;
    for (term, column) in factor.columns[..terms].iter().enumerate().rev() {
        let known: f64 = column[term + 1..terms].iter().zip(&c[term + 1..]).map(|(entry, value)| entry * value).sum();
        c[term] = (c[term] - known) / column[term];
    }

    let square = |values: Terms| values.iter().map(|value| value * value).sum::<f64>();
    let residual = (moments.height_squared - square(explained)).max(0.0);
    let noise = if count > terms && terms > 3 { residual / (count - terms) as f64 } else { f64::INFINITY };
    let variance = |functional: &[f64]| noise * square(forward(&factor, functional)).max(f64::MIN_POSITIVE);
    let metric = to_round * to_round.transpose();
    Fit {
        gradient: to_round.tr_mul(&Vector2::new(c[1], c[2])),
        hessian: to_round.tr_mul(&Matrix2::new(2.0 * c[3], c[4], c[4], 2.0 * c[5])) * to_round,
        variances: Vector2::new(
            variance(&[0.0, to_round.m11, to_round.m21]) + variance(&[0.0, to_round.m12, to_round.m22]),
            variance(&[0.0, 0.0, 0.0, metric.m11, metric.m12, metric.m22]),
        ),
    }
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn moments(points: &[Vec3], to_round: &Matrix2<f64>, degree: usize) -> Moments {
    let (mut moments, degree) = (Moments::default(), degree.min(MAX_DEGREE));
    for points in points.chunks(4) {
        let [mut u, mut v, mut z, mut weight] = [Four::zeros(); 4];
        for (lane, point) in points.iter().enumerate() {
            let at = to_round * point.xy();
            (u[lane], v[lane], z[lane], weight[lane]) = (at.x, at.y, point.z, (-FALLOFF * at.norm_squared()).exp());
        }
        moments.height_squared += weight.dot(&z.component_mul(&z));
        let times = |a: Four, b: Four| Four::new(a.x * b.x, a.y * b.y, a.z * b.z, a.w * b.w);
        let mut powers = [Four::repeat(1.0); POWERS];
        for j in 1..=2 * degree {
            powers[j] = times(powers[j - 1], v);
        }
        let mut leading = weight;
        for i in 0..2 * degree + 1 {
            for (sum, &power) in moments.plain[i][..2 * degree + 1 - i].iter_mut().zip(&powers) {
                *sum += times(leading, power);
            }
            if i <= degree {
                let leading = times(leading, z);
                for (sum, &power) in moments.height[i][..degree + 1 - i].iter_mut().zip(&powers) {
                    *sum += times(leading, power);
                }
            }
            leading = times(leading, u);
        }
    }
    moments
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn factorise(moments: &Moments, degree: usize, factor: &mut Factor) {
    let mut sums = [[0.0; POWERS]; POWERS];
    for (i, (sums, lanes)) in sums.iter_mut().zip(&moments.plain).enumerate().take(2 * degree + 1) {
        sums.iter_mut()
            .zip(&lanes[..2 * degree + 1 - i])
            .for_each(|(sum, lanes)| *sum = (lanes.x + lanes.y) + (lanes.z + lanes.w));
    }
    factor.terms = coefficients(degree);
    for (term, &[i, j]) in EXPONENTS[..factor.terms].iter().enumerate() {
        let mut column = [0.0; MAX_TERMS];
        for (value, &[k, l]) in column[term..].iter_mut().zip(&EXPONENTS[term..factor.terms]) {
            *value = sums[i + k][j + l];
        }
        // Whole columns suit SIMD. What this leaves above the diagonal is never read.
        for earlier in &factor.columns[..term] {
            let scale = earlier[term];
            for row in 0..MAX_TERMS {
                column[row] -= scale * earlier[row];
            }
        }
        if column[term] <= INDEPENDENT * sums[2 * i][2 * j] {
            factor.terms = (i + j).checked_sub(1).map_or(0, coefficients);
            return;
        }
        let scale = column[term].sqrt().recip();
        factor.columns[term][term..].iter_mut().zip(&column[term..]).for_each(|(entry, value)| *entry = value * scale);
    }
}

/// `L⁻¹ values` on the factor's terms, and zero after them. Missing values are zero.
#[multiversion(targets("x86_64+avx+avx2"))]
fn forward(factor: &Factor, values: &[f64]) -> Terms {
    let (mut rest, mut solution) = ([0.0; MAX_TERMS], [0.0; MAX_TERMS]);
    rest[..values.len()].copy_from_slice(values);
    for (term, column) in factor.columns[..factor.terms].iter().enumerate() {
        solution[term] = rest[term] / column[term];
        for row in 0..MAX_TERMS {
            rest[row] -= solution[term] * column[row];
        }
    }
    solution
}
