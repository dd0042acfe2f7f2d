//! The thermal data of materials, and the thermal loads of stages.

use snapback_materials::{TemperatureFactors, TemperatureTable, Thermal};

use super::materials::at;
use super::regions::Regions;
use crate::description::{self, Control, Description, Load, MassMatrix, Material};
use crate::error::{InputError, Key};
use crate::heat::{HeatLoads, Heating};

/// 20 °C.
const INITIAL_TEMPERATURE: f64 = 293.15;
/// A strain that is small for any bar.
const LEAST_STRAIN: f64 = 1e-4;
pub(super) const NO_TEMPERATURE: &str = "the body has no temperature; that takes bars with strain = \"logarithmic\", whose materials have `thermal`";

fn initial_temperature(description: &Description) -> Result<f64, InputError> {
    match description.heat.initial_temperature.unwrap_or(INITIAL_TEMPERATURE) {
        kelvin if kelvin > 0.0 => Ok(kelvin),
        _ => {
            Err(Key::new("heat").at("initial_temperature").error("this is in kelvin, so it must be above 0"))
        }
    }
}

/// Whether the body has a temperature. Then all of its parts must have one.
pub(super) fn is_heated(description: &Description) -> Result<bool, InputError> {
    let has_data =
        |part: &description::Part| Some(description.materials.get(&part.material)?.thermal.is_some());
    if !description.parts.iter().any(|part| has_data(part) == Some(true)) {
        let given = description.heat.initial_temperature.is_some() || description.heat.capacity.is_some();
        return if given { Err(Key::new("heat").error(NO_TEMPERATURE)) } else { Ok(false) };
    }
    match description.parts.iter().find(|part| has_data(part) == Some(false)) {
        Some(part) => Err(Key::new("materials").at(&part.material).error(
            "another material of the body has `thermal`, so this one needs it too; its `expansion` and \
             `conductivity` may be 0",
        )),
        None => Ok(true),
    }
}

/// `key` is that of the material.
pub(super) fn thermal(
    key: &Key,
    material: &Material,
    description: &Description,
) -> Result<Option<Thermal>, InputError> {
    let Some(given) = &material.thermal else { return Ok(None) };
    let density = material.density.ok_or_else(|| {
        key.at("density").error("the capacity for heat is `density` times `specific_heat`; add `density`")
    })?;
    let (key, factors) = (key.at("thermal"), &given.factors);
    let table = |name: &'static str, points: &Option<Vec<[f64; 2]>>, applies: bool| {
        let (Some(points), key) = (points, key.at("factors")) else { return Ok(TemperatureTable::default()) };
        if !applies {
            return Err(key
                .at(name)
                .error(format!("the material has no `{name}` to scale; remove this table")));
        }
        TemperatureTable::new(name, points, ["hardening", "expansion"].contains(&name)).map_err(at(&key))
    };
    let factors = TemperatureFactors {
        young: table("young", &factors.young, true)?,
        yield_stress: table("yield_stress", &factors.yield_stress, material.yield_stress.is_some())?,
        hardening: table("hardening", &factors.hardening, material.hardening.is_some())?,
        strength: table("strength", &factors.strength, material.crack.is_some())?,
        expansion: table("expansion", &factors.expansion, true)?,
        conductivity: table("conductivity", &factors.conductivity, true)?,
        specific_heat: table("specific_heat", &factors.specific_heat, true)?,
    };
    let initial = initial_temperature(description)?;
    let thermal =
        Thermal::new(initial, given.expansion, given.conductivity, [density, given.specific_heat], factors);
    thermal.map(Some).map_err(at(&key))
}

