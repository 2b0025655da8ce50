//! A file that several readers share, each at its own position.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;

use bytes::Bytes;
use parquet::errors::ParquetError;
use parquet::file::reader::{ChunkReader, Length};

/// A position in the first `len` bytes of a file. Clones move independently.
///
/// On Windows a read also moves the file's own cursor, so all writes to a file must come before the first read.
#[derive(Clone)]
pub struct SharedFile {
    file: Arc<File>,
    position: u64,
    len: u64,
}

impl SharedFile {
    /// The file as long as it is now, from its start.
    pub fn new(file: Arc<File>) -> io::Result<Self> {
        Ok(Self { len: file.metadata()?.len(), file, position: 0 })
    }

    /// Another reader, at `position`.
    pub fn at(&self, position: u64) -> Self {
        Self { position, ..self.clone() }
    }

    /// Reads a range that the file itself described, so it is checked before anything is allocated.
    pub fn bytes(&self, start: u64, len: usize) -> io::Result<Vec<u8>> {
        if start.saturating_add(len as u64) > self.len {
            return Err(io::Error::new(io::ErrorKind::UnexpectedEof, "data lies past the end of the file"));
        }
        let mut bytes = vec![0; len];
        self.at(start).read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

impl Read for SharedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let read = std::os::unix::fs::FileExt::read_at(&*self.file, buffer, self.position)?;
        #[cfg(windows)]
        let read = std::os::windows::fs::FileExt::seek_read(&*self.file, buffer, self.position)?;
        self.position += read as u64;
        Ok(read)
    }
}

impl Seek for SharedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.len.checked_add_signed(step),
        };
        self.position = position.ok_or_else(|| io::Error::other("data lies before the start of the file"))?;
        Ok(self.position)
    }
}

impl Length for SharedFile {
    fn len(&self) -> u64 {
        self.len
    }
}

impl ChunkReader for SharedFile {
    type T = BufReader<Self>;

    fn get_read(&self, start: u64) -> Result<Self::T, ParquetError> {
        Ok(BufReader::with_capacity(1024, self.at(start)))
    }

    fn get_bytes(&self, start: u64, len: usize) -> Result<Bytes, ParquetError> {
        Ok(self.bytes(start, len)?.into())
    }
}
