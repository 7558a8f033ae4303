//! Lossless JPEG of one component, after annex H of ITU-T T.81. Most archives of hospitals store their images so.

const HUFFMAN_TABLES: u8 = 0xC4;
const LOSSLESS_FRAME: u8 = 0xC3;
const RESTART_INTERVAL: u8 = 0xDD;
const SCAN: u8 = 0xDA;

/// The samples, row after row. Nothing if the data is damaged, or is not of this size.
pub fn decode(bytes: &[u8], [width, height]: [usize; 2]) -> Option<Vec<u16>> {
    let pair = |bytes: &[u8], at: usize| Some(usize::from(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?)));
    let (mut rest, mut tables) = (bytes.strip_prefix(&[0xFF, 0xD8])?, [const { None }; 4]);
    let (mut precision, mut interval) = (None, 0);
    loop {
        rest = &rest[rest.iter().position(|&byte| byte != 0xFF)?..];
        let marker = *rest.split_off_first()?;
        let mut segment = rest.split_off(..pair(rest, 0)?)?.get(2..)?;
        match marker {
            LOSSLESS_FRAME if (pair(segment, 1)?, pair(segment, 3)?, *segment.get(5)?) == (height, width, 1) => {
                precision = Some(u32::from(segment[0])).filter(|bits| (2..=16).contains(bits));
            }
            HUFFMAN_TABLES => {
                while let Some(&slot) = segment.split_off_first() {
                    tables[usize::from(slot & 3)] = Some(Huffman::take(&mut segment)?);
                }
            }
            RESTART_INTERVAL => interval = pair(segment, 0)?,
            SCAN => {
                let &[1, _, table, predictor @ 1..=7, _, shift] = segment else { return None };
                let (table, shift) = (tables.get(usize::from(table >> 4))?.as_ref()?, u32::from(shift & 15));
                let scan = Scan { table, predictor, first: 1 << precision?.checked_sub(shift + 1)?, width };
                let mut samples = vec![0; width * height];
                let (mut bits, length) =
                    (Bits { rest, held: 0, count: 0 }, if interval == 0 { samples.len() } else { interval });
                for (index, stretch) in samples.chunks_mut(length).enumerate() {
                    if index > 0 {
                        bits.restart()?;
                    }
                    scan.fill(stretch, &mut bits)?;
                }
                return Some(samples.into_iter().map(|sample| sample << shift).collect());
            }
            _ => {}
        }
    }
}

struct Scan<'a> {
    table: &'a Huffman<'a>,
    predictor: u8,
    /// The prediction of the first sample.
    first: i32,
    width: usize,
}

impl Scan<'_> {
    /// Decodes the rows between two restarts. Each sample is a difference from a prediction, modulo 2¹⁶.
    fn fill(&self, samples: &mut [u16], bits: &mut Bits) -> Option<()> {
        for k in 0..samples.len() {
            let before = |distance: usize| i32::from(samples[k - distance]);
            let predicted = match k {
                0 => self.first,
                _ if k < self.width => before(1),
                _ if k % self.width == 0 => before(self.width),
                _ => predict(self.predictor, before(1), before(self.width), before(self.width + 1)),
            };
            let difference = match self.table.symbol(bits)? {
                0 => 0,
                16 => 1 << 15,
                length @ ..16 => {
                    let value = bits.take(length)?;
                    if value >> (length - 1) == 0 { value + 1 - (1 << length) } else { value }
                }
                _ => return None,
            };
            samples[k] = (predicted + difference) as u16;
        }
        Some(())
    }
}

fn predict(predictor: u8, left: i32, above: i32, diagonal: i32) -> i32 {
    match predictor {
        1 => left,
        2 => above,
        3 => diagonal,
        4 => left + above - diagonal,
        5 => left + ((above - diagonal) >> 1),
        6 => above + ((left - diagonal) >> 1),
        _ => (left + above) >> 1,
    }
}

/// A canonical code: how many symbols have each length, and the symbols in that order.
struct Huffman<'a> {
    counts: &'a [u8],
    symbols: &'a [u8],
}

impl<'a> Huffman<'a> {
    fn take(bytes: &mut &'a [u8]) -> Option<Self> {
        let counts = bytes.split_off(..16)?;
        Some(Self { counts, symbols: bytes.split_off(..counts.iter().copied().map(usize::from).sum())? })
    }

    fn symbol(&self, bits: &mut Bits) -> Option<u8> {
        // The code so far, counted from the first of its length.
        let (mut code, mut passed) = (0, 0);
        for &count in self.counts {
            code = 2 * code + bits.take(1)? as usize;
            if code < usize::from(count) {
                return Some(self.symbols[passed + code]);
            }
            (code, passed) = (code - usize::from(count), passed + usize::from(count));
        }
        None
    }
}

struct Bits<'a> {
    rest: &'a [u8],
    held: u32,
    count: u8,
}

impl Bits<'_> {
    fn take(&mut self, count: u8) -> Option<i32> {
        while self.count < count {
            let byte = *self.rest.split_off_first()?;
            // A zero follows each FF that is not a marker.
            if byte == 0xFF && *self.rest.split_off_first()? != 0 {
                return None;
            }
            (self.held, self.count) = (self.held << 8 | u32::from(byte), self.count + 8);
        }
        self.count -= count;
        Some((self.held >> self.count & ((1 << count) - 1)) as i32)
    }

    fn restart(&mut self) -> Option<()> {
        self.rest = &self.rest[self.rest.iter().position(|&byte| byte != 0xFF)?..];
        self.count = 0;
        (0xD0..=0xD7).contains(self.rest.split_off_first()?).then_some(())
    }
}
