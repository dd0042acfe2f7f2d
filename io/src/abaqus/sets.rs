//! Resolves node sets, element sets and surfaces, and gives them their names in the mesh.

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};
use snapback_mesh::{Mesh, Origin, Set};

use super::assembly::{Placed, listed};
use super::deck::{Definition, Kind, Member};
use super::element_types::ElementType;
use super::surfaces::Faces;
use super::{At, Result};

const DEEPEST: usize = 1000;
/// All sets together may list this many members, and [`MEMBERS_PER_ITEM`] more for each node and element. A
/// short line can name a large set, so without a limit a small file could fill the memory.
const MEMBERS: usize = 10_000_000;
const MEMBERS_PER_ITEM: usize = 100;

/// The node set, element set and surface of one name, by [`Kind`].
struct Named {
    /// As it was first spelt.
    name: String,
    kinds: [Option<Contents>; 3],
}

#[derive(Default)]
struct Contents {
    nodes: Vec<u32>,
    cells: Vec<u32>,
    depth: usize,
    /// The length after repeats were last removed.
    tidy: usize,
}

pub(super) struct Sets<'a> {
    mesh: &'a mut Mesh,
    types: &'a [&'a ElementType],
    /// The last is the top of the file.
    placed: &'a [Placed<'a>],
    instances: HashMap<String, usize>,
    /// By the place of their owner, and their name in lower case.
    named: IndexMap<(usize, String), Named>,
    faces: Faces,
    room: usize,
    with_gaps: IndexSet<&'a str>,
}

