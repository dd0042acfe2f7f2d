//! The entities, nodes and elements of version 4.1, where groups hold entities and entities hold elements.

use std::collections::BTreeMap;

use super::builder::Builder;
use super::cell_types::read_shape;
use super::cursor::{Cursor, Result};
use super::groups::Groups;

/// The points, curves, surfaces and volumes of the geometry, by dimension and number.
#[derive(Default)]
pub(super) struct Entities(BTreeMap<(usize, i32), Entity>);

#[derive(Default)]
struct Entity {
    groups: Vec<i32>,
    cells: Vec<u32>,
}

impl Entities {
    /// Reads `$Entities` or `$PartitionedEntities`.
    pub fn read(&mut self, cursor: &mut Cursor, is_partitioned: bool) -> Result<()> {
        if is_partitioned {
            cursor.size("the number of partitions")?;
            for _ in 0..2 * cursor.count("the number of ghost entities")? {
                cursor.integer("a ghost entity or its partition")?;
            }
        }
        let mut counts = [0; 4];
        for count in &mut counts {
            *count = cursor.count("the number of entities")?;
        }
        for (dimension, count) in counts.into_iter().enumerate() {
            (0..count).try_for_each(|_| self.read_entity(cursor, dimension, is_partitioned))?;
        }
        Ok(())
    }

    fn read_entity(&mut self, cursor: &mut Cursor, dimension: usize, is_partitioned: bool) -> Result<()> {
        let number = cursor.integer("the number of an entity")?;
        let mut parent_dimension = dimension;
        if is_partitioned {
            parent_dimension = cursor.dimension()?;
            cursor.integer("the number of a parent entity")?;
            list(cursor, "the number of an entity's partitions", "a partition")?;
        }
        cursor.skip_reals(if dimension == 0 { 3 } else { 6 }, "a coordinate of an entity")?;
        let mut groups = list(cursor, "the number of an entity's groups", "the number of a group")?;
        if dimension > 0 {
            list(cursor, "the number of bounding entities", "a bounding entity")?;
        }
        // A border between partitions lists the groups of the body that it cuts, but is no member of them.
        if parent_dimension == dimension {
            groups.sort_unstable();
            groups.dedup();
            self.0.entry((dimension, number)).or_default().groups = groups;
        }
        Ok(())
    }

    /// Hands each entity's cells to its groups.
    pub fn add_to(self, groups: &mut Groups) {
        for ((dimension, _), entity) in self.0 {
            entity
                .groups
                .iter()
                .for_each(|&group| groups.add(dimension, group, entity.cells.iter().copied()));
        }
    }
}

/// A count and that many integers.
fn list(cursor: &mut Cursor, count: &str, item: &str) -> Result<Vec<i32>> {
    (0..cursor.count(count)?).map(|_| cursor.integer(item)).collect()
}

/// Reads `$Nodes`.
pub(super) fn nodes(cursor: &mut Cursor, builder: &mut Builder) -> Result<()> {
    blocks(cursor, "nodes", |cursor| {
        let dimension = cursor.dimension()?;
        cursor.integer("the number of an entity")?;
        let parameters = match cursor.integer("0, or 1 for parametric nodes")? {
            0 => 0,
            1 => dimension,
            other => {
                return cursor.damaged(format!("expected 0, or 1 for parametric nodes, but found {other}"));
            }
        };
        let count = cursor.count("the number of nodes in a block")?;
        let labels = (0..count).map(|_| cursor.size("the number of a node")).collect::<Result<Vec<_>>>()?;
        for label in labels {
            cursor.record(|cursor| {
                builder.read_node(cursor, label)?;
                cursor.skip_reals(parameters, "a parameter of a node")
            })?;
        }
        Ok(count)
    })
}

/// Reads `$Elements`.
pub(super) fn cells(cursor: &mut Cursor, builder: &mut Builder, entities: &mut Entities) -> Result<()> {
    blocks(cursor, "elements", |cursor| {
        let entity = (cursor.dimension()?, cursor.integer("the number of an entity")?);
        let (shape, count) = (read_shape(cursor)?, cursor.count("the number of elements in a block")?);
        let first = builder.cell_count();
        for _ in 0..count {
            cursor.record(|cursor| {
                let label = cursor.size("the number of an element")?;
                builder.read_cell(cursor, label, shape)
            })?;
        }
        entities.0.entry(entity).or_default().cells.extend(first..builder.cell_count());
        Ok(count)
    })
}

/// Reads a section's header and its blocks. `block` returns how many of the `items` it has read.
fn blocks(
    cursor: &mut Cursor,
    items: &str,
    mut block: impl FnMut(&mut Cursor) -> Result<usize>,
) -> Result<()> {
    let blocks = cursor.count("the number of blocks")?;
    let announced = cursor.count(&format!("the number of {items}"))?;
    cursor.size("the lowest number in the section")?;
    cursor.size("the highest number in the section")?;
    let found = (0..blocks).map(|_| block(cursor)).sum::<Result<usize>>()?;
    if found != announced {
        return cursor
            .damaged(format!("the section announces {announced} {items}, but its blocks hold {found}"));
    }
    Ok(())
}
