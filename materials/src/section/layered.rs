//! A section of layers, each of which has a uniaxial law and may break by an axial jump of its own.
//!
//! Jukić, "Finite elements for modeling of localized failure in reinforced concrete" (2013), chapters 4 and 5.
//! Shear stays elastic.

use nalgebra::Matrix3;

use super::{LayerCondition, LayerLaw, LayerResponse, LayerState, SectionResponse, SectionState, Setting};
use crate::tensor::Vector;

/// Bars within this share of the most stressed one of their section start to break with it.
const TIE: f64 = 1e-6;

/// One layer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Layer {
    /// From the beam's axis, towards its left.
    pub offset: f64,
    /// Its area.
    pub area: f64,
    /// Its law.
    pub law: LayerLaw,
}

/// The section.
#[derive(Debug, Clone, PartialEq)]
pub struct Layered {
    layers: Vec<Layer>,
    pub(super) stiffness: Matrix3<f64>,
    /// The layers that leave their first line first: the outermost of each law, with their offsets and nearness.
    sentinels: Vec<(f64, [f64; 2])>,
}

/// While no layer has gone beyond this share of its first limit, the section answers without visiting them.
const SAFE: f64 = 0.99;

impl Layered {
    /// `shear_stiffness` is the shear force per shear strain.
    pub fn new(layers: Vec<Layer>, shear_stiffness: f64) -> Self {
        let (mut stiffness, mut sentinels) =
            (Matrix3::from_diagonal(&(shear_stiffness * Vector::y())), Vec::new());
        for &Layer { offset, area, law } in &layers {
            let lever = Vector::new(1.0, 0.0, -offset);
            stiffness += area * law.young() * lever * lever.transpose();
            let mut alike = layers.iter().filter(|other| other.law == law);
            if alike.clone().all(|other| other.offset <= offset) || alike.all(|other| other.offset >= offset)
            {
                sentinels.push((offset, law.nearness()));
            }
        }
        Self { layers, stiffness, sentinels }
    }

    /// In the order of their states.
    pub fn layers(&self) -> &[Layer] {
        &self.layers
    }

    /// The answer of a section that is still linear, and well short of its limits.
    #[inline]
    fn linear(&self, committed: &SectionState, strains: &Vector) -> Option<SectionResponse> {
        let load = |&(offset, [pulled, pressed]): &(f64, [f64; 2])| {
            let strain = strains.x - offset * strains.z;
            if strain < 0.0 { -strain * pressed } else { strain * pulled }
        };
        let utilisation =
            (!committed.is_spoilt).then(|| self.sentinels.iter().map(load).fold(0.0, f64::max))?;
        let (tangent, forces) = (self.stiffness, self.stiffness * strains);
        (utilisation < SAFE).then(|| SectionResponse {
            forces,
            tangent,
            stored: 0.5 * forces.dot(strains),
            utilisation,
            ..SectionResponse::default()
        })
    }

    /// The place among a section's states of the one that serves a layer at this strain.
    #[inline]
    pub fn slot(&self, layer: usize, strain: f64) -> usize {
        if self.layers[layer].law.closes() && strain < 0.0 { self.layers.len() + layer } else { layer }
    }

    /// A layer's strain, the state that serves it, and the worst that has happened to it.
    pub fn inspect<'s>(
        &self,
        state: &'s SectionState,
        index: usize,
    ) -> (f64, &'s LayerState, LayerCondition) {
        let Layer { offset, law, .. } = &self.layers[index];
        let strain = state.strains[0] - offset * state.strains[2];
        let [pulled, pressed] = [1.0, -1.0].map(|sign| law.condition(&state.layers[self.slot(index, sign)]));
        (strain, &state.layers[self.slot(index, strain)], pulled.max(pressed))
    }

    /// Lets the bars break that are nearest to it in the `trial` state.
    pub fn allow_rupture(&self, trial: &SectionState, committed: &mut SectionState) {
        let demand = |(layer, state): (&Layer, &LayerState)| match layer.law {
            LayerLaw::Steel(_) if !state.has_jump => layer.law.share_of_strength(state.stress),
            _ => 0.0,
        };
        let demands = self.layers.iter().zip(&trial.layers).map(demand);
        committed.is_spoilt = true;
        let least = (1.0 - TIE) * demands.clone().fold(0.0, f64::max);
        demands
            .zip(&mut committed.layers)
            .filter(|(demand, _)| *demand > least)
            .for_each(|(_, state)| state.has_jump = true);
    }

    pub(super) fn respond(
        &self,
        committed: &SectionState,
        strains: &Vector,
        setting: Setting,
    ) -> SectionResponse {
        if let Some(response) = self.linear(committed, strains) {
            return response;
        }
        self.sum(
            committed.dissipated,
            strains,
            #[inline(always)]
            |law, slot, strain| {
                let mut state = committed.layers[slot];
                (law.respond(strain, setting, &mut state), state.is_broken)
            },
        )
    }

    pub(super) fn advance(
        &self,
        state: &mut SectionState,
        strains: &Vector,
        setting: Setting,
    ) -> SectionResponse {
        state.is_spoilt = self.linear(state, strains).is_none();
        self.sum(state.dissipated, strains, |law, slot, strain| {
            (law.respond(strain, setting, &mut state.layers[slot]), state.layers[slot].is_broken)
        })
    }

    #[inline(always)]
    fn sum(
        &self,
        dissipated: f64,
        strains: &Vector,
        mut respond: impl FnMut(&LayerLaw, usize, f64) -> (LayerResponse, bool),
    ) -> SectionResponse {
        let (mut sum, shear) = (
            SectionResponse { is_severed: true, ..SectionResponse::default() },
            self.stiffness.m22 * strains.y,
        );
        let [mut axial, mut coupling, mut bending] = [0.0; 3];
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        for (index, &Layer { offset, area, ref law }) in self.layers.iter().enumerate() {
            let strain = strains.x - offset * strains.z;
            let (layer, is_broken) = respond(law, self.slot(index, strain), strain);
            let moment = area * offset;
            sum.forces.x += area * layer.stress;
            sum.forces.z -= moment * layer.stress;
            sum.release_gradient.x += area * layer.release_rate;
            sum.release_gradient.z -= moment * layer.release_rate;
            axial += area * layer.modulus;
            coupling -= moment * layer.modulus;
            bending += moment * offset * layer.modulus;
            sum.stored += area * (layer.stored[0] + layer.stored[1]);
            sum.dissipated += area * (layer.dissipated[0] + layer.dissipated[1]);
            sum.released += area * layer.released;
            (sum.utilisation, sum.demand) =
                (larger(sum.utilisation, layer.utilisation), larger(sum.demand, layer.demand));
            sum.is_severed &= is_broken;
        }
        (sum.forces.y, sum.stored, sum.dissipated) =
            (shear, sum.stored + 0.5 * shear * strains.y, dissipated + sum.dissipated);
        sum.tangent =
            Matrix3::new(axial, 0.0, coupling, 0.0, self.stiffness.m22, 0.0, coupling, 0.0, bending);
        sum
    }
}
