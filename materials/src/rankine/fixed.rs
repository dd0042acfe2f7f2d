//! The crack that keeps its normal. It slides until it carries no shear, which leaves one equation in its opening.
//!
//! The paper's equation 72 keeps the part of the gradient that lies along the crack. A slide then stretches the bulk
//! along the crack, against no traction, and so makes energy from nothing: a tenth of the work at the peak of a notched
//! beam, and ten times the work later. Here that part is left out. Its only other effect is a shear, which the slide
//! takes up anyway.

use super::{Rankine, RankineResponse, RankineState, TOLERANCE, tangent_slope};
use crate::bracket::find_root;
use crate::cohesive::{LocalFailure, Update};
use crate::tensor::{Moduli, Vector, Voigt, symmetric_product, traction};

impl Rankine {
    /// Corrects an elastic `response`.
    pub(super) fn open_fixed(
        &self,
        committed: &RankineState,
        update: Update,
        response: &mut RankineResponse,
    ) -> Result<(), LocalFailure> {
        let ((lame, shear), normal) = (self.lame(), Vector::from(committed.normal));
        let area = normal.dot(&Vector::from(committed.gradient));
        let spring = (lame + 2.0 * shear) * area;
        // The slide that relieves a stress of its shear, and the normal traction.
        let relieve = |stress: &Voigt| {
            let traction = traction(stress, &normal);
            ((traction - traction.dot(&normal) * normal) / (shear * area), traction.dot(&normal))
        };
        let strain_of =
            |slide: Vector, opened: f64| symmetric_product(&(slide + opened * normal), &(area * normal));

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
        let (after, strain) = (self.softening.point(committed.opening + opened), strain_of(slide, opened));
        response.stress -= self.moduli * strain;
        response.state = RankineState {
            jump_strain: (Voigt::from(committed.jump_strain) + strain).into(),
            opening: committed.opening + opened,
            slide: (Vector::from(committed.slide) + slide).into(),
            dissipated: committed.dissipated + area * (after.work - before.work),
            ..*committed
        };

        let mut change = Moduli::zeros();
        let slope = tangent_slope(&after, response.state.opening, update);
        for &component in self.components() {
            let (slide, tension) = relieve(&self.moduli.column(component).into());
            let tension = if is_loading { tension } else { 0.0 };
            change.set_column(component, &-(self.moduli * strain_of(slide, tension / (spring + slope))));
            response.dissipation_gradient[component] =
                area * after.traction * tension / (spring + after.slope);
        }
        response.moduli_change = Some(change);
        Ok(())
    }
}
