//! Weighted polynomial fits of the height around several nodes at once.

use multiversion::multiversion;

use super::equations::{Border, Equations, GROUP, MAX_DEGREE, MAX_TERMS, coefficients, terms_of};
use super::pack::Pack;

/// Of the Gaussian weight, which is about 0.002 at the neighbourhood's rim. Steeper is better on exact vertices and
/// worse on all others: at 2, the error of H is a third lower on those and a fifth higher on contoured ones.
const FALLOFF: f64 = 1.5;

/// The same for [`Model::Broad`].
const BROAD_FALLOFF: f64 = 0.25;

/// A degree is left out if its terms explain less than this many times what noise would.
const SIGNIFICANT: f64 = 3.0;

/// The circle term is judged on what a fit of this degree leaves. At higher ones too little is left to judge by.
const CIRCLE_DEGREE: usize = 4;

/// A fit that judges itself needs this many more points than coefficients.
const SPARE: usize = 4;

/// A point with less weight than this counts for less than one, since the fit hardly tries to pass through it.
const LIGHTEST: f64 = 3e-4;

/// A polynomial passes through as many rows of a regular mesh as it has terms across them, and leaves no residual of
/// whatever is the same along them. So the noise may be this share of what the highest degree explains.
const UNSEEN: f64 = 0.02;

/// Of a residual that is the difference of two sums of squares.
const CANCELLATION: f64 = 1e-15;

pub type Point = [Pack; 3];

#[derive(Clone, Copy, PartialEq)]
pub enum Model {
    /// The polynomial of Cazals and Pouget, "Estimating differential quantities using polynomial fitting of osculating
    /// jets" (2005).
    Plain,
    /// Each degree counts as far as it stands out from the residual, and the height's square is a term too. With that
    /// term a sphere is a quadric, so the fit holds where a coarse mesh turns steeply away from the tangent plane.
    Adaptive,
    /// The same with nearly even weights, for where rounding outweighs the terms that are left out.
    Broad,
}

/// The points around each lane's node.
#[derive(Default)]
pub struct Cloud {
    /// From the node. A whole number of groups, filled up with zeros.
    pub offsets: Vec<Point>,
    pub counts: Pack,
    /// Two tangents, then the direction of the height.
    pub frame: [Point; 3],
}

/// The height's derivatives at the node, along the frame's tangents.
pub struct Fits {
    pub gradient: [Pack; 2],
    /// `uu`, `uv` and `vv`.
    pub hessian: [Pack; 3],
    /// The variance of the heights, if the residual were noise.
    pub noise: Pack,
    /// The same, or what the residual may have missed, whichever is more.
    pub worst_noise: Pack,
    /// How much of that the gradient takes on, and half the Laplacian.
    pub gains: [Pack; 2],
    /// 1 where there are enough points for the residual to mean something, and otherwise 0.
    pub can_judge: Pack,
    /// The mean square of the distances from the node, in the plane.
    pub spread: Pack,
}

