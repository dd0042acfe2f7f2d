//! Solid cells with a crack at each quadrature point.

use std::ops::Range;

use snapback_continuation::Failure;
use snapback_elements::{PointCracks, PointCracksOutput, PointSample};
use snapback_materials::tensor::{Vector, Voigt, traction};
use snapback_materials::{Rankine, RankineState, Update};
use snapback_mesh::Shape;

use super::{Answer, Family, Report};
use crate::body::{Body, with_geometry};
use crate::results::CrackFacet;

/// In other shapes, a plane that cuts off a corner has a mean gradient that vanishes or points backwards.
pub(crate) const POINT_CRACK_SHAPES: [Shape; 6] =
    [Shape::Quad4, Shape::Quad9, Shape::Hex8, Shape::Tri3, Shape::Tet4, Shape::Wedge6];

/// The cells of one block.
pub(crate) struct PointCrackCells {
    pub cells: Range<usize>,
    pub law: Rankine,
}

/// Evaluates `$work` with the kernel of an element as `$cell`, and its geometry as `$G`.
macro_rules! with_kernel {
    ($family:expr, $body:expr, $element:expr, $motion:expr, |$cell:ident, $G:ident| $work:expr) => {{
        let index = $family.index($element);
        with_geometry!($body.mesh.shape(index), |$G, N| {
            let $cell = PointCracks::<N> {
                solid: &$body.part(index).solid,
                law: $family.law_of($body, $element),
                corners: $body.corners(index as usize),
                moved: std::array::from_fn(|node| $body.at_node($motion, node as u32)),
            };
            $work
        })
    }};
}

impl PointCrackCells {
    fn index(&self, element: usize) -> u32 {
        (self.cells.start + element) as u32
    }

    fn law_of(&self, body: &Body, element: usize) -> Rankine {
        self.law.strengthened(body.strength_factor(self.index(element)))
    }

    fn samples(
        &self,
        body: &Body,
        element: usize,
        states: &[RankineState],
        motion: &[f64],
    ) -> Vec<PointSample> {
        let mut samples = Vec::new();
        with_kernel!(self, body, element, motion, |cell, G| cell
            .sample::<G>(states, |sample| samples.push(sample)));
        samples
    }
}

fn damage(law: &Rankine, state: &RankineState) -> f64 {
    1.0 - law.softening().traction(state.opening) / law.softening().strength()
}

/// A segment or a square about the point, with the area that the point dissipates over.
fn facet(body: &Body, law: &Rankine, thickness: f64, sample: &PointSample) -> CrackFacet {
    let normal = Vector::from(sample.state.normal);
    let area = sample.volume * normal.dot(&Vector::from(sample.state.gradient));
    let offsets = if body.dimension == 2 {
        let along = 0.5 * area / thickness * Vector::z().cross(&normal);
        vec![-along, along]
    } else {
        let first = 0.5 * area.sqrt() * Vector::ith(normal.iamin(), 1.0).cross(&normal).normalize();
        let second = normal.cross(&first);
        vec![first + second, second - first, -first - second, first - second]
    };
    CrackFacet {
        crack: 0,
        points: offsets.iter().map(|offset| (sample.place + offset).into()).collect(),
        displacement: vec![sample.moved.into(); offsets.len()],
        normal: normal.into(),
        opening: sample.state.opening,
        sliding: Vector::from(sample.state.slide).norm(),
        traction: traction(&sample.stress, &normal).into(),
        damage: damage(law, &sample.state),
    }
}

impl Family for PointCrackCells {
    type State = Vec<RankineState>;

    const NAME: &'static str = "cracks at quadrature points";

    fn element_count(&self) -> usize {
        self.cells.len()
    }

    fn nodes<'a>(&'a self, body: &'a Body, element: usize) -> &'a [u32] {
        body.mesh.nodes(self.index(element))
    }

    fn cell(&self, element: usize) -> Option<u32> {
        Some(self.index(element))
    }

    fn show(&self, body: &Body, element: usize) -> String {
        body.show_cell(self.index(element))
    }

    fn intact_stiffness(&self, body: &Body, element: usize, matrix: &mut [f64]) {
        body.solid_stiffness(self.index(element), matrix);
    }

    fn can_fail(&self) -> bool {
        true
    }

    fn is_symmetric(&self) -> bool {
        false
    }

    fn at_rest(&self, body: &Body, element: usize, motion: &[f64]) -> Option<(f64, f64)> {
        Some(with_kernel!(self, body, element, motion, |cell, G| cell.at_rest::<G>()))
    }

    fn on_waking(&self, body: &Body, element: usize, motion: &[f64]) -> Self::State {
        self.samples(body, element, &[], motion)
            .iter()
            .map(|sample| RankineState::expecting(&sample.stress))
            .collect()
    }

    fn respond(
        &self,
        body: &Body,
        element: usize,
        committed: &Self::State,
        motion: &[f64],
        update: Update,
        answer: &mut Answer<Self::State>,
    ) -> Result<(), Failure> {
        let Answer { state: states, forces, tangent, dissipation_gradient, .. } = answer;
        let output = PointCracksOutput { states, forces, tangent, dissipation_gradient };
        let totals = with_kernel!(self, body, element, motion, |cell, G| cell
            .respond::<G>(committed, update, output))
        .map_err(|error| Failure::Retry(format!("{error} in {}", self.show(body, element))))?;
        (answer.stored, answer.dissipated, answer.utilisation) =
            (totals.stored, totals.dissipated, totals.utilisation);
        let law = self.law_of(body, element);
        answer.damage = answer.state.iter().map(|state| damage(&law, state)).fold(0.0, f64::max);
        Ok(())
    }

    fn objection(&self, body: &Body, element: usize, states: &Self::State) -> Option<String> {
        let brittleness = states.iter().map(|state| state.brittleness).fold(0.0, f64::max);
        (brittleness >= 1.0).then(|| {
            format!(
                "{} is too large for the softening of the material `{}`, and would release more than the fracture \
                 energy; refine the mesh there by well over a factor of {brittleness:.2}, or check the units of \
                 `fracture_energy`",
                self.show(body, element),
                body.part(self.index(element)).material
            )
        })
    }

    fn report(&self, body: &Body, element: usize, states: &Self::State, motion: &[f64], _: &[f64]) -> Report {
        let (samples, law) = (self.samples(body, element, states, motion), self.law_of(body, element));
        let volume: f64 = samples.iter().map(|sample| sample.volume).sum();
        let thickness = body.part(self.index(element)).solid.thickness();
        let opened = samples.iter().filter(|sample| sample.state.opening > 0.0);
        Report {
            stress: (samples.iter().map(|sample| sample.volume * sample.stress).sum::<Voigt>() / volume)
                .into(),
            opening: samples.iter().map(|sample| sample.volume * sample.state.opening).sum::<f64>() / volume,
            facets: opened.map(|sample| facet(body, &law, thickness, sample)).collect(),
        }
    }
}
