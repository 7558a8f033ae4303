//! The wrappers that formats put around their bytes: base64, zlib and percent escapes.

use std::borrow::Cow;
use std::io::Read;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use flate2::bufread::{GzDecoder, ZlibDecoder};
use memchr::{memchr, memchr2, memchr3};

use super::error::{Fault, Parsed, refuse};
use super::source::is_gzip;

/// The text may be broken into lines, and may be several padded runs end to end, as VTK writes it.
pub fn from_base64(text: &[u8]) -> Parsed<Vec<u8>> {
    let mut text = Cow::Borrowed(text.trim_ascii());
    if memchr3(b' ', b'\n', b'\r', &text).or_else(|| memchr2(b'\t', 0x0C, &text)).is_some() {
        text.to_mut().retain(|byte| !byte.is_ascii_whitespace());
    }
    let mut bytes = Vec::with_capacity(text.len() / 4 * 3 + 3);
    let mut rest = &text[..];
    while !rest.is_empty() {
        let length = memchr(b'=', rest).map_or(usize::MAX, |padding| (padding + 1).next_multiple_of(4));
        let (run, after) = rest.split_at(length.min(rest.len()));
        STANDARD_PAD_INDIFFERENT.decode_vec(run, &mut bytes).map_err(|_| Fault::new("the base64 text is damaged"))?;
        rest = after;
    }
    Ok(bytes)
}

/// Unpacks a zlib or gzip stream that must fill `place` exactly. It is never unpacked any further.
pub fn inflate(packed: &[u8], place: &mut [u8]) -> Parsed<()> {
    let mut fill = |stream: &mut dyn Read| stream.read_exact(place).and_then(|()| stream.read(&mut [0]));
    match if is_gzip(packed) { fill(&mut GzDecoder::new(packed)) } else { fill(&mut ZlibDecoder::new(packed)) } {
        Ok(0) => Ok(()),
        Ok(_) => refuse!("the compressed data is longer than the {} bytes declared", place.len()),
        Err(_) => refuse!("the compressed data is damaged, or shorter than the {} bytes declared", place.len()),
    }
}

/// Resolves `%20` and its like. A `%` that starts no such escape stands for itself.
pub fn from_percent(mut text: &[u8]) -> Vec<u8> {
    let digit = |byte: Option<&u8>| char::from(*byte?).to_digit(16);
    let mut bytes = Vec::with_capacity(text.len());
    while let Some(&first) = text.split_off_first() {
        match (first, digit(text.first()), digit(text.get(1))) {
            (b'%', Some(high), Some(low)) => {
                bytes.push((16 * high + low) as u8);
                text = &text[2..];
            }
            _ => bytes.push(first),
        }
    }
    bytes
}

/// A path as a URI spells it.
pub fn to_percent(path: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~/".contains(&byte);
    path.bytes().map(|byte| if is_plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") }).collect()
}
