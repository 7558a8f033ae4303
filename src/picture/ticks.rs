//! Round numbers for axes and colour bars, and their labels.

/// Lets a bound count as a round number in spite of rounding errors.
const SLACK: f64 = 1e-6;

/// 1, 2 and 5 times the powers of ten, from the decade of `value` up.
fn round_numbers(value: f64) -> impl Iterator<Item = f64> {
    let first = value.log10().floor().clamp(-300.0, 300.0) as i32;
    (first..308).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)))
}

fn round_number_from(value: f64) -> f64 {
    round_numbers(value).find(|&round| round >= value * (1.0 - SLACK)).unwrap_or(value)
}

/// Three to eight evenly spaced round numbers between two bounds.
pub(super) fn linear(low: f64, high: f64) -> Vec<f64> {
    let step = round_number_from((high - low) / 7.0);
    let first = (low / step - SLACK).ceil();
    (0..8).map(|index| (first + f64::from(index)) * step).filter(|&tick| tick <= high + SLACK * step).collect()
}

/// Round numbers between two positive bounds: powers of ten, and more if those are few.
pub(super) fn logarithmic(low: f64, high: f64) -> Vec<f64> {
    let within = |stride: usize| -> Vec<f64> {
        let ticks = round_numbers(low).step_by(stride).skip_while(|&tick| tick < low * (1.0 - SLACK));
        ticks.take_while(|&tick| tick <= high * (1.0 + SLACK)).collect()
    };
    match (high / low).log10() {
        ..0.7 => linear(low, high),
        ..2.4 => within(1),
        decades => within(3 * (decades / 7.0).ceil() as usize),
    }
}

/// A slightly wider range with round ends.
pub(super) fn rounded_outward(low: f64, high: f64) -> [f64; 2] {
    let step = round_number_from((high - low) / 20.0);
    [(low / step + SLACK).floor() * step, (high / step - SLACK).ceil() * step]
}

pub(super) fn rounded_outward_logarithmically(low: f64, high: f64) -> [f64; 2] {
    [1.0 / round_number_from(1.0 / low), round_number_from(high)]
}

/// A round number without the rounding errors of its making, and with a true minus sign.
pub(super) fn label(value: f64) -> String {
    let value: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    let text = match value.abs() {
        0.0 => "0".to_owned(),
        1e-4..1e6 => value.to_string(),
        _ => format!("{value:e}"),
    };
    text.replace('-', "−")
}
