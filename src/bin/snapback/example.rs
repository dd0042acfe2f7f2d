//! `snapback example`: the folders of `examples/`, carried inside the binary.

use std::fs;
use std::path::{Path, PathBuf};

use snapback::Error;
use snapback_io::WriteError;
use snapback_model::suggest;

use crate::terminal::{print, shell_word, table};

const MODEL_FILE: &str = "model.toml";

pub const EXAMPLES: &[Example] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

pub struct Example {
    pub name: &'static str,
    files: &'static [(&'static str, &'static [u8])],
}

#[derive(clap::Args)]
#[command(override_usage = "snapback example --list\n       snapback example <NAME> <DIR>")]
pub struct Arguments {
    /// List the examples, one a line
    #[arg(long, exclusive = true)]
    list: bool,
    /// The example to write
    #[arg(required_unless_present = "list")]
    name: Option<String>,
    /// The folder for its model.toml and its mesh
    #[arg(value_name = "DIR", required_unless_present = "list")]
    folder: Option<PathBuf>,
}

pub fn execute(arguments: &Arguments) -> Result<(), Error> {
    let (Some(name), Some(folder)) = (&arguments.name, &arguments.folder) else {
        let rows =
            EXAMPLES.iter().map(|example| [example.name.to_owned(), example.title().unwrap_or_default()]);
        return print(&table(&rows.collect::<Vec<_>>()));
    };
    let model = Example::named(name)?.write(folder)?;
    print(&format!(
        "Wrote {name} to {}. Run it with:\n  snapback run {}",
        folder.display(),
        shell_word(&model)
    ))
}

impl Example {
    pub fn named(name: &str) -> Result<&'static Self, Error> {
        EXAMPLES.iter().find(|example| example.name == name).ok_or_else(|| {
            let cure = suggest(name, EXAMPLES.iter().map(|example| example.name));
            Error::Input(format!("there is no example `{name}`; {cure}"))
        })
    }

    /// Writes all of its files, or none if one would replace a user's work. Returns the model file.
    pub fn write(&self, folder: &Path) -> Result<PathBuf, Error> {
        let mut missing = Vec::new();
        for &(name, contents) in self.files {
            let path = folder.join(name);
            if path.symlink_metadata().is_err() {
                missing.push((path, contents));
            } else if !fs::read(&path).is_ok_and(|existing| existing == contents) {
                return Err(Error::Input(format!(
                    "{} exists and differs from the example's; choose another folder, or move that file away",
                    path.display()
                )));
            }
        }
        fs::create_dir_all(folder).map_err(|error| WriteError::new(folder, error))?;
        for (path, contents) in missing {
            fs::write(&path, contents).map_err(|error| WriteError::new(&path, error))?;
        }
        Ok(folder.join(MODEL_FILE))
    }

    fn title(&self) -> Option<String> {
        let (_, model) = self.files.iter().find(|(name, _)| *name == MODEL_FILE)?;
        let document: toml::Table = toml::from_slice(model).ok()?;
        Some(document.get("title")?.as_str()?.to_owned())
    }
}
