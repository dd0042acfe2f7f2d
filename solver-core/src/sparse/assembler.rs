//! The pattern of a mesh, and the parallel sum of element matrices into it.
//!
//! Each task owns a range of nodes and visits, in order, the elements that touch them. So every entry is
//! summed in element order however the nodes are shared out, with no locks and no colouring. The price is
//! that an element on the seam between two tasks is evaluated by both.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::pattern::push_distinct;
use super::{Lists, Matrix, Pattern};

/// Consecutive elements whose span of nodes is recorded, so that a task can skip them together.
const RUN: usize = 64;
/// Fewer elements than this per task do not repay the seams and the waking of a thread.
const ELEMENTS_PER_TASK: usize = 512;

/// A pattern and the place in it of every element's entries.
#[derive(Debug)]
pub struct Assembler {
    pattern: Arc<Pattern>,
    node_offsets: Vec<u32>,
    elements: Lists,
    /// For each element and pair of its nodes, where the second's columns start in the rows of the first.
    scatter: Lists,
    run_spans: Vec<Range<usize>>,
    /// The number of unknowns per node, if all nodes that have any agree.
    uniform_width: Option<usize>,
    largest_element: usize,
}

impl Assembler {
    /// Node `i` owns the unknowns `node_offsets[i]..node_offsets[i + 1]`, possibly none, and element `e` has
    /// the nodes `element_nodes[element_offsets[e]..element_offsets[e + 1]]`. Assembly is fastest when
    /// neighbours in space have close numbers.
    pub fn new(node_offsets: &[u32], element_offsets: &[u32], element_nodes: &[u32]) -> Self {
        let node_offsets = if node_offsets.is_empty() { vec![0] } else { node_offsets.to_vec() };
        assert_eq!(node_offsets[0], 0, "unknowns are numbered from zero");
        let node_count = node_offsets.len() - 1;
        let unknowns = |node: u32| node_offsets[node as usize]..node_offsets[node as usize + 1];
        let mut elements = Lists::new();
        for ends in element_offsets.windows(2) {
            let nodes = &element_nodes[ends[0] as usize..ends[1] as usize];
            elements.push(nodes.iter().copied().filter(|&node| !unknowns(node).is_empty()));
        }

        let incidences = (elements.iter().zip(0..))
            .flat_map(|(nodes, element)| nodes.iter().map(move |&node| (node as usize, element)));
        let node_elements: Lists = Lists::grouped(node_count, incidences);
        let neighbours = Lists::build(node_count, |node, list| {
            let touching = node_elements[node].iter().flat_map(|&element| &elements[element as usize]);
            push_distinct(list, touching.copied().chain([node as u32]));
        });
        let node_columns = Lists::build(node_count, |node, columns| {
            neighbours[node].iter().for_each(|&other| columns.extend(unknowns(other)));
        });

        let owners: Vec<u32> =
            (0..node_count as u32).flat_map(|node| unknowns(node).map(move |_| node)).collect();
        let mut rows = Lists::with_lengths(owners.iter().map(|&node| node_columns[node as usize].len()));
        (rows.par_iter_mut().zip(&owners))
            .for_each(|(row, &node)| row.copy_from_slice(&node_columns[node as usize]));

        let mut scatter = Lists::with_lengths(elements.iter().map(|nodes| nodes.len().pow(2)));
        scatter.par_iter_mut().enumerate().for_each(|(element, mut places)| {
            let nodes = &elements[element];
            for &node in nodes {
                let columns = &node_columns[node as usize];
                for (place, &other) in places.iter_mut().zip(nodes) {
                    let first = unknowns(other).start;
                    *place = columns.partition_point(|&column| column < first) as u32;
                }
                places = &mut places[nodes.len()..];
            }
        });

        let run_spans = (0..elements.len().div_ceil(RUN)).map(|run| {
            let end = elements.len().min((run + 1) * RUN);
            let nodes = &elements.items[elements.offsets[run * RUN]..elements.offsets[end]];
            hull(nodes.iter().map(|&node| node as usize..node as usize + 1))
        });
        let mut widths = (0..node_count as u32).map(|node| unknowns(node).len()).filter(|&width| width > 0);
        let uniform_width = widths.next().filter(|&first| widths.all(|width| width == first));
        let sizes = elements.iter().map(|nodes| nodes.iter().map(|&node| unknowns(node).len()).sum());
        Self {
            pattern: Arc::new(Pattern { rows }),
            run_spans: run_spans.collect(),
            largest_element: sizes.max().unwrap_or(0),
            uniform_width,
            scatter,
            elements,
            node_offsets,
        }
    }

    /// The pattern of the assembled matrix.
    pub fn pattern(&self) -> &Arc<Pattern> {
        &self.pattern
    }