impl<'a> Sets<'a> {
    /// Adds every set to `mesh`, and their other spellings to `origin`.
    pub fn resolve(
        mesh: &'a mut Mesh,
        types: &'a [&'a ElementType],
        placed: &'a [Placed<'a>],
        origin: &mut Origin,
    ) -> Result<()> {
        let instances = placed.iter().enumerate();
        let mut sets = Self {
            room: MEMBERS + MEMBERS_PER_ITEM * (mesh.points().len() + types.len()),
            mesh,
            types,
            placed,
            instances: instances
                .filter_map(|(place, one)| Some((one.name.as_ref()?.to_lowercase(), place)))
                .collect(),
            named: IndexMap::new(),
            faces: Faces::default(),
            with_gaps: IndexSet::new(),
        };
        for (owner, one) in placed.iter().enumerate() {
            // A surface may come before the sets that it names.
            let all = one.scopes.iter().flat_map(|scope| &scope.sets);
            let (surfaces, others): (Vec<_>, Vec<_>) = all.partition(|set| set.kind == Kind::Surface);
            others.into_iter().chain(surfaces).try_for_each(|definition| sets.define(owner, definition))?;
        }
        if let Some(names) = listed(sets.with_gaps.iter().copied()) {
            origin.warnings.push(format!(
                "the ranges of these sets skip numbers that the mesh file does not define: {names}"
            ));
        }
        sets.publish(origin);
        Ok(())
    }

    fn define(&mut self, owner: usize, definition: &'a Definition) -> Result<()> {
        let Definition { kind, lists, .. } = *definition;
        let home = match &definition.instance {
            None => owner,
            Some(name) => *self.instances.get(&name.to_lowercase()).ok_or_else(|| {
                definition.at.fault(format!("there is no instance `{name}`; use the NAME of an *INSTANCE"))
            })?,
        };
        let (mut added, mut found) = (Contents::default(), Vec::new());
        for (place, (member, at)) in definition.members.iter().enumerate() {
            found.clear();
            added.depth = added.depth.max(self.find(home, definition, (member, *at), &mut found)?);
            let nodes_of = |&cell: &u32| self.mesh.nodes(cell).len();
            let is_expanded = (kind, lists) == (Kind::Nodes, Kind::Elements);
            self.spend(if is_expanded { found.iter().map(nodes_of).sum() } else { found.len() }, *at)?;
            match (kind, lists) {
                (_, Kind::Nodes) => added.nodes.extend(&found),
                (Kind::Elements, _) => added.cells.extend(&found),
                (Kind::Nodes, _) => added.nodes.extend(found.iter().flat_map(|&cell| self.mesh.nodes(cell))),
                (Kind::Surface, _) => {
                    for &element in &found {
                        let face = (element, definition.faces[place].as_str(), *at);
                        self.faces.add(self.mesh, self.types, face, &mut added.cells)?;
                    }
                }
            }
        }
        if added.depth > DEEPEST {
            return definition
                .at
                .fail(format!("sets are nested more than {DEEPEST} deep; list the members directly"));
        }
        let set = self.entry(owner, &definition.name).kinds[kind as usize].get_or_insert_default();
        set.depth = set.depth.max(added.depth);
        set.nodes.append(&mut added.nodes);
        set.cells.append(&mut added.cells);
        // Not every time, since some programs add to a set one element at a time.
        if set.nodes.len() + set.cells.len() >= 2 * set.tidy {
            tidy(&mut set.nodes);
            tidy(&mut set.cells);
            set.tidy = set.nodes.len() + set.cells.len();
        }
        Ok(())
    }

    fn entry(&mut self, owner: usize, name: &str) -> &mut Named {
        let new = || Named { name: name.to_owned(), kinds: Default::default() };
        self.named.entry((owner, name.to_lowercase())).or_insert_with(new)
    }

    fn spend(&mut self, members: usize, at: At) -> Result<()> {
        self.room = self.room.checked_sub(members).ok_or_else(|| {
            at.fault(format!(
                "the sets have more than {MEMBERS} members, and {MEMBERS_PER_ITEM} for each node and element; \
                 remove the sets that the model does not need"
            ))
        })?;
        Ok(())
    }

    /// Puts the indices that a member stands for in `found`, and returns how deeply it nests sets.
    fn find(
        &mut self,
        home: usize,
        definition: &'a Definition,
        (member, at): (&Member, At),
        found: &mut Vec<u32>,
    ) -> Result<usize> {
        let (placed, lists, noun) = (self.placed, definition.lists, definition.lists.noun());
        let index = |home: usize, number: u64| {
            placed[home].numbering(lists).index(number).ok_or_else(|| {
                let is_assembly = placed.len() > 1 && placed[home].name.is_none();
                let cure = if is_assembly {
                    "name its instance with INSTANCE="
                } else {
                    "add it, or remove it here"
                };
                let label = placed[home].label(number);
                at.fault(format!(
                    "the set `{}` lists {noun} {label}, which is not defined; {cure}",
                    definition.name
                ))
            })
        };
        match *member {
            Member::Number(number) => found.push(index(home, number)?),
            Member::Range { first, last, step } => {
                let visited;
                (*found, visited) = placed[home].numbering(lists).range(first, last, step);
                self.spend(visited.saturating_sub(found.len()), at)?;
                if found.len() as u64 <= (last - first) / step {
                    self.with_gaps.insert(&definition.name);
                }
            }
            Member::Name(ref name) => {
                let lower = name.to_lowercase();
                // Quoted names may hold points themselves, so each point is tried.
                let in_instances = lower.match_indices('.').filter_map(|(point, _)| {
                    Some((*self.instances.get(&lower[..point])?, &lower[point + 1..]))
                });
                for (owner, rest) in [(home, lower.as_str())].into_iter().chain(in_instances) {
                    let named = self.named.get(&(owner, rest.to_owned()));
                    if let Some(set) = named.and_then(|named| named.kinds[lists as usize].as_ref()) {
                        found.extend(set.nodes.iter().chain(&set.cells));
                        return Ok(set.depth + 1);
                    } else if let Ok(number) = rest.parse() {
                        found.push(index(owner, number)?);
                        return Ok(0);
                    }
                }
                return at.fail(format!(
                    "`{name}` is neither a number nor any {noun} set above this line; define the set first, put \
                     commas between members, and write INSTANCE.SET for the set of an instance"
                ));
            }
        }
        Ok(0)
    }

    fn publish(mut self, origin: &mut Origin) {
        let top = self.placed.len() - 1;
        for one in self.placed {
            if let Some(name) = &one.name {
                let kinds = &mut self.entry(top, name).kinds;
                if kinds.iter().all(Option::is_none) {
                    let cells = one.cells.clone().collect();
                    kinds[Kind::Elements as usize] = Some(Contents { cells, ..Contents::default() });
                }
            }
        }
        let mut owners = HashMap::<String, usize>::new();
        self.named.keys().for_each(|(_, lower)| *owners.entry(lower.clone()).or_default() += 1);
        // The sets of the assembly come first, so that they keep their names.
        self.named.sort_by_key(|(owner, _), _| *owner != top);
        for ((owner, lower), Named { name, kinds }) in self.named {
            let is_unique = owners[&lower] == 1;
            let full = self.placed[owner]
                .name
                .as_ref()
                .map_or(name.clone(), |instance| format!("{instance}.{name}"));
            let mut shown = if is_unique && top == 1 { name } else { full.clone() };
            while origin.spellings.contains_key(&shown.to_lowercase()) {
                shown.push('_');
            }
            let set = merged(self.mesh, kinds);
            let is_hidden = shown.eq_ignore_ascii_case("all") && !is_whole(self.mesh, &set);
            if is_hidden {
                let warning = format!(
                    "in a model `all` is the whole body; write `all_` for the mesh file's set `{shown}`"
                );
                origin.warnings.push(warning);
            }
            let others = [is_unique.then_some(lower), is_hidden.then(|| "all_".to_owned())];
            for spelling in
                [shown.to_lowercase(), full.to_lowercase()].into_iter().chain(others.into_iter().flatten())
            {
                origin.spellings.entry(spelling).or_insert_with(|| shown.clone());
            }
            self.mesh.insert_set(shown, set);
        }
    }
}

fn is_whole(mesh: &Mesh, set: &Set) -> bool {
    let mut body =
        (0..mesh.cell_count() as u32).filter(|&cell| mesh.shape(cell).dimension() == mesh.dimension());
    body.all(|cell| {
        (set.cells.is_empty() || set.cells.binary_search(&cell).is_ok())
            && mesh.nodes(cell).iter().all(|node| set.nodes.binary_search(node).is_ok())
    })
}

fn tidy(indices: &mut Vec<u32>) {
    indices.sort_unstable();
    indices.dedup();
}

/// One set for all kinds of a name. Abaqus/CAE names the nodes of an edge and the elements along it alike, and a
/// support must hold only the former.
fn merged(mesh: &Mesh, [node_set, element_set, surface]: [Option<Contents>; 3]) -> Set {
    let mut nodes = Vec::new();
    if let Some(first) = node_set.as_ref().or(surface.as_ref()).or(element_set.as_ref()) {
        nodes.extend(first.nodes.iter().chain(first.cells.iter().flat_map(|&cell| mesh.nodes(cell))));
    }
    let mut cells = [element_set, surface].into_iter().flatten().flat_map(|set| set.cells).collect();
    tidy(&mut nodes);
    nodes.shrink_to_fit();
    tidy(&mut cells);
    Set { nodes, cells }
}
