//! Finds where fibres cross, and joins them there.

use rayon::prelude::*;

use super::fibre::Fibre;
use super::graph::Graph;
use super::sheet::Sheet;

/// A node at each crossing and at each end on a grip, and a link from each node of a fibre to the next.
pub(super) fn bond(sheet: &Sheet, mut fibres: Vec<Fibre>) -> Graph {
    // Fibres that cross have their centres in the same square of a fibre's length, or in adjacent ones. The pairs to
    // try are then a fixed multiple of the crossings, at any density.
    let square = |fibre: &Fibre| {
        let place = (fibre.centre - sheet.bounds.low.xy()) / sheet.length;
        (place.y.floor() as i64, place.x.floor() as i64)
    };
    fibres.par_sort_by_key(square);
    let squares: Vec<(i64, i64)> = fibres.iter().map(square).collect();
    let start_of = |row: i64, column: i64| squares.partition_point(|&square| square < (row, column));
    let fibres = &fibres;
    let with_later_fibres = |index: usize| {
        let (row, column) = squares[index];
        let beside = index + 1..start_of(row, column + 2);
        let above = start_of(row + 1, column - 1)..start_of(row + 1, column + 2);
        beside
            .chain(above)
            .filter_map(move |other| Some(([index, other], fibres[index].crossing(&fibres[other])?)))
    };
    let crossings: Vec<_> = (0..fibres.len()).into_par_iter().flat_map_iter(with_later_fibres).collect();

    let mut points = Vec::with_capacity(crossings.len());
    let mut stops: Vec<Vec<(f64, u32)>> = vec![Vec::new(); fibres.len()];
    for (pair, along) in crossings {
        (0..2).for_each(|side| stops[pair[side]].push((along[side], points.len() as u32)));
        points.push(sheet.bounds.nearest(&fibres[pair[0]].at(along[0])));
    }
    let mut links = Vec::with_capacity(2 * points.len());
    for (fibre, mut stops) in fibres.iter().zip(stops) {
        for (along, end) in fibre.span.into_iter().zip(fibre.ends).filter(|(_, end)| sheet.is_gripped(end)) {
            stops.push((along, points.len() as u32));
            points.push(end);
        }
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        links.extend(stops.windows(2).map(|pair| [pair[0].1, pair[1].1]));
    }
    Graph::new(points, links)
}
