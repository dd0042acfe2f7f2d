//! Compresses chunks as HDF5's shuffle and deflate filters would, but several times faster.
//!
//! Shuffling sorts numbers into planes: all their first bytes, then all their second bytes, and so on. Most planes
//! of floating-point results are noise, in which HDF5's own filter spends nearly all its time for no gain. Here
//! such a plane goes into the deflate stream as it is. Every reader sees an ordinary chunk.

use std::io;

use zlib_rs::{Deflate, DeflateFlush, Status, compress_bound};

/// The fastest level that compresses.
pub(super) const DEFLATE_LEVEL: u8 = 1;
const STORE: u8 = 0;

/// Shuffles and deflates a chunk of `rows` numbers of `width` bytes. Zeros follow the `numbers` given.
pub(super) fn compress<'a>(
    numbers: impl Iterator<Item = &'a [u8]>,
    width: usize,
    rows: usize,
) -> io::Result<Vec<u8>> {
    let mut planes = vec![0; width * rows];
    for (row, number) in numbers.enumerate() {
        number.iter().enumerate().for_each(|(plane, &byte)| planes[plane * rows + row] = byte);
    }
    let mut deflate = Deflate::new(DEFLATE_LEVEL.into(), true, 15);
    let mut output = vec![0; width * compress_bound(rows)];
    let mut status = Status::Ok;
    for (index, plane) in planes.chunks(rows).enumerate() {
        let level = if is_noise(plane) { STORE } else { DEFLATE_LEVEL };
        // The level can change only after a flush.
        let flush = if index + 1 == width { DeflateFlush::Finish } else { DeflateFlush::SyncFlush };
        let written = deflate.total_out() as usize;
        status = deflate
            .set_level(level.into())
            .and_then(|_| deflate.compress(plane, &mut output[written..], flush))
            .map_err(|error| io::Error::other(error.as_str()))?;
    }
    if status != Status::StreamEnd || deflate.total_in() != planes.len() as u64 {
        return Err(io::Error::other("a compressed chunk outgrew its buffer"));
    }
    output.truncate(deflate.total_out() as usize);
    Ok(output)
}

/// Fast deflation gains only from repeats, and in a plane those are nearly all runs of one byte.
fn is_noise(plane: &[u8]) -> bool {
    plane.iter().zip(&plane[1..]).filter(|(a, b)| a == b).count() < plane.len() / 2
}
