//! Physical groups, which become named sets.

use std::collections::{BTreeMap, BTreeSet};

use snapback_mesh::Mesh;

use super::cursor::{Cursor, Result};
use crate::text;

/// Groups by their dimension and number, since each dimension is numbered on its own.
#[derive(Default)]
pub(super) struct Groups(BTreeMap<(usize, u32), Group>);

#[derive(Default)]
struct Group {
    /// Empty if the file gives none.
    name: String,
    cells: Vec<u32>,
}

impl Groups {
    /// Reads `$PhysicalNames`.
    pub fn read_names(&mut self, cursor: &mut Cursor) -> Result<()> {
        for _ in 0..cursor.text_line(|cursor| cursor.count("the number of physical names"))? {
            cursor.text_line(|cursor| {
                let (dimension, number) = (cursor.dimension()?, cursor.integer("the number of a group")?);
                let name = match cursor.rest_of_line() {
                    [b'"', name @ .., b'"'] => name,
                    [] | [b'"', ..] => {
                        return cursor.damaged("expected the name of a group in double quotes");
                    }
                    bare => bare,
                };
                let Ok(name) = text::decode(name) else {
                    return cursor.damaged("a group's name is not text");
                };
                self.group(dimension, number).name = name.into_owned();
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Puts cells in a group. The number 0 stands for no group.
    pub fn add(&mut self, dimension: usize, number: i32, cells: impl IntoIterator<Item = u32>) {
        if number != 0 {
            self.group(dimension, number).cells.extend(cells);
        }
    }

    /// Follows the cells to their new indices.
    pub fn renumber(&mut self, new_index: &[u32]) {
        self.0
            .values_mut()
            .flat_map(|group| &mut group.cells)
            .for_each(|cell| *cell = new_index[*cell as usize]);
    }

    /// Makes the sets. Groups of the same name form one set.
    pub fn add_to(self, mesh: &mut Mesh) {
        let given: BTreeSet<String> = self.0.values().map(|group| group.name.clone()).collect();
        let mut sets = BTreeMap::<String, Vec<u32>>::new();
        for ((dimension, number), Group { mut name, mut cells }) in self.0 {
            if name.is_empty() {
                name = format!("{}_{number}", ["point", "curve", "surface", "volume"][dimension]);
                while given.contains(&name) {
                    name.push('_');
                }
            }
            sets.entry(name).or_default().append(&mut cells);
        }
        sets.into_iter().for_each(|(name, cells)| mesh.add_set(name, Vec::new(), cells));
    }

    /// A minus sign only says that the group runs the other way round.
    fn group(&mut self, dimension: usize, number: i32) -> &mut Group {
        self.0.entry((dimension, number.unsigned_abs())).or_default()
    }
}
