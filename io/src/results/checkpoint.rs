//! The checkpoint file: a signature, a format, a record of the run, the state of its analysis, and a checksum.

use std::borrow::Cow;
use std::fs;
use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use snapback_model::Step;

use super::fields::Bookmarks;
use crate::Fingerprint;

const SIGNATURE: &[u8; 8] = b"SNAPBACK";
/// Rises when the record or any `persist` changes what it stores. The bytes around them never change.
const FORMAT: u32 = 1;

/// What a checkpoint says of its run, beside the state of the analysis.
#[derive(Serialize, Deserialize)]
pub struct RunRecord<'a> {
    /// The model.
    pub model: Cow<'a, Fingerprint>,
    /// The history. If it is empty, the run has only just started, and there is no state.
    pub steps: Cow<'a, [Step]>,
    /// The time that the run has taken.
    pub seconds: f64,
    /// Whether every stage has reached its end.
    pub is_final: bool,
}

#[derive(Serialize, Deserialize)]
struct Head<R> {
    version: String,
    run: R,
    fields: Option<Bookmarks>,
}

/// A checkpoint that is whole, and whose field files are.
pub struct Checkpoint {
    /// The release that wrote it.
    pub version: String,
    /// The run so far.
    pub run: RunRecord<'static>,
    pub(super) fields: Option<Bookmarks>,
    pub(super) name: &'static str,
    state: Vec<u8>,
}

/// Why a checkpoint cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CheckpointError {
    /// It will never be of use.
    #[error("{0}")]
    Damaged(String),
    /// It may be good, so the run must not go on without it.
    #[error("{0}")]
    Unreadable(String),
}

impl Checkpoint {
    /// Reads one of [`super::ResultsFolder::CHECKPOINTS`], if it is there.
    pub fn read(folder: &Path, name: &'static str) -> Result<Option<Self>, CheckpointError> {
        let path = folder.join(name);
        let damaged = |cause: &str| CheckpointError::Damaged(format!("{} {cause}", path.display()));
        let unreadable =
            |cause| CheckpointError::Unreadable(format!("cannot read {}: {cause}", path.display()));
        let mut bytes = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            bytes => bytes.map_err(|error| unreadable(format!("{error}; check its permissions")))?,
        };
        let checked =
            bytes.split_last_chunk().filter(|(body, sum)| crc32fast::hash(body) == u32::from_le_bytes(**sum));
        let (format, mut rest) = checked
            .and_then(|(body, _)| body.strip_prefix(SIGNATURE)?.split_first_chunk())
            .ok_or_else(|| damaged("is damaged: its checksum does not match"))?;
        let format = u32::from_le_bytes(*format);
        if format > FORMAT {
            return Err(unreadable(format!(
                "it has format {format}, and this version reads up to {FORMAT}; update Snapback"
            )));
        }
        let Head { version, run, fields } = rmp_serde::from_read(&mut rest).map_err(|error| {
            unreadable(format!("{error}; resume with the version of Snapback that wrote it"))
        })?;
        if let Some(fields) = &fields {
            fields.find_in(folder).map_err(|cause| damaged(&format!("does not go with {cause}")))?;
        }
        let (end, state) = (bytes.len() - size_of::<u32>(), rest.len());
        bytes.truncate(end);
        bytes.drain(..end - state);
        Ok(Some(Self { version, run, fields, name, state: bytes }))
    }

    /// Whether its run writes field files.
    pub fn has_fields(&self) -> bool {
        self.fields.is_some()
    }

    /// Hands over the state of the analysis.
    pub fn take_state(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.state)
    }
}

pub(super) fn write(
    output: &mut impl Write,
    run: &RunRecord,
    fields: Option<Bookmarks>,
    state: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let head = Head { version: env!("CARGO_PKG_VERSION").to_owned(), run, fields };
    let head = rmp_serde::to_vec_named(&head).map_err(io::Error::other)?;
    let mut summed = Summed { output, sum: crc32fast::Hasher::new() };
    summed.write_all(&[&SIGNATURE[..], &FORMAT.to_le_bytes(), &head].concat())?;
    state(&mut summed)?;
    summed.output.write_all(&summed.sum.finalize().to_le_bytes())
}

struct Summed<W> {
    output: W,
    sum: crc32fast::Hasher,
}

impl<W: Write> Write for Summed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.write(bytes).inspect(|&count| self.sum.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
