//! Merges the copies of a cell that version 2 writes, one for each group that the cell is in.

use rayon::prelude::*;
use snapback_mesh::Mesh;

/// The mesh with only the first of all cells that have the same shape and nodes, and the new index of every
/// cell. `None` if there are no copies.
pub(super) fn merge(mesh: &Mesh) -> Option<(Mesh, Vec<u32>)> {
    let mut new_index = first_copies(mesh)?;
    let mut merged = Mesh::default();
    for (node, &point) in mesh.points().iter().enumerate() {
        merged.add_node(mesh.node_label(node as u32), point);
    }
    for cell in 0..mesh.cell_count() as u32 {
        new_index[cell as usize] = match new_index[cell as usize] {
            first if first < cell => new_index[first as usize],
            _ => merged
                .add_cell(mesh.cell_label(cell), mesh.shape(cell), mesh.nodes(cell))
                .expect("the cell was valid on the same nodes"),
        };
    }
    Some((merged, new_index))
}

/// For each cell, the first cell of which it is a copy, or itself.
fn first_copies(mesh: &Mesh) -> Option<Vec<u32>> {
    // A copy in a reversed group lists its nodes the other way round, so neither key depends on their order.
    let fingerprint = |cell: u32| {
        let scrambled = mesh.nodes(cell).iter().map(|&node| (u64::from(node) + 0x9e37_79b9).wrapping_pow(5));
        scrambled.fold(0, u64::wrapping_add)
    };
    let identity = |cell: u32| {
        let mut nodes = mesh.nodes(cell).to_vec();
        nodes.sort_unstable();
        (mesh.shape(cell), nodes)
    };
    let cells = 0..mesh.cell_count() as u32;
    let mut sorted: Vec<_> = cells.clone().into_par_iter().map(|cell| (fingerprint(cell), cell)).collect();
    sorted.par_sort_unstable();

    let mut first: Option<Vec<u32>> = None;
    for alike in sorted.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
        let mut alike: Vec<_> = alike.iter().map(|&(_, cell)| (identity(cell), cell)).collect();
        alike.sort_unstable();
        for copies in alike.chunk_by(|a, b| a.0 == b.0) {
            for &(_, copy) in &copies[1..] {
                first.get_or_insert_with(|| cells.clone().collect())[copy as usize] = copies[0].1;
            }
        }
    }
    first
}
