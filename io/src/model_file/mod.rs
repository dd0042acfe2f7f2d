//! The model file: TOML and `--set` changes in, a checked model out, and every mistake traced to its line.

mod convert;
mod fibres_table;
mod fingerprint;
mod history_file;
mod measured_table;
mod members_table;
mod mesh_table;
mod mistake;
mod schema;
mod setting;
mod softening_file;
mod source;
mod verify_table;
mod voronoi_table;

use std::path::Path;

use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use snapback_mesh::Mesh;
use snapback_model::{Description, InputError, Model};
use toml::Value;

use crate::{Frames, Measured};
use convert::convert;
pub use fingerprint::Fingerprint;
use measured_table::MeasuredTable;
use mesh_table::{MeshTable, Surroundings};
use mistake::{Cause, Mistake};
pub use schema::model_schema;
pub use source::ModelFileError;
use source::Source;
use verify_table::VerifyTable;
pub use verify_table::{
    CrackFilter, CrackQuantity, Crossing, Expectation, Quantity, StabilityQuantity, Target, Verification,
};

/// The newest `format` that this version reads.
const FORMAT: u64 = 1;
/// The top-level keys that are read here. All others belong to [`Description`].
const OWN_KEYS: [&str; 5] = ["format", "title", "mesh", "output", "verify"];

/// A model file that has been read and checked, with its mesh.
pub struct ModelFile {
    source: Source,
    contents: Contents,
}

struct Contents {
    title: Option<String>,
    model: Model,
    fingerprint: Fingerprint,
    output: OutputTable,
    measured: Option<Measured>,
    verify: VerifyTable,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct OutputTable {
    /// Fields are written at step 0, every n-th step and the last; 0 writes the last only.
    fields_every: Option<usize>,
    /// A test that the report lays over the load curve.
    measured: Option<MeasuredTable>,
}

impl ModelFile {
    /// Reads the file, applies each `KEY=VALUE` of `settings` in turn, and builds the model.
    pub fn read(path: &Path, settings: &[String]) -> Result<Self, ModelFileError> {
        let source = Source::read(path, settings)?;
        let contents =
            Contents::new(source.document()?, source.folder()).map_err(|mistake| source.explain(&mistake))?;
        Ok(Self { source, contents })
    }

    /// Reads or generates the file's mesh, and nothing else.
    pub fn read_mesh(path: &Path, settings: &[String]) -> Result<Mesh, ModelFileError> {
        let source = Source::read(path, settings)?;
        let mut document = source.document()?;
        let table =
            take(&mut document, "format").and_then(check_format).and_then(|()| take(&mut document, "mesh"));
        table
            .and_then(|table| build_mesh(table, &Surroundings::new(source.folder(), &document)))
            .map_err(|mistake| source.explain(&mistake))
    }

    /// The model's `title`.
    pub fn title(&self) -> Option<&str> {
        self.contents.title.as_deref()
    }

    /// The model, ready to be simulated.
    pub fn model(&self) -> &Model {
        &self.contents.model
    }

    /// All that decides the results.
    pub fn fingerprint(&self) -> &Fingerprint {
        &self.contents.fingerprint
    }

    /// The steps whose fields are written.
    pub fn frames(&self) -> Frames {
        self.contents.output.fields_every.map_or(Frames::Automatic, Frames::Every)
    }

    /// The test that the report compares the run with.
    pub fn measured(&self) -> Option<&Measured> {
        self.contents.measured.as_ref()
    }

    /// The `[verify]` table, which is empty if the file has none.
    ///
    /// Its names are checked only here, so that it never stands in the way of running a changed example.
    pub fn verification(&self) -> Result<Verification, ModelFileError> {
        self.contents
            .verify
            .check(self.model())
            .map_err(|mistake| self.source.explain(&mistake.within("verify")))
    }

    /// Traces a mistake that showed only later, such as a body free to move, to its line.
    pub fn explain(&self, error: &InputError) -> ModelFileError {
        self.source.explain(&error.into())
    }
}

impl Contents {
    fn new(mut document: Value, folder: &Path) -> Result<Self, Mistake> {
        // First, because a newer file may hold keys that would be reported as misspelt.
        check_format(take(&mut document, "format")?)?;
        let title = take(&mut document, "title")?;
        let mesh: Option<MeshTable> = take(&mut document, "mesh")?;
        let output: OutputTable = take(&mut document, "output")?.unwrap_or_default();
        let verify = take(&mut document, "verify")?.unwrap_or_default();
        history_file::inline_histories(&mut document, folder)?;
        softening_file::inline_softening(&mut document, folder)?;
        let description: Description = convert(&document).map_err(|mut mistake: Mistake| {
            if let ([_], Cause::UnknownKey { valid, .. }) = (mistake.key.as_slice(), &mut mistake.cause) {
                valid.extend(OWN_KEYS);
            }
            mistake
        })?;
        let mut surroundings = Surroundings::new(folder, &document);
        surroundings.bytes_per_node = description.least_bytes_per_node();
        let mesh = build_mesh(mesh, &surroundings)?;
        let model = Model::new(mesh, &description).map_err(|error| Mistake::from(&error))?;
        let measured = output.measured.as_ref().map(|table| table.read(folder, &model));
        let measured = measured.transpose().map_err(|mistake| mistake.within("measured").within("output"))?;
        Ok(Self { title, fingerprint: Fingerprint::new(&document, &model), model, output, measured, verify })
    }
}

fn build_mesh(table: Option<MeshTable>, surroundings: &Surroundings) -> Result<Mesh, Mistake> {
    let missing = || Mistake::new(format!("the table is missing; add [mesh] with {}", mesh_table::SOURCES));
    let mesh = table.ok_or_else(missing).and_then(|table| table.build(surroundings));
    mesh.map_err(|mistake| mistake.within("mesh"))
}

/// Removes a top-level key from the document and converts its value.
fn take<T: DeserializeOwned>(document: &mut Value, key: &str) -> Result<Option<T>, Mistake> {
    let value = document.as_table_mut().and_then(|table| table.remove(key));
    value.map(|value| convert(&value).map_err(|mistake| mistake.within(key))).transpose()
}

fn check_format(format: Option<u64>) -> Result<(), Mistake> {
    let cause = match format {
        None | Some(1..=FORMAT) => return Ok(()),
        Some(0) => format!("there is no format 0; write {FORMAT}"),
        Some(newer) => format!(
            "the file was written for a newer version of Snapback: it has format {newer}, and this version \
             reads up to {FORMAT}; update Snapback"
        ),
    };
    Err(Mistake::at(&["format"], cause))
}
