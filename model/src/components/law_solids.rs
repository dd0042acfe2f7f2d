//! Solid cells with a stress-strain law at their Gauss points.

use snapback_continuation::{Failure, Measure};
use snapback_elements::{Continuum, ContinuumPoint};
use snapback_materials::tensor::Voigt;
use snapback_materials::{Plane, Site, StressLaw, StressResponse, Update, respond_in};

use super::{Answer, Family, Report};
use crate::body::Body;

/// The cells of one block.
pub(crate) struct LawSolids<L> {
    pub law: L,
    pub plane: Option<Plane>,
    /// Whether they follow large rotations.
    pub is_turning: bool,
    pub first_cell: usize,
    /// Each with the sites of its points.
    pub cells: Vec<(Continuum, Vec<Site>)>,
}

impl<L: StressLaw> LawSolids<L> {
    fn index(&self, element: usize) -> u32 {
        (self.first_cell + element) as u32
    }

    fn at_point(
        &self,
        (element, index): (usize, usize),
        states: &[L::State],
        point: &ContinuumPoint,
        update: Update,
    ) -> Option<(StressResponse, L::State)> {
        let (site, state) = (&self.cells[element].1[index], states.get(index).copied().unwrap_or_default());
        respond_in(self.plane, &self.law, site, &state, point.strain, update)
    }

    /// Each point of a cell, with its response if nothing more breaks.
    fn frozen<'a>(
        &'a self,
        element: usize,
        states: &'a [L::State],
        motion: &'a [f64],
    ) -> impl Iterator<Item = (ContinuumPoint, StressResponse)> + 'a {
        self.cells[element].0.points(motion).enumerate().filter_map(move |(index, point)| {
            Some((point, self.at_point((element, index), states, &point, Update::Frozen)?.0))
        })
    }
}

impl<L: StressLaw> Family for LawSolids<L> {
    /// That of each point, or empty while the cell is new.
    type State = Vec<L::State>;

    const NAME: &'static str = "solids with fibres, damage or large rotations";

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
        let size = self.nodes(body, element).len() * body.dimension;
        let [still, mut forces, mut gradient] = [(); 3].map(|()| vec![0.0; size]);
        matrix[..size * size].fill(0.0);
        let mut law = |index, point: &_| Some(self.at_point((element, index), &[], point, Update::Frozen)?.0);
        let sums = [&mut forces, matrix, &mut gradient];
        self.cells[element].0.respond(&still, sums, &mut law).expect("no strain gives no stress");
    }

    fn can_fail(&self) -> bool {
        self.law.can_fail()
    }

    fn is_symmetric(&self) -> bool {
        self.law.is_symmetric()
    }

    fn at_rest(&self, _: &Body, element: usize, motion: &[f64]) -> Option<(f64, f64)> {
        (!self.is_turning).then(|| {
            self.frozen(element, &[], motion).fold((0.0, 0.0), |(energy, most), (point, response)| {
                (energy + point.volume * response.stored, response.utilisation.max(most))
            })
        })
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
        let Answer { state, forces, tangent, stored, dissipated, dissipation_gradient, utilisation, damage } =
            answer;
        (*stored, *dissipated, *utilisation, *damage) = (0.0, 0.0, 0.0, 0.0);
        state.clear();
        let volume = body.volumes[self.index(element) as usize];
        let mut law = |index, point: &ContinuumPoint| {
            let answer = self.at_point((element, index), committed, point, update);
            let (response, after) = answer.filter(|_| !point.is_inverted())?;
            state.push(after);
            *stored += point.volume * response.stored;
            *dissipated += point.volume * response.dissipated;
            *damage += point.volume / volume * response.damage;
            *utilisation = utilisation.max(response.utilisation);
            Some(response)
        };
        let outcome =
            self.cells[element].0.respond(motion, [forces, tangent, dissipation_gradient], &mut law);
        outcome.ok_or_else(|| {
            Failure::Retry(format!("{} is crushed or turned inside out", self.show(body, element)))
        })
    }

    fn has_points(&self) -> bool {
        self.law.overload(&L::State::default(), &Voigt::zeros()).is_some()
    }

    fn visit_points(
        &self,
        (element, states): (usize, &Self::State),
        measure: Measure,
        motions: [&[f64]; 2],
        visit: &mut dyn FnMut(f64, &[f64]),
    ) {
        self.read_points((element, states), measure, motions, visit);
    }

    fn report(&self, _: &Body, element: usize, state: &Self::State, motion: &[f64], _: &[f64]) -> Report {
        let (mut stress, mut volume) = (Voigt::zeros(), 0.0);
        for (point, response) in self.frozen(element, state, motion) {
            stress += point.volume * self.cells[element].0.true_stress(&point, &response);
            volume += point.volume;
        }
        Report { stress: (stress / volume).into(), ..Report::default() }
    }
}