/// Fits `z(u, v)` to the cloud, and uses up its offsets.
#[multiversion(targets("x86_64+avx+avx2+avx512f", "x86_64+avx+avx2"))]
pub fn fit(cloud: &mut Cloud, degree: usize, model: Model, equations: &mut Equations) -> Fits {
    let round = Whitening::into_frame(cloud);
    equations.start(degree, [round.a, round.b, round.c]);
    let (squares, weighty) = add_points(cloud, &round, model, equations);
    equations.factorise();

    let counts = if model == Model::Plain { cloud.counts } else { weighty };
    // Higher degrees want points to spare, or they swing between them.
    let spare = |degree: usize| if model == Model::Plain { (degree - 1) * degree.saturating_sub(2) } else { SPARE };
    let mut shares = [Pack::ZERO; MAX_DEGREE + 1];
    shares[0] = equations.determine(0);
    for d in 1..degree + 1 {
        let enough = counts.exceeds(Pack::all((coefficients(d) + spare(d)) as f64 - 0.5));
        shares[d] = shares[d - 1] * equations.determine(d) * enough;
    }

    let mut terms = *equations.components(Border::Height);
    let ([mut circle, mut noise, mut worst_noise, mut can_judge], mut gains) = ([Pack::ZERO; 4], [Pack::ZERO; 2]);
    if model != Model::Plain {
        let circles = equations.components(Border::Circle);
        circle = circle_coefficient(&terms, circles, squares, &shares[..degree.min(CIRCLE_DEGREE) + 1]);
        for (term, &other) in terms[..coefficients(degree)].iter_mut().zip(circles) {
            *term -= circle * other;
        }
        let total = squares[0] - circle * (squares[1] * 2.0 - circle * squares[2]);
        can_judge = shares[degree.min(CIRCLE_DEGREE + 1)];
        let last;
        [noise, last] = shrink(&terms, total, counts, &mut shares[..degree + 1]);
        worst_noise = noise.at_least(last * if model == Model::Adaptive { UNSEEN } else { 0.0 });
        for (gain, border) in [(0, Border::SlopeX), (0, Border::SlopeY), (1, Border::Laplacian)] {
            let functional = equations.components(border);
            for (d, share) in shares[..degree + 1].iter().enumerate() {
                gains[gain] += share.squared() * dot(&functional[terms_of(d)], &functional[terms_of(d)]);
            }
        }
    }
    for (d, &share) in shares[..degree + 1].iter().enumerate() {
        for term in &mut terms[terms_of(d)] {
            *term *= share;
        }
    }
    terms[coefficients(degree)..MAX_TERMS].fill(Pack::ZERO);
    equations.solve(&mut terms);

    let Whitening { a, b, c, .. } = round;
    let (gu, gv) = (a * terms[1] + b * terms[2], c * terms[2]);
    let (uu, uv, vv) = (terms[3] * 2.0, terms[4], terms[5] * 2.0);
    let hessian = [
        a * (a * uu + b * uv * 2.0) + b * b * vv + circle * gu * gu,
        c * (a * uv + b * vv) + circle * gu * gv,
        c * c * vv + circle * gv * gv,
    ];
    Fits { gradient: [gu, gv], hessian, noise, worst_noise, gains, can_judge, spread: round.spread }
}

/// The coordinates `u = a x` and `v = b x + c y`, in which the points spread alike in all directions, however stretched
/// the faces are.
struct Whitening {
    a: Pack,
    b: Pack,
    c: Pack,
    /// The mean of `x² + y²`.
    spread: Pack,
}

impl Whitening {
    /// Turns the offsets into the cloud's frame on the way.
    #[inline(always)]
    fn into_frame(cloud: &mut Cloud) -> Self {
        let ([mut xx, mut xy, mut yy], frame) = ([Pack::ZERO; 3], &cloud.frame);
        for offset in &mut cloud.offsets {
            *offset = [dot(offset, &frame[0]), dot(offset, &frame[1]), dot(offset, &frame[2])];
            xx += offset[0] * offset[0];
            xy += offset[0] * offset[1];
            yy += offset[1] * offset[1];
        }
        let (floor, per_point) = ((xx + yy) * 1e-6 + 1e-200, Pack::ONE / cloud.counts);
        let (xx, xy, yy) = ((xx + floor) * per_point, xy * per_point, (yy + floor) * per_point);
        let slant = xy / xx;
        let c = Pack::ONE / (yy - slant * xy).sqrt();
        Self { a: Pack::ONE / xx.sqrt(), b: Pack::ZERO - slant * c, c, spread: xx + yy }
    }
}

