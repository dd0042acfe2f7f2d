//! The field files again as VTU files, one for each step, with a PVD file that lists them.

mod vtu;

use std::fs;
use std::path::{Path, PathBuf};

use crate::stored::{Place, StoredSeries};
use crate::{ResultsError, ResultsFolder, WriteError};

/// The PVD file of one field file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exported {
    /// Where it is.
    pub path: PathBuf,
    /// The number of VTU files that it lists.
    pub steps: usize,
}

/// Converts the field files of `folder` into `out`. With `overwrite`, an earlier export there is removed first.
pub fn export(folder: &Path, out: &Path, overwrite: bool) -> Result<Vec<Exported>, ResultsError> {
    let mut sources = Vec::new();
    for name in ResultsFolder::SERIES {
        if name == ResultsFolder::FIELDS || folder.join(name).exists() {
            sources.push((stem(name), StoredSeries::open(&folder.join(name))?));
        }
    }
    fs::create_dir_all(out).map_err(|error| WriteError::new(out, error))?;
    for path in earlier_export(out).map_err(|error| WriteError::new(out, error))? {
        if !overwrite {
            return Err(ResultsError::Input(format!(
                "{} already exists; add --overwrite to replace the earlier export, or choose another folder \
                 with --out",
                path.display()
            )));
        }
        fs::remove_file(&path).map_err(|error| WriteError::new(&path, error))?;
    }
    sources.iter().map(|(stem, series)| convert(series, stem, out)).collect()
}

fn stem(name: &str) -> &str {
    name.trim_end_matches(".vtkhdf")
}

/// The files with names that an export uses, also those that this one would not write.
fn earlier_export(out: &Path) -> std::io::Result<Vec<PathBuf>> {
    let is_own = |name: &str| {
        ResultsFolder::SERIES.iter().filter_map(|source| name.strip_prefix(stem(source))).any(|rest| {
            let number = rest.strip_prefix('-').and_then(|rest| rest.strip_suffix(".vtu")).unwrap_or("");
            rest == ".pvd" || (number.len() >= 5 && number.bytes().all(|byte| byte.is_ascii_digit()))
        })
    };
    let mut paths = fs::read_dir(out)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| path.file_name().and_then(|name| name.to_str()).is_some_and(is_own));
    paths.sort();
    Ok(paths)
}

fn convert(series: &StoredSeries, stem: &str, out: &Path) -> Result<Exported, ResultsError> {
    let write = |name: &str, text: String| {
        let path = out.join(name);
        fs::write(&path, text).map_err(|error| WriteError::new(&path, error)).map(|()| path)
    };
    let mut list = String::new();
    let mut latest = None;
    for (step, time) in series.times().iter().enumerate() {
        let number = series.grid_number(step)?;
        let geometry = match latest.take() {
            Some((before, geometry)) if before == number => geometry,
            _ => vtu::Geometry::new(&series.grid(step)?),
        };
        let name = format!("{stem}-{step:05}.vtu");
        write(
            &name,
            geometry.file(&series.arrays(step, Place::Points)?, &series.arrays(step, Place::Cells)?),
        )?;
        list += &format!("<DataSet timestep=\"{time:?}\" part=\"0\" file=\"{name}\"/>\n");
        latest = Some((number, geometry));
    }
    // Last, so that it never lists a file that is missing.
    let path = write(&format!("{stem}.pvd"), vtu::document("Collection", &list))?;
    Ok(Exported { path, steps: series.times().len() })
}
