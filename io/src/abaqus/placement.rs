//! Where an instance puts its part: a translation, and then a rotation.

use std::array::from_fn;

use super::{At, Result, fields};

type Point = [f64; 3];

#[derive(Default)]
pub(super) struct Placement {
    translation: Option<Point>,
    rotation: Option<Rotation>,
}

struct Rotation {
    origin: Point,
    /// Of unit length.
    axis: Point,
    sine: f64,
    cosine: f64,
}

impl Placement {
    /// Reads a data line of `*INSTANCE`.
    pub fn read(&mut self, line: &str, at: At) -> Result<()> {
        let values = fields::split(line).map(|field| fields::real(field, "a coordinate or an angle", at));
        let mut values = values.collect::<Result<Vec<f64>>>()?;
        match (values.len(), self.translation, &self.rotation) {
            (..=3, None, None) => {
                values.resize(3, 0.0);
                self.translation = Some(from_fn(|axis| values[axis]));
            }
            (7, _, None) => {
                let along: Point = from_fn(|axis| values[3 + axis] - values[axis]);
                let length = along[0].hypot(along[1]).hypot(along[2]);
                if length == 0.0 {
                    return at.fail(
                        "the two points of the axis of rotation are the same; move one along the axis",
                    );
                }
                let (mut sine, mut cosine) = values[6].to_radians().sin_cos();
                // A plane part that is turned over must stay exactly in its plane.
                if values[6] % 90.0 == 0.0 {
                    (sine, cosine) = (sine.round(), cosine.round());
                }
                let (origin, axis) = (from_fn(|axis| values[axis]), along.map(|value| value / length));
                self.rotation = Some(Rotation { origin, axis, sine, cosine });
            }
            _ => {
                return at.fail(
                    "this line does not place the instance; write a translation of 3 values, and then at most \
                     one rotation of 7: two points on the axis and the angle in degrees",
                );
            }
        }
        Ok(())
    }

    pub fn apply(&self, point: Point) -> Point {
        let point = self.translation.map_or(point, |shift| from_fn(|i| point[i] + shift[i]));
        let Some(Rotation { origin, axis, sine, cosine }) = self.rotation else { return point };
        // Rodrigues' formula.
        let arm: Point = from_fn(|i| point[i] - origin[i]);
        let along: f64 = (0..3).map(|i| axis[i] * arm[i]).sum();
        from_fn(|i| {
            let (j, k) = ((i + 1) % 3, (i + 2) % 3);
            let (axial, across) = (along * axis[i], axis[j] * arm[k] - axis[k] * arm[j]);
            origin[i] + axial + (arm[i] - axial) * cosine + across * sine
        })
    }
}
