//! Square real sparse matrices in Matrix Market's coordinate format.
//!
//! The reader of `sprs` is not used: it names no line, never returns from a file that ends after its
//! banner, and refuses integer values.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use sprs::{CsMat, TriMatI};

use crate::WriteError;

/// A Matrix Market file that cannot be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("cannot read the matrix {}: {cause}", path.display())]
pub struct MatrixFileError {
    path: PathBuf,
    cause: String,
}

/// Reads a `general` or `symmetric` matrix as CSR, with both triangles. Repeated entries are summed.
pub fn read_matrix(path: &Path) -> Result<CsMat<f64>, MatrixFileError> {
    let fail = |cause: String| MatrixFileError { path: path.to_owned(), cause };
    let bytes = fs::read(path).map_err(|error| fail(error.to_string()))?;
    parse(&crate::text::decode(&bytes).map_err(|error| fail(error.to_string()))?).map_err(fail)
}

/// Writes every stored entry, at full precision, as a `general` matrix.
pub fn write_matrix(path: &Path, matrix: &CsMat<f64>) -> Result<(), WriteError> {
    let write = || {
        let mut file = BufWriter::new(File::create(path)?);
        writeln!(file, "%%MatrixMarket matrix coordinate real general")?;
        writeln!(file, "{} {} {}", matrix.rows(), matrix.cols(), matrix.nnz())?;
        for (value, (row, column)) in matrix {
            writeln!(file, "{} {} {value:e}", row + 1, column + 1)?;
        }
        file.flush()
    };
    write().map_err(|error| WriteError::new(path, error))
}

/// Row and column from 0, and value.
type Entry = (u32, u32, f64);

fn parse(text: &str) -> Result<CsMat<f64>, String> {
    let is_symmetric = parse_banner(text.lines().next().unwrap_or_default())?;
    let offset = |line: &str| line.as_ptr().addr() - text.as_ptr().addr();
    let locate =
        |line: &str, cause: &str| format!("line {}: {cause}", text[..offset(line)].matches('\n').count() + 1);
    let has_data = |line: &&str| !matches!(line.trim_ascii_start().bytes().next(), None | Some(b'%'));

    let size_line = text.lines().find(has_data).ok_or("it ends before the line with its size")?;
    let (size, count) = parse_size(size_line).map_err(|cause| locate(size_line, &cause))?;
    let body = &text[offset(size_line) + size_line.len()..];
    let entries: Option<Vec<Entry>> =
        body.par_lines().filter(has_data).map(|line| parse_entry(line, size)).collect();
    let entries = entries.ok_or_else(|| {
        // Searched again in order, because the threads may have met a later mistake first.
        let line = body.lines().filter(has_data).find(|line| parse_entry(line, size).is_none());
        locate(
            line.unwrap_or(body),
            &format!("expected a row and a column from 1 to {size}, and a finite value"),
        )
    })?;

    if entries.len() != count {
        return Err(format!("it announces {count} entries, but holds {}; was it cut short?", entries.len()));
    }
    // Checked before anything is allocated for the size, which the file merely claims.
    if size as usize > 2 * count {
        return Err(format!("it is singular: {count} entries cannot fill {size} rows"));
    }
    if is_symmetric
        && entries.iter().any(|entry| entry.0 < entry.1)
        && entries.iter().any(|entry| entry.0 > entry.1)
    {
        return Err(
            "it is marked `symmetric`, but has entries in both triangles; mark it `general`".to_owned()
        );
    }
    Ok(compress(size as usize, entries, is_symmetric))
}

/// Whether the file holds one triangle of a symmetric matrix.
fn parse_banner(line: &str) -> Result<bool, String> {
    let line = line.to_lowercase();
    match line.split_ascii_whitespace().collect::<Vec<_>>()[..] {
        ["%%matrixmarket", "matrix", "coordinate", "real" | "integer", kind @ ("general" | "symmetric")] => {
            Ok(kind == "symmetric")
        }
        _ => Err("line 1: expected `%%MatrixMarket matrix coordinate real general`, or the same with \
                  `symmetric`; dense, complex, pattern and skew-symmetric files are not read"
            .to_owned()),
    }
}

/// The number of rows and of entries.
fn parse_size(line: &str) -> Result<(u32, usize), String> {
    match line.split_ascii_whitespace().map(str::parse).collect::<Vec<Result<u32, _>>>()[..] {
        [Ok(rows @ 1..), Ok(columns), Ok(count)] if rows == columns => Ok((rows, count as usize)),
        [Ok(rows @ 1..), Ok(columns), Ok(_)] => {
            Err(format!("the matrix is {rows} by {columns}, but must be square"))
        }
        _ => Err(format!("expected the numbers of rows, columns and entries, each from 1 to {}", u32::MAX)),
    }
}

fn parse_entry(line: &str, size: u32) -> Option<Entry> {
    let mut words = line.split_ascii_whitespace();
    let mut index = || words.next()?.parse::<u32>().ok()?.checked_sub(1).filter(|&index| index < size);
    let (row, column) = (index()?, index()?);
    let value: f64 = words.next()?.parse().ok()?;
    (value.is_finite() && words.next().is_none()).then_some((row, column, value))
}

fn compress(size: usize, mut entries: Vec<Entry>, is_symmetric: bool) -> CsMat<f64> {
    if is_symmetric {
        let off_diagonal = entries.iter().filter(|entry| entry.0 != entry.1);
        let mirrored: Vec<Entry> = off_diagonal.map(|&(row, column, value)| (column, row, value)).collect();
        entries.extend(mirrored);
    }
    // `sprs` sorts too, but on one thread; it is quick when it finds the entries in order.
    entries.par_sort_by_key(|&(row, column, _)| (row, column));
    let mut triplets = TriMatI::with_capacity((size, size), entries.len());
    for (row, column, value) in entries {
        triplets.add_triplet(row as usize, column as usize, value);
    }
    triplets.to_csr()
}
