//! The groups and datasets of a series.

use std::io;

use serde::{Deserialize, Serialize};

use super::Field;
use super::Grid;
use super::field::with_values;
use super::geometry::Geometry;
use super::hdf5::{Attribute, Column, Kind, Storage, Store, group};

/// The version of our choice of fields and their meaning, for readers to check.
const SNAPBACK_FORMAT: i64 = 1;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Contents {
    pub geometry: Geometry,
    /// For points, and for cells.
    fields: [FieldGroup; 2],
    times: Column,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct FieldGroup {
    values: Vec<Column>,
    /// For each field, the row at which each step begins. Without that VTK shows the first step always.
    offsets: Vec<Column>,
}

impl Contents {
    pub fn new(only: Option<&Grid>) -> Self {
        Self {
            geometry: Geometry::new(only),
            fields: Default::default(),
            times: Column::per_step("Values", Kind::F64),
        }
    }

    pub fn append(
        &mut self,
        store: &mut Store,
        time: f64,
        fields: [&[Field]; 2],
        chunk_rows: [usize; 2],
    ) -> io::Result<()> {
        self.geometry.append_step(store)?;
        for ((group, fields), chunk_rows) in self.fields.iter_mut().zip(fields).zip(chunk_rows) {
            for field in &fields[group.values.len()..] {
                let storage = Storage::Compressed(chunk_rows);
                group.values.push(Column::new(field.name, field.kind(), field.components, storage));
                group.offsets.push(Column::per_step(field.name, Kind::I64));
            }
            for ((column, offsets), field) in group.values.iter_mut().zip(&mut group.offsets).zip(fields) {
                let first = with_values!(field.values, values => column.append(store, values))?;
                offsets.append(store, &[first])?;
            }
        }
        self.times.append(store, &[time]).map(drop)
    }

    /// Shows readers all that has been appended.
    pub fn commit(&mut self, store: &mut Store) -> io::Result<()> {
        let (Geometry { arrays, sizes, steps, .. }, [points, cells]) = (&mut self.geometry, &mut self.fields);
        let offsets = [
            ("PointDataOffsets", write_group(store, &mut points.offsets, &[], &[])?),
            ("CellDataOffsets", write_group(store, &mut cells.offsets, &[], &[])?),
        ];
        let count = [("NSteps", Attribute::Integer(self.times.rows() as i64))];
        let groups = [
            ("Steps", write_group(store, steps.iter_mut().chain([&mut self.times]), &offsets, &count)?),
            ("PointData", write_group(store, &mut points.values, &[], &[])?),
            ("CellData", write_group(store, &mut cells.values, &[], &[])?),
        ];
        let kind = [("Version", Attribute::Integers(&[2, 0])), ("Type", Attribute::Text("UnstructuredGrid"))];
        let root = write_group(store, arrays.iter_mut().chain(sizes), &groups, &kind)?;
        store.commit(&group(&[("VTKHDF", root)], &[("snapback_format", Attribute::Integer(SNAPBACK_FORMAT))]))
    }
}

fn write_group<'a>(
    store: &mut Store,
    columns: impl IntoIterator<Item = &'a mut Column>,
    groups: &[(&'a str, u64)],
    attributes: &[(&str, Attribute)],
) -> io::Result<u64> {
    let mut members = groups.to_vec();
    for column in columns {
        members.push(column.link(store)?);
    }
    store.append(&group(&members, attributes))
}
