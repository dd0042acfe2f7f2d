//! The pieces of one bar, and the unknowns of its slip.

use snapback_materials::tensor::Vector;

use super::route::Station;
use crate::body::Body;
use crate::components::{Gauge, PieceOfBar};
use crate::description::BarEnd;

/// How a station moves apart from its cell.
#[derive(Clone, Copy)]
enum Slip {
    None,
    /// By the first unknown of this spare node, along the bar.
    Along(u32),
    /// As this spare node does, whose unknowns are plain displacements, so that they can be held and loaded.
    Gripped(u32),
}

/// `ends` is `None` under perfect bond. A bar that `is_closed` ends on its first station.
pub(super) fn pieces(
    body: &mut Body,
    stations: &[Station],
    ends: Option<&[BarEnd; 2]>,
    is_closed: bool,
) -> Vec<PieceOfBar> {
    let (mut slips, last) = (Vec::new(), stations.len() - 1);
    for (index, station) in stations.iter().enumerate() {
        let anchor = station.host.iter().max_by(|a, b| a.1.total_cmp(&b.1)).expect("a cell has nodes").0;
        let end =
            ends.map(|ends| if index == 0 || index == last { &ends[index / last] } else { &BarEnd::Free });
        slips.push(match end {
            _ if is_closed && index == last => slips[0],
            None | Some(BarEnd::Anchored) => Slip::None,
            Some(BarEnd::Free) => Slip::Along(body.add_spare_node(anchor, 1)),
            Some(BarEnd::Grip(name)) => {
                let node = body.add_spare_node(anchor, body.dimension);
                body.bar_grips.entry(name.clone()).or_default().push(node);
                Slip::Gripped(node)
            }
        });
    }
    let piece = |first: usize| {
        piece(body.dimension, [first, first + 1].map(|at| (&stations[at], slips[at])), ends.is_some())
    };
    (0..last).map(piece).collect()
}

fn piece(dimension: usize, ends: [(&Station, Slip); 2], can_slip: bool) -> PieceOfBar {
    let mut nodes: Vec<u32> =
        ends.iter().flat_map(|(station, _)| &station.host).map(|&(node, _)| node).collect();
    for (_, slip) in ends {
        if let Slip::Along(node) | Slip::Gripped(node) = slip {
            nodes.push(node);
        }
    }
    nodes.sort_unstable();
    nodes.dedup();
    let add = |gauge: &mut Gauge, node: u32, weights: Vector| {
        let first = dimension * nodes.partition_point(|&other| other < node);
        gauge[first..first + dimension].iter_mut().zip(&weights).for_each(|(entry, weight)| *entry += weight);
    };
    let add_host = |gauge: &mut Gauge, station: &Station, direction: Vector| {
        station.host.iter().for_each(|&(node, weight)| add(gauge, node, weight * direction));
    };
    let blank = || vec![0.0; dimension * nodes.len()];
    let apart = |station: &Station, node: u32, direction: Vector| {
        let mut gauge = blank();
        add(&mut gauge, node, direction);
        add_host(&mut gauge, station, -direction);
        gauge
    };

    let along = (ends[1].0.place - ends[0].0.place).normalize();
    let helper = if dimension == 2 { Vector::z() } else { Vector::ith(along.iamin(), 1.0) };
    let across = helper.cross(&along).normalize();
    let (mut stretch, mut slips, mut guides) = (blank(), Vec::new(), Vec::new());
    for ((station, slip), sign) in ends.into_iter().zip([-1.0, 1.0]) {
        let mut gauge = blank();
        match slip {
            Slip::None => {}
            Slip::Along(node) => add(&mut gauge, node, Vector::x()),
            Slip::Gripped(node) => {
                gauge = apart(station, node, along);
                let directions = [across, along.cross(&across)].into_iter().take(dimension - 1);
                guides.extend(directions.map(|direction| apart(station, node, direction)));
            }
        }
        add_host(&mut stretch, station, sign * along);
        stretch.iter_mut().zip(&gauge).for_each(|(entry, slip)| *entry += sign * slip);
        slips.extend(can_slip.then_some(gauge));
    }
    let hosts = ends.map(|(station, _)| station.host.clone());
    PieceOfBar { nodes, ends: ends.map(|(station, _)| station.place), hosts, stretch, slips, guides }
}
