//! What the results show of a frame: its hinges in order, its section forces and its layers.

use snapback_elements::beam::{Beam, BeamState, HingeMode, Place};
use snapback_materials::section::{LayerCondition, LayerState, SectionLaw};
use snapback_materials::tensor::Vector;

use super::state::FrameState;
use crate::results::{CrackFacet, Failing, Fields, Hinge, LayerPiece};

/// A layer at an integration point.
struct Inspected<'a> {
    point: usize,
    offset: f64,
    strain: f64,
    state: &'a LayerState,
    condition: LayerCondition,
}

fn layers<'a>(section: &'a SectionLaw, state: &'a BeamState) -> impl Iterator<Item = Inspected<'a>> {
    let layered = if let SectionLaw::Layered(layered) = section { Some(layered) } else { None };
    let sections = layered
        .into_iter()
        .flat_map(move |layered| state.sections.iter().enumerate().map(move |section| (layered, section)));
    sections.flat_map(|(layered, (point, section))| {
        layered.layers().iter().enumerate().map(move |(index, layer)| {
            let (strain, state, condition) = layered.inspect(section, index);
            Inspected { point, offset: layer.offset, strain, state, condition }
        })
    })
}

/// The ways in which a beam has begun to fail, each with its share of the length.
pub(super) fn failures(beam: &Beam, state: &BeamState) -> [Option<(Failing, f64)>; 3] {
    let hinge = state.hinge.filter(|hinge| hinge.travelled > 0.0);
    let mode = |mode: HingeMode| [Failing::Axial, Failing::Shear, Failing::Rotation][mode as usize];
    let mut found = [hinge.map(|hinge| (mode(hinge.mode), hinge.place.share())), None, None];
    for (section, &(share, _)) in
        state.sections.iter().zip(beam.kinematics.points()).filter(|(section, _)| section.dissipated > 0.0)
    {
        for (layer, state) in beam.section.layers().iter().cycle().zip(&section.layers) {
            match layer.law.condition(state) {
                LayerCondition::Crushed => found[1] = found[1].or(Some((Failing::Crushing, share))),
                LayerCondition::Ruptured => found[2] = found[2].or(Some((Failing::Rupture, share))),
                _ => {}
            }
        }
    }
    found
}

impl FrameState<'_> {
    /// Enters a failure in the log, unless it is there.
    pub(super) fn note(&mut self, cell: usize, (mode, share): (Failing, f64)) {
        if self.records[cell].entries.iter().all(|&entry| self.log[entry].mode != mode) {
            self.records[cell].entries.push(self.log.len());
            let (label, point) =
                (self.body.mesh.cell_label(cell as u32).number(), self.point(cell, share).into());
            self.log.push(Hinge { mode, cell: label, point, body_cell: cell as u32, ..Hinge::default() });
        }
    }

    fn point(&self, cell: usize, share: f64) -> Vector {
        let [from, to] = self.body.corners::<2>(cell);
        from + share * (to - from)
    }

    /// Where a point lies that is `offset` to the left of the axis, and how it has moved.
    fn carried(&self, cell: usize, share: f64, offset: f64, displacements: &[f64]) -> [[f64; 3]; 2] {
        let (motion, [x, y]) = (self.frame.gather(cell, displacements), self.frame.elements[cell].direction);
        let mean = (1.0 - share) * motion.fixed_rows::<3>(0) + share * motion.fixed_rows::<3>(3);
        let (along, left) = (Vector::new(x, y, 0.0), Vector::new(-y, x, 0.0));
        let (sine, cosine) =
            if self.body.part(cell as u32).is_turning { mean.z.sin_cos() } else { (mean.z, 1.0) };
        let moved = Vector::new(mean.x, mean.y, 0.0) + offset * ((cosine - 1.0) * left - sine * along);
        [(self.point(cell, share) + offset * left).into(), moved.into()]
    }

    /// A beam's hinge, or else its widest jump of a layer.
    pub(super) fn facet(&self, cell: usize, displacements: &[f64]) -> Option<CrackFacet> {
        let (record, [x, y]) = (&self.records[cell], self.frame.elements[cell].direction);
        let (along, left) = (Vector::new(x, y, 0.0), Vector::new(-y, x, 0.0));
        let (share, facet) = if let Some(hinge) = record.state.hinge.filter(|hinge| hinge.travelled > 0.0) {
            let (opening, sliding) = match hinge.mode {
                HingeMode::Axial => (hinge.jump, 0.0),
                HingeMode::Shear => (0.0, hinge.jump.abs()),
                HingeMode::Rotation => (hinge.jump.abs(), 0.0),
            };
            let traction = (hinge.force * [along, left, Vector::z()][hinge.mode as usize]).into();
            (
                hinge.place.share(),
                CrackFacet { opening, sliding, traction, damage: hinge.damage, ..CrackFacet::default() },
            )
        } else {
            let jumps = || layers(&self.frame.member(cell).section, &record.state).map(|layer| layer.state);
            let widest = jumps()
                .filter(|state| state.has_jump)
                .max_by(|a, b| a.jump.abs().total_cmp(&b.jump.abs()))?;
            let damage = jumps().filter(|state| state.is_broken).count() as f64 / jumps().count() as f64;
            let traction = (widest.stress * along).into();
            (
                Place::Middle.share(),
                CrackFacet { opening: widest.jump, traction, damage, ..CrackFacet::default() },
            )
        };
        let ([point, moved], crack) = (
            self.carried(cell, share, 0.0, displacements),
            record.entries.first().map_or(0, |entry| entry + 1),
        );
        Some(CrackFacet {
            crack,
            points: vec![point],
            displacement: vec![moved],
            normal: along.into(),
            ..facet
        })
    }

    pub(super) fn draw(&self, displacements: &[f64], places: &[u32], fields: &mut Fields) {
        let turn = |node| self.body.motion_of_user_node(displacements, node).1;
        fields.rotation = (0..fields.displacement.len() as u32).map(turn).collect();
        (fields.section_forces, fields.end_moments) =
            (vec![[0.0; 3]; places.len()], vec![[0.0; 2]; places.len()]);
        let mut cells: Vec<usize> = (0..places.len()).collect();
        cells.sort_unstable_by_key(|&cell| places[cell]);
        for (place, cell) in cells.into_iter().enumerate() {
            let (record, member, [x, y]) =
                (&self.records[cell], self.frame.member(cell), self.frame.elements[cell].direction);
            (fields.section_forces[place], fields.end_moments[place]) =
                (record.middle_forces, record.end_moments);
            let axial = member.area.map_or(0.0, |area| record.middle_forces[0] / area);
            fields.stress[place] = [axial * x * x, axial * y * y, 0.0, axial * x * y, 0.0, 0.0];
            if !fields.dissipation.is_empty() {
                let opening = self.facet(cell, displacements).map_or(0.0, |facet| facet.opening);
                (fields.crack_opening[place], fields.dissipation[place]) = (opening, record.dissipated);
            }
            let points = member.kinematics.points();
            for Inspected { point, offset, strain, state, condition } in
                layers(&member.section, &record.state)
            {
                let from: f64 = points[..point].iter().map(|&(_, share)| share).sum();
                let ends = [from, from + points[point].1]
                    .map(|share| self.carried(cell, share, offset, displacements));
                fields.layers.push(LayerPiece {
                    points: ends.map(|[point, _]| point),
                    displacement: ends.map(|[_, moved]| moved),
                    strain,
                    stress: state.stress,
                    opening: state.jump,
                    condition: condition as u8,
                    is_broken: state.is_broken,
                });
            }
        }
    }
}
