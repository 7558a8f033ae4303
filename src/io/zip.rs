//! The ZIP archives that 3MF and NumPy's files are.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};

use flate2::{Compression, bufread::DeflateDecoder, write::DeflateEncoder};
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipArchiveWriter, ZipSliceArchive};

use super::encoding::from_percent;
use super::error::{Fault, Parsed, quoted, refuse};
use super::limits::Allowance;
use super::text;

pub const MAGIC: &[u8] = b"PK\x03\x04";

pub struct Archive<'a> {
    zip: ZipSliceArchive<&'a [u8]>,
    /// By [`plain_name`].
    members: BTreeMap<String, (ZipArchiveEntryWayfinder, CompressionMethod)>,
}

/// A member's name, without what writers differ on: letter case, the kind of slash, a leading one, and escapes.
pub fn plain_name(name: &[u8]) -> String {
    text::to_string(&from_percent(name)).replace('\\', "/").trim_start_matches('/').to_ascii_lowercase()
}

fn damaged(cause: impl std::fmt::Display) -> Fault {
    Fault::new(cause).within("the ZIP archive is damaged or cut short")
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Parsed<Self> {
        let (zip, mut members) = (ZipArchive::from_slice(bytes).map_err(damaged)?, BTreeMap::new());
        let mut entries = zip.entries();
        while let Some(entry) = entries.next_entry().map_err(damaged)? {
            members.insert(plain_name(entry.file_path().as_bytes()), (entry.wayfinder(), entry.compression_method()));
        }
        Ok(Self { zip, members })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.members.keys().map(String::as_str)
    }

    /// A member by its plain name. It is never unpacked past the size that it declares.
    pub fn read(&self, name: &str, allowance: &mut Allowance) -> Parsed<Vec<u8>> {
        let (unpacker, size) = self.unpacker(name)?;
        allowance.spend(size.try_into().unwrap_or(usize::MAX))?;
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize + 1).map_err(|error| Fault::new(error).within(quoted(name)))?;
        unpacker.take(size + 1).read_to_end(&mut bytes).map_err(damaged)?;
        if bytes.len() as u64 != size {
            return Err(damaged(format_args!("{} does not have the {size} bytes declared", quoted(name))));
        }
        Ok(bytes)
    }

    /// The start of a member.
    pub fn head(&self, name: &str, length: usize) -> Parsed<Vec<u8>> {
        let mut bytes = Vec::new();
        self.unpacker(name)?.0.take(length as u64).read_to_end(&mut bytes).map_err(damaged)?;
        Ok(bytes)
    }

    /// With the size that the member declares.
    fn unpacker(&self, name: &str) -> Parsed<(impl Read, u64)> {
        let Some(&(place, method)) = self.members.get(name) else { refuse!("the archive has no {}", quoted(name)) };
        let entry = self.zip.get_entry(place).map_err(damaged)?;
        let unpacker: Box<dyn Read> = match method {
            CompressionMethod::STORE => Box::new(entry.data()),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(entry.data())),
            _ => refuse!("{} is packed in a way other than Deflate, which is not supported", quoted(name)),
        };
        Ok((entry.verifying_reader(unpacker), place.uncompressed_size_hint()))
    }
}

/// Its members carry no time, so that the same results give the same bytes.
pub struct Packer<'a>(ZipArchiveWriter<&'a mut dyn Write>);

impl<'a> Packer<'a> {
    pub fn new(sink: &'a mut dyn Write) -> Self {
        Self(ZipArchiveWriter::new(sink))
    }

    pub fn add(
        &mut self,
        name: &str,
        level: Compression,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let member = self.0.new_file(name).compression_method(CompressionMethod::DEFLATE);
        let (mut entry, checker) = member.start().map_err(as_io)?;
        let mut data = checker.wrap(DeflateEncoder::new(&mut entry, level));
        write(&mut data)?;
        let (packer, summary) = data.finish().map_err(as_io)?;
        packer.finish()?;
        entry.finish(summary).map(drop).map_err(as_io)
    }

    pub fn finish(self) -> io::Result<()> {
        self.0.finish().map(drop).map_err(as_io)
    }
}

/// Keeps a closed pipe recognisable.
fn as_io(error: rawzip::Error) -> io::Error {
    match error.kind() {
        rawzip::ErrorKind::IO(cause) => io::Error::new(cause.kind(), cause.to_string()),
        _ => io::Error::other(error),
    }
}
