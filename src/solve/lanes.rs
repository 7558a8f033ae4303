//! Up to four right-hand sides, side by side in one SIMD register.

use wide::f32x4;

/// One row of `N ≤ 4` right-hand sides, or of their solutions.
pub type Lanes<const N: usize> = nalgebra::SVector<f64, N>;

pub type Wide = Lanes<4>;

/// Fills up with zeros.
#[inline(always)]
pub fn padded<const N: usize>(lanes: &Lanes<N>) -> Wide {
    let lane = |k: usize| if k < N { lanes[k] } else { 0.0 };
    Wide::new(lane(0), lane(1), lane(2), lane(3))
}

#[inline(always)]
pub fn narrow(lanes: Wide) -> f32x4 {
    let [[a, b, c, d]] = lanes.data.0;
    f32x4::from([a as f32, b as f32, c as f32, d as f32])
}

#[inline(always)]
pub fn widen(lanes: f32x4) -> Wide {
    let [a, b, c, d] = lanes.to_array();
    Wide::new(a.into(), b.into(), c.into(), d.into())
}

/// Lane by lane, and zero in a lane that is unused or solved exactly.
pub fn ratio(numerator: Wide, denominator: Wide) -> Wide {
    numerator.zip_map(&denominator, |above, below| if below > 1e-30 { above / below } else { 0.0 })
}
