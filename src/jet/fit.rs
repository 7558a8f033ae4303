//! One weighted polynomial fit.
//!
//! Monomials are ordered by degree, so the Cholesky factor of a lower degree is a corner of that of a higher one.
//! Where the points do not determine a monomial, the factorisation stops, and the last whole degree is used.

use multiversion::multiversion;
use nalgebra::{Matrix2, Vector2};

use crate::Vec3;

pub const MAX_DEGREE: usize = 6;
const MAX_TERMS: usize = coefficients(MAX_DEGREE);

/// Powers in a product of two monomials, rounded up to fill SIMD registers.
const POWERS: usize = 16;

/// A monomial is determined if this share of its square is not explained by the ones before it.
const INDEPENDENT: f64 = 1e-7;

/// Of the Gaussian weight, which is about 0.002 at the neighbourhood's rim. Steeper is better on exact vertices and
/// worse on all others: at 2.5, the error of H is a third lower on those and 60 % higher on these.
const FALLOFF: f64 = 1.5;

pub const fn coefficients(degree: usize) -> usize {
    (degree + 1) * (degree + 2) / 2
}

/// The powers of `u` and `v` in each monomial: `1, u, v, u², uv, v², …`.
const EXPONENTS: [[usize; 2]; MAX_TERMS] = {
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

/// Weighted sums over the points.
#[derive(Default)]
struct Moments {
    /// Of `uⁱ vʲ`.
    plain: [[f64; POWERS]; 2 * MAX_DEGREE + 1],
    /// Of `z uⁱ vʲ`.
    height: [[f64; POWERS / 2]; MAX_DEGREE + 1],
    height_squared: f64,
}

/// Fits `z(u, v)` to points around the origin.
pub fn fit(points: impl ExactSizeIterator<Item = Vec3> + Clone, degree: usize) -> Fit {
    let count = points.len();
    // In these coordinates the points spread alike in all directions, however stretched the faces are.
    let spread = points.clone().map(|point| point.xy() * point.xy().transpose()).sum::<Matrix2<f64>>() / count as f64;
    let spread = spread + Matrix2::identity() * (spread.trace() * 1e-6 + f64::MIN_POSITIVE);
    let to_round = spread.cholesky().and_then(|factor| factor.l().try_inverse()).unwrap_or_else(Matrix2::identity);
    let degree = (1..=degree)
        .rev()
        .find(|&degree| coefficients(degree) + (degree - 1) * degree.saturating_sub(2) <= count)
        .unwrap_or(1);
    let mut moments = Moments::default();
    for point in points {
        let at = to_round * point.xy();
        add_point(&mut moments, degree, at, point.z, (-FALLOFF * at.norm_squared()).exp());
    }

    let (factor, terms) = factorise(&moments, degree);
    let explained = forward(&factor, terms, EXPONENTS.map(|[i, j]| moments.height[i][j]));
    let mut c = explained;
    for row in (0..terms).rev() {
        c[row] /= factor[row][row];
        let known = c[row];
        c[..row].iter_mut().zip(&factor[row]).for_each(|(value, entry)| *value -= entry * known);
    }

    let square = |values: Terms| values.iter().map(|value| value * value).sum::<f64>();
    let residual = (moments.height_squared - square(explained)).max(0.0);
    let noise = if count > terms && terms > 3 { residual / (count - terms) as f64 } else { f64::INFINITY };
    let variance = |functional: &[f64]| {
        noise
            * square(forward(&factor, terms, std::array::from_fn(|term| functional.get(term).copied().unwrap_or(0.0))))
                .max(f64::MIN_POSITIVE)
    };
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
fn add_point(moments: &mut Moments, degree: usize, at: Vector2<f64>, height: f64, weight: f64) {
    let mut powers = [1.0, at.y, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    for j in 2..=2 * MAX_DEGREE {
        powers[j] = powers[j / 2] * powers[j - j / 2];
    }
    let mut leading = weight;
    for i in 0..=2 * degree.min(MAX_DEGREE) {
        moments.plain[i].iter_mut().zip(powers).for_each(|(sum, power)| *sum += leading * power);
        if let Some(sums) = moments.height.get_mut(i) {
            sums.iter_mut().zip(powers).for_each(|(sum, power)| *sum += leading * height * power);
        }
        leading *= at.x;
    }
    moments.height_squared += weight * height * height;
}

/// The Cholesky factor of the normal equations, and how many terms the highest degree that it determines has.
#[multiversion(targets("x86_64+avx+avx2"))]
fn factorise(moments: &Moments, degree: usize) -> ([Terms; MAX_TERMS], usize) {
    let (mut factor, mut columns) = ([[0.0; MAX_TERMS]; MAX_TERMS], [[0.0; MAX_TERMS]; MAX_TERMS]);
    for (term, [i, j]) in EXPONENTS.into_iter().enumerate().take(coefficients(degree)) {
        let mut column: Terms = EXPONENTS.map(|[k, l]| moments.plain[i + k][j + l]);
        for earlier in &columns[..term] {
            let scale = earlier[term];
            column.iter_mut().zip(earlier).for_each(|(value, entry)| *value -= scale * entry);
        }
        if column[term] <= INDEPENDENT * moments.plain[2 * i][2 * j] {
            return (factor, (i + j).checked_sub(1).map_or(0, coefficients));
        }
        let scale = column[term].sqrt().recip();
        columns[term] = column.map(|value| value * scale);
        (0..=term).for_each(|earlier| factor[term][earlier] = columns[earlier][term]);
    }
    (factor, coefficients(degree))
}

/// `L⁻¹ values` on the first `terms`, and zero after them.
fn forward(factor: &[Terms; MAX_TERMS], terms: usize, mut values: Terms) -> Terms {
    for row in 0..terms {
        let known: f64 = factor[row].iter().zip(&values[..row]).map(|(entry, value)| entry * value).sum();
        values[row] = (values[row] - known) / factor[row][row];
    }
    values[terms..].fill(0.0);
    values
}
