//! The lines of a file and of the files that it includes, without comments.

use std::fs;
use std::path::{Path, PathBuf};

use super::keyword::Keyword;
use super::reader::Reader;
use super::{At, Result};
use crate::text::{self, excerpt};

const DEEPEST: usize = 32;
/// Ten files that each include the next ten times would otherwise be read ten billion times.
const MOST_INCLUDES: usize = 10_000;

#[derive(Default)]
pub(super) struct Files {
    /// Every file that has been opened, the main one first.
    paths: Vec<PathBuf>,
    /// The true paths of those that are still being read.
    open: Vec<PathBuf>,
}

impl Files {
    pub fn path(&self, at: At) -> &Path {
        &self.paths[at.file as usize]
    }

    /// Hands each line to `reader`. An include may come anywhere, even among data lines.
    pub fn walk(&mut self, path: &Path, bytes: &[u8], reader: &mut Reader) -> Result<()> {
        let file = self.paths.len() as u32;
        self.paths.push(path.to_owned());
        self.open.push(true_path(path));
        let text = text::decode(bytes).map_err(|error| At { file, line: 0 }.fault(error.to_string()))?;
        let text = text::with_line_feeds(&text);
        // Files that were joined with `cat` keep their byte-order marks, and DOS ended a file with Ctrl-Z.
        let is_blank = |letter: char| letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{1a}');
        let lines = (1..=u32::MAX).zip(text.lines().map(|line| line.trim_matches(is_blank)));
        let mut lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with("**")).peekable();
        while let Some((line, text)) = lines.next() {
            let at = At { file, line };
            let Some(text) = text.strip_prefix('*') else {
                reader.data(text, at)?;
                continue;
            };
            let mut text = text.to_owned();
            while text.ends_with(',')
                && let Some((_, more)) = lines.next_if(|(_, next)| Keyword::is_continued_by(next))
            {
                text += more;
            }
            let mut keyword = Keyword::parse(&text, at)?;
            let input = keyword.input();
            if keyword.name == "INCLUDE" {
                let input = input.ok_or_else(|| at.fault("*INCLUDE names no file; add INPUT=FILE"))?;
                keyword.finish()?;
                self.include(&input, at, reader)?;
            } else if reader.keyword(keyword)?
                && let Some(input) = input
            {
                self.include(&input, at, reader)?;
            }
        }
        self.open.pop();
        Ok(())
    }

    fn include(&mut self, name: &str, at: At, reader: &mut Reader) -> Result<()> {
        let path = self.find(&name.replace('\\', "/"), at);
        let refuse = |cause: &str| at.fault(format!("cannot include `{}`: {cause}", excerpt(name)));
        if self.open.contains(&true_path(&path)) {
            return Err(refuse("it is already being read, so the includes form a loop; remove this one"));
        }
        if self.open.len() > DEEPEST {
            return Err(refuse(&format!("includes are nested more than {DEEPEST} deep; join some files")));
        }
        if self.paths.len() > MOST_INCLUDES {
            return Err(refuse(&format!("there are more than {MOST_INCLUDES} includes; join some files")));
        }
        let bytes = text::read_file(&path).map_err(|cause| refuse(&cause))?;
        self.walk(&path, &bytes, reader)
    }

    /// Both solvers look in the folder of the job. Other programs write paths from the including file, and
    /// files from Windows may spell a name in another case.
    fn find(&self, name: &str, at: At) -> PathBuf {
        let places = [self.path(At::WHOLE), self.path(at)].map(|file| file.with_file_name("").join(name));
        let exact = places.iter().find(|path| path.exists()).cloned();
        exact
            .or_else(|| places.iter().find_map(|path| in_any_case(path)))
            .unwrap_or_else(|| places[0].clone())
    }
}

fn true_path(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// The one file whose name differs from that of `path` only in case.
fn in_any_case(path: &Path) -> Option<PathBuf> {
    let name = path.file_name()?;
    let entries = fs::read_dir(Path::new(".").join(path.parent()?)).ok()?.flatten();
    let mut alike = entries.map(|entry| entry.file_name()).filter(|other| other.eq_ignore_ascii_case(name));
    alike.next().filter(|_| alike.next().is_none()).map(|name| path.with_file_name(name))
}
