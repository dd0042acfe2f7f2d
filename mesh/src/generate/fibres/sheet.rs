//! The checked description of a fibre network, and what to expect of it.

use std::f64::consts::PI;

use super::{Amount, FibreNetwork};
use crate::generate::bounds::Bounds;
use crate::generate::input::{self, brief, rounded_down, rounded_up};
use crate::generate::memory::{room_for_nodes, too_many_nodes};
use crate::generate::{Corners, GenerateError, Point, SIDE_NAMES};

/// In shortest sides of the sheet. Of still longer fibres, nearly all that are drawn would miss it.
const LONGEST_FIBRE: f64 = 100.0;
/// Nodes are merged below this share of the mean distance between crossings. Shorter beams would spoil the
/// conditioning, and a larger share would kink the fibres.
const MERGE_SHARE: f64 = 0.01;
/// Fibres per square of their length. A large sheet holds together from about 5.6 on, and a small one needs a margin.
const SAFELY_JOINED: f64 = 12.0;
/// The peak memory of the generator.
const BYTES_PER_NODE: f64 = 250.0;

pub(super) struct Sheet {
    pub bounds: Bounds,
    pub length: f64,
    /// Fibre length per area.
    pub density: f64,
    /// The name and the place of each grip.
    pub grips: Vec<(&'static str, Bounds)>,
    /// The key that sets the amount, and its value at a density of 1.
    amount: (&'static str, f64),
}

impl Sheet {
    pub fn new(plan: &FibreNetwork) -> Result<Self, GenerateError> {
        let bounds = input::full_bounds("box", &in_plane(&plan.corners)?, 2)?;
        let (length, sides) = (input::positive("length", plan.length)?, bounds.sides().xy());
        input::resolved("box", sides.min(), &bounds)?;
        input::resolved("length", length, &bounds)?;
        if length > LONGEST_FIBRE * sides.min() {
            let most = rounded_down(LONGEST_FIBRE * sides.min());
            let message = format!(
                "the fibres are over {LONGEST_FIBRE} times as long as the box is wide; keep to {most}"
            );
            return Err(GenerateError::at("length", message));
        }
        let (amount, value) = match plan.amount {
            Amount::Count(count) => (("count", sides.product() / length), count),
            Amount::Density(density) => (("density", 1.0), density),
        };
        let density = input::positive(amount.0, value)? / amount.1;
        let sheet = Self { bounds, length, density, grips: grips(plan, &bounds)?, amount };
        let longest =
            plan.longest_element.map(|longest| input::positive("longest_element", longest)).transpose()?;
        sheet.check_memory(longest, plan.further_bytes_per_node)?;
        input::resolved("box", sheet.merge_distance() / MERGE_SHARE, &bounds)?;
        if let Some(longest) = longest {
            input::resolved("longest_element", longest, &bounds)?;
        }
        Ok(sheet)
    }

    /// The number of fibres to draw around the sheet, so that it is as dense at its sides as in the middle.
    pub fn draws(&self) -> f64 {
        self.density / self.length * self.bounds.sides().xy().add_scalar(self.length).product()
    }

    pub fn merge_distance(&self) -> f64 {
        let between_crossings = PI / (2.0 * self.density);
        MERGE_SHARE * between_crossings.min(self.length).min(self.bounds.sides().xy().min())
    }

    pub fn is_gripped(&self, point: &Point) -> bool {
        self.grips.iter().any(|(_, side)| side.contains(point))
    }

    fn check_memory(&self, longest_element: Option<f64>, further_bytes: f64) -> Result<(), GenerateError> {
        let (sides, room) = (self.bounds.sides().xy(), room_for_nodes(BYTES_PER_NODE + further_bytes));
        let area = sides.product();
        // Crossings grow with the square of the density. Fibres, which cost as much as a node, grow in proportion.
        let (square, linear) = (area / PI, area / self.length + 2.0 * sides.sum() / PI);
        let nodes = (square * self.density + linear) * self.density;
        if nodes > room {
            let fitting = 2.0 * room / (linear + (linear * linear + 4.0 * square * room).sqrt());
            let (key, unit) = self.amount;
            let cure = format!("a {key} of {} or less would fit", rounded_down(0.95 * fitting * unit));
            return Err(too_many_nodes(key, nodes, room, &cure));
        }
        let total_length = self.density * area;
        match longest_element.map(|longest| nodes + total_length / longest) {
            Some(divided) if divided > room => {
                let cure =
                    format!("{} or more would fit", rounded_up(1.1 * total_length / (room - nodes).max(1.0)));
                Err(too_many_nodes("longest_element", divided, room, &cure))
            }
            _ => Ok(()),
        }
    }

    /// The error for a network that carries no load.
    pub fn too_sparse(&self) -> GenerateError {
        let names: Vec<&str> = self.grips.iter().map(|grip| grip.0).collect();
        let (key, unit) = self.amount;
        let enough =
            (SAFELY_JOINED / self.length.min(self.bounds.sides().xy().min())).max(1.5 * self.density);
        let message = format!(
            "with a {key} of {}, no path of fibres joins the grips ({}); raise it to about {}, or use longer fibres",
            brief(self.density * unit),
            names.join(", "),
            rounded_up(enough * unit)
        );
        GenerateError::at(key, message)
    }
}

/// The corners without a third coordinate of 0.
fn in_plane(corners: &Corners) -> Result<Corners, GenerateError> {
    let flat = |index: usize| match corners[index][..] {
        [x, y] | [x, y, 0.0] => Ok(vec![x, y]),
        _ => {
            let message = "the sheet lies in the plane z = 0; give the corner as [x, y]";
            Err(GenerateError::at(&format!("box.{index}"), message))
        }
    };
    Ok([flat(0)?, flat(1)?])
}

fn grips(plan: &FibreNetwork, bounds: &Bounds) -> Result<Vec<(&'static str, Bounds)>, GenerateError> {
    if plan.grips.is_empty() {
        let message = "the list is empty; name the sides that are held, such as [\"left\", \"right\"]";
        return Err(GenerateError::at("grips", message));
    }
    let grip = |(index, &side)| {
        let (axis, end) = (side as usize / 2, side as usize % 2);
        let name = SIDE_NAMES[axis][end];
        if plan.grips[..index].contains(&side) {
            return Err(GenerateError::at(
                &format!("grips.{index}"),
                format!("`{name}` is listed twice; remove one"),
            ));
        }
        Ok((name, bounds.face(axis, end)))
    };
    plan.grips.iter().enumerate().map(grip).collect()
}
