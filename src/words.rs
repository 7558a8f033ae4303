//! Numbers as they stand in a sentence.

/// "1 face", "2 faces", "3 vertices".
pub fn counted(count: usize, noun: &str) -> String {
    match noun.strip_suffix("vertex") {
        _ if count == 1 => format!("1 {noun}"),
        Some(start) => format!("{count} {start}vertices"),
        None => format!("{count} {noun}s"),
    }
}

/// Four significant digits, with an exponent only where that is shorter.
pub fn figure(value: f64) -> String {
    match value.abs().log10().floor() {
        _ if value == 0.0 => "0".to_owned(),
        power @ -2.0..=5.0 => format!("{value:.*}", (3.0 - power).max(0.0) as usize),
        _ => format!("{value:.3e}"),
    }
}
