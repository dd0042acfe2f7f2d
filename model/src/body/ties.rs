//! Unknowns that are weighted sums of others.
//!
//! They are eliminated, so constraints hold exactly and the stiffness stays definite. A follower keeps its place in
//! every vector, but is held, and hands its forces and stiffness on to its leaders.

use snapback_solver_core::Matrix;

/// Unknowns with their weights.
pub(crate) type Leaders = Vec<(usize, f64)>;

const FREE: u32 = u32::MAX;

/// No leader is a follower.
#[derive(Default)]
pub(crate) struct Ties {
    followers: Vec<(usize, Leaders)>,
    /// For each unknown, its place in `followers`. Empty if there are none.
    places: Vec<u32>,
}

impl Ties {
    pub fn new(followers: Vec<(usize, Leaders)>, unknown_count: usize) -> Self {
        let mut places = vec![FREE; if followers.is_empty() { 0 } else { unknown_count }];
        (0..).zip(&followers).for_each(|(place, &(follower, _))| places[follower] = place);
        Self { followers, places }
    }

    pub fn followers(&self) -> &[(usize, Leaders)] {
        &self.followers
    }

    #[inline]
    pub fn leaders(&self, unknown: usize) -> Option<&[(usize, f64)]> {
        Some(&self.followers.get(*self.places.get(unknown)? as usize)?.1)
    }

    /// Visits the unknowns that take a force on `unknown`, each with its share.
    #[inline]
    pub fn hand_on(&self, unknown: usize, force: f64, visit: &mut impl FnMut(usize, f64)) {
        match self.leaders(unknown) {
            None => visit(unknown, force),
            Some(leaders) => leaders.iter().for_each(|&(leader, weight)| visit(leader, weight * force)),
        }
    }

    /// Moves the followers to where their leaders put them.
    pub fn follow(&self, displacements: &mut [f64]) {
        for (follower, leaders) in &self.followers {
            displacements[*follower] =
                leaders.iter().map(|&(leader, weight)| weight * displacements[leader]).sum();
        }
    }

    pub fn fold_forces(&self, forces: &mut [f64]) {
        for &(follower, _) in &self.followers {
            let force = std::mem::take(&mut forces[follower]);
            self.hand_on(follower, force, &mut |leader, share| forces[leader] += share);
        }
    }

    /// Moves the rows and columns of the followers to their leaders. The pattern must have room.
    pub fn fold_matrix(&self, matrix: &mut Matrix) {
        for &(follower, _) in &self.followers {
            for other in matrix.row(follower).0.to_vec().into_iter().map(|other| other as usize) {
                for (row, column) in [(follower, other), (other, follower)] {
                    let entry = matrix.entry(row, column);
                    // The room that was made for another follower's entries has none for this one's leaders.
                    if entry != 0.0 {
                        matrix.add_entry(row as u32, column as u32, -entry);
                        self.hand_on_entry(row, column, entry, &mut |row, column, share| {
                            matrix.add_entry(row as u32, column as u32, share);
                        });
                    }
                }
            }
        }
    }

    /// An element's row-major matrix on the leaders of its unknowns, or `None` if it has no follower.
    pub fn fold_element(&self, unknowns: &[usize], matrix: &[f64]) -> Option<(Vec<usize>, Vec<f64>)> {
        unknowns.iter().find(|&&unknown| self.leaders(unknown).is_some())?;
        let mut leaders = Vec::new();
        unknowns
            .iter()
            .for_each(|&unknown| self.hand_on(unknown, 0.0, &mut |leader, _| leaders.push(leader)));
        leaders.sort_unstable();
        leaders.dedup();
        let place = |unknown: usize| leaders.partition_point(|&leader| leader < unknown);
        let mut folded = vec![0.0; leaders.len().pow(2)];
        for (&row, entries) in unknowns.iter().zip(matrix.chunks(unknowns.len())) {
            for (&column, &entry) in unknowns.iter().zip(entries) {
                self.hand_on_entry(row, column, entry, &mut |row, column, share| {
                    folded[place(row) * leaders.len() + place(column)] += share;
                });
            }
        }
        Some((leaders, folded))
    }

    /// These nodes together with those that lead them, or `None` if none follows. A node has `width` unknowns.
    pub fn with_leading_nodes(&self, nodes: &[u32], width: usize) -> Option<Vec<u32>> {
        let unknowns = nodes.iter().flat_map(|&node| node as usize * width..(node as usize + 1) * width);
        let leaders = unknowns.filter_map(|unknown| self.leaders(unknown)).flatten();
        let mut all: Vec<u32> = leaders.map(|&(leader, _)| (leader / width) as u32).collect();
        all.first()?;
        all.extend(nodes);
        all.sort_unstable();
        all.dedup();
        Some(all)
    }

    fn hand_on_entry(
        &self,
        row: usize,
        column: usize,
        entry: f64,
        visit: &mut impl FnMut(usize, usize, f64),
    ) {
        self.hand_on(row, entry, &mut |row, share| {
            self.hand_on(column, share, &mut |column, share| visit(row, column, share));
        });
    }
}
