//! Reads words and numbers from a text, and says where it fails to.

use std::str::FromStr;

use memchr::{memchr, memchr_iter};

use super::error::{Fault, Parsed, quoted};
use super::limits;
use super::text::BYTE_ORDER_MARK;

/// A place in a text. `#` starts a comment, which counts as the end of its line.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    /// Always from the start of the file, so that `at` locates an error.
    text: &'a [u8],
    pub at: usize,
}

#[inline]
fn is_blank(byte: u8) -> bool {
    byte == b' ' || matches!(byte, b'\t' | b'\r' | 0x0B | 0x0C)
}

#[inline]
fn is_space(byte: u8) -> bool {
    byte == b' ' || matches!(byte, b'\t'..=b'\r')
}

#[inline]
fn ends_word(byte: u8) -> bool {
    is_space(byte) || byte == b'#'
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, at: 0 }
    }

    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    /// The text from an earlier place up to this one.
    pub fn since(&self, start: Self) -> &'a [u8] {
        &self.text[start.at..self.at]
    }

    /// The end of the text reads as a line feed.
    #[inline]
    pub fn peek(&self) -> u8 {
        self.text.get(self.at).copied().unwrap_or(b'\n')
    }

    /// Cuts the rest into blocks of whole lines, to parse in parallel.
    pub fn blocks(mut self) -> Vec<Self> {
        // Small blocks in tests put many boundaries into small files.
        const BLOCK_BYTES: usize = if cfg!(test) { 64 } else { 1 << 18 };
        let mut blocks = Vec::new();
        while self.at < self.text.len() {
            let start = self.at;
            self.at = (start + BLOCK_BYTES).min(self.text.len());
            self.skip_line();
            blocks.push(Self { text: &self.text[..self.at], at: start });
        }
        blocks
    }

    /// Where each line from here on that has a word starts.
    pub fn lines(mut self) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let line = self.more().then_some(self);
            self.skip_line();
            line
        })
    }

    /// How many lines from here on have a word.
    pub fn count_lines(self) -> usize {
        self.lines().count()
    }

    #[inline]
    pub fn skip_blanks(&mut self) {
        while is_blank(self.peek()) {
            self.at += 1;
        }
    }

    #[inline]
    pub fn skip_line(&mut self) {
        let length = if self.peek() == b'\n' { Some(0) } else { memchr(b'\n', self.rest()) };
        self.at = length.map_or(usize::MAX, |length| self.at + length + 1).min(self.text.len());
    }

    /// Moves to the next word of this line, if it has one.
    #[inline]
    pub fn more_on_line(&mut self) -> bool {
        self.skip_blanks();
        !matches!(self.peek(), b'\n' | b'#')
    }

    /// Moves to the next word on any line, if there is one.
    #[inline]
    pub fn more(&mut self) -> bool {
        loop {
            if !self.more_on_line() {
                if self.at == self.text.len() {
                    return false;
                }
                self.skip_line();
            } else if self.peek() == BYTE_ORDER_MARK[0] && self.rest().starts_with(BYTE_ORDER_MARK) {
                // Files that were joined end to end have marks in the middle.
                self.at += BYTE_ORDER_MARK.len();
            } else {
                return true;
            }
        }
    }

    #[inline]
    pub fn at_word_end(&self) -> bool {
        ends_word(self.peek())
    }

    /// The next word of this line; empty if there is none.
    #[inline]
    pub fn word(&mut self) -> &'a [u8] {
        self.skip_blanks();
        let start = self.at;
        while !self.at_word_end() {
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    /// Takes the next word, on any line, if it is `keyword` in either case.
    pub fn accept(&mut self, keyword: &str) -> bool {
        let mut ahead = *self;
        let found = ahead.more() && ahead.word().eq_ignore_ascii_case(keyword.as_bytes());
        if found {
            *self = ahead;
        }
        found
    }

    /// The rest of this line as a name, in which `#` is a letter like any other. Stops before the line feed.
    pub fn name(&mut self) -> Parsed<&'a [u8]> {
        let rest = self.rest();
        let line = &rest[..memchr(b'\n', rest).unwrap_or(rest.len())];
        limits::at_most(line.len(), limits::LINE_BYTES, "bytes in a line").map_err(|fault| fault.at(self.at))?;
        self.at += line.len();
        Ok(line.trim_ascii())
    }

    /// The next number of this line, which may be infinite or NaN.
    #[inline]
    pub fn real(&mut self) -> Parsed<f64> {
        self.skip_blanks();
        let rest = self.rest();
        match fast_float2::parse_partial(rest) {
            Ok((value, length)) if rest.get(length).is_none_or(|&next| is_space(next)) => {
                self.at += length;
                Ok(value)
            }
            _ => self.unusual_real(),
        }
    }

    /// A decimal comma, Fortran's `1.5D+00`, and the ways in which C libraries print NaN and infinity.
    #[cold]
    fn unusual_real(&mut self) -> Parsed<f64> {
        let start = *self;
        let word = self.word();
        // Microsoft's `1.#INF` and `1.#QNAN` do not start a comment.
        if let (true, [b'#', kind @ (b'I' | b'Q' | b'S'), _, last, ..]) = (word.ends_with(b"1."), self.rest()) {
            self.at += 1;
            self.word();
            let infinity = if word[0] == b'-' { f64::NEG_INFINITY } else { f64::INFINITY };
            return Ok(if (*kind, *last) == (b'I', b'F') { infinity } else { f64::NAN });
        }
        let mut buffer = [0; 64];
        let respelled = buffer.get_mut(..word.len()).ok_or_else(|| start.expected("a number"))?;
        for (letter, byte) in respelled.iter_mut().zip(word) {
            *letter = match byte.to_ascii_lowercase() {
                b'd' => b'e',
                b',' if start.has_decimal_comma() => b'.',
                other => other,
            };
        }
        if respelled.strip_prefix(b"-").unwrap_or(respelled).starts_with(b"nan(") {
            return Ok(f64::NAN);
        }
        fast_float2::parse(respelled).map_err(|_| start.expected("a number"))
    }

    /// Whether the comma in the next word can only be a decimal one. In `1,250` it may group thousands, and is taken
    /// to do so if a number nearby has a decimal point.
    fn has_decimal_comma(&self) -> bool {
        const NEARBY: usize = 64;
        let word = { *self }.word();
        let Some((whole, [_, fraction @ ..])) = memchr(b',', word).map(|comma| word.split_at(comma)) else {
            return false;
        };
        let whole = whole.strip_prefix(b"-").unwrap_or(whole);
        if !matches!((whole, fraction), ([b'1'..=b'9', ..], [_, _, _]) if whole.len() <= 3) {
            return fraction.first().is_some_and(u8::is_ascii_digit);
        }
        let on_line = |byte: &&u8| !matches!(byte, b'\n' | b'#');
        let before = self.text[..self.at].iter().rev().take(NEARBY).take_while(on_line);
        !before.chain(self.rest().iter().take(NEARBY).take_while(on_line)).any(|&byte| byte == b'.')
    }

    #[inline]
    pub fn point(&mut self) -> Parsed<[f64; 3]> {
        Ok([self.real()?, self.real()?, self.real()?])
    }

    /// For a vertex that a face is sure to use.
    #[inline]
    pub fn finite_point(&mut self) -> Parsed<[f64; 3]> {
        let point = self.point()?;
        if point.iter().all(|x| x.is_finite()) { Ok(point) } else { Err(self.fault("a coordinate is not finite")) }
    }

    /// Up to 18 digits at the cursor, whatever follows them.
    #[inline]
    pub fn digits(&mut self) -> Option<i64> {
        let (mut value, mut length) = (0, 0);
        for digit in self.rest().iter().take(18).map(|byte| byte.wrapping_sub(b'0')).take_while(|&digit| digit < 10) {
            value = 10 * value + i64::from(digit);
            length += 1;
        }
        self.at += length;
        (length > 0).then_some(value)
    }

    /// The next whole number of this line. It may be spelled as a real, as NumPy saves it.
    #[inline]
    pub fn integer(&mut self) -> Parsed<i64> {
        self.skip_blanks();
        let start = *self;
        if let Some(value) = self.digits().filter(|_| self.at_word_end()) {
            return Ok(value);
        }
        *self = start;
        self.unusual_integer()
    }

    #[cold]
    fn unusual_integer(&mut self) -> Parsed<i64> {
        let start = *self;
        if let Some(value) = self.parsed() {
            return Ok(value);
        }
        *self = start;
        // `1,000` must not become 1.
        let real = self.real().ok().filter(|_| !self.since(start).contains(&b','));
        let whole = real.filter(|value| value.fract() == 0.0 && value.abs() < 1e18);
        whole.map(|value| value as i64).ok_or_else(|| start.expected("a whole number"))
    }

    /// The next word of this line as a value, if it is one.
    pub fn parsed<T: FromStr>(&mut self) -> Option<T> {
        str::from_utf8(self.word()).ok()?.parse().ok()
    }

    #[inline]
    pub fn count(&mut self) -> Parsed<usize> {
        let start = *self;
        usize::try_from(self.integer()?).map_err(|_| start.expected("a count"))
    }

    /// An index, from 0, of one of `vertices` vertices.
    #[inline]
    pub fn vertex(&mut self, vertices: usize) -> Parsed<u32> {
        match self.integer()? {
            index if (index as u64) < vertices as u64 => Ok(index as u32),
            index => {
                Err(self.fault(format_args!("face uses vertex {index}, but the file has {vertices}, counted from 0")))
            }
        }
    }

    #[cold]
    pub fn fault(&self, cause: impl std::fmt::Display) -> Fault {
        Fault::new(cause).at(self.at)
    }

    /// The fault of finding the next word where `what` should be.
    #[cold]
    pub fn expected(mut self, what: &str) -> Fault {
        let word = self.word();
        let is_inner_comma = |&[a, b, c]: &[u8; 3]| a.is_ascii_digit() && b == b',' && c.is_ascii_digit();
        let hint = match memchr_iter(b',', word).count() {
            1 if word.array_windows().any(is_inner_comma) => "; its comma may group thousands, so save it without one",
            0 if str::from_utf8(word).is_ok_and(|word| word.contains('\u{a0}')) => "; it holds a no-break space",
            0 if str::from_utf8(word).is_ok_and(|word| word.contains('\u{2212}')) => "; its minus sign must be `-`",
            0 => "",
            _ => "; numbers are separated by spaces, not commas",
        };
        let found = match word {
            [] if self.rest().trim_ascii().is_empty() => "the end of the file".to_owned(),
            [] => "the end of the line".to_owned(),
            _ => quoted(word),
        };
        self.fault(format_args!("expected {what}, found {found}{hint}"))
    }
}
