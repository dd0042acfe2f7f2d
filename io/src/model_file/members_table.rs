//! The `members` of a frame in the `[mesh]` table.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use snapback_mesh::Mesh;
use snapback_mesh::generate::{Member, frame};

use super::mistake::Mistake;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct MemberTable {
    /// Its first end.
    from: Vec<f64>,
    /// Its second end.
    to: Vec<f64>,
    /// The number of its cells. Default: 1.
    divisions: Option<usize>,
    /// Rows of copies. Each row repeats all that the rows before it made.
    #[serde(default)]
    repeat: Vec<Row>,
    /// The set that it goes into, which several members may share. Default: its own name.
    set: Option<String>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Row {
    /// How many there are, with the first.
    count: usize,
    /// The vector from one to the next.
    step: Vec<f64>,
}

pub(super) fn build(tables: &IndexMap<String, MemberTable>, space: &str) -> Result<Mesh, Mistake> {
    let member = |(place, (name, table)): (usize, (&String, &MemberTable))| Member {
        set: table.set.as_ref().unwrap_or(name).clone(),
        // A name may hold dots, so its place stands in for it.
        key: place.to_string(),
        ends: [table.from.clone(), table.to.clone()],
        divisions: table.divisions.unwrap_or(1),
        repeats: table.repeat.iter().map(|row| (row.count, row.step.clone())).collect(),
    };
    let members: Vec<Member> = tables.iter().enumerate().map(member).collect();
    frame(&members, if space == "3d" { 3 } else { 2 }).map_err(|mut error| {
        if let Some(first) = error.key.first_mut() {
            let name = first.parse().ok().and_then(|place| tables.get_index(place));
            name.into_iter().for_each(|(name, _)| first.clone_from(name));
        }
        error.into()
    })
}
