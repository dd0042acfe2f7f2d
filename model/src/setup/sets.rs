//! The named sets of the user's mesh, with those that the model file adds.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use indexmap::IndexMap;
use snapback_materials::tensor::Vector;
use snapback_mesh::{Mesh, Set};

use super::vector;
use crate::description::SetRule;
use crate::error::{InputError, Key, suggest};

/// Meshers write 989.9999999998 for 990, so places closer than this share of the mesh's size are the same.
const PLACE_TOLERANCE: f64 = 1e-9;

pub(crate) struct NamedSet<'a> {
    pub members: Cow<'a, Set>,
    /// A box also holds the sides of cells that lie wholly in it, whether or not the mesh lists them.
    pub is_box: bool,
}

pub(crate) struct Sets<'a> {
    named: IndexMap<&'a str, NamedSet<'a>>,
    spellings: &'a BTreeMap<String, String>,
}

impl<'a> Sets<'a> {
    pub fn new(
        mesh: &'a Mesh,
        rules: &'a IndexMap<String, SetRule>,
        dimension: usize,
    ) -> Result<Self, InputError> {
        let listed = |members| NamedSet { members, is_box: false };
        let mut named: IndexMap<&str, NamedSet> =
            mesh.sets().iter().map(|(name, set)| (name.as_str(), listed(Cow::Borrowed(set)))).collect();
        let all = highest_dimension(mesh);
        let mut added = Vec::new();
        for (name, rule) in rules {
            let key = Key::new("sets").at(name);
            if name == "all" || named.contains_key(name.as_str()) {
                return Err(key.error(format!("the mesh already has a set `{name}`; choose another name")));
            }
            let members = Cow::Owned(select(mesh, dimension, &all, rule, &key)?);
            added.push((name.as_str(), NamedSet { members, is_box: matches!(rule, SetRule::Box(_)) }));
        }
        named.insert("all", listed(Cow::Owned(all)));
        named.extend(added);
        Ok(Self { named, spellings: &mesh.origin().spellings })
    }

    /// The set that the value at `key` names.
    pub fn get(&self, key: &Key, name: &str) -> Result<&NamedSet<'a>, InputError> {
        let lower = name.to_lowercase();
        let respelt = || self.named.get(self.spellings.get(&lower)?.as_str());
        let set = self.named.get(name).or_else(respelt).ok_or_else(|| {
            let ending = format!(".{lower}");
            let cure = match self.spellings.iter().find(|(spelling, _)| spelling.ends_with(&ending)) {
                Some((_, full)) => {
                    format!("several instances have one, so name it in full, such as `{full}`")
                }
                None => suggest(name, self.named.keys().copied()),
            };
            key.error(format!("there is no set `{name}`; {cure}"))
        })?;
        if set.members.nodes.is_empty() {
            return Err(key.error(format!("the set `{name}` is empty; give its group members in the mesh")));
        }
        Ok(set)
    }

    /// Takes every set over to another mesh.
    pub fn carry(&mut self, carried: impl Fn(&Set) -> Set) {
        self.named.values_mut().for_each(|set| set.members = Cow::Owned(carried(&set.members)));
    }

    /// Every cell of the highest dimension.
    pub fn all_cells(&self) -> &[u32] {
        &self.named["all"].members.cells
    }
}

fn highest_dimension(mesh: &Mesh) -> Set {
    let dimension = mesh.dimension();
    let cells: Vec<u32> =
        (0..mesh.cell_count() as u32).filter(|&cell| mesh.shape(cell).dimension() == dimension).collect();
    let mut used = vec![false; mesh.points().len()];
    cells.iter().flat_map(|&cell| mesh.nodes(cell)).for_each(|&node| used[node as usize] = true);
    Set { nodes: (0..used.len() as u32).filter(|&node| used[node as usize]).collect(), cells }
}

/// Rules that go by position see only the nodes of `all`, since meshers also save construction points.
fn select(mesh: &Mesh, dimension: usize, all: &Set, rule: &SetRule, key: &Key) -> Result<Set, InputError> {
    let [low, high] = mesh.bounds().map(Vector::from);
    let tolerance = PLACE_TOLERANCE * (high - low).norm();
    let point = |node: u32| Vector::from(mesh.points()[node as usize]);
    match rule {
        SetRule::Near(target) => {
            let target = vector(&key.at("near"), target, dimension)?;
            let distance = |&node: &u32| (point(node) - target).rows(0, dimension).norm();
            let least = all.nodes.iter().map(distance).fold(f64::INFINITY, f64::min);
            let nearest = all.nodes.iter().find(|node| distance(node) <= least + tolerance);
            Ok(Set { nodes: nearest.into_iter().copied().collect(), cells: Vec::new() })
        }
        SetRule::Box([first, second]) => {
            let key = key.at("box");
            let (first, second) = (vector(&key, first, dimension)?, vector(&key, second, dimension)?);
            let (from, to) =
                (first.inf(&second).add_scalar(-tolerance), first.sup(&second).add_scalar(tolerance));
            let inside =
                |&node: &u32| (0..dimension).all(|axis| (from[axis]..=to[axis]).contains(&point(node)[axis]));
            let nodes: Vec<u32> = all.nodes.iter().copied().filter(inside).collect();
            if nodes.is_empty() {
                let corner = |corner: Vector| format!("{:?}", &corner.as_slice()[..dimension]);
                let (low, high) = (corner(low), corner(high));
                return Err(key.error(format!(
                    "the box holds no node; widen it or use `near`. The mesh spans {low} to {high}"
                )));
            }
            let cells =
                all.cells.iter().copied().filter(|&cell| mesh.nodes(cell).iter().all(inside)).collect();
            Ok(Set { nodes, cells })
        }
        SetRule::Nodes(labels) => {
            let key = key.at("nodes");
            // The first and the last node of each number, which differ where instances share it.
            let mut by_label = HashMap::<u64, [u32; 2]>::new();
            for node in 0..mesh.points().len() as u32 {
                by_label.entry(mesh.node_label(node).number()).or_insert([node; 2])[1] = node;
            }
            let find = |(index, label): (usize, &u64)| {
                let missing =
                    || key.at(index).error(format!("the mesh has no node {label}; use its own numbers"));
                let &[node, other] = by_label.get(label).ok_or_else(missing)?;
                if node != other {
                    let [node, other] = [node, other].map(|node| mesh.node_label(node));
                    let cure = "use `near`, or a set of the mesh file";
                    return Err(key
                        .at(index)
                        .error(format!("this may be node {node} or node {other}; {cure}")));
                }
                Ok(node)
            };
            let mut nodes = labels.iter().enumerate().map(find).collect::<Result<Vec<u32>, _>>()?;
            if nodes.is_empty() {
                return Err(key.error("the list is empty; name at least one node"));
            }
            nodes.sort_unstable();
            nodes.dedup();
            Ok(Set { nodes, cells: Vec::new() })
        }
    }
}
