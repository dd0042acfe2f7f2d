//! The layered Euler-Bernoulli beam of Jukić (2013), chapter 3, which he shows to be defective.
//!
//! Each layer has one jump, whose strain field is that of a free bar. But the layers share their middle unknown, so
//! they balance only in sum, and a broken layer still carries stress at its far end. It is right only where the strain
//! is uniform along the element and the jumps are in the middle.

use snapback_materials::Update;
use snapback_materials::section::Setting;
use snapback_materials::tensor::Vector;

use super::{Beam, BeamResponse, BeamState, BeamVector, Onset, Place};

/// Ends that differ by less than this share are equally loaded.
const UNIFORM: f64 = 1e-6;

impl Beam<'_> {
    pub(super) fn advance_by_layers(
        &self,
        state: &mut BeamState,
        motion: &BeamVector,
        (update, elapsed): (Update, f64),
    ) -> BeamResponse {
        let (stations, mut response) =
            ([0, 1, 2].map(|point| self.station(point, motion)), BeamResponse::zero());
        for (section, station) in state.sections.iter_mut().zip(&stations) {
            (section.strains, section.forces) = (station.strains.into(), [0.0; 3]);
        }
        for (index, layer) in self.section.layers().iter().enumerate() {
            let (lever, unbreakable) = (Vector::new(1.0, 0.0, -layer.offset), layer.law.unbreakable());
            let (strains, rates) = (
                stations.map(|station| lever.dot(&station.strains)),
                stations.map(|station| station.rates * lever),
            );
            let mut states = [0, 1, 2].map(|point| state.sections[point].layers[index]);
            let loaded = |point: usize| {
                let setting = Setting { update, length: self.length, elapsed };
                layer.law.share_of_strength(
                    unbreakable.respond(strains[point], setting, &mut { states[point] }).stress,
                )
            };
            let site = states.iter().position(|state| state.has_jump).unwrap_or_else(|| {
                self.hinge.place.unwrap_or_else(|| match [loaded(0), loaded(2)] {
                    [start, end] if (start - end).abs() <= UNIFORM * start => Place::Middle,
                    [start, end] if start > end => Place::Start,
                    _ => Place::End,
                }) as usize
            });
            let spread =
                |point: usize| (1.0 + 2.0 * (1.0 - site as f64) * (1.0 - point as f64)) / self.length;

            let setting = Setting { update, length: 1.0 / spread(site), elapsed };
            let own = layer.law.respond(strains[site], setting, &mut states[site]);
            let (jump, has_jump) = (states[site].jump, state.sections[site].layers[index].has_jump);
            for (point, station) in stations.iter().enumerate() {
                let (mut answer, mut rate) = (own, rates[point]);
                if point != site {
                    let setting =
                        Setting { update: if has_jump { Update::Frozen } else { update }, ..setting };
                    answer = unbreakable.respond(
                        strains[point] - spread(point) * jump,
                        setting,
                        &mut states[point],
                    );
                    rate -= spread(point) * own.jump_rate * rates[site];
                }
                let (volume, section) = (layer.area * station.weight, &mut state.sections[point]);
                section.layers[index] = states[point];
                section.forces = (Vector::from(section.forces) + layer.area * answer.stress * lever).into();
                section.dissipated += layer.area
                    * (answer.dissipated[0] + answer.dissipated[1] * setting.length / station.weight);
                response.forces += volume * answer.stress * rates[point];
                response.tangent += volume * answer.modulus * rates[point] * rate.transpose();
                response.outcome.stored += volume * answer.stored[0];
                if point == site || !has_jump {
                    response.outcome.utilisation = response.outcome.utilisation.max(answer.utilisation);
                }
            }
            let volume = layer.area * setting.length;
            response.outcome.stored += volume * own.stored[1];
            response.outcome.released += volume * own.released;
            response.release_gradient += volume * own.release_rate * rates[site];
            response.outcome.consider(own.demand, Onset::Bars(site));
        }
        response.outcome.dissipated = state
            .sections
            .iter()
            .zip(&stations)
            .map(|(section, station)| station.weight * section.dissipated)
            .sum();
        response
    }
}
