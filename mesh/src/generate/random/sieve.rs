//! Tells quickly whether any of a few hundred nodes is near a place.

use std::array::from_fn;

use super::cloud::Cloud;
use crate::generate::Point;
use crate::generate::bounds::Bounds;

const SLABS: usize = 32;

/// For each axis and slab, a bit for each of 64 nodes that lies in an earlier slab.
type Masks = [[u64; SLABS + 1]; 3];

/// The nodes of a region that is cut into slabs along each axis. Three pairs of masks give the nodes in a box.
#[derive(Default)]
pub(super) struct Sieve {
    nodes: Vec<Point>,
    masks: Vec<Masks>,
    origin: Point,
    slabs_per_length: Point,
}

impl Sieve {
    /// Starts again with the cloud's nodes in a region that is not flat.
    pub fn load(&mut self, cloud: &Cloud, region: &Bounds) {
        (self.origin, self.slabs_per_length) = (region.low, region.sides().map(|side| SLABS as f64 / side));
        self.nodes.clear();
        self.masks.clear();
        cloud.gather(region, &mut self.nodes);
        for nodes in self.nodes.chunks(64) {
            let mut masks: Masks = [[0; SLABS + 1]; 3];
            for (bit, node) in nodes.iter().enumerate() {
                (0..3).for_each(|axis| masks[axis][self.slab(axis, node[axis]) + 1] |= 1 << bit);
            }
            for row in &mut masks {
                (0..SLABS).for_each(|slab| row[slab + 1] |= row[slab]);
            }
            self.masks.push(masks);
        }
    }

    #[inline]
    fn slab(&self, axis: usize, level: f64) -> usize {
        (((level - self.origin[axis]) * self.slabs_per_length[axis]) as i32).clamp(0, SLABS as i32 - 1)
            as usize
    }

    pub fn add(&mut self, node: Point) {
        let (chunk, bit) = (self.nodes.len() / 64, self.nodes.len() % 64);
        self.nodes.push(node);
        self.masks.resize(chunk + 1, [[0; SLABS + 1]; 3]);
        for axis in 0..3 {
            let later = self.slab(axis, node[axis]) + 1;
            self.masks[chunk][axis][later..].iter_mut().for_each(|mask| *mask |= 1 << bit);
        }
    }

    /// Whether no node is nearer than `distance`, in a space of `D` dimensions.
    #[inline]
    pub fn is_clear<const D: usize>(&self, place: &Point, distance: f64) -> bool {
        let slabs: [[usize; 2]; D] = from_fn(|axis| {
            [self.slab(axis, place[axis] - distance), self.slab(axis, place[axis] + distance) + 1]
        });
        for (masks, nodes) in self.masks.iter().zip(self.nodes.chunks(64)) {
            let mut in_box = (0..D)
                .fold(!0, |all, axis| all & (masks[axis][slabs[axis][0]] ^ masks[axis][slabs[axis][1]]));
            while in_box != 0 {
                if (nodes[in_box.trailing_zeros() as usize] - place).norm_squared() < distance * distance {
                    return false;
                }
                in_box &= in_box - 1;
            }
        }
        true
    }
}
