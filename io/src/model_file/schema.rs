//! The JSON Schema of the model file, derived from the types that read it.

use schemars::generate::SchemaSettings;
use schemars::transform::{RecursiveTransform, Transform};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde_json::{Value, json};
use snapback_model::Description;

use super::mesh_table::MeshTable;
use super::verify_table::VerifyTable;
use super::{FORMAT, OWN_KEYS, OutputTable};

/// The keys, types and choices of a model file, with descriptions, for editors.
///
/// It is in draft 7 and has no references, which is what most editors understand.
pub fn model_schema() -> Value {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    let mut generator = settings.into_generator();
    let own: [Value; OWN_KEYS.len()] = [
        json!({ "description": "The version of this format.", "type": "integer", "minimum": 1, "maximum": FORMAT }),
        described::<String>(&mut generator, "Text for the summary and the report."),
        described::<MeshTable>(
            &mut generator,
            "Nodes, cells and named sets: from a file, a generator or a list.",
        ),
        described::<OutputTable>(&mut generator, "What is written."),
        described::<VerifyTable>(&mut generator, "What `snapback verify` expects of a run."),
    ];
    let mut schema = generator.into_root_schema_for::<Description>();
    schema.insert("title".to_owned(), "Snapback model".into());
    schema.insert("description".to_owned(), "A model for Snapback, in any consistent units.".into());
    if let Some(Value::Object(keys)) = schema.get_mut("properties") {
        keys.extend(OWN_KEYS.map(str::to_owned).into_iter().zip(own));
    }
    if let Some(Value::Array(required)) = schema.get_mut("required") {
        required.push("mesh".into());
    }
    RecursiveTransform(fit_to_toml).transform(&mut schema);
    schema.to_value()
}

fn described<T: JsonSchema>(generator: &mut SchemaGenerator, description: &str) -> Value {
    let mut schema = generator.subschema_for::<T>();
    schema.insert("description".to_owned(), description.into());
    schema.to_value()
}

/// TOML has no null for an editor to offer, and formats such as `double` are Rust's, which validators warn of.
fn fit_to_toml(schema: &mut Schema) {
    schema.remove("format");
    for key in ["type", "enum", "anyOf"] {
        if let Some(Value::Array(choices)) = schema.get_mut(key) {
            choices.retain(|choice| !choice.is_null() && choice != "null" && choice["type"] != "null");
        }
    }
}
