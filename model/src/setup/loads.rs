//! Supports and loads as nodal vectors.

use snapback_materials::tensor::Vector;

use super::heat::NO_TEMPERATURE;
use super::regions::{Region, Regions};
use super::{hydrostatic, vector};
use crate::body::{Body, Share, Side};
use crate::description::{Dof, Load, Support};
use crate::error::{InputError, Key};

/// Where the body is gripped or loaded, by the supports and the stages so far.
#[derive(Debug, Clone, Default)]
pub(crate) struct Grips {
    /// For each unknown, whether it is prescribed. Once it is, it stays so.
    pub held: Vec<bool>,
    /// Every node of a support or of a load other than gravity.
    pub nodes: Vec<u32>,
    /// Those of them that stand for a point or a line, not a surface.
    pub concentrated: Vec<u32>,
}

/// The loads of one stage at a load factor of 1.
#[derive(Debug, Clone)]
pub(crate) struct Loading {
    /// Counted from 0.
    stage: usize,
    pub forces: Vec<f64>,
    /// The unknowns that move, ascending, and how far.
    pub motions: Vec<(u32, f64)>,
    pub grips: Grips,
    /// Whether weight acts where a lumped mass is, so that a free body falls without straining.
    pub is_lumped: bool,
    /// Whether it has no force or motion, so that its load factor only drives heat.
    pub is_timed: bool,
    /// The unknowns and weights of the monitor that the stage takes equal steps of, if it does.
    pub steered: Vec<(usize, f64)>,
    /// The faces whose pressure follows them, with that pressure. `forces` has it as on the undeformed body.
    pub following: Vec<(Side, f64)>,
}

impl Grips {
    pub fn of_supports(regions: &Regions, supports: &[Support]) -> Result<Self, InputError> {
        let body = regions.body;
        let mut grips = Self { held: vec![false; body.unknown_count()], ..Self::default() };
        body.network.iter().flat_map(|network| &network.idle).for_each(|&unknown| grips.held[unknown] = true);
        body.idle.iter().for_each(|&unknown| grips.held[unknown] = true);
        for (index, support) in supports.iter().enumerate() {
            let key = Key::new("supports").at(index);
            let region = regions.get(&key.at("on"), &support.on)?;
            if support.fix.is_empty() {
                return Err(key
                    .at("fix")
                    .error("the list is empty; name the unknowns to fix, as in [\"ux\"]"));
            }
            for (index, &dof) in support.fix.iter().enumerate() {
                let (unknowns, _) = region.unknowns(&key.at("fix").at(index), body, dof, dof.name())?;
                unknowns.into_iter().for_each(|unknown| grips.held[unknown] = true);
                grips.hold_turns(body, &region, dof);
            }
            grips.add(body, &region);
        }
        Ok(grips)
    }

    fn hold_turns(&mut self, body: &Body, region: &Region, dof: Dof) {
        region.turns_held_with(body, dof).into_iter().for_each(|unknown| self.held[unknown] = true);
    }

    fn add(&mut self, body: &Body, region: &Region) {
        let merge = |nodes: &mut Vec<u32>| {
            nodes.extend(region.nodes.iter().map(|&node| body.anchor(node)));
            nodes.sort_unstable();
            nodes.dedup();
        };
        merge(&mut self.nodes);
        if region.is_concentrated(body) {
            merge(&mut self.concentrated);
        }
    }
}

impl Loading {
    /// `supported` tells the unknowns that supports fix; `loading` has the grips of the earlier stages.
    pub fn new(
        regions: &Regions,
        key: &Key,
        loads: &[Load],
        supported: &[bool],
        mut loading: Self,
    ) -> Result<Self, InputError> {
        let body = regions.body;
        let mut motions = vec![None; body.unknown_count()];
        for (index, load) in loads.iter().enumerate() {
            loading.add(regions, &key.at(index), load, supported, &mut motions)?;
        }

        for (unknown, motion) in motions.into_iter().enumerate() {
            loading.grips.held[unknown] |= motion.is_some();
            loading
                .motions
                .extend(motion.filter(|&motion| motion != 0.0).map(|motion| (unknown as u32, motion)));
        }
        body.ties.fold_forces(&mut loading.forces);
        let pushes =
            loading.forces.iter().zip(&loading.grips.held).any(|(&force, &held)| force != 0.0 && !held);
        loading.is_timed = loading.motions.is_empty() && !pushes;
        let only_heats = body.heating.is_some() && (loads.is_empty() || loads.iter().any(Load::is_thermal));
        if loading.is_timed && !only_heats {
            return Err(key.error(
                "these loads move nothing: they are zero, or act only on unknowns that a support or an \
                 earlier stage holds; give the stage a load",
            ));
        }
        Ok(loading)
    }

