//! `report.html`: one page that needs nothing else, made from the results folder alone.
//!
//! Everything is measured on the full results, then thinned to a fixed budget, so the page stays light. It goes in
//! as JSON, and the page's script shows it as text and never as markup.

mod body;
mod cracks;
mod curves;
mod misfit;
mod picture;
mod summary;
mod tree;

use std::fs;
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::stored::StoredHistory;
use crate::{Measured, ResultsError, ResultsFolder, WriteError};
use curves::{Comparison, Curves};
use picture::Picture;
use summary::StoredSummary;
pub use summary::ledger_warning;
use tree::Tree;

const PAGE: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/style.css");
const SCRIPTS: [&str; 6] = [
    include_str!("page/common.js"),
    include_str!("page/chart.js"),
    include_str!("page/picture.js"),
    include_str!("page/stability.js"),
    include_str!("page/hinges.js"),
    include_str!("page/main.js"),
];

#[derive(Serialize)]
struct Contents {
    summary: StoredSummary,
    curves: Curves,
    measured: Option<Comparison>,
    picture: Option<Picture>,
    tree: Option<Tree>,
    warnings: Vec<String>,
}

/// A report that has been written.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Where it is.
    pub path: PathBuf,
    /// Why a part is missing from it.
    pub gaps: Vec<String>,
}

/// Writes or replaces `report.html`. A `measured` curve replaces the one that the folder keeps.
pub fn write_report(folder: &Path, measured: Option<Measured>) -> Result<Report, ResultsError> {
    let history = StoredHistory::read(folder)?;
    let summary = StoredSummary::read(folder)?;
    if let Some(measured) = &measured {
        let columns: Vec<&str> = history.columns.keys().map(String::as_str).collect();
        measured
            .check_axes(&columns)
            .map_err(|(axis, cause)| ResultsError::Input(format!("--{axis}: {cause}")))?;
        measured.keep_in(folder)?;
    }
    let measured = measured.map_or_else(|| Measured::kept_in(folder), |given| Ok(Some(given)))?;

    // A damaged field file must not cost the curves.
    let (picture, mut gaps) = match Picture::read(folder) {
        Ok(picture) => (picture, Vec::new()),
        Err(error) => (None, vec![format!("the report has no picture: {error}")]),
    };
    let tree = Tree::read(folder).unwrap_or_else(|error| {
        gaps.push(format!("the report has no tree of paths: {error}"));
        None
    });
    let curves = Curves::new(&history, measured.as_ref(), picture.as_ref().map_or(&[], Picture::times));
    let mut warnings = summary.warnings.clone();
    warnings.extend(ledger_warning(curves.imbalance_share).into_iter().chain(gaps.clone()));
    let measured = measured.map(|measured| Comparison::new(&measured, &history));
    let contents = Contents { summary, curves, measured, picture, tree, warnings };

    let path = folder.join(ResultsFolder::REPORT);
    let json = serde_json::to_string(&contents).map_err(|error| WriteError::new(&path, error))?;
    replace(&path, &page(&json))?;
    Ok(Report { path, gaps })
}

fn page(json: &str) -> String {
    // Without a `<`, no text can end the script element. The data goes in last, so that nothing in it is replaced.
    PAGE.replacen("/*style*/", STYLE, 1).replacen("/*script*/", &SCRIPTS.concat(), 1).replacen(
        "/*data*/",
        &json.replace('<', "\\u003c"),
        1,
    )
}

/// Goes through a rename, so that a failure keeps the earlier file. The process's number keeps it apart from a run
/// that is still writing to the folder.
pub(crate) fn replace(path: &Path, text: &str) -> Result<(), WriteError> {
    let partial = path.with_file_name(format!(".snapback-partial-{}", std::process::id()));
    fs::write(&partial, text).and_then(|()| fs::rename(&partial, path)).map_err(|error| {
        // The first failure is the one to report.
        let _ = fs::remove_file(&partial);
        WriteError::new(path, error)
    })
}

/// A user's text, cut to at most this many bytes and an ellipsis.
fn clipped(text: &str, most: usize) -> String {
    if text.len() <= most {
        text.to_owned()
    } else {
        format!("{}…", &text[..text.floor_char_boundary(most)])
    }
}

/// At most `most` of the numbers below `count`, evenly spread, with the first and the last.
fn spread(count: usize, most: usize) -> impl DoubleEndedIterator<Item = usize> {
    let kept = count.min(most);
    (0..kept).map(move |index| index * (count - 1) / (kept - 1).max(1))
}
