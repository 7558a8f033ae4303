//! Text as people save it: in any encoding, with any line ends.
//!
//! Text stays bytes: keywords and numbers are ASCII in UTF-8, Latin-1 and every other code page alike.

use std::borrow::Cow;

use memchr::memchr_iter;

pub const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// Recodes UTF-16 and UTF-32 as UTF-8, and drops a byte-order mark. Other bytes, binary or not, pass unchanged.
pub fn narrowed(bytes: &[u8]) -> Cow<'_, [u8]> {
    let (unit, big_endian) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=127, 0, 0, 0, 1..=127, 0, 0, 0, ..] => (4, false),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=127, 0, 0, 0, 1..=127, ..] => (4, true),
        [0xFF, 0xFE, ..] | [1..=127, 0, 1..=127, 0, 1..=127, 0, ..] => (2, false),
        [0xFE, 0xFF, ..] | [0, 1..=127, 0, 1..=127, 0, 1..=127, ..] => (2, true),
        _ => return Cow::Borrowed(bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes)),
    };
    let append = |code: u32, &byte: &u8| code << 8 | u32::from(byte);
    let codes = bytes
        .chunks_exact(unit)
        .map(|unit| if big_endian { unit.iter().fold(0, append) } else { unit.iter().rfold(0, append) });
    let or_unknown = |letter: Option<char>| letter.unwrap_or(char::REPLACEMENT_CHARACTER);
    let text: String = match unit {
        2 => char::decode_utf16(codes.map(|code| code as u16)).map(Result::ok).map(or_unknown).collect(),
        _ => codes.map(char::from_u32).map(or_unknown).collect(),
    };
    Cow::Owned(text.trim_start_matches('\u{feff}').into())
}

/// Makes every line end in a line feed, and drops the padding that old tools leave at the end of a file.
pub fn with_line_feeds(text: &[u8]) -> Cow<'_, [u8]> {
    let is_padding = |byte: &&u8| matches!(byte, 0 | 0x1A);
    let text = &text[..text.len() - text.iter().rev().take_while(is_padding).count()];
    let mut mended = Cow::Borrowed(text);
    for at in memchr_iter(b'\r', text).filter(|&at| !matches!(text[at + 1..], [] | [b'\n', ..] | [b'\r', b'\n', ..])) {
        mended.to_mut()[at] = b'\n';
    }
    mended
}

/// The lines of a header that binary data may follow, each with its end. They end as the first one does, since the
/// data may begin with any byte.
pub fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let first = memchr::memchr2(b'\r', b'\n', bytes).map_or(&[][..], |at| &bytes[at..]);
    let end = if matches!(first, [b'\r', b'\n', ..] | [b'\r', b'\r', b'\n', ..] | [b'\n', ..]) { b'\n' } else { b'\r' };
    bytes.split_inclusive(move |&byte| byte == end)
}

/// A name from a file: UTF-8 if it is that, otherwise Latin-1.
pub fn to_string(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
}

/// Keeps the control characters of a file or of its name away from the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}