    pub(super) fn none(stage: usize, grips: Grips) -> Self {
        Self {
            stage,
            forces: vec![0.0; grips.held.len()],
            motions: Vec::new(),
            grips,
            is_lumped: false,
            is_timed: false,
            steered: Vec::new(),
            following: Vec::new(),
        }
    }

    /// The same grips, with no loads.
    pub(super) fn unloaded(&self) -> Self {
        Self::none(self.stage, self.grips.clone())
    }

    /// Adds the forces and grips of one load, and enters what it prescribes in `motions`.
    pub(super) fn add(
        &mut self,
        regions: &Regions,
        key: &Key,
        load: &Load,
        supported: &[bool],
        motions: &mut [Option<f64>],
    ) -> Result<(), InputError> {
        let body = regions.body;
        let is_nodal =
            Dof::ALL.iter().any(|&dof| load.prescribed(dof).is_some() || load.force(dof).is_some());
        let grips_body =
            is_nodal || load.pressure.is_some() || load.hydrostatic.is_some() || load.traction.is_some();
        if load.is_thermal() && body.heating.is_none() {
            return Err(key
                .at(if load.heat.is_some() { "heat" } else { "temperature" })
                .error(NO_TEMPERATURE));
        }
        if !grips_body
            && load.gravity.is_none()
            && load.ground_acceleration.is_none()
            && load.line_load.is_none()
            && !load.is_thermal()
        {
            return Err(key.error("this load has no value; give a motion such as `uy`, a force such as `fy`, `pressure`, `hydrostatic`, `traction`, `line_load`, `ground_acceleration` or `gravity`"));
        }
        let Some(name) = load.on.as_deref().or((!grips_body && load.line_load.is_none()).then_some("all"))
        else {
            return Err(key.at("on").error("this load does not say where it acts; add on = \"SET\""));
        };
        let region = regions.get(&key.at("on"), name)?;
        if grips_body {
            self.grips.add(body, &region);
        }
        prescribe(body, key, load, &region, supported, motions)?;
        for dof in Dof::ALL.into_iter().filter(|&dof| load.prescribed(dof).is_some()) {
            self.grips.hold_turns(body, &region, dof);
        }
        self.add_forces(body, key, load, &region)
    }

    fn add_forces(&mut self, body: &Body, key: &Key, load: &Load, region: &Region) -> Result<(), InputError> {
        for dof in Dof::ALL {
            let Some(total) = load.force(dof) else { continue };
            let key = key.at(dof.force_name());
            let (unknowns, unit) = region.unknowns(&key, body, dof, dof.force_name())?;
            if let Some((_, name)) = load.prescribed(dof) {
                return Err(key.error(format!("`{name}` is prescribed here too; give one of the two")));
            }
            if region.platen.as_ref().is_some_and(|platen| platen.unknown(dof).is_some()) {
                self.forces[unknowns[0]] += total / unit;
                continue;
            }
            let shares: Vec<Share> = if region.faces.is_empty() {
                region.nodes.iter().map(|&node| Share { node, area: 1.0, ..Share::default() }).collect()
            } else {
                region.faces.iter().flat_map(|&side| body.load_shares(side)).collect()
            };
            let sum: f64 = shares.iter().map(|share| share.area).sum();
            for Share { node, area, offset, .. } in shares {
                match dof as usize {
                    axis @ 0..3 => body.add_force(
                        &mut self.forces,
                        node,
                        &Vector::ith(axis, total * area / sum),
                        &offset,
                    ),
                    _ => self.forces[body.unknown(node, dof)] += total * area / sum,
                }
            }
        }
        if load.follows.is_some() && load.pressure.is_none() {
            return Err(key
                .at("follows")
                .error("only a `pressure` can follow its faces; give one, or remove `follows`"));
        }
        if let Some(pressure) = load.pressure {
            let sides = outer_surface(body, &key.at("pressure"), region)?;
            if load.follows == Some(true) {
                if let Some(side) = sides.iter().find(|side| !body.part(side.cell).is_turning) {
                    return Err(key.at("follows").error(format!(
                        "{} is at small strain, and so never turns; give its part strain = \"green\", or remove `follows`",
                        body.show_cell(side.cell)
                    )));
                }
                self.following.extend(sides.iter().map(|&side| (side, pressure)));
            }
            for share in sides.into_iter().flat_map(|side| body.load_shares(side)) {
                body.add_force(&mut self.forces, share.node, &(-pressure * share.outward), &share.offset);
            }
        }
        if let Some(liquid) = &load.hydrostatic {
            let key = key.at("hydrostatic");
            hydrostatic::add(&key, body, liquid, &outer_surface(body, &key, region)?, &mut self.forces)?;
        }
        if let Some(traction) = &load.traction {
            let key = key.at("traction");
            let traction = vector(&key, traction, body.dimension)?;
            for share in surface(body, &key, region)?.into_iter().flat_map(|side| body.load_shares(side)) {
                body.add_force(&mut self.forces, share.node, &(share.area * traction), &share.offset);
            }
        }
        if let Some(gravity) = &load.gravity {
            let key = key.at("gravity");
            self.add_weight(body, &key, region, &vector(&key, gravity, body.dimension)?)?;
        }
        if let Some(acceleration) = &load.ground_acceleration {
            let key = key.at("ground_acceleration");
            if region.cells.len() != body.cell_count() {
                return Err(key.error("the ground shakes the whole body; remove `on`"));
            }
            self.add_weight(body, &key, region, &-vector(&key, acceleration, body.dimension)?)?;
        }
        if let Some(line_load) = &load.line_load {
            let key = key.at("line_load");
            let force = vector(&key, line_load, body.dimension)?;
            if !body.is_frame() || region.cells.is_empty() {
                return Err(key.error(
                    "the set has no bars or beams; name one that has, or give a solid's faces a `traction`",
                ));
            }
            for &cell in &region.cells {
                let half = 0.5 * body.mesh.cell_measure(cell) * force;
                match &body.frame {
                    Some(frame) => frame.add_line_load(cell, &force, &mut self.forces),
                    None => body
                        .mesh
                        .nodes(cell)
                        .iter()
                        .for_each(|&node| body.add_at_node(&mut self.forces, node, &half)),
                }
            }
        }
        Ok(())
    }

