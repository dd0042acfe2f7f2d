//! The nodes and elements of version 2, where each element names its own group.

use snapback_mesh::Shape;

use super::builder::Builder;
use super::cell_types::read_shape;
use super::cursor::{Cursor, Result};
use super::groups::Groups;

/// Reads `$Nodes` or `$ParametricNodes`.
pub(super) fn nodes(cursor: &mut Cursor, builder: &mut Builder, is_parametric: bool) -> Result<()> {
    for _ in 0..cursor.text_line(|cursor| cursor.count("the number of nodes"))? {
        cursor.record(|cursor| {
            let label = cursor.size("the number of a node")?;
            builder.read_node(cursor, label)?;
            if is_parametric {
                let dimension = cursor.dimension()?;
                cursor.integer("the number of an entity")?;
                // Only curves and surfaces have parameters.
                cursor.skip_reals(dimension % 3, "a parameter of a node")?;
            }
            Ok(())
        })?;
    }
    Ok(())
}

/// Reads `$Elements`.
pub(super) fn cells(cursor: &mut Cursor, builder: &mut Builder, groups: &mut Groups) -> Result<()> {
    let mut left = cursor.text_line(|cursor| cursor.count("the number of elements"))?;
    let mut tags_and_nodes = |cursor: &mut Cursor, label: u64, shape: Shape, tags: usize| {
        let group = if tags > 0 { cursor.integer("the number of a group")? } else { 0 };
        (1..tags).try_for_each(|_| cursor.integer("a tag of an element").map(drop))?;
        groups.add(shape.dimension(), group, [builder.read_cell(cursor, label, shape)?]);
        Ok(())
    };
    if !cursor.is_binary() {
        return (0..left).try_for_each(|_| {
            cursor.record(|cursor| {
                let (label, shape) = (cursor.size("the number of an element")?, read_shape(cursor)?);
                let tags = cursor.count("the number of tags")?;
                tags_and_nodes(cursor, label, shape, tags)
            })
        });
    }
    while left > 0 {
        let (shape, count) = (read_shape(cursor)?, cursor.count("the number of elements in a block")?);
        if count > left {
            return cursor
                .damaged(format!("a block has {count} elements, but the section has only {left} left"));
        }
        left -= count;
        let tags = cursor.count("the number of tags")?;
        for _ in 0..count {
            let label = cursor.size("the number of an element")?;
            tags_and_nodes(cursor, label, shape, tags)?;
        }
    }
    Ok(())
}
