//! One cell that is awake, committed and on trial.

use serde::{Deserialize, Serialize};
use snapback_continuation::Extrapolation;
use snapback_elements::{Band, BandCellResponse, BandCellState, BandCut, Bulk};
use snapback_materials::{Growth, Inelastic, LocalFailure};

use super::{band_law, bulk, motion};
use crate::body::Body;

#[derive(Serialize, Deserialize)]
pub(super) struct Active {
    pub cell: u32,
    /// The index of its band, and how that passes through it.
    pub cut: Option<(usize, BandCut)>,
    /// Whether its dissipation steers the step. A band that has just entered may be overloaded from the start.
    pub steers: bool,
    pub committed: BandCellResponse,
    /// The implicit response.
    pub trial: BandCellResponse,
    /// The response that equilibrium sees, if that is extrapolated.
    pub extrapolated: Option<BandCellResponse>,
    /// What the response in equilibrium adds to the forces of the intact cell.
    pub force_changes: Vec<f64>,
    /// The load over its limit if nothing grew.
    pub utilisation: f64,
    /// The committed state with the growth that [`Extrapolation::Motion`] has found for this step.
    #[serde(skip)]
    pub plan: Option<BandCellState>,
    #[serde(skip)]
    kernel: Option<Kernel>,
}

/// What follows from the rest.
struct Kernel {
    law: Inelastic,
    element: Element,
    unknowns: Vec<usize>,
    intact: Vec<f64>,
}

#[allow(clippy::large_enum_variant, reason = "the two are about as large")]
enum Element {
    Whole(Bulk),
    Cut(Band),
}

impl Active {
    pub fn new(body: &Body, cell: u32) -> Self {
        let mut active = Self {
            cell,
            cut: None,
            steers: false,
            committed: BandCellResponse::default(),
            trial: BandCellResponse::default(),
            extrapolated: None,
            force_changes: Vec::new(),
            utilisation: 0.0,
            plan: None,
            kernel: None,
        };
        active.build(body);
        active
    }

    /// After a restore, or a change of `cut`.
    pub fn build(&mut self, body: &Body) {
        let (law, bulk) = (band_law(body, self.cell).law, bulk(body, self.cell));
        let unknowns: Vec<usize> =
            body.mesh.nodes(self.cell).iter().flat_map(|&node| body.unknowns(node)).collect();
        let mut intact = vec![0.0; unknowns.len().pow(2)];
        bulk.stiffness(&law.moduli(), &mut intact);
        let element = match &self.cut {
            Some((_, cut)) => Element::Cut(Band::new(bulk, &law, cut, &self.committed.state)),
            None => Element::Whole(bulk),
        };
        self.kernel = Some(Kernel { law, element, unknowns, intact });
    }

    /// Lets a band enter. The band's points are read only while it is there, so taking `cut` away undoes this.
    pub fn enter(&mut self, body: &Body, index: usize, cut: BandCut) {
        (self.cut, self.steers) = (Some((index, cut)), false);
        self.build(body);
        self.committed.state =
            self.band().map_or(self.committed.state, |band| band.born(&self.committed.state));
    }

    pub fn band(&self) -> Option<&Band> {
        if let Element::Cut(band) = &self.kernel().element { Some(band) } else { None }
    }

    pub fn unknowns(&self) -> &[usize] {
        &self.kernel().unknowns
    }

    pub fn has_opened(&self) -> bool {
        self.cut.is_some() && self.committed.state.band[0].opening > 0.0
    }

    /// The share of its strength that its band had lost at the last commit.
    pub fn damage(&self) -> f64 {
        self.band().map_or(0.0, |band| band.damage(&self.committed.state))
    }

    /// The response that equilibrium sees.
    pub fn balanced(&self) -> &BandCellResponse {
        self.extrapolated.as_ref().unwrap_or(&self.trial)
    }

    /// Overwrites `matrix` with what it adds to the stiffness of the intact cell.
    pub fn stiffness_change(&self, matrix: &mut Vec<f64>) {
        matrix.clear();
        matrix.extend(
            self.balanced().tangent.iter().zip(&self.kernel().intact).map(|(entry, intact)| entry - intact),
        );
    }

    /// The square of the extrapolated stress's error over the strength, unless it is elastic in this step.
    pub fn lag(&self) -> Option<f64> {
        let grows = |state: &BandCellState| match self.cut {
            Some(_) => state.band[0].growth > 0.0 && !self.kernel().law.is_spent(&state.band[0]),
            None => state.bulk.iter().any(|point| point.growth > 0.0),
        };
        let error = (self.balanced().stress - self.trial.stress) / self.kernel().law.softening().strength();
        (grows(&self.committed.state) || grows(&self.trial.state)).then(|| error.norm_squared())
    }

    pub fn evaluate(
        &mut self,
        body: &Body,
        displacements: &[f64],
        rule: Growth,
        extrapolation: Option<Extrapolation>,
    ) -> Result<(), LocalFailure> {
        let Kernel { law, element, unknowns, intact } = self.kernel.as_ref().expect("it has been built");
        let (motion, committed) =
            (&motion(body, self.cell, displacements)[..unknowns.len()], &self.committed.state);
        let respond = |state: &BandCellState, rule, response: &mut BandCellResponse| match element {
            Element::Whole(bulk) => bulk.respond(law, state, motion, rule, response),
            Element::Cut(band) => band.respond(state, motion, rule, response),
        };
        match (extrapolation, element) {
            (Some(Extrapolation::Variables(ratio)), Element::Cut(band)) => {
                band.update_at_fixed_jump(committed, motion, ratio, &mut self.trial)?;
            }
            _ => respond(committed, rule, &mut self.trial)?,
        }
        let (state, ratio) = match extrapolation {
            Some(Extrapolation::Motion) => {
                (&*self.plan.get_or_insert_with(|| committed.growing_like(&self.trial.state)), 1.0)
            }
            Some(Extrapolation::Variables(ratio)) => (committed, ratio),
            Some(Extrapolation::Frozen) | None => (committed, 0.0),
        };
        match extrapolation {
            Some(_) => {
                respond(state, Growth::Extrapolated(ratio), self.extrapolated.get_or_insert_default())?
            }
            None => self.extrapolated = None,
        }
        let balanced = self.extrapolated.as_ref().unwrap_or(&self.trial);
        let elastic = |row: &[f64]| row.iter().zip(motion).map(|(entry, moved)| entry * moved).sum::<f64>();
        self.force_changes.clear();
        self.force_changes.extend(
            balanced.forces.iter().zip(intact.chunks(motion.len())).map(|(force, row)| force - elastic(row)),
        );
        self.utilisation =
            if self.trial.work > 0.0 { balanced.utilisation.max(1.0) } else { self.trial.utilisation };
        Ok(())
    }

    pub fn commit(&mut self) {
        let tangent = std::mem::take(&mut self.trial.tangent);
        self.committed.clone_from(&self.trial);
        (self.trial.tangent, self.steers) = (tangent, true);
    }

    fn kernel(&self) -> &Kernel {
        self.kernel.as_ref().expect("it has been built")
    }
}
