//! The interface element: two faces at one place, with a traction-jump law between them.
//!
//! Dias-da-Costa, Alfaiate, Sluys and Júlio, "A discrete strong discontinuity approach", 2009, appendix A. It is
//! integrated at its nodes, because Gauss points couple the pairs of nodes and make the tractions oscillate. The nodes
//! of a `tri6` and a `quad8` alone have no rule with positive weights, so these have one more point in their middle.
//!
//! With large rotations the normal is that of the surface midway between the faces. The forces include its derivative,
//! so they balance in moment too, and the tangent is symmetric whenever the law's is.

use snapback_materials::tensor::Vector;
use snapback_materials::{InterfaceResponse, Separation};
use snapback_mesh::Shape;

use crate::facet::facet_shares;

/// Both faces of a `quad9`, with three unknowns a node.
const MOST_UNKNOWNS: usize = 54;
/// A point with less than this share of the element's area per reference area is the tip of a collapsed face.
const COLLAPSED: f64 = 1e-6;

/// One element. `motion` is always the displacements of its distinct nodes, node by node.
#[derive(Debug, Clone)]
pub struct Interface {
    dimension: usize,
    points: Vec<Point>,
}

#[derive(Debug, Clone)]
struct Point {
    area: f64,
    /// Of the undeformed surface. Their cross product points from the first face to the second.
    tangents: [Vector; 2],
    terms: Vec<Term>,
}

/// What a node's displacement adds to the jump and to the tangents at a point.
#[derive(Debug, Clone, Copy, Default)]
struct Term {
    node: usize,
    jump: f64,
    slopes: [f64; 2],
}

/// The deformed state of one point of an interface.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct InterfacePoint {
    /// The area that it stands for.
    pub area: f64,
    /// From the first face to the second.
    pub normal: Vector,
    /// The part of the jump across the normal.
    pub slip: Vector,
    /// The jump as a law sees it.
    pub separation: Separation,
    tangents: [Vector; 2],
    /// The length of their cross product.
    spread: f64,
}

/// The derivatives of a point's quantities by one unknown.
#[derive(Clone, Copy, Default)]
struct Variation {
    unknown: usize,
    axis: usize,
    term: Term,
    /// Of the unit normal.
    turn: Vector,
    /// Of the logarithm of the spread.
    swelling: f64,
    /// Of the two numbers of the separation.
    separation: [f64; 2],
}

impl Interface {
    /// `places` are the nodes of a side of that shape, whose normal times the sign of `thickness` points to the second
    /// face. `pairs` gives each of them its number among the element's nodes, on the first face and on the second. The
    /// two are the same at a front, where the faces are joined.
    pub fn new(
        shape: Shape,
        places: &[Vector],
        pairs: &[[usize; 2]],
        thickness: f64,
        is_turning: bool,
    ) -> Self {
        let dimension = shape.dimension() + 1;
        let tangents_at = |at: [f64; 3]| {
            let along = |axis: usize| -> Vector {
                places
                    .iter()
                    .zip(shape.functions(at))
                    .map(|(place, (_, slope))| (place - places[0]) * slope[axis])
                    .sum()
            };
            [along(0) * thickness.signum(), if dimension == 2 { Vector::z() } else { along(1) }]
        };
        let spread_at = |at: [f64; 3]| tangents_at(at)[0].cross(&tangents_at(at)[1]).norm();
        let middle = if shape.corner_count() == 3 { [1.0 / 3.0, 1.0 / 3.0, 0.0] } else { [0.0; 3] };
        let (stations, weights): (_, &[f64]) = (
            shape.reference_nodes().iter().copied().chain([middle]),
            match shape {
                Shape::Tri6 => &[1.0 / 40.0, 1.0 / 15.0, 9.0 / 40.0],
                Shape::Quad8 => &[1.0 / 9.0, 4.0 / 9.0, 16.0 / 9.0],
                _ => &[],
            },
        );
        let shares = facet_shares(shape, places).measures;
        let point = |(index, at): (usize, [f64; 3])| {
            let area = weights
                .get(index / shape.corner_count())
                .map_or(shares[index], |weight| weight * spread_at(at));
            let framed = if spread_at(at) > COLLAPSED * spread_at(middle) { at } else { middle };
            let mut terms = vec![Term::default(); 2 * places.len()];
            for ((pair, (value, _)), (_, slope)) in
                pairs.iter().zip(shape.functions(at)).zip(shape.functions(framed))
            {
                for (&node, sign) in pair.iter().zip([-1.0, 1.0]) {
                    let term = &mut terms[node];
                    (term.node, term.jump) = (node, term.jump + sign * value);
                    if is_turning {
                        term.slopes[0] += 0.5 * slope[0] * thickness.signum();
                        term.slopes[1] += 0.5 * slope[1];
                    }
                }
            }
            terms.retain(|term| term.jump != 0.0 || term.slopes != [0.0; 2]);
            Point { area: area * thickness.abs(), tangents: tangents_at(framed), terms }
        };
        let count = places.len() + usize::from(!weights.is_empty());
        Self { dimension, points: stations.take(count).enumerate().map(point).collect() }
    }

