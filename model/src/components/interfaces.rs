//! Interface elements between the two faces of a cut through the mesh.

use snapback_continuation::Failure;
use snapback_elements::{Interface, InterfacePoint};
use snapback_materials::tensor::Vector;
use snapback_materials::{InterfaceLaw, InterfaceResponse, Update};

use super::{Answer, Family, Report};
use crate::body::{Body, Side};
use crate::results::CrackFacet;

/// One element with its place in the body.
pub(crate) struct Seam {
    kernel: Interface,
    nodes: Vec<u32>,
    /// The nodes at each corner, on the two faces.
    corners: Vec<[u32; 2]>,
}

/// Elements of one part.
pub(crate) struct Interfaces<L> {
    pub law: L,
    pub seams: Vec<Seam>,
    /// Whether they follow large rotations.
    pub is_turning: bool,
    /// The set that they lie on.
    pub set: String,
}

impl Seam {
    /// `facing` has the nodes across from those of `side`.
    pub fn new(body: &Body, side: Side, facing: &[u32], thickness: f64, is_turning: bool) -> Self {
        let mut pairs: Vec<[u32; 2]> =
            body.side_nodes(side).zip(facing).map(|(own, &other)| [own, other]).collect();
        let mut nodes = pairs.concat();
        nodes.sort_unstable();
        nodes.dedup();
        let numbers: Vec<[usize; 2]> =
            pairs.iter().map(|pair| pair.map(|node| nodes.partition_point(|&other| other < node))).collect();
        let places: Vec<Vector> = facing.iter().map(|&node| body.point(node)).collect();
        let (shape, thickness) = (body.side_shape(side), thickness.copysign(body.outward_thickness(side)));
        pairs.truncate(shape.corner_count());
        Self {
            kernel: Interface::new(shape, &places, &numbers, thickness, is_turning),
            nodes,
            corners: pairs,
        }
    }

    fn middle(&self, body: &Body) -> Vector {
        self.corners.iter().map(|pair| body.point(pair[0])).sum::<Vector>() / self.corners.len() as f64
    }
}

impl<L: InterfaceLaw> Interfaces<L> {
    /// Each point of an element, with its response if nothing more breaks.
    fn frozen<'a>(
        &'a self,
        element: usize,
        states: &'a [L::State],
        motion: &'a [f64],
    ) -> impl Iterator<Item = (InterfacePoint, InterfaceResponse)> + 'a {
        self.seams[element].kernel.points(motion).enumerate().map(|(index, point)| {
            let state = states.get(index).copied().unwrap_or_default();
            (point, self.law.respond(&state, point.separation, Update::Frozen).0)
        })
    }
}

impl<L: InterfaceLaw> Family for Interfaces<L> {
    /// That of each point, or empty while the element is new.
    type State = Vec<L::State>;

    const NAME: &'static str = "interfaces";

    fn element_count(&self) -> usize {
        self.seams.len()
    }

    fn nodes<'a>(&'a self, _: &'a Body, element: usize) -> &'a [u32] {
        &self.seams[element].nodes
    }

    fn cell(&self, _: usize) -> Option<u32> {
        None
    }

    fn show(&self, body: &Body, element: usize) -> String {
        format!("the interface `{}` at {}", self.set, body.show(&self.seams[element].middle(body)))
    }

    fn middle_of_surface(&self, body: &Body, element: usize) -> Option<Vector> {
        Some(self.seams[element].middle(body))
    }

    fn intact_stiffness(&self, body: &Body, element: usize, matrix: &mut [f64]) {
        let Seam { kernel, nodes, .. } = &self.seams[element];
        let [still, mut forces, mut gradient] = [(); 3].map(|()| vec![0.0; nodes.len() * body.dimension]);
        matrix[..still.len().pow(2)].fill(0.0);
        kernel.respond(&still, [&mut forces, matrix, &mut gradient], |_, point| {
            InterfaceResponse::of_springs(point.separation, self.law.stiffness())
        });
    }

    fn can_fail(&self) -> bool {
        self.law.can_fail()
    }

    fn is_symmetric(&self) -> bool {
        self.law.is_symmetric()
    }

    fn at_rest(&self, _: &Body, element: usize, motion: &[f64]) -> Option<(f64, f64)> {
        (self.law.starts_linear() && !self.is_turning).then(|| {
            self.frozen(element, &[], motion).fold((0.0, 0.0), |(energy, most), (point, response)| {
                (energy + point.area * response.stored, response.utilisation.max(most))
            })
        })
    }

    fn respond(
        &self,
        _: &Body,
        element: usize,
        committed: &Self::State,
        motion: &[f64],
        update: Update,
        answer: &mut Answer<Self::State>,
    ) -> Result<(), Failure> {
        let Answer { state, forces, tangent, stored, dissipated, dissipation_gradient, utilisation, damage } =
            answer;
        let mut area = 0.0;
        (*stored, *dissipated, *utilisation, *damage) = (0.0, 0.0, 0.0, 0.0);
        state.clear();
        self.seams[element].kernel.respond(
            motion,
            [forces, tangent, dissipation_gradient],
            |index, point| {
                let before = committed.get(index).copied().unwrap_or_default();
                let (response, after) = self.law.respond(&before, point.separation, update);
                state.push(after);
                area += point.area;
                *stored += point.area * response.stored;
                *dissipated += point.area * response.dissipated;
                *damage += point.area * response.damage;
                *utilisation = utilisation.max(response.utilisation);
                response
            },
        );
        *damage /= area;
        Ok(())
    }

    fn report(
        &self,
        body: &Body,
        element: usize,
        state: &Self::State,
        motion: &[f64],
        all: &[f64],
    ) -> Report {
        let corners = &self.seams[element].corners;
        let midway =
            |pair: &[u32; 2]| (0.5 * (body.at_node(all, pair[0]) + body.at_node(all, pair[1]))).into();
        let mut facet = CrackFacet {
            points: corners.iter().map(|pair| body.point(pair[0]).into()).collect(),
            displacement: corners.iter().map(midway).collect(),
            ..CrackFacet::default()
        };
        let area: f64 = self.seams[element].kernel.points(motion).map(|point| point.area).sum();
        let (mut normal, mut traction) = (Vector::zeros(), Vector::zeros());
        for (point, response) in self.frozen(element, state, motion) {
            let share = point.area / area;
            normal += share * point.normal;
            traction += share * (response.tension * point.normal + response.shear_secant * point.slip);
            facet.opening += share * point.separation.opening;
            facet.sliding += share * point.slip.norm();
            facet.damage += share * response.damage;
        }
        (facet.normal, facet.traction) = (normal.normalize().into(), traction.into());
        // A law may dissipate a little before its peak, which is no crack yet.
        Report { facets: (facet.damage > 0.0).then_some(facet).into_iter().collect(), ..Report::default() }
    }
}