    /// Adds the elements of the range, in parallel, with the same bits as adding them one by one.
    ///
    /// `kernel(element, local)` overwrites the row-major local matrix, whose unknowns go node by node. It may
    /// be called more than once for an element.
    pub fn assemble(
        &self,
        elements: Range<usize>,
        matrix: &mut Matrix,
        kernel: impl Fn(usize, &mut [f64]) + Sync,
    ) {
        matrix.assert_on(&self.pattern);
        assert!(elements.end <= self.elements.len(), "the range goes past the last element");
        let runs = elements.start / RUN..elements.end.div_ceil(RUN);
        let cuts = self.share_nodes(runs.clone(), elements.len());
        let shares = matrix.split_rows(cuts.iter().map(|&node| self.node_offsets[node] as usize));
        shares.into_par_iter().zip(cuts.par_windows(2)).for_each(|(values, ends)| {
            let owned = ends[0]..ends[1];
            let mut buffer = vec![0.0; self.largest_element.pow(2)];
            for run in runs.clone() {
                if self.run_spans[run].start >= owned.end || self.run_spans[run].end <= owned.start {
                    continue;
                }
                for element in elements.start.max(run * RUN)..elements.end.min((run + 1) * RUN) {
                    if self.elements[element].iter().any(|&node| owned.contains(&(node as usize))) {
                        let local = &mut buffer[..self.element_size(element).pow(2)];
                        kernel(element, local);
                        self.add_rows(element, local, &owned, values);
                    }
                }
            }
        });
    }

    /// Adds one element's row-major local matrix.
    pub fn add(&self, element: usize, local: &[f64], matrix: &mut Matrix) {
        matrix.assert_on(&self.pattern);
        assert_eq!(local.len(), self.element_size(element).pow(2), "the local matrix has the wrong size");
        self.add_rows(element, local, &(0..self.node_offsets.len() - 1), &mut matrix.values);
    }

    /// Cuts the nodes that `runs` touch into one range per task.
    fn share_nodes(&self, runs: Range<usize>, element_count: usize) -> Vec<usize> {
        let nodes = hull(runs.map(|run| self.run_spans[run].clone()));
        // Every seam costs a layer of elements twice, so each thread gets one task.
        let tasks = (element_count / ELEMENTS_PER_TASK).clamp(1, rayon::current_num_threads());
        (0..=tasks).map(|task| nodes.start + nodes.len() * task / tasks).collect()
    }

    #[inline]
    fn width(&self, node: u32) -> usize {
        (self.node_offsets[node as usize + 1] - self.node_offsets[node as usize]) as usize
    }

    #[inline]
    fn element_size(&self, element: usize) -> usize {
        let nodes = &self.elements[element];
        match self.uniform_width {
            Some(width) => width * nodes.len(),
            None => nodes.iter().map(|&node| self.width(node)).sum(),
        }
    }

    /// Adds the element's rows that belong to the `owned` nodes, whose values are `values`.
    fn add_rows(&self, element: usize, local: &[f64], owned: &Range<usize>, values: &mut [f64]) {
        // A constant width unrolls the innermost loops.
        match self.uniform_width {
            Some(2) => self.add_blocks(element, local, owned, values, |_| 2),
            Some(3) => self.add_blocks(element, local, owned, values, |_| 3),
            _ => self.add_blocks(element, local, owned, values, |node| self.width(node)),
        }
    }

    #[inline(always)]
    fn add_blocks(
        &self,
        element: usize,
        mut local: &[f64],
        owned: &Range<usize>,
        values: &mut [f64],
        width: impl Fn(u32) -> usize,
    ) {
        let (nodes, scatter) = (&self.elements[element], &self.scatter[element]);
        let size = self.element_size(element);
        let row_offsets = &self.pattern.rows.offsets;
        let origin = row_offsets[self.node_offsets[owned.start] as usize];
        for (index, &node) in nodes.iter().enumerate() {
            let local_rows;
            (local_rows, local) = local.split_at(width(node) * size);
            if !owned.contains(&(node as usize)) {
                continue;
            }
            let first_row = self.node_offsets[node as usize] as usize;
            let row_length = row_offsets[first_row + 1] - row_offsets[first_row];
            let rows = &mut values[row_offsets[first_row] - origin..];
            let mut column = 0;
            for (&other, &place) in nodes.iter().zip(&scatter[index * nodes.len()..]) {
                for row in 0..width(node) {
                    let source = &local_rows[row * size + column..][..width(other)];
                    let target = &mut rows[row * row_length + place as usize..][..width(other)];
                    target.iter_mut().zip(source).for_each(|(sum, value)| *sum += value);
                }
                column += width(other);
            }
        }
    }
}

/// The smallest range that holds all the given ones.
fn hull(ranges: impl Iterator<Item = Range<usize>>) -> Range<usize> {
    (ranges.filter(|range| !range.is_empty()))
        .reduce(|hull, range| hull.start.min(range.start)..hull.end.max(range.end))
        .unwrap_or(0..0)
}
