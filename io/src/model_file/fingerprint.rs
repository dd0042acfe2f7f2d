//! All of a model that decides its results, in a form that can be stored and compared.

use std::collections::{BTreeMap, BTreeSet};

use crc32fast::Hasher;
use serde::{Deserialize, Serialize};
use snapback_mesh::Mesh;
use snapback_model::Model;
use toml::Value;

/// Longer values are shown by their start.
const MOST_SHOWN: usize = 60;

/// The values of a model by their dotted keys, and checksums of what is too large for that.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint {
    values: BTreeMap<String, String>,
    mesh: u32,
    bearings: Option<u32>,
    has_motion: bool,
}

impl Fingerprint {
    /// `description` is the document without its mesh, and without the keys that no result depends on.
    pub(super) fn new(description: &Value, model: &Model) -> Self {
        let mut values = BTreeMap::from([("monitors".to_owned(), model.monitor_names().join(", "))]);
        for (key, value) in description.as_table().into_iter().flatten() {
            flatten(key.clone(), value, &mut values);
        }
        let bearings = model.bearings().map(|lists| {
            let mut sum = Hasher::new();
            lists.into_iter().for_each(|nodes| add_list(&mut sum, nodes));
            sum.finalize()
        });
        Self { values, mesh: mesh_checksum(model.mesh()), bearings, has_motion: model.has_motion() }
    }

    /// In words, what has changed since `earlier` that matters to a run in this stage, counted from 1. Later stages
    /// do not, and whether the stage's own end can move is for the analysis to say.
    pub fn changes_since(&self, earlier: &Self, stage: usize) -> Vec<String> {
        let matters = |key: &&String| {
            let mut parts = key.split('.');
            match (parts.next(), parts.next().and_then(|index| index.parse::<usize>().ok())) {
                (Some("stages"), Some(index)) if index + 1 == stage => {
                    !matches!(parts.next(), Some("until" | "steps")) || parts.next() == Some("monitor")
                }
                (Some("stages"), Some(index)) => index < stage,
                _ => true,
            }
        };
        let mut changes = self.differences(earlier, matters);
        if self.mesh != earlier.mesh {
            changes.insert(0, "the mesh has other nodes, cells or sets".to_owned());
        }
        if changes.is_empty() && self.has_motion != earlier.has_motion {
            changes.push("`stages` has gained its first stage in time, or lost its last, which changes the columns and fields of every step".to_owned());
        }
        if changes.is_empty() && self.bearings != earlier.bearings {
            changes.push(
                "a later stage of `stages` loads other nodes, which changes a lattice from its first step"
                    .to_owned(),
            );
        }
        changes
    }

    /// In words, what has changed in a stage, counted from 1.
    pub fn changes_of_stage(&self, earlier: &Self, stage: usize) -> Vec<String> {
        let prefix = format!("stages.{}.", stage - 1);
        self.differences(earlier, |key| key.starts_with(&prefix))
    }

    fn differences(&self, earlier: &Self, matters: impl Fn(&&String) -> bool) -> Vec<String> {
        let keys: BTreeSet<&String> =
            self.values.keys().chain(earlier.values.keys()).filter(matters).collect();
        let show = |value: Option<&String>| match value {
            Some(value) if value.len() > MOST_SHOWN => format!("{value:.MOST_SHOWN$}..."),
            Some(value) => value.clone(),
            None => "not given".to_owned(),
        };
        let describe = |key: &String| {
            let (old, new) = (earlier.values.get(key), self.values.get(key));
            (old != new).then(|| format!("`{key}` was {}, and is {}", show(old), show(new)))
        };
        keys.into_iter().filter_map(describe).collect()
    }
}

fn flatten(key: String, value: &Value, values: &mut BTreeMap<String, String>) {
    match value {
        Value::Table(table) => {
            table.iter().for_each(|(name, item)| flatten(format!("{key}.{name}"), item, values))
        }
        Value::Array(items) if items.iter().all(Value::is_table) => {
            for (index, item) in items.iter().enumerate() {
                values.insert(format!("{key}.{index}"), "given".to_owned());
                flatten(format!("{key}.{index}"), item, values);
            }
        }
        _ => {
            values.insert(key, text(value));
        }
    }
}

/// The same for 2 and 2.0.
fn text(value: &Value) -> String {
    match value {
        Value::Float(number) if number.fract() == 0.0 && number.abs() < 1e18 => (*number as i64).to_string(),
        Value::Float(number) => format!("{number:?}"),
        Value::String(text) => format!("\"{text}\""),
        Value::Array(items) => format!("[{}]", items.iter().map(text).collect::<Vec<_>>().join(", ")),
        other => other.to_string(),
    }
}

fn mesh_checksum(mesh: &Mesh) -> u32 {
    let mut sum = Hasher::new();
    sum.update(bytemuck::cast_slice(mesh.points()));
    let labels: Vec<u64> =
        (0..mesh.points().len() as u32).map(|node| mesh.node_label(node).number()).collect();
    sum.update(bytemuck::cast_slice(&labels));
    let sizes: Vec<u8> = (0..mesh.cell_count() as u32).map(|cell| mesh.nodes(cell).len() as u8).collect();
    sum.update(&sizes);
    add_list(&mut sum, mesh.connectivity(0..mesh.cell_count()));
    for (name, set) in mesh.sets() {
        sum.update(name.as_bytes());
        add_list(&mut sum, &set.nodes);
        add_list(&mut sum, &set.cells);
    }
    sum.finalize()
}

fn add_list(sum: &mut Hasher, items: &[u32]) {
    sum.update(&(items.len() as u64).to_le_bytes());
    sum.update(bytemuck::cast_slice(items));
}
