//! Lists the files of `examples/`, so that the binary carries every example with no list kept by hand.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=examples");
    let mut table = String::from("&[\n");
    for folder in sorted_entries(Path::new("examples"))? {
        if !folder.join("model.toml").is_file() {
            continue;
        }
        writeln!(table, "Example {{ name: {:?}, files: &[", name(&folder))?;
        for file in sorted_entries(&folder)? {
            if file.extension().is_some_and(|kind| kind == "toml" || kind == "msh" || kind == "geo") {
                let path = format!("/examples/{}/{}", name(&folder), name(&file));
                let bytes = format!("include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))");
                writeln!(table, "({:?}, {bytes}),", name(&file))?;
            }
        }
        table += "] },\n";
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("examples.rs"), table + "]\n")?)
}

fn sorted_entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
