//! The framing of manifests and cursor states, which are always replaced whole: a line with the
//! kind and version, the content, and a line with the checksum of both. A reader verifies the
//! checksum before it returns any content.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Take, Write};
use std::path::Path;

use crate::error::{Context, Error, ErrorKind, Result};

/// The version of a store's own files.
pub(crate) const FORMAT_VERSION: u32 = 1;

/// What a file is, with the version that this release writes, which is the newest that it reads.
pub(crate) type Kind = (&'static str, u32);

const MAX_HEADER_BYTES: u64 = 64;
const TRAILER_BYTES: u64 = 10;
const BUFFER_BYTES: usize = 64 << 10;

/// The first line of a file of this `kind`.
pub(crate) fn header((kind, version): Kind) -> String {
    format!("cairn {kind} {version}\n")
}

fn trailer(checksum: u32) -> String {
    format!("\n{checksum:08x}\n")
}

/// A writer that computes the checksum of all that it writes.
struct Checksummed<W>(W, crc32fast::Hasher);

impl<W: Write> Write for Checksummed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.0.write(bytes)?;
        self.1.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// The CRC-32 of all that `source` gives.
pub(crate) fn checksum(source: impl Read) -> io::Result<u32> {
    let mut writer = Checksummed(io::sink(), crc32fast::Hasher::new());
    io::copy(&mut io::BufReader::with_capacity(BUFFER_BYTES, source), &mut writer)?;
    Ok(writer.1.finalize())
}

/// Replaces `path`, atomically and durably, by what `content` writes.
pub(crate) fn write<E: From<Error>>(
    path: &Path,
    kind: Kind,
    content: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let temporary = path.with_extension("tmp");
    let replace = || -> Result<(), E> {
        let file = File::create(&temporary).context("write", path)?;
        let mut out =
            BufWriter::with_capacity(BUFFER_BYTES, Checksummed(&file, Default::default()));
        out.write_all(header(kind).as_bytes()).context("write", path)?;
        content(&mut out)?;
        out.flush().context("write", path)?;
        let trailer = trailer(out.get_ref().1.clone().finalize());
        (&file).write_all(trailer.as_bytes()).context("write", path)?;
        file.sync_all().context("sync", path)?;
        Ok(super::publish(&temporary, path)?)
    };
    replace().inspect_err(|_| drop(super::remove(&temporary)))
}

/// The version and the length of the first line, if it is that of a file of this `kind`.
pub(crate) fn read_header(source: impl BufRead, (kind, _): Kind) -> io::Result<Option<(u64, u64)>> {
    let mut line = Vec::new();
    source.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line)?;
    let version = str::from_utf8(&line).ok().and_then(|line| {
        let rest = line.strip_prefix("cairn ")?.strip_prefix(kind)?;
        rest.strip_prefix(' ')?.strip_suffix('\n')?.parse().ok()
    });
    Ok(version.map(|version| (version, line.len() as u64)))
}

/// Verifies the file at `path`, and returns its version and a reader of its content.
pub(crate) fn read(path: &Path, kind: Kind) -> Result<(u64, Take<BufReader<File>>)> {
    let (name, newest) = kind;
    let file = File::open(path).context("open", path)?;
    let length = file.metadata().context("read", path)?.len();
    let mut source = BufReader::new(file);
    let Some((version, start)) = read_header(&mut source, kind).context("read", path)? else {
        return Err(Error::damaged(path, format!("it does not begin as a Cairn {name} does")));
    };
    // This comes before the checksum, which a newer format may compute in another way.
    if version > u64::from(newest) {
        let message = format!(
            "{} has format version {version}, and this release of Cairn reads up to version \
             {newest}; use a newer release",
            path.display()
        );
        return Err(Error::new(ErrorKind::NewerFormat, message));
    }
    let end = length.saturating_sub(TRAILER_BYTES).max(start);
    let mut verify = || {
        source.rewind()?;
        let expected = trailer(checksum(source.by_ref().take(end))?);
        let mut found = Vec::new();
        source.read_to_end(&mut found)?;
        source.seek(SeekFrom::Start(start))?;
        Ok(found == expected.as_bytes())
    };
    if !verify().context("read", path)? {
        return Err(Error::damaged(path, "its checksum does not match"));
    }
    Ok((version, source.take(end - start)))
}
