//! Bars inside a solid: their laws, and their way through its cells.

mod lines;
mod pieces;
mod route;

use std::f64::consts::PI;

use snapback_elements::Strain;
use snapback_materials::{Bond, ParameterError, Softening, SofteningCurve, Steel, positive};
use snapback_mesh::Mesh;

use super::kinds::refuse_misplaced;
use super::materials::{at, find_material};
use super::sets::Sets;
use crate::body::Body;
use crate::components::{Bars, Staged};
use crate::description::{self, BarEnd, BulkLaw, Description, Element, Part};
use crate::error::{InputError, Key};
use route::Router;

/// That of the Model Code.
const BOND_EXPONENT: f64 = 0.4;

/// Whether a part is a bar inside a solid, and not one of a frame.
pub(super) fn is_embedded(part: &Part, mesh: &Mesh) -> bool {
    part.element == Element::Bar && mesh.dimension() > 1
}

/// Refuses a part with no place, and what only bars inside solids can have on any other.
pub(crate) fn check_parts(mesh: &Mesh, description: &Description) -> Result<(), InputError> {
    for (index, part) in description.parts.iter().enumerate() {
        let key = Key::new("parts").at(index);
        if part.on.is_empty() && part.through.is_none() {
            let other = if is_embedded(part, mesh) { ", or give the bar's points as `through`" } else { "" };
            return Err(key.error(format!("the key `on` is missing; name a set{other}")));
        }
        if is_embedded(part, mesh) {
            continue;
        }
        let keys = [
            ("through", part.through.is_some()),
            ("repeat", part.repeat.is_some()),
            ("bond", part.bond.is_some()),
            ("perimeter", part.perimeter.is_some()),
            ("ends", part.ends.is_some()),
            ("from_stage", part.element == Element::Bar && part.from_stage.is_some()),
        ];
        if let Some((name, _)) = keys.into_iter().find(|&(_, is_given)| is_given) {
            return Err(key
                .at(name)
                .error(format!("`{name}` applies to a bar only inside a solid; remove it")));
        }
        if description.materials.get(&part.material).is_some_and(|given| given.law == BulkLaw::ElasticPlastic)
            && !(part.element == Element::Bar && part.strain == Some(Strain::Logarithmic))
        {
            return Err(key
                .at("material")
                .error("only a bar inside a solid, or one with strain = \"logarithmic\", can be \"elastic-plastic\"; name another material"));
        }
    }
    Ok(())
}

pub(crate) fn add_bars(
    mesh: &Mesh,
    sets: &Sets,
    description: &Description,
    body: &mut Body,
) -> Result<(), InputError> {
    for (index, given) in description.parts.iter().enumerate().filter(|(_, part)| is_embedded(part, mesh)) {
        let key = Key::new("parts").at(index);
        if body.network.is_some() {
            return Err(key
                .at("element")
                .error("a bar cannot share a body with a lattice; make that a solid"));
        }
        if given.strain.is_some_and(|strain| strain != Strain::Small)
            || body.parts.iter().any(|part| part.is_turning)
        {
            return Err(key.error(
                "a bar inside a solid cannot follow large rotations; use small strain in every part",
            ));
        }
        refuse_misplaced(&key, given, description.space)?;
        let (stage, stages) = (given.from_stage.unwrap_or(1), description.stages.len());
        if given.from_stage.is_some() && !(1..=stages).contains(&stage) {
            return Err(key
                .at("from_stage")
                .error(format!("there is no stage {stage}; they count from 1 to {stages}")));
        }
        let mut bars = laws(&key, given, description)?;
        let ends = ends(&key, given, sets)?;
        let (same_place, mut near) = (lines::same_place(body), 0);
        for line in lines::polylines(&key, given, (mesh, sets), body)? {
            let is_closed = (line[0] - line[line.len() - 1]).norm() <= same_place;
            if is_closed && given.ends.is_some() {
                return Err(key
                    .at("ends")
                    .error("this bar is a closed loop, which has no ends; remove this"));
            }
            let mut router = Router { body, stage: stage - 1, near };
            let stations = router.stations(&line).map_err(|place| {
                lines::place_key(&key, given).error(format!(
                    "the bar is outside the body at {}; keep it within cells that have joined by its stage",
                    body.show(&place)
                ))
            })?;
            near = router.near;
            body.bar_hosts.extend(stations.iter().flat_map(|station| &station.host).map(|&(node, _)| node));
            bars.pieces.extend(pieces::pieces(body, &stations, ends.as_ref(), is_closed));
        }
        bars.first = body.bar_piece_count;
        body.bar_piece_count += bars.pieces.len();
        body.blueprints.push(Box::new(Staged { family: bars, first_stage: stage - 1 }));
    }
    Ok(())
}