    /// Its integration points under this motion.
    pub fn points<'a>(&'a self, motion: &'a [f64]) -> impl ExactSizeIterator<Item = InterfacePoint> + 'a {
        self.points.iter().map(move |point| {
            let (mut jump, mut tangents) = (Vector::zeros(), point.tangents);
            for term in &point.terms {
                let values = &motion[term.node * self.dimension..][..self.dimension];
                let moved = Vector::from_fn(|axis, _| values.get(axis).copied().unwrap_or(0.0));
                jump += term.jump * moved;
                (0..2).for_each(|along| tangents[along] += term.slopes[along] * moved);
            }
            let across = tangents[0].cross(&tangents[1]);
            let (spread, normal) = (across.norm(), across.normalize());
            let opening = jump.dot(&normal);
            let slip = jump - opening * normal;
            let separation = Separation { opening, slip_squared: slip.norm_squared() };
            InterfacePoint { area: point.area, normal, slip, separation, tangents, spread }
        })
    }

    /// Adds the forces, their row-major tangent and the gradient of the dissipation, for a law that is given each
    /// point with its number.
    pub fn respond(
        &self,
        motion: &[f64],
        [forces, tangent, dissipation_gradient]: [&mut [f64]; 3],
        mut law: impl FnMut(usize, &InterfacePoint) -> InterfaceResponse,
    ) {
        let mut variations = [Variation::default(); MOST_UNKNOWNS];
        for (index, (point, Point { terms, .. })) in self.points(motion).zip(&self.points).enumerate() {
            let response = law(index, &point);
            let variations = &mut variations[..terms.len() * self.dimension];
            for (place, variation) in variations.iter_mut().enumerate() {
                *variation =
                    point.variation(terms[place / self.dimension], place % self.dimension, self.dimension);
            }
            let (tension, shear) = (response.tension, response.shear_secant);
            let imbalance = tension - shear * point.separation.opening;
            for a in variations.iter() {
                let [opening, slip_squared] = a.separation;
                forces[a.unknown] += point.area * (tension * opening + 0.5 * shear * slip_squared);
                dissipation_gradient[a.unknown] += point.area * a.along(response.dissipation_rates);
                let rates = [0, 1].map(|by| {
                    opening * response.tension_rates[by]
                        + 0.5 * slip_squared * response.shear_secant_rates[by]
                });
                let row = &mut tangent[a.unknown * motion.len()..];
                for b in variations.iter() {
                    let jumps = if a.axis == b.axis { a.term.jump * b.term.jump } else { 0.0 };
                    let sliding = shear * (jumps - opening * b.separation[0]);
                    row[b.unknown] +=
                        point.area * (b.along(rates) + sliding + imbalance * point.curvature(a, b));
                }
            }
        }
    }
}

impl Variation {
    /// The derivative of something with these rates by the separation.
    fn along(&self, rates: [f64; 2]) -> f64 {
        rates[0] * self.separation[0] + rates[1] * self.separation[1]
    }
}

impl InterfacePoint {
    fn variation(&self, term: Term, axis: usize, dimension: usize) -> Variation {
        let lever = term.slopes[0] * self.tangents[1] - term.slopes[1] * self.tangents[0];
        let across = Vector::ith(axis, 1.0).cross(&lever) / self.spread;
        let swelling = across.dot(&self.normal);
        let turn = across - swelling * self.normal;
        let tilt = self.slip.dot(&turn);
        let separation = [
            term.jump * self.normal[axis] + tilt,
            2.0 * (term.jump * self.slip[axis] - self.separation.opening * tilt),
        ];
        Variation { unknown: term.node * dimension + axis, axis, term, turn, swelling, separation }
    }

    /// The second derivative of the opening by two unknowns.
    fn curvature(&self, a: &Variation, b: &Variation) -> f64 {
        let one_way =
            |a: &Variation, b: &Variation| a.term.jump * b.turn[a.axis] - a.swelling * self.slip.dot(&b.turn);
        let twist = a.term.slopes[0] * b.term.slopes[1] - a.term.slopes[1] * b.term.slopes[0];
        let warping = match (3 + b.axis - a.axis) % 3 {
            0 => 0.0,
            1 => self.slip[3 - a.axis - b.axis],
            _ => -self.slip[3 - a.axis - b.axis],
        };
        one_way(a, b) + one_way(b, a) - self.separation.opening * a.turn.dot(&b.turn)
            + twist * warping / self.spread
    }
}
