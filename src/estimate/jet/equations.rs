//! The normal equations of a polynomial fit, and their Cholesky factor.
//!
//! Monomials are ordered by degree, so the factor of a lower degree is a corner of that of a higher one. Right-hand
//! sides border the matrix as further rows. Factorising then leaves their components in an orthonormal basis of
//! polynomials, from which every lower fit, its residual and its variance can be read.

use std::ops::Range;

use super::pack::Pack;

pub const MAX_DEGREE: usize = 6;
pub const MAX_TERMS: usize = coefficients(MAX_DEGREE);

/// Points are summed, and rows are eliminated, this many at a time, which hides the latency of each operation.
pub const GROUP: usize = 4;

/// Powers in a product of two monomials.
const POWERS: usize = 2 * MAX_DEGREE + 1;

/// A monomial is determined if this share of its square is not explained by the ones before it.
const INDEPENDENT: f64 = 1e-7;

/// With the border, and with rows to spare for the last group.
const ROWS: usize = MAX_TERMS + Border::ALL.len() + GROUP - 1;

pub const fn coefficients(degree: usize) -> usize {
    (degree + 1) * (degree + 2) / 2
}

/// The monomials of just this degree.
pub const fn terms_of(degree: usize) -> Range<usize> {
    coefficients(degree) - degree - 1..coefficients(degree)
}

/// Where the sum of each monomial `1, u, v, u², uv, v², …` is kept. The places of two add up to that of their product.
static PLACES: [usize; MAX_TERMS] = {
    let (mut places, mut term, mut u, mut v) = ([0; MAX_TERMS], 0, 0, 0);
    while term < MAX_TERMS {
        places[term] = u * POWERS + v;
        (u, v) = if u == 0 { (v + 1, 0) } else { (u - 1, v + 1) };
        term += 1;
    }
    places
};

/// The rows that border the matrix.
#[derive(Clone, Copy)]
pub enum Border {
    Height,
    /// Half the square of the height.
    Circle,
    /// What takes the mean curvature from the coefficients.
    Laplacian,
    /// What take the two slopes from them.
    SlopeX,
    SlopeY,
}

impl Border {
    const ALL: [Self; 5] = [Self::Height, Self::Circle, Self::Laplacian, Self::SlopeX, Self::SlopeY];

    const fn place(self) -> usize {
        POWERS * (POWERS + (MAX_DEGREE + 1) * self as usize)
    }
}

pub type Terms = [Pack; MAX_TERMS];

pub struct Equations {
    degree: usize,
    sums: [Pack; Border::SlopeY.place() + POWERS * (MAX_DEGREE + 1)],
    /// The diagonal holds its reciprocals, and zero for a monomial that the points do not determine.
    factor: [Terms; ROWS],
}

impl Equations {
    pub fn new() -> Box<Self> {
        Box::new(Self { degree: 0, sums: [Pack::ZERO; _], factor: [[Pack::ZERO; _]; _] })
    }

    /// The coordinates of the fit are `u = a x` and `v = b x + c y`.
    #[inline(always)]
    pub fn start(&mut self, degree: usize, [a, b, c]: [Pack; 3]) {
        self.degree = degree;
        for (place, order) in [(0, 2 * degree), (Border::Height.place(), degree), (Border::Circle.place(), degree)] {
            for i in 0..order + 1 {
                self.sums[place + i * POWERS..][..order + 1 - i].fill(Pack::ZERO);
            }
        }
        let mut set = |border: Border, degree: usize, factors: &[Pack]| {
            for (place, &factor) in PLACES[terms_of(degree)].iter().zip(factors) {
                self.sums[border.place() + place] = factor;
            }
        };
        set(Border::Laplacian, 2, &[a * a, a * b, b * b + c * c]);
        set(Border::SlopeX, 1, &[a, b]);
        set(Border::SlopeY, 1, &[Pack::ZERO, c]);
    }

    /// Adds a group of points. `heights` and `circles` are weighted already.
    #[inline(always)]
    pub fn add(&mut self, u: &[Pack; GROUP], v: &[Pack; GROUP], [weights, heights, circles]: [[Pack; GROUP]; 3]) {
        add_moments(&mut self.sums, 2 * self.degree, weights, u, v);
        add_moments(&mut self.sums[Border::Height.place()..], self.degree, heights, u, v);
        add_moments(&mut self.sums[Border::Circle.place()..], self.degree, circles, u, v);
    }

    #[inline(always)]
    pub fn factorise(&mut self) {
        let terms = coefficients(self.degree);
        let mut places = [Border::SlopeY.place(); ROWS];
        places[..terms].copy_from_slice(&PLACES[..terms]);
        places[terms..][..Border::ALL.len()].copy_from_slice(&Border::ALL.map(Border::place));
        for column in 0..terms {
            let mut reciprocal = Pack::ZERO;
            for first in (column..terms + Border::ALL.len()).step_by(GROUP) {
                let mut entries = [Pack::ZERO; GROUP];
                for k in 0..GROUP {
                    entries[k] = self.sums[places[first + k] + places[column]];
                }
                let rows = &self.factor[first..first + GROUP];
                for (earlier, &scale) in self.factor[column][..column].iter().enumerate() {
                    for k in 0..GROUP {
                        entries[k] -= rows[k][earlier] * scale;
                    }
                }
                if first == column {
                    let least = self.sums[2 * places[column]] * INDEPENDENT + 1e-200;
                    reciprocal = entries[0].exceeds(least) / entries[0].at_least(least).sqrt();
                }
                for (row, entry) in self.factor[first..first + GROUP].iter_mut().zip(entries) {
                    row[column] = entry * reciprocal;
                }
            }
            self.factor[column][column] = reciprocal;
        }
    }

    /// 1 where the points determine all monomials of this degree, and otherwise 0.
    #[inline(always)]
    pub fn determine(&self, degree: usize) -> Pack {
        let mut all = Pack::ONE;
        for term in terms_of(degree) {
            all *= self.factor[term][term].exceeds(Pack::ZERO);
        }
        all
    }

    /// In the orthonormal basis.
    #[inline(always)]
    pub fn components(&self, border: Border) -> &Terms {
        &self.factor[coefficients(self.degree) + border as usize]
    }

    /// Turns components in the orthonormal basis into the coefficients of the monomials.
    #[inline(always)]
    pub fn solve(&self, values: &mut Terms) {
        for (term, row) in self.factor[..coefficients(self.degree)].iter().enumerate().rev() {
            let coefficient = values[term] * row[term];
            values[term] = coefficient;
            for (value, &entry) in values[..term].iter_mut().zip(row) {
                *value -= entry * coefficient;
            }
        }
    }
}

/// Adds `factors uⁱ vʲ`, for `i + j` up to `order`.
#[inline(always)]
fn add_moments(sums: &mut [Pack], order: usize, mut factors: [Pack; GROUP], u: &[Pack; GROUP], v: &[Pack; GROUP]) {
    for i in 0..order + 1 {
        let mut terms = factors;
        for sum in &mut sums[i * POWERS..][..order + 1 - i] {
            *sum += (terms[0] + terms[1]) + (terms[2] + terms[3]);
            for k in 0..GROUP {
                terms[k] *= v[k];
            }
        }
        for k in 0..GROUP {
            factors[k] *= u[k];
        }
    }
}
