//! A frame from its members: straight lines, each divided into equal cells.

use super::memory::{room_for_nodes, too_many_nodes};
use super::{GenerateError, Point};
use crate::{Mesh, Shape};

/// Points nearer than this share of the frame's size are one joint.
const TOLERANCE: f64 = 1e-6;
/// What a model takes for each node of a frame, with layered sections.
const BYTES_PER_NODE: f64 = 2e4;

/// A straight member, and its copies.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Member {
    /// The set that its cells go into.
    pub set: String,
    /// The keys that lead to it, for messages.
    pub key: String,
    /// Its cells run from the first to the second.
    pub ends: [Vec<f64>; 2],
    /// The number of its cells.
    pub divisions: usize,
    /// Each makes this many of all so far, a step apart.
    pub repeats: Vec<(usize, Vec<f64>)>,
}

struct Line<'m> {
    member: &'m Member,
    ends: [Point; 2],
}

/// Members are joined wherever one ends on another, but not where they only cross.
pub fn frame(members: &[Member], dimension: usize) -> Result<Mesh, GenerateError> {
    let copies = |member: &Member| member.repeats.iter().map(|&(count, _)| count as f64).product::<f64>();
    let nodes: f64 = members.iter().map(|member| copies(member) * (member.divisions as f64 + 1.0)).sum();
    let room = room_for_nodes(BYTES_PER_NODE);
    if nodes > room {
        return Err(too_many_nodes("", nodes, room, "give fewer `divisions` or copies"));
    }
    let mut lines = Vec::new();
    for member in members {
        lines.extend(member.lines(dimension)?);
    }
    let ends = || lines.iter().flat_map(|line| line.ends);
    let (Some(low), Some(high)) = (ends().reduce(|a, b| a.inf(&b)), ends().reduce(|a, b| a.sup(&b))) else {
        return Err(GenerateError::at(
            "",
            "there are none; add NAME = { from = [0, 0], to = [0, 3], divisions = 4 }",
        ));
    };
    let tolerance = TOLERANCE * (high - low).norm();
    if !tolerance.is_finite() {
        return Err(GenerateError::at("", "the coordinates overflow; check the ends and the steps"));
    }
    let joints = Joints::new(ends().collect(), tolerance);

    let (mut mesh, mut nodes) = (Mesh::default(), vec![None; joints.points.len()]);
    let add_node =
        |mesh: &mut Mesh, point: Point| mesh.add_node(mesh.points().len() as u64 + 1, point.into());
    let (mut spans, mut sets) =
        (std::collections::HashSet::new(), std::collections::BTreeMap::<&str, Vec<u32>>::new());
    for Line { member, ends } in &lines {
        let refuse = |cause: &str| {
            let [from, to] = ends.map(|end| format!("{:?}", &end.as_slice()[..dimension]));
            GenerateError::at(&member.key, format!("the member from {from} to {to} {cause}"))
        };
        let length = (ends[1] - ends[0]).norm();
        if length <= 2.0 * tolerance {
            return Err(refuse("has no length; move one of its ends"));
        }
        for span in joints.along(ends).windows(2) {
            if !spans.insert([span[0].min(span[1]), span[0].max(span[1])]) {
                return Err(refuse("lies on another; shorten one of them, or check `repeat`"));
            }
            let [from, to] = [span[0], span[1]].map(|joint| joints.points[joint]);
            let count = ((member.divisions as f64 * (to - from).norm() / length).round() as usize).max(1);
            let mut last = *nodes[span[0]].get_or_insert_with(|| add_node(&mut mesh, from));
            for division in 1..=count {
                let next = match division == count {
                    true => *nodes[span[1]].get_or_insert_with(|| add_node(&mut mesh, to)),
                    false => add_node(&mut mesh, from + (to - from) * (division as f64 / count as f64)),
                };
                let cell = mesh.add_cell(mesh.cell_count() as u64 + 1, Shape::Line2, &[last, next]);
                sets.entry(&member.set).or_default().push(cell.map_err(|error| refuse(&error.to_string()))?);
                last = next;
            }
        }
    }
    sets.into_iter().for_each(|(name, cells)| mesh.add_set(name, Vec::new(), cells));
    Ok(mesh)
}

impl Member {
    fn lines(&self, dimension: usize) -> Result<Vec<Line<'_>>, GenerateError> {
        let refuse = |key: &str, cause: String| GenerateError::at(&format!("{}.{key}", self.key), cause);
        let point = |key: &str, given: &[f64]| match given.len() == dimension {
            true => Ok(Point::from_fn(|axis, _| given.get(axis).copied().unwrap_or(0.0))),
            false => Err(refuse(
                key,
                format!("this has {} coordinates, but a {dimension}d model needs {dimension}", given.len()),
            )),
        };
        if self.divisions == 0 {
            return Err(refuse("divisions", "a member needs at least 1 division".to_owned()));
        }
        let mut copies = vec![[point("from", &self.ends[0])?, point("to", &self.ends[1])?]];
        for (index, (count, step)) in self.repeats.iter().enumerate() {
            let step = point(&format!("repeat.{index}.step"), step)?;
            if *count == 0 {
                return Err(refuse(
                    &format!("repeat.{index}.count"),
                    "the count includes the member itself, so it is at least 1".to_owned(),
                ));
            }
            let shifted = |copy: usize| {
                copies.iter().map(move |ends: &[Point; 2]| ends.map(|end| end + step * copy as f64))
            };
            copies = (0..*count).flat_map(shifted).collect();
        }
        Ok(copies.into_iter().map(|ends| Line { member: self, ends }).collect())
    }
}

/// The distinct ends of members, by rising x.
struct Joints {
    points: Vec<Point>,
    tolerance: f64,
}

impl Joints {
    fn new(mut ends: Vec<Point>, tolerance: f64) -> Self {
        ends.sort_by(|a, b| a.x.total_cmp(&b.x));
        let mut points: Vec<Point> = Vec::new();
        for end in ends {
            let mut near = points.iter().rev().take_while(|joint| end.x - joint.x <= tolerance);
            if near.all(|joint| (joint - end).norm() > tolerance) {
                points.push(end);
            }
        }
        Self { points, tolerance }
    }

    /// Those on a line, from its first end to its second.
    fn along(&self, [from, to]: &[Point; 2]) -> Vec<usize> {
        let first = self.points.partition_point(|joint| joint.x < from.x.min(to.x) - self.tolerance);
        let last = self.points.partition_point(|joint| joint.x <= from.x.max(to.x) + self.tolerance);
        let share = |joint: usize| (self.points[joint] - from).dot(&(to - from)) / (to - from).norm_squared();
        let is_on = |&joint: &usize| {
            (from + (to - from) * share(joint).clamp(0.0, 1.0) - self.points[joint]).norm() <= self.tolerance
        };
        let mut joints: Vec<usize> = (first..last).filter(is_on).collect();
        joints.sort_by(|&a, &b| share(a).total_cmp(&share(b)));
        joints
    }
}
