//! The file: bytes that are appended, and the superblock that makes them current.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::index::CHILDREN;
use super::viewers::Viewers;
use super::{UNDEFINED, bytes};

const SUPERBLOCK_BYTES: usize = 104;
const BUFFER_BYTES: usize = 1 << 18;
/// A reader that takes the file's length just before a commit, and its superblock just after, would call it
/// truncated. So while it is being written, the file ends in a hole of this many times its last growth.
const STEPS_AHEAD: u64 = 64;
const MOST_AHEAD: u64 = 1 << 26;

/// A committed state of a file.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Extent {
    /// The header of the root group, which is the last thing written, and the end of the file.
    root: u64,
    end: u64,
    /// Of that header, to know the file by.
    checksum: u32,
}

impl Extent {
    /// Fails unless the file has had this state.
    pub fn find_in(&self, path: &Path) -> io::Result<()> {
        let (mut file, mut root) = (File::open(path)?, Vec::new());
        file.seek(SeekFrom::Start(self.root))?;
        file.take(self.end - self.root).read_to_end(&mut root)?;
        if crc32fast::hash(&root) == self.checksum {
            Ok(())
        } else {
            Err(io::Error::other("it has been cut short or replaced"))
        }
    }
}

pub struct Store {
    file: File,
    /// What has been appended beyond the first `written` bytes.
    buffer: Vec<u8>,
    written: u64,
    committed: Extent,
    /// With the hole.
    length: u64,
    viewers: Viewers,
    /// Whether the superblock is still that of an earlier commit.
    is_withheld: bool,
}

impl Store {
    pub fn create(path: &Path) -> io::Result<Self> {
        let (file, buffer) = (File::create(path)?, vec![0; SUPERBLOCK_BYTES]);
        Ok(Self {
            file,
            buffer,
            written: 0,
            committed: Extent::default(),
            length: 0,
            viewers: Viewers::new(),
            is_withheld: false,
        })
    }

    /// Takes a file back to an earlier state.
    pub fn reopen(path: &Path, extent: Extent) -> io::Result<Self> {
        let (file, end) = (File::options().write(true).open(path)?, extent.end);
        let mut store = Self {
            file,
            buffer: Vec::new(),
            written: end,
            committed: extent,
            length: end,
            viewers: Viewers::new(),
            is_withheld: false,
        };
        store.write_superblock()?;
        store.file.set_len(end)?;
        Ok(store)
    }

    /// Returns the address of the bytes.
    pub fn append(&mut self, bytes: &[u8]) -> io::Result<u64> {
        let address = self.written + self.buffer.len() as u64;
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() >= BUFFER_BYTES {
            self.flush()?;
        }
        Ok(address)
    }

    /// Fills room that one earlier [`Self::append`] has set aside, and that no committed header counts as data.
    pub fn fill(&mut self, address: u64, bytes: &[u8]) -> io::Result<()> {
        let Some(offset) = address.checked_sub(self.written) else {
            return write_at(&self.file, address, bytes);
        };
        self.buffer[offset as usize..][..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }

    /// Makes this header the root group, and with it everything that it leads to. While a viewer is busy
    /// opening the file, that shows only with a later commit.
    pub fn commit(&mut self, header: &[u8]) -> io::Result<()> {
        let root = self.append(header)?;
        self.flush()?;
        let (end, checksum) = (self.written, crc32fast::hash(header));
        let ahead = MOST_AHEAD.min(STEPS_AHEAD * (end - self.committed.end));
        self.committed = Extent { root, end, checksum };
        self.is_withheld = !self.viewers.are_idle(&self.file);
        if !self.is_withheld {
            self.write_superblock()?;
        }
        // Near a limit on the size of files, the steps that still fit matter more than the hole.
        if self.length < end + ahead / 2 && self.file.set_len(end + ahead).is_ok() {
            self.length = end + ahead;
        }
        Ok(())
    }

    pub fn committed(&self) -> Extent {
        self.committed.clone()
    }

    /// Waits until the disk has the file.
    pub fn sync(&self) -> io::Result<()> {
        self.file.sync_data()
    }

    /// Shows the last commit, and cuts off the hole and whatever a failed step has left.
    pub fn finish(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.is_withheld) {
            self.viewers.wait();
            self.write_superblock()?;
        }
        self.file.set_len(self.committed.end)
    }

    fn flush(&mut self) -> io::Result<()> {
        write_at(&self.file, self.written, &self.buffer)?;
        self.written += self.buffer.len() as u64;
        self.buffer.clear();
        Ok(())
    }

    fn write_superblock(&mut self) -> io::Result<()> {
        let mut block = b"\x89HDF\r\n\x1a\n".to_vec();
        // Version 1, with addresses and lengths of 8 bytes; then the widths of trees, around empty flags.
        block.extend([1, 0, 0, 0, 0, 8, 8, 0]);
        block.extend(bytes![4_u16, 16_u16, 0_u32, CHILDREN as u16 / 2, 0_u16]);
        // The base, the free space, the end and the driver; then the root's name and header.
        block.extend(bytes![0_u64, UNDEFINED, self.committed.end, UNDEFINED, 0_u64, self.committed.root]);
        block.resize(SUPERBLOCK_BYTES, 0);
        write_at(&self.file, 0, &block)
    }
}

fn write_at(mut file: &File, address: u64, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(address))?;
    file.write_all(bytes)
}
