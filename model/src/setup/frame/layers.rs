//! Layered sections, and the materials of their layers.

use snapback_materials::section::{Breaking, Concrete, Layer, LayerLaw, Layered, Rebar, SectionLaw};
use snapback_materials::{Elastic, positive};

use super::sections::Checked;
use crate::description::{BulkLaw, Description, FrameSection, LayerJump, Layers, Material};
use crate::error::{InputError, Key, suggest};
use crate::setup::kinds::SHEAR_FACTOR;
use crate::setup::materials::at;

const LAYERS: usize = 10;
/// Far more than any section needs; it keeps a slip of the finger from filling the memory.
const MOST_LAYERS: usize = 1000;

/// The law of a material whose keys have been checked, and its shear modulus.
pub(in crate::setup) fn check_layer_material(
    name: &str,
    given: &Material,
) -> Result<(LayerLaw, f64), InputError> {
    let key = Key::new("materials").at(name);
    let elastic = Elastic::new(given.young.unwrap_or(0.0), given.poisson.unwrap_or(0.0)).map_err(at(&key))?;
    given.density.map(|density| positive("density", density)).transpose().map_err(at(&key))?;
    let jump =
        |name: &str, given: Option<LayerJump>| given.map(|given| breaking(&key.at(name), given)).transpose();
    let (young, hardening) = (elastic.young(), given.hardening.unwrap_or(0.0));
    let law = match (jump("tension", given.tension)?, jump("compression", given.compression)?) {
        (Some(tension), Some(compression)) => {
            let damage = given.elastic_limit.map(|limit| [limit, hardening]);
            if damage.is_some() != given.hardening.is_some() {
                return Err(key
                    .at("hardening")
                    .error("concrete hardens from its `elastic_limit` on; give both keys, or neither"));
            }
            Concrete::new(young, damage, [tension, compression], given.closes.unwrap_or(false))
                .map(LayerLaw::Concrete)
        }
        _ => match given.yield_stress {
            Some(stress) => {
                Rebar::new(young, stress, hardening, jump("rupture", given.rupture)?).map(LayerLaw::Steel)
            }
            None => Ok(LayerLaw::Elastic(young)),
        },
    };
    Ok((law.map_err(at(&key))?, elastic.shear()))
}

fn breaking(key: &Key, given: LayerJump) -> Result<Breaking, InputError> {
    let energy = match (given.fracture_energy, given.softening_modulus) {
        (Some(energy), None) => energy,
        (None, Some(modulus)) => 0.5 * given.strength * given.strength / super::hinges::fall(key, modulus)?,
        _ => return Err(key.error("give exactly one of `fracture_energy` and `softening_modulus`")),
    };
    Breaking::new(given.strength, energy, given.viscosity.unwrap_or(0.0)).map_err(at(key))
}

pub(super) fn layered(
    key: &Key,
    given: &FrameSection,
    description: &Description,
) -> Result<Checked, InputError> {
    let factor = positive("shear_factor", given.shear_factor.unwrap_or(SHEAR_FACTOR)).map_err(at(key))?;
    let (key, mut layers, mut shear_stiffness, mut mass) = (key.at("layers"), Vec::new(), 0.0, Some(0.0));
    for (index, given) in given.layers.iter().flatten().enumerate() {
        let (key, name) = (key.at(index), &given.material);
        let material = description.materials.get(name).ok_or_else(|| {
            let cure = suggest(name, description.materials.keys().map(String::as_str));
            key.at("material").error(format!("there is no material `{name}`; {cure}"))
        })?;
        if !material.law.is_of_layers() && (material.law != BulkLaw::Elastic || material.crack.is_some()) {
            return Err(key.at("material").error(format!(
                "a layer cannot be of `{name}`; give it the law \"concrete-layer\", \"steel-layer\", or \"elastic\" with no `crack`"
            )));
        }
        let (law, shear) = check_layer_material(name, material)?;
        for (offset, area) in slices(&key, given)? {
            layers.push(Layer { offset, area, law });
            shear_stiffness += factor * shear * area;
            mass = mass.zip(material.density).map(|(mass, density)| mass + density * area);
        }
    }
    if layers.windows(2).all(|pair| pair[0].offset == pair[1].offset) {
        return Err(key.error(
            "a section needs layers at two offsets at least, to resist bending; add one, or raise `count`",
        ));
    }
    let area = Some(layers.iter().map(|layer| layer.area).sum());
    Ok(Checked { area, mass, ..Checked::new(SectionLaw::Layered(Layered::new(layers, shear_stiffness))) })
}

/// The offset and the area of each layer.
fn slices(key: &Key, given: &Layers) -> Result<Vec<(f64, f64)>, InputError> {
    let (checked, middle) =
        (|name, value| positive(name, value).map_err(at(key)), given.offset.unwrap_or(0.0));
    match (given.area, given.width, given.depth, given.count) {
        (Some(area), None, None, None) => Ok(vec![(middle, checked("area", area)?)]),
        (None, Some(width), Some(depth), count) => {
            let count = count.unwrap_or(LAYERS);
            if !(1..=MOST_LAYERS).contains(&count) {
                return Err(key
                    .at("count")
                    .error(format!("`count` is {count}, but it must be from 1 to {MOST_LAYERS}")));
            }
            let (width, height) = (checked("width", width)?, checked("depth", depth)? / count as f64);
            Ok((0..count)
                .map(|layer| (middle + (layer as f64 - 0.5 * (count - 1) as f64) * height, width * height))
                .collect())
        }
        _ => Err(key.error(
            "give either the `area` of one layer, or the `width` and `depth` of a rectangle with its `count`",
        )),
    }
}
