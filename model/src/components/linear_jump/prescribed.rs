//! Cracks that follow a line which the user has drawn.

use snapback_materials::tensor::Vector;

use super::paths::{CAPTURE, Paths, Vertex, entry, left};
use crate::body::{Body, Side};
use crate::cracks::{Corner, local_size};

/// Straight legs between distinct points. Places on it are distances from its start.
struct Line<'a>(&'a [Vector]);

impl Line<'_> {
    /// The place, first point, direction and length of each leg.
    fn legs(&self) -> impl Iterator<Item = (f64, Vector, Vector, f64)> + '_ {
        self.0.windows(2).scan(0.0, |place, ends| {
            let length = (ends[1] - ends[0]).norm();
            Some((std::mem::replace(place, *place + length), ends[0], (ends[1] - ends[0]) / length, length))
        })
    }

    fn length(&self) -> f64 {
        self.legs().map(|leg| leg.3).sum()
    }

    /// The last leg runs on beyond the end.
    fn at(&self, place: f64) -> Vector {
        let leg = self.legs().filter(|leg| leg.0 <= place).last();
        leg.map_or(self.0[0], |(start, point, direction, _)| point + (place - start) * direction)
    }

    fn heading(&self, place: f64, reach: f64) -> Vector {
        (self.at(place + reach) - self.at(place)).normalize()
    }

    fn nearest_place(&self, point: &Vector) -> f64 {
        let feet = self.legs().map(|(start, first, direction, length)| {
            let along = direction.dot(&(point - first)).clamp(0.0, length);
            ((first + along * direction - point).norm(), start + along)
        });
        feet.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, place)| place)
    }

    /// Each place where the line passes from outside into the cell of a side, through that side or a node of it.
    fn entries(&self, body: &Body, side: Side) -> Vec<(f64, u32, Vertex)> {
        let nodes: Vec<u32> = body.side_nodes(side).collect();
        let inside = body.centroid(side.cell) - body.point(nodes[0]);
        let (span, size) = (body.point(nodes[1]) - body.point(nodes[0]), local_size(body, side.cell));
        let (inward, reach) = (left(&span) * left(&span).dot(&inside).signum(), CAPTURE * size);
        let of_leg = |(start, first, direction, length): (f64, Vector, Vector, f64)| {
            let level = |node: u32| left(&direction).dot(&(body.point(node) - first));
            let (near, far) = match level(nodes[0]).abs() <= level(nodes[1]).abs() {
                true => (nodes[0], nodes[1]),
                false => (nodes[1], nodes[0]),
            };
            let is_captured = level(near).abs() < reach;
            let share = if is_captured { 0.0 } else { level(near) / (level(near) - level(far)) };
            let vertex = Vertex { positive: near, negative: far, share };
            let along = direction.dot(&(vertex.point(body) - first));
            if !(0.0..1.0).contains(&share) || !(-reach..length).contains(&along) {
                return None;
            }
            let (cell, vertex) = if is_captured && Corner::at(body, near).is_some() {
                entry(body, near, &direction)?
            } else {
                (level(far).abs() >= reach && inward.dot(&direction) > 0.0).then_some((side.cell, vertex))?
            };
            Some((start + along, cell, vertex))
        };
        self.legs().filter_map(of_leg).collect()
    }
}

impl Paths {
    /// Lays a crack along a line, wherever that is in the cells which it `may_cut`. Fails with the reason.
    pub fn prescribe(
        &mut self,
        body: &Body,
        points: &[Vector],
        may_cut: &dyn Fn(u32) -> bool,
    ) -> Result<(), String> {
        let (line, crack) = (Line(points), self.crack_count());
        let sides =
            (0..body.cell_count() as u32).filter(|&cell| may_cut(cell)).flat_map(|cell| body.sides(cell));
        let mut entries: Vec<_> = sides.flat_map(|side| line.entries(body, side)).collect();
        entries.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (earlier, mut covered) = (self.cuts.len(), f64::NEG_INFINITY);
        for (place, cell, vertex) in entries {
            let size = local_size(body, cell);
            let is_left = |place: f64| place < line.length() - 2.0 * CAPTURE * size;
            if place < covered + 2.0 * CAPTURE * size || !is_left(place) || !may_cut(cell) {
                continue;
            }
            self.check_free(body, cell, earlier)?;
            if self.is_cut(cell) {
                continue;
            }
            let mut next = Some(self.enter(body, crack, cell, vertex, &line.heading(place.max(0.0), size)));
            covered = place.max(0.0);
            while let Some(mut tip) = next.filter(|_| is_left(covered)) {
                self.check_free(body, tip.cell, earlier)?;
                tip.point = line.at(covered);
                tip.turn_to(&line.heading(covered, local_size(body, tip.cell)));
                next = self.extend(body, tip, may_cut);
                covered = self.vertices.last().map_or(covered, |last| line.nearest_place(&last.point(body)));
            }
        }
        if self.cuts.len() == earlier {
            return Err("crosses no cell of this material from side to side".to_owned());
        }
        Ok(())
    }

    /// Fails if one of the first `earlier` cuts has the cell.
    fn check_free(&self, body: &Body, cell: u32, earlier: usize) -> Result<(), String> {
        match self.places.get(&cell) {
            Some(&other) if other < earlier => Err(format!(
                "meets an earlier one in {}, and a cell holds only one crack",
                body.show_cell(cell)
            )),
            _ => Ok(()),
        }
    }
}
