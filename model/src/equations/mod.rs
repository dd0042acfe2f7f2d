//! The equilibrium equations of one stage, on the whole body or on the zone of its cracks alone.

mod drive;
mod intact;
mod iterated;
mod whole;
mod zone;

use std::io;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use snapback_continuation::{Derivatives, Increment};
use snapback_solver_core::{Analysis, Archive, Profile, SolveError, Symmetry};

use crate::body::Body;
use crate::components::{Component, VisitMatrix};
use crate::cracks::Cracks;
use crate::pressures::Pressures;
use crate::stiffness::first_elements;
pub(crate) use drive::{Drive, dot};
pub(crate) use intact::Elastic;
pub(crate) use iterated::Iterated;
pub(crate) use whole::Whole;
pub(crate) use zone::Zone;

/// What the equations are made of.
#[derive(Clone, Copy)]
pub(crate) struct Terms<'a> {
    pub body: &'a Body,
    /// The ordering, unless it was given up to save memory.
    pub analysis: Option<&'a Arc<Analysis>>,
    pub drive: &'a Drive<'a>,
    pub cracks: &'a Cracks,
    pub components: &'a [Box<dyn Component + 'a>],
    pub pressures: &'a Pressures<'a>,
    pub profile: &'a Profile,
}

/// The displacements of all unknowns, of which a form of the equations need only keep some up to date.
#[derive(Serialize, Deserialize)]
pub(crate) struct Motion {
    pub displacements: Vec<f64>,
    pub load_factor: f64,
}

/// A form of the equations. It is chosen once per step, so a dynamic call costs nothing.
pub(crate) trait Equations: Send {
    /// The unknown of the body behind each unknown of the equations.
    fn unknowns(&self) -> &[u32];

    /// The inverse of [`Self::unknowns`].
    fn position(&self, unknown: usize) -> Option<usize>;

    /// Overwrites the residual, given the cracks' trial state. Returns the quantity that works on the loading:
    /// the reaction to its motions if it has any, else the displacement under its forces.
    fn residual(&mut self, terms: Terms, motion: &Motion, residual: &mut Vec<f64>) -> f64;

    /// Solves the tangent, bordered by the derivative by the load factor and by `row`.
    fn solve(&mut self, terms: Terms, row: &Increment, rhs: &mut Increment) -> Result<(), SolveError>;

    /// The norm at which the last residual counts as equilibrium. No solve need do much better.
    fn tolerate(&mut self, _residual: f64) {}

    /// Whether solves have failed so often that no shorter step will help.
    fn is_hopeless(&self) -> bool {
        false
    }

    /// Assembles the sparse tangent, if this form has one.
    fn derivatives<'a>(&'a mut self, _terms: Terms<'a>) -> Option<Derivatives<'a>> {
        None
    }

    /// The gradient of the displacement under the loading's forces.
    fn displacement_gradient(&self, terms: Terms) -> Increment;

    /// Brings the displacements of `wanted`, or of all unknowns, up to date with the last residual.
    fn recover(&mut self, _motion: &mut Motion, _wanted: Option<&[u32]>) {}

    /// Takes in the unknowns that have become active, unless they are too many for this form. Tells whether it did.
    fn include(&mut self, _terms: Terms) -> Result<bool, SolveError> {
        Ok(true)
    }

    /// Extends an increment from before an [`Self::include`].
    fn lift(&self, _increment: &mut Increment) {}

    /// Whether the equations of the whole body would now be cheaper.
    fn is_outgrown(&self, _terms: Terms) -> bool {
        false
    }

    /// The number of negative eigenvalues of the tangent, which must be symmetric, if this form can tell.
    fn unstable_modes(&mut self, _terms: Terms) -> Option<usize> {
        None
    }

    /// See [`snapback_continuation::Problem::keep_tangent`].
    fn keep_tangent(&mut self, terms: Terms) -> Option<usize> {
        self.unstable_modes(terms)
    }

    /// See [`snapback_continuation::Problem::solve_kept`].
    fn solve_kept(&mut self, terms: Terms, row: &Increment, rhs: &mut Increment) -> Result<(), SolveError> {
        self.solve(terms, row, rhs)
    }

    /// Notes that what has grown since the last commit has been undone.
    fn rollback(&mut self) {}

    /// Whether these are the equations of the zone alone.
    fn is_condensed(&self) -> bool {
        false
    }

    /// Saves what later steps depend on, or restores it into new equations of the same form.
    fn persist(&mut self, terms: Terms, archive: &mut Archive) -> io::Result<()>;

    /// Gives up the factorised intact body, if there is one, for the next stage.
    fn into_elastic(self: Box<Self>) -> Option<Elastic> {
        None
    }
}

impl Terms<'_> {
    fn symmetry(&self) -> Symmetry {
        let is_symmetric = self.cracks.is_symmetric()
            && self.pressures.is_symmetric
            && (self.body.blueprints.iter().zip(self.components))
                .all(|(blueprint, component)| blueprint.is_symmetric() || component.is_symmetric_now());
        if is_symmetric { Symmetry::Symmetric } else { Symmetry::Unsymmetric }
    }

    /// Visits what cracks and components add to the internal forces of the intact body.
    pub fn force_changes(&self, mut visit: impl FnMut(usize, f64)) {
        let mut visit = |unknown, force| self.body.ties.hand_on(unknown, force, &mut visit);
        self.cracks.force_changes(self.body, &mut visit);
        self.components.iter().for_each(|component| component.force_changes(&mut visit));
    }

    /// Visits what they add to its stiffness, with the assembler's number of the element.
    pub fn stiffness_changes(&self, visit: &mut VisitMatrix) {
        self.stiffness_changes_except(|_| false, visit);
    }

    fn stiffness_changes_except(
        &self,
        is_left_out: impl Fn(&dyn Component) -> bool,
        visit: &mut VisitMatrix,
    ) {
        let mut visit =
            |element, unknowns: &[usize], matrix: &[f64]| match self.body.ties.fold_element(unknowns, matrix)
            {
                None => visit(element, unknowns, matrix),
                Some((leaders, folded)) => visit(None, &leaders, &folded),
            };
        self.cracks.stiffness_changes(self.body, |cell, unknowns, matrix| {
            visit(Some(cell as usize), unknowns, matrix);
        });
        self.pressures.stiffness_changes(&mut visit);
        let components = self.components.iter().zip(first_elements(self.body));
        for (component, first) in components.filter(|(component, _)| !is_left_out(component.as_ref())) {
            component.stiffness_changes(&mut |element, unknowns, matrix| {
                visit(element.map(|element| first + element), unknowns, matrix);
            });
        }
    }

    /// The free unknowns that the changes act on and that are not `known`, ascending.
    fn active_unknowns(&self, is_known: impl Fn(usize) -> bool) -> Vec<u32> {
        let mut unknowns = Vec::new();
        let mut note = |unknown: usize, _| {
            unknowns.extend((!is_known(unknown) && !self.drive.is_held(unknown)).then_some(unknown as u32));
        };
        let mut visit = |node: u32| {
            self.body.unknowns(node).for_each(|unknown| self.body.ties.hand_on(unknown, 0.0, &mut note))
        };
        self.cracks.cells.iter().flat_map(|cut| self.body.mesh.nodes(cut.cell)).for_each(|&node| visit(node));
        self.components.iter().for_each(|component| component.visit_active_nodes(&mut visit));
        self.drive
            .loading
            .steered
            .iter()
            .for_each(|&(unknown, _)| visit((unknown / self.body.freedoms.width()) as u32));
        unknowns.sort_unstable();
        unknowns.dedup();
        unknowns
    }
}