    fn add_weight(
        &mut self,
        body: &Body,
        key: &Key,
        region: &Region,
        gravity: &Vector,
    ) -> Result<(), InputError> {
        if region.cells.is_empty() {
            return Err(key.error("the set has no cells to weigh; name one that has, or leave out `on`"));
        }
        let mut densities = vec![0.0; body.cell_count()];
        for &cell in region.cells.iter().filter(|&&cell| body.part(cell).first_stage <= self.stage) {
            let part = body.part(cell);
            let density = part.density.ok_or_else(|| {
                key.error(match &body.frame {
                    Some(_) => "this needs a mass; give each beam its `mass_per_length`, or its materials a `density`".to_owned(),
                    None => format!("gravity needs a mass; add `density` to the material `{}`", part.material),
                })
            })?;
            if let Some(frame) = body.frame.as_ref().filter(|_| !self.is_lumped) {
                frame.add_line_load(cell, &(density * part.solid.thickness() * gravity), &mut self.forces);
                continue;
            }
            if body.network.is_some() {
                densities[cell as usize] = density;
                continue;
            }
            body.visit_volume_shares(cell, self.is_lumped, &mut |node, volume| {
                body.add_at_node(&mut self.forces, node, &(density * volume * gravity));
            });
        }
        if let Some(network) = &body.network {
            for (link, &cell) in network.cells.iter().enumerate() {
                for (node, volume, offset) in network.halves(body, link) {
                    body.add_force(
                        &mut self.forces,
                        node,
                        &(densities[cell as usize] * volume * gravity),
                        &offset,
                    );
                }
            }
        }
        Ok(())
    }
}

fn surface(body: &Body, key: &Key, region: &Region) -> Result<Vec<Side>, InputError> {
    let sides = region.surface(body);
    if sides.is_empty() {
        return Err(
            key.error("the set has no faces to act on; name a boundary, or give a force such as `fy`")
        );
    }
    Ok(sides)
}

fn outer_surface(body: &Body, key: &Key, region: &Region) -> Result<Vec<Side>, InputError> {
    let sides = surface(body, key, region)?;
    if sides.iter().any(|&side| body.across(side).is_some()) {
        return Err(
            key.error("the set has faces inside the body, where pressure has no direction; use `traction`")
        );
    }
    Ok(sides)
}

fn prescribe(
    body: &Body,
    key: &Key,
    load: &Load,
    region: &Region,
    supported: &[bool],
    motions: &mut [Option<f64>],
) -> Result<(), InputError> {
    for dof in Dof::ALL {
        let Some((motion, name)) = load.prescribed(dof) else { continue };
        let key = key.at(name);
        if load.motion(dof).and(load.velocity(dof)).is_some() {
            return Err(key.error("the velocity of this unknown is prescribed here too; give one of the two"));
        }
        let (unknowns, unit) = region.unknowns(&key, body, dof, name)?;
        let motion = motion * unit;
        for unknown in unknowns {
            let conflict = if supported[unknown] && motion != 0.0 {
                "a support fixes it"
            } else if motions[unknown].replace(motion).is_some_and(|other| other != motion) {
                "another load of this stage gives it a different value"
            } else {
                continue;
            };
            let node = body.show_node(body.node_and_dof(unknown).0);
            return Err(key.error(format!("`{name}` of {node} is prescribed here, but {conflict}; take the node out of one of the two sets")));
        }
    }
    Ok(())
}
