//! The crack that keeps its normal. It slides until it carries no shear, which leaves one equation in its opening:
//! the paper's 72, which holds in three dimensions too with the slide as a vector.

use super::{Rankine, RankineResponse, RankineState, TOLERANCE, tangent_slope};
use crate::bracket::find_root;
use crate::cohesive::{LocalFailure, Update};
use crate::tensor::{Moduli, Vector, Voigt, symmetric_product, traction};

impl Rankine {
    /// The fall of the normal traction per opening, while the crack slides freely.
    pub(super) fn sliding_spring(&self, normal: &Vector, gradient: &Vector) -> f64 {
        let ((lame, shear), across) = (self.lame(), gradient.dot(normal));
        (lame + 2.0 * shear) * across - lame * (gradient - across * normal).norm_squared() / across
    }

    /// Corrects an elastic `response`.
    pub(super) fn open_fixed(
        &self,
        committed: &RankineState,
        update: Update,
        response: &mut RankineResponse,
    ) -> Result<(), LocalFailure> {
        let (normal, gradient) = (Vector::from(committed.normal), Vector::from(committed.gradient));
        let ((lame, shear), across) = (self.lame(), gradient.dot(&normal));
        let (skew, spring) = (gradient - across * normal, self.sliding_spring(&normal, &gradient));
        // The slide that relieves a stress of its shear, and the normal traction after it.
        let relieve = |stress: &Voigt| {
            let traction = traction(stress, &normal);
            let slide = (traction - traction.dot(&normal) * normal) / (shear * across);
            (slide, traction.dot(&normal) - lame * skew.dot(&slide))
        };
        let per_opening = normal - skew / across;

        let (slide, tension) = relieve(&response.stress);
        let before = self.softening.point(committed.opening);
        response.utilisation = tension.max(0.0) / before.traction;
        let is_loading = response.utilisation > 1.0 && update != Update::Frozen;
        let mut opened = 0.0;
        if is_loading {
            let excess = |by: f64| tension - spring * by - self.softening.traction(committed.opening + by);
            let ends = [0.0, tension / spring].map(|by| (by, excess(by)));
            opened = find_root(|by| Some(excess(by)), ends[0], ends[1], TOLERANCE * tension)
                .ok_or(LocalFailure)?;
        }
        let after = self.softening.point(committed.opening + opened);
        let jump = slide + opened * per_opening;
        let strain = symmetric_product(&jump, &gradient);
        response.stress -= self.moduli * strain;
        response.state = RankineState {
            jump_strain: (Voigt::from(committed.jump_strain) + strain).into(),
            opening: committed.opening + opened,
            slide: (Vector::from(committed.slide) + jump - opened * normal).into(),
            dissipated: committed.dissipated + across * (after.work - before.work),
            ..*committed
        };

        let mut change = Moduli::zeros();
        let slope = tangent_slope(&after, response.state.opening, update);
        for &component in self.components() {
            let (slide, tension) = relieve(&self.moduli.column(component).into());
            let opened = if is_loading { tension / (spring + slope) } else { 0.0 };
            let strain = symmetric_product(&(slide + opened * per_opening), &gradient);
            change.set_column(component, &-(self.moduli * strain));
            if is_loading {
                response.dissipation_gradient[component] =
                    across * after.traction * tension / (spring + after.slope);
            }
        }
        response.moduli_change = Some(change);
        Ok(())
    }
}
