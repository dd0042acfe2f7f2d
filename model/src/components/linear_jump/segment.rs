//! One cut cell, committed and on trial.

use snapback_elements::{Crossing, JumpMotion, LinearJump};
use snapback_materials::tensor::{Vector, Voigt};
use snapback_materials::{JumpLaw, JumpResponse, JumpState, Update};

use super::LinearJumps;
use super::bend::Bend;
use super::paths::{Cut, Paths};
use crate::body::{Body, with_geometry};

/// A point has settled once an iteration changes its widening by less than this share.
const SETTLED: f64 = 0.2;

pub(super) struct Segment {
    pub cut: Cut,
    pub element: LinearJump,
    pub bend: Option<Bend>,
    pub law: JumpLaw,
    /// The unknowns of the cell's nodes, and then of the two jumps.
    pub unknowns: Vec<usize>,
    /// The place of each in the element's motion.
    pub slots: Vec<usize>,
    pub committed: [JumpResponse; 2],
    /// The states that a trial starts from: the committed ones, or those after the fall of a tooth.
    pub base: [JumpState; 2],
    pub motion: JumpMotion,
    pub trial: [JumpResponse; 2],
}

impl Segment {
    /// A whole crack, along the cut at this place of `paths`.
    pub fn new(body: &Body, blueprint: &LinearJumps, paths: &Paths, place: usize) -> Self {
        let cut = paths.cuts[place];
        let (nodes, solid) = (body.mesh.nodes(cut.cell), &body.part(cut.cell).solid);
        let mut stiffness = [0.0; 64];
        with_geometry!(body.mesh.shape(cut.cell), |G, N| {
            solid.stiffness::<G, N>(&body.corners(cut.cell as usize), &mut stiffness);
        });
        let corners: Vec<Vector> = nodes.iter().map(|&node| body.point(node)).collect();
        let ends = cut.vertices.map(|vertex| paths.vertices[vertex].point(body));
        let crossing = Crossing { ends, normal: cut.normal, positive: cut.positive };
        let spare = cut.vertices.map(|vertex| blueprint.pool[vertex]);
        Self {
            cut,
            element: LinearJump::new(&corners, solid.thickness(), &stiffness, &crossing),
            bend: Bend::new(body, blueprint, paths, place),
            law: blueprint
                .rules(body, cut.cell)
                .expect("only cells that can crack are cut")
                .law
                .stronger_in_shear(cut.shear_gain),
            unknowns: nodes.iter().chain(&spare).flat_map(|&node| body.unknowns(node)).collect(),
            slots: (0..2 * nodes.len()).chain(8..12).collect(),
            committed: Default::default(),
            base: Default::default(),
            motion: JumpMotion::zeros(),
            trial: Default::default(),
        }
    }

    fn read(&self, displacements: &[f64]) -> JumpMotion {
        let mut motion = JumpMotion::zeros();
        self.slots
            .iter()
            .zip(&self.unknowns)
            .for_each(|(&slot, &unknown)| motion[slot] = displacements[unknown]);
        motion
    }

    pub fn evaluate(&mut self, displacements: &[f64], update: Update) {
        self.motion = self.read(displacements);
        self.bend.iter_mut().for_each(|bend| bend.evaluate(displacements));
        // A cut of no length has no area to soften.
        if self.element.area() <= 0.0 {
            return;
        }
        let respond = |update| self.element.respond(&self.law, &self.base, &self.motion, update);
        let mut ends = respond(update);
        for (place, (end, before)) in ends.iter_mut().zip(&self.trial).enumerate() {
            // A point that has just opened loses its shear stiffness as 1 / opening. The tangent of that overshoots
            // by orders of magnitude, and Newton's method would cycle, so shear takes the secant until it settles.
            let (now, before) = (end.state.widening, before.state.widening);
            if update == Update::Consistent && (now - before).abs() > SETTLED * now {
                end.tangent.set_row(1, &respond(Update::Secant)[place].tangent.row(1));
            }
        }
        self.trial = ends;
    }

    /// Visits each unknown with its entry of `values`.
    pub fn scatter(&self, values: &JumpMotion, visit: &mut dyn FnMut(usize, f64)) {
        self.slots.iter().zip(&self.unknowns).for_each(|(&slot, &unknown)| visit(unknown, values[slot]));
    }

    /// The mean stress of the bulk.
    pub fn stress(&self, body: &Body, displacements: &[f64]) -> Voigt {
        let (cell, regular) = (self.cut.cell, self.element.regular_motion(&self.read(displacements)));
        with_geometry!(body.mesh.shape(cell), |G, N| {
            let moved: [Vector; N] = std::array::from_fn(|node| regular[node]);
            body.part(cell).solid.sample::<G, N>(&body.corners(cell as usize), &moved).stress
        })
    }

    pub fn committed_states(&self) -> [JumpState; 2] {
        self.committed.map(|end| end.state)
    }

    pub fn has_opened(&self) -> bool {
        self.committed_states().iter().any(|state| state.widening > 0.0)
    }

    /// The share of its strength that it had lost at the last commit.
    pub fn damage(&self) -> f64 {
        self.committed_states().iter().map(|state| 0.5 * self.law.damage(state)).sum()
    }
}
