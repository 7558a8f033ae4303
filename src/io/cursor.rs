//! Reads words and numbers from a text, and says where it fails to.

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
fn ends_word(byte: u8) -> bool {
    byte == b' ' || matches!(byte, b'\t'..=b'\r' | b'#')
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, at: 0 }
    }

    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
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

    /// How many lines from here on have a word.
    pub fn count_lines(mut self) -> usize {
        let mut lines = 0;
        while self.more() {
            self.skip_line();
            lines += 1;
        }
        lines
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
            Ok((value, length)) if rest.get(length).is_none_or(|&next| ends_word(next)) => {
                self.at += length;
                Ok(value)
            }
            _ => self.unusual_real(),
        }
    }

    /// Fortran's `1.5D+00`, and the ways in which C libraries print NaN.
    #[cold]
    fn unusual_real(&mut self) -> Parsed<f64> {
        let start = *self;
        let word = self.word();
        let word = word[..word.len().min(64)].to_ascii_lowercase();
        if word.strip_prefix(b"-").unwrap_or(&word).starts_with(b"nan(") {
            return Ok(f64::NAN);
        }
        let respelled: Vec<u8> = word.iter().map(|&byte| if byte == b'd' { b'e' } else { byte }).collect();
        fast_float2::parse(respelled).ok().filter(|_| word.len() < 64).ok_or_else(|| start.expected("a number"))
    }

    #[inline]
    pub fn coordinate(&mut self) -> Parsed<f64> {
        let mut start = *self;
        let value = self.real()?;
        // Microsoft's C library prints infinity and NaN as `1.#INF` and `1.#QNAN`, which is not a comment.
        if value.is_finite() && !matches!(self.text[self.at - 1..], [b'.', b'#', b'I' | b'Q' | b'S', ..]) {
            return Ok(value);
        }
        start.skip_blanks();
        let word = start.rest().split(u8::is_ascii_whitespace).next().unwrap_or_default();
        Err(start.fault(format_args!("the coordinate {} is not finite", quoted(word))))
    }

    #[inline]
    pub fn point(&mut self) -> Parsed<[f64; 3]> {
        Ok([self.coordinate()?, self.coordinate()?, self.coordinate()?])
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
        let whole = self.real().ok().filter(|value| value.fract() == 0.0 && value.abs() < 1e18);
        whole.map(|value| value as i64).ok_or_else(|| start.expected("a whole number"))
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
        let is_decimal_comma = |&[a, b, c]: &[u8; 3]| a.is_ascii_digit() && b == b',' && c.is_ascii_digit();
        let hint = match memchr_iter(b',', word).count() {
            1 if word.array_windows().any(is_decimal_comma) => "; a decimal comma must be saved as a point",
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