/// The bars of a part, with no pieces yet.
fn laws(key: &Key, given: &Part, description: &Description) -> Result<Bars, InputError> {
    let (material, material_key) =
        (find_material(key, given, description)?, Key::new("materials").at(&given.material));
    if material.crack.is_some() || !matches!(material.law, BulkLaw::Elastic | BulkLaw::ElasticPlastic) {
        return Err(key
            .at("material")
            .error(r#"a bar inside a solid is "elastic" or "elastic-plastic", with no `crack`; name such a material"#));
    }
    if material.law == BulkLaw::ElasticPlastic && material.density.is_some() {
        return Err(material_key
            .at("density")
            .error("a bar inside a solid has no weight of its own; remove this"));
    }
    let area = given.area.ok_or_else(|| key.at("area").error("a bar needs its `area`"))?;
    let area = positive("area", area).map_err(at(key))?;
    let perimeter =
        positive("perimeter", given.perimeter.unwrap_or((4.0 * PI * area).sqrt())).map_err(at(key))?;
    let bond = given.bond.map(|bond| bond_law(&key.at("bond"), bond)).transpose()?;
    Ok(Bars {
        pieces: Vec::new(),
        steel: steel(material).map_err(at(&material_key))?,
        area,
        bond: bond.map(|bond| (bond, perimeter)),
        first: 0,
    })
}

pub(super) fn steel(given: &description::Material) -> Result<Steel, ParameterError> {
    let elastic = Steel::elastic(given.young.unwrap_or(0.0))?;
    given.yield_stress.map_or(Ok(elastic), |stress| elastic.yielding(stress, given.hardening.unwrap_or(0.0)))
}

fn bond_law(key: &Key, given: description::Bond) -> Result<Bond, InputError> {
    use description::Bond::{Cohesive, Linear, ModelCode};
    match given {
        Linear { stiffness } => Bond::linear(stiffness).map_err(at(&key.at("linear"))),
        ModelCode { strength, slips, residual, exponent } => {
            Bond::model_code(strength, slips, residual, exponent.unwrap_or(BOND_EXPONENT))
                .map_err(at(&key.at("model_code")))
        }
        Cohesive { softening: Some(SofteningCurve::Tabulated), .. } => {
            Err(key.at("cohesive").at("softening").error("a bond takes no table; choose another curve"))
        }
        Cohesive { stiffness, strength, fracture_energy, softening } => {
            Softening::new(softening.unwrap_or(SofteningCurve::Exponential), strength, fracture_energy)
                .and_then(|softening| Bond::cohesive(stiffness, softening))
                .map_err(at(&key.at("cohesive")))
        }
    }
}

/// The ends of bars that can slip.
fn ends(key: &Key, given: &Part, sets: &Sets) -> Result<Option<[BarEnd; 2]>, InputError> {
    if given.bond.is_none() {
        let stray = given.ends.as_ref().map(|_| "ends").or(given.perimeter.map(|_| "perimeter"));
        return stray.map_or(Ok(None), |name| {
            Err(key
                .at(name)
                .error(format!("`{name}` applies only to a bar that can slip; add `bond`, or remove it")))
        });
    }
    let ends = given.ends.clone().unwrap_or([BarEnd::Free, BarEnd::Free]);
    for (index, end) in ends.iter().enumerate() {
        if let BarEnd::Grip(name) = end
            && sets.get(key, name).is_ok()
        {
            return Err(key
                .at("ends")
                .at(index)
                .error(format!("there is a set `{name}` already; choose another name")));
        }
    }
    Ok(Some(ends))
}
