//! Which broken pieces touch.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::Piece;

/// Pieces touch if their centres are within this many of their sizes, which bridges one unbroken cell.
const REACH: f64 = 2.0;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Neighbours {
    lists: Vec<Vec<usize>>,
    /// The pieces in each box of a grid, whose spacing is at least the reach of any piece.
    boxes: HashMap<[i64; 3], Vec<usize>>,
    spacing: f64,
}

impl Neighbours {
    pub fn of(&self, piece: usize) -> &[usize] {
        &self.lists[piece]
    }

    /// Joins the last of `pieces` to the others, which have been added before.
    pub fn add_last(&mut self, pieces: &[Piece]) {
        let (new, piece) = (self.lists.len(), &pieces[self.lists.len()]);
        if REACH * piece.size > self.spacing {
            self.spacing = 1.5 * REACH * piece.size;
            self.boxes.clear();
            (0..new).for_each(|other| {
                self.boxes.entry(box_of(&pieces[other], self.spacing)).or_default().push(other)
            });
        }
        let [x, y, z] = box_of(piece, self.spacing);
        let around =
            (0..27).filter_map(|at| self.boxes.get(&[x + at % 3 - 1, y + at / 3 % 3 - 1, z + at / 9 - 1]));
        let touches = |&other: &usize| {
            (pieces[other].centre - piece.centre).norm() <= 0.5 * REACH * (pieces[other].size + piece.size)
        };
        let touching: Vec<usize> = around.flatten().copied().filter(touches).collect();
        touching.iter().for_each(|&other| self.lists[other].push(new));
        self.lists.push(touching);
        self.boxes.entry([x, y, z]).or_default().push(new);
    }
}

fn box_of(piece: &Piece, spacing: f64) -> [i64; 3] {
    piece.centre.map(|coordinate| (coordinate / spacing).floor() as i64).into()
}