/// Returns the weighted sums of `z z`, `z q` and `q q`, where `q` is the circle term, and how many points weigh
/// enough to count.
#[inline(always)]
fn add_points(cloud: &Cloud, round: &Whitening, model: Model, equations: &mut Equations) -> ([Pack; 3], Pack) {
    // Where the surface turns away, far points come back over the plane. Their height keeps them light.
    let per_height = if model == Model::Plain { Pack::ZERO } else { Pack::all(2.0) / round.spread };
    let falloff = if model == Model::Broad { BROAD_FALLOFF } else { FALLOFF };
    let (mut squares, mut weighty) = ([Pack::ZERO; 3], Pack::ZERO);
    for (group, offsets) in cloud.offsets.as_chunks::<GROUP>().0.iter().enumerate() {
        let [mut u, mut v, mut weights, mut heights, mut circles] = [[Pack::ZERO; GROUP]; 5];
        for (k, &[x, y, z]) in offsets.iter().enumerate() {
            (u[k], v[k]) = (round.a * x, round.b * x + round.c * y);
            let (is_present, circle) = (cloud.counts.exceeds(Pack::all((group * GROUP + k) as f64)), z * z * 0.5);
            weights[k] = is_present * gaussian((u[k].squared() + v[k].squared() + z * z * per_height) * falloff);
            (heights[k], circles[k]) = (weights[k] * z, weights[k] * circle);
            weighty += is_present - (is_present - weights[k] * LIGHTEST.recip()).at_least(Pack::ZERO);
            squares[0] += heights[k] * z;
            squares[1] += heights[k] * circle;
            squares[2] += circles[k] * circle;
        }
        equations.add(&u, &v, [weights, heights, circles]);
    }
    (squares, weighty)
}

/// `exp(−square)`, near enough, from operations that have one right answer.
#[inline(always)]
fn gaussian(square: Pack) -> Pack {
    let root = (Pack::ONE - square * (1.0 / 64.0)).at_least(Pack::ZERO);
    root.squared().squared().squared().squared().squared().squared()
}

/// The least-squares coefficient of the circle term, times the share of the residual that it explains.
#[inline(always)]
fn circle_coefficient(heights: &[Pack], circles: &[Pack], squares: [Pack; 3], shares: &[Pack]) -> Pack {
    let [mut zz, mut zq, mut qq] = squares;
    for (d, &share) in shares.iter().enumerate() {
        let (heights, circles) = (&heights[terms_of(d)], &circles[terms_of(d)]);
        zz -= share * dot(heights, heights);
        zq -= share * dot(heights, circles);
        qq -= share * dot(circles, circles);
    }
    let (zz, qq) = (zz.at_least(squares[0] * CANCELLATION), qq.at_least(squares[2] * CANCELLATION));
    let (coefficient, explained) = (zq.over(qq), zq.over(qq) * zq.over(zz));
    // More than all can be explained by rounding alone.
    coefficient * explained * Pack::all(1.001).exceeds(explained)
}

/// Lowers the share of each degree by the rule of James and Stein. Returns the variance of the noise, and what each
/// term of the highest degree explains.
#[inline(always)]
fn shrink(components: &[Pack], total: Pack, counts: Pack, shares: &mut [Pack]) -> [Pack; 2] {
    let mut energies = [Pack::ZERO; MAX_DEGREE + 1];
    let (mut residual, mut freedom, mut last) = (total, counts, Pack::ZERO);
    for (d, &share) in shares.iter().enumerate() {
        let (components, count) = (&components[terms_of(d)], (d + 1) as f64);
        energies[d] = share * dot(components, components) / count;
        residual -= energies[d] * count;
        freedom -= share * count;
        last = energies[d] + last * (Pack::ONE - share);
    }
    let (lost, per_freedom) = (total * CANCELLATION, Pack::ONE / freedom.at_least(Pack::ONE));
    // A residual that is lost in cancellation is no evidence of noise. It would cost very fine meshes their top degrees.
    let evident = (residual - lost).at_least(Pack::ZERO) * per_freedom;
    let mut above = Pack::ZERO;
    for (share, &energy) in shares[3..].iter_mut().zip(&energies[3..]).rev() {
        *share = (*share * (Pack::ONE - (evident * SIGNIFICANT).over(energy))).at_least(above);
        above = *share;
    }
    [residual.at_least(lost) * per_freedom, last]
}

#[inline(always)]
fn dot(first: &[Pack], second: &[Pack]) -> Pack {
    let mut sum = Pack::ZERO;
    for (&a, &b) in first.iter().zip(second) {
        sum += a * b;
    }
    sum
}
