//! Some links with their nodes, numbered on their own: the way between nodal vectors and the links' springs.

use rayon::prelude::*;
use snapback_materials::Resultants;
use snapback_materials::tensor::Vector;

use super::{CHUNK, Network};

pub(crate) struct Patch {
    /// The links of the network, ascending.
    pub links: Vec<u32>,
    /// The nodes of the patch at the ends of each.
    pub ends: Vec<[u32; 2]>,
    /// For each node, twice the index of each link there plus the end that it is.
    starts: Vec<u32>,
    incident: Vec<u32>,
}

impl Patch {
    pub fn new(links: Vec<u32>, ends: Vec<[u32; 2]>, node_count: usize) -> Self {
        let mut starts = vec![0; node_count + 2];
        ends.as_flattened().iter().for_each(|&node| starts[node as usize + 2] += 1);
        (2..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let mut incident = vec![0; 2 * ends.len()];
        for (end, &node) in (0..).zip(ends.as_flattened()) {
            incident[starts[node as usize + 1] as usize] = end;
            starts[node as usize + 1] += 1;
        }
        starts.pop();
        Self { links, ends, starts, incident }
    }

    /// The patch of these links, and the node of the network behind each of its own.
    pub fn of_links(network: &Network, links: Vec<u32>) -> (Self, Vec<u32>) {
        let mut numbers = vec![u32::MAX; network.whole.starts.len() - 1];
        links
            .iter()
            .flat_map(|&link| network.whole.ends[link as usize])
            .for_each(|node| numbers[node as usize] = 0);
        let nodes: Vec<u32> = (0..numbers.len() as u32).filter(|&node| numbers[node as usize] == 0).collect();
        (0..).zip(&nodes).for_each(|(number, &node)| numbers[node as usize] = number);
        let ends = links
            .iter()
            .map(|&link| network.whole.ends[link as usize].map(|node| numbers[node as usize]))
            .collect();
        (Self::new(links, ends, nodes.len()), nodes)
    }

    /// The index of each link at a node, and which of its ends that is.
    #[inline]
    pub fn around(&self, node: u32) -> impl Iterator<Item = (usize, usize)> + '_ {
        let incident =
            &self.incident[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize];
        incident.iter().map(|&entry| (entry as usize / 2, entry as usize % 2))
    }

    /// The deformation of a link under motions of the patch's nodes.
    #[inline(always)]
    pub fn deformation(&self, network: &Network, motions: &[f64], index: usize) -> Resultants {
        let [first, second] = self.ends[index];
        let ends = [network.freedoms.read(motions, first), network.freedoms.read(motions, second)];
        network.links[self.links[index] as usize].deformation(&ends)
    }

    /// A value for each link.
    pub fn map<T: Send>(&self, value: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
        (0..self.links.len()).into_par_iter().with_min_len(CHUNK).map(value).collect()
    }

    /// Overwrites `forces` with the nodal forces that balance those of the links.
    pub fn gather(&self, network: &Network, resultants: &[Resultants], forces: &mut [f64]) {
        let nodes = forces.par_chunks_mut(network.freedoms.width()).enumerate().with_min_len(CHUNK / 2);
        nodes.for_each(|(node, forces)| {
            let (mut force, mut moment) = (Vector::zeros(), Vector::zeros());
            for (index, end) in self.around(node as u32) {
                let [push, turn] =
                    network.links[self.links[index] as usize].end_forces(&resultants[index], end);
                (force, moment) = (force + push, moment + turn);
            }
            network.freedoms.write(&[force, moment], forces);
        });
    }
}

/// Visits two lists side by side, and adds up the terms that the visits give.
pub(super) fn sum_over_pairs<A: Send, B: Send, const N: usize>(
    firsts: &mut [A],
    seconds: &mut [B],
    visit: impl Fn(usize, &mut A, &mut B) -> [f64; N] + Sync + Send,
) -> [f64; N] {
    let add = |sums: [f64; N], terms: [f64; N]| std::array::from_fn(|term| sums[term] + terms[term]);
    let chunk = |(chunk, (firsts, seconds)): (usize, (&mut [A], &mut [B]))| {
        let pairs = (chunk * CHUNK..).zip(firsts).zip(seconds);
        pairs.fold([0.0; N], |sums, ((index, first), second)| add(sums, visit(index, first, second)))
    };
    let chunks = firsts.par_chunks_mut(CHUNK).zip(seconds.par_chunks_mut(CHUNK)).enumerate();
    chunks.map(chunk).collect::<Vec<_>>().into_iter().fold([0.0; N], add)
}