pub(super) fn heating(regions: &Regions, description: &Description) -> Result<Heating, InputError> {
    let body = regions.body;
    let of_stage = |(index, given)| stage_loads(regions, &Key::new("stages").at(index), given);
    let largest = |measure: &dyn Fn(u32) -> f64| {
        (0..body.cell_count() as u32).map(|cell| body.part(cell).young * measure(cell)).fold(0.0, f64::max)
    };
    Ok(Heating {
        initial: initial_temperature(description)?,
        is_lumped: description.heat.capacity != Some(MassMatrix::Consistent),
        loads: description.stages.iter().enumerate().map(of_stage).collect::<Result<_, _>>()?,
        least_force: LEAST_STRAIN * largest(&|cell| body.part(cell).solid.thickness()),
        least_energy: LEAST_STRAIN.powi(2) * largest(&|cell| body.volumes[cell as usize]),
    })
}

fn stage_loads(regions: &Regions, key: &Key, given: &description::Stage) -> Result<HeatLoads, InputError> {
    let nodes = regions.body.node_count();
    let mut loads = HeatLoads {
        duration: given.duration.unwrap_or(0.0),
        temperatures: vec![None; nodes],
        sources: vec![0.0; nodes],
    };
    for (index, load) in given.loads.iter().enumerate().filter(|(_, load)| load.is_thermal()) {
        add_load(regions, &key.at("loads").at(index), load, &mut loads)?;
    }
    let held = loads.temperatures.iter().flatten().count();
    let takes_time = given.loads.is_empty()
        || given.loads.iter().any(|load| load.heat.is_some())
        || (1..nodes).contains(&held);
    if takes_time && given.duration.is_none() {
        return Err(key.at("duration").error(
            "heat needs time to flow; add `duration`, the time in which the load factor changes by 1",
        ));
    }
    let questions = [("critical_points", given.critical_points), ("buckling", given.buckling.is_some())];
    if let Some((name, _)) = questions.into_iter().find(|&(_, is_asked)| is_asked) {
        let message = format!("stability is not judged of a body with a temperature; remove `{name}`");
        return Err(key.at(name).error(message));
    }
    Ok(loads)
}

fn add_load(regions: &Regions, key: &Key, load: &Load, loads: &mut HeatLoads) -> Result<(), InputError> {
    let (body, on) = (regions.body, key.at("on"));
    let name = load
        .on
        .as_deref()
        .ok_or_else(|| on.error("this load does not say where it acts; add on = \"SET\""))?;
    let region = regions.get(&on, name)?;
    if let Some(temperature) = load.temperature {
        let key = key.at("temperature");
        if temperature <= 0.0 {
            return Err(key.error("this is the temperature to reach, in kelvin, so it must be above 0"));
        }
        if load.heat.is_some() {
            return Err(
                key.error("`heat` would do nothing where the temperature is prescribed; give one of the two")
            );
        }
        for &node in &region.nodes {
            if loads.temperatures[node as usize]
                .replace(temperature)
                .is_some_and(|other| other != temperature)
            {
                return Err(key.error(format!(
                    "another load of this stage gives {} a different temperature; take it out of one of the two sets",
                    body.show_node(node)
                )));
            }
        }
    }
    let Some(power) = load.heat else { return Ok(()) };
    let mut shares: Vec<(u32, f64)> = Vec::new();
    for &cell in &region.cells {
        body.visit_volume_shares(cell, true, &mut |node, volume| shares.push((node, volume)));
    }
    if shares.is_empty() {
        shares.extend(region.nodes.iter().map(|&node| (node, 1.0)));
    }
    let total: f64 = shares.iter().map(|(_, share)| share).sum();
    shares.into_iter().for_each(|(node, share)| loads.sources[node as usize] += power * share / total);
    Ok(())
}

/// Refuses what a stage cannot do whose load factor is only a clock.
pub(super) fn check_timed(key: &Key, given: &description::Stage) -> Result<(), InputError> {
    if !matches!(given.control, Control::Auto | Control::Load) {
        return Err(key
            .at("control")
            .error("a stage with no force or motion only goes forward in time; use \"auto\" or \"load\""));
    }
    if given.until.as_ref().is_some_and(|until| until.load_drop.is_some()) {
        return Err(key.at("until").at("load_drop").error(
            "a stage with no force or motion has no load to drop; end it another way, since a collapse ends it anyhow",
        ));
    }
    Ok(())
}
