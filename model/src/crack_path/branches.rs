//! Counting the branches of a crack.
//!
//! A circle round the origin shrinks from the tip. Outside it the crack falls into separate limbs, which merge
//! as it passes a fork. Where two merge, the shorter one is a branch if it is long enough.

use super::Piece;
use super::neighbours::Neighbours;

/// In cell sizes, from where the limbs stop touching. Shorter ones are the roughness of a single crack.
const SHORTEST_BRANCH: f64 = 8.0;

/// The number of tips: 1 for a crack without a fork. `crack` pairs each piece with its distance from the origin.
pub(super) fn count(mut crack: Vec<(usize, f64)>, pieces: &[Piece], neighbours: &Neighbours) -> usize {
    crack.sort_by(|a, b| b.1.total_cmp(&a.1));
    // Pieces are known by their rank from the tip inwards, and a limb by the rank of its own tip.
    let mut ranks = vec![usize::MAX; pieces.len()];
    let mut leaders: Vec<usize> = (0..crack.len()).collect();
    let is_long = |tip: usize, fork: f64| crack[tip].1 - fork >= SHORTEST_BRANCH * pieces[crack[tip].0].size;
    let mut tips = usize::from(!crack.is_empty());
    for (rank, &(piece, distance)) in crack.iter().enumerate() {
        ranks[piece] = rank;
        for other in neighbours.of(piece).iter().map(|&other| ranks[other]).filter(|&other| other < rank) {
            let limbs = [rank, other].map(|member| limb(&mut leaders, member));
            let (longer, shorter) = (limbs[0].min(limbs[1]), limbs[0].max(limbs[1]));
            leaders[shorter] = longer;
            tips += usize::from(shorter != longer && is_long(shorter, distance));
        }
    }
    // Limbs that leave the origin apart never merge.
    tips + (1..crack.len()).filter(|&rank| leaders[rank] == rank && is_long(rank, 0.0)).count()
}

fn limb(leaders: &mut [usize], mut member: usize) -> usize {
    while leaders[member] != member {
        leaders[member] = leaders[leaders[member]];
        member = leaders[member];
    }
    member
}
