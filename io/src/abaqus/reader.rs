//! Turns keyword lines and data lines into a deck.

use std::mem;

use snapback_model::suggest;

use super::deck::{Block, Deck, Definition, Instance, Kind, Member, Node, Part, Scope};
use super::element_types::ElementType;
use super::keyword::Keyword;
use super::{At, Result, fields};
use crate::text::excerpt;

/// The highest number that Abaqus allows, so no range needs more.
const LONGEST_RANGE: u64 = 999_999_999;
const WRITE_OUT: &str =
    "export the mesh with every node and element written out in global Cartesian coordinates";

/// What the data lines are for.
#[derive(Default)]
enum Section {
    #[default]
    None,
    Skipped,
    System,
    Placement,
    Nodes(Option<Definition>),
    /// The list holds the numbers so far of an element that goes on in the next line.
    Elements(Block, Option<Definition>, Vec<u64>),
    List(Definition),
    Ranges(Definition),
    Surface(Definition),
}

/// The last part or instance of the deck, while it is open.
#[derive(Clone, Copy, PartialEq)]
enum Open {
    Part,
    Instance,
}

#[derive(Default)]
pub(super) struct Reader {
    deck: Deck,
    open: Option<(Open, At)>,
    assembly: Option<At>,
    section: Section,
}

impl Reader {
    pub fn finish(mut self) -> Result<Deck> {
        self.end_section()?;
        self.expect_closed()?;
        match self.assembly {
            Some(at) => at.fail("this assembly never ends; add *END ASSEMBLY, unless the file was cut short"),
            None => Ok(self.deck),
        }
    }

    /// Begins a section, and tells whether its data are wanted.
    pub fn keyword(&mut self, mut keyword: Keyword) -> Result<bool> {
        self.end_section()?;
        let at = keyword.at;
        let named = |kind, name: Option<String>| name.map(|name| Definition::new(kind, name, at));
        self.section = match keyword.name.clone().as_str() {
            "NODE" => {
                if let Some(system) = keyword.value("SYSTEM")?.filter(|name| !name.eq_ignore_ascii_case("R"))
                {
                    return at.fail(format!("nodes in SYSTEM={system} are not supported; {WRITE_OUT}"));
                }
                Section::Nodes(named(Kind::Nodes, keyword.value("NSET")?))
            }
            "ELEMENT" => {
                let kind = ElementType::new(&keyword.required("TYPE")?, at)?;
                let block = Block { kind, elements: Vec::new(), nodes: Vec::new() };
                Section::Elements(block, named(Kind::Elements, keyword.value("ELSET")?), Vec::new())
            }
            "NSET" => set(&mut keyword, Kind::Nodes, "NSET")?,
            "ELSET" => set(&mut keyword, Kind::Elements, "ELSET")?,
            "SURFACE" => self.surface(&mut keyword)?,
            "PART" => self.part(&mut keyword)?,
            "INSTANCE" => self.instance(&mut keyword)?,
            "ENDPART" => self.close(Open::Part, &keyword)?,
            "ENDINSTANCE" => self.close(Open::Instance, &keyword)?,
            "ASSEMBLY" | "ENDASSEMBLY" => {
                self.expect_closed()?;
                keyword.flag("NAME");
                self.assembly = (keyword.name == "ASSEMBLY").then_some(at);
                Section::None
            }
            // Without data it only returns to the global system, and Abaqus/CAE writes it so.
            "SYSTEM" => Section::System,
            "NGEN"
            | "NFILL"
            | "NCOPY"
            | "NMAP"
            | "ELGEN"
            | "ELCOPY"
            | "IMPERFECTION"
            | "IMPORT"
            | "ADJUST"
            | "PARAMETERSHAPEVARIATION"
            | "SYMMETRICMODELGENERATION"
            | "EXTERNALFILE" => {
                return at.fail(format!(
                    "{} changes the geometry, and is not supported; {WRITE_OUT}",
                    keyword.shown
                ));
            }
            "HEADING" => Section::Skipped,
            // Skipping a misspelt *ELEMENT would leave a hole in the body.
            _ if keyword.name.len() <= "ELEMENTS".len() && names_element_type(&mut keyword) => {
                return at.fail(format!("{} is not a keyword; did you mean *ELEMENT?", keyword.shown));
            }
            _ => self.skip(keyword.shown.clone()),
        };
        if matches!(self.section, Section::Skipped) {
            return Ok(false);
        }
        keyword.finish().map(|()| true)
    }

    pub fn data(&mut self, line: &str, at: At) -> Result<()> {
        match &mut self.section {
            Section::None => {
                return at.fail(format!(
                    "`{}` belongs to no keyword; put its keyword above it, or begin a comment with **",
                    excerpt(line)
                ));
            }
            Section::Skipped => {}
            Section::System => {
                return at.fail(format!("*SYSTEM moves nodes, and is not supported; {WRITE_OUT}"));
            }
            Section::Placement => {
                let last = self.deck.instances.len() - 1;
                self.deck.instances[last].placement.read(line, at)?;
            }
            Section::Nodes(set) => {
                let (node, has_normal) = node(line, at)?;
                set.iter_mut().for_each(|set| set.members.push((Member::Number(node.number), at)));
                self.scope().nodes.push(node);
                if has_normal {
                    self.deck.unused_keywords.insert("*NODE (normals)".to_owned());
                }
            }
            Section::Elements(block, _, numbers) => element(block, numbers, line, at)?,
            Section::List(set) => {
                for field in fields::split(line).filter(|field| !field.is_empty()) {
                    set.members.push((member(field, at)?, at));
                }
            }
            Section::Ranges(set) => set.members.push((range(line, at)?, at)),
            Section::Surface(set) => {
                let ([first] | [first, _]) = fields::split(line).collect::<Vec<_>>()[..] else {
                    return at
                        .fail("this line has more than two values; write one member and its face on each");
                };
                set.members.push((member(first, at)?, at));
                // After a node comes its area, which only contact uses.
                if set.lists == Kind::Elements {
                    set.faces.push(fields::split(line).nth(1).unwrap_or_default().to_uppercase());
                }
            }
        }
        Ok(())
    }

    fn scope(&mut self) -> &mut Scope {
        let Deck { parts, instances, top, .. } = &mut self.deck;
        let open = self.open.and_then(|(open, _)| match open {
            Open::Part => parts.last_mut().map(|(_, part)| &mut part.scope),
            Open::Instance => instances.last_mut().map(|(_, instance)| &mut instance.scope),
        });
        open.unwrap_or(top)
    }

    fn end_section(&mut self) -> Result<()> {
        let set = match mem::take(&mut self.section) {
            Section::Elements(block, mut set, numbers) => {
                if !numbers.is_empty() {
                    return wrong_count(&block, numbers.len());
                }
                let members = block.elements.iter().map(|&(number, at)| (Member::Number(number), at));
                if let Some(set) = &mut set {
                    set.members.extend(members);
                }
                self.scope().blocks.push(block);
                set
            }
            Section::Nodes(set) => set,
            Section::List(set) | Section::Ranges(set) | Section::Surface(set) => Some(set),
            _ => None,
        };
        self.scope().sets.extend(set);
        Ok(())
    }

    fn skip(&mut self, shown: String) -> Section {
        self.deck.unused_keywords.insert(shown);
        Section::Skipped
    }

    fn surface(&mut self, keyword: &mut Keyword) -> Result<Section> {
        let name = keyword.required("NAME")?;
        let kind = keyword.value("TYPE")?.map(|kind| kind.to_uppercase());
        let is_derived = keyword.flag("COMBINE") || keyword.flag("CROP");
        let lists = match kind.as_deref() {
            None | Some("ELEMENT") if !is_derived => Kind::Elements,
            Some("NODE") if !is_derived => Kind::Nodes,
            _ => return Ok(self.skip(format!("*SURFACE ({name})"))),
        };
        for for_contact_or_display in ["INTERNAL", "TRIM", "PROPERTY"] {
            keyword.flag(for_contact_or_display);
        }
        Ok(Section::Surface(Definition { lists, ..Definition::new(Kind::Surface, name, keyword.at) }))
    }

    fn part(&mut self, keyword: &mut Keyword) -> Result<Section> {
        self.expect_closed()?;
        let name = keyword.required("NAME")?;
        if let Some(Part { name, .. }) =
            self.deck.parts.insert(name.to_lowercase(), Part { name, scope: Scope::default() })
        {
            return keyword.at.fail(format!("the part `{name}` is defined twice; rename one"));
        }
        self.open = Some((Open::Part, keyword.at));
        Ok(Section::None)
    }

    fn instance(&mut self, keyword: &mut Keyword) -> Result<Section> {
        self.expect_closed()?;
        let at = keyword.at;
        if keyword.flag("INSTANCE") || keyword.flag("LIBRARY") {
            return at.fail(format!("this instance is imported from another analysis; {WRITE_OUT}"));
        }
        let (name, part) = (keyword.required("NAME")?, keyword.required("PART")?);
        let Some(part) = self.deck.parts.get_index_of(&part.to_lowercase()) else {
            let cure = suggest(&part, self.deck.parts.values().map(|part| part.name.as_str()));
            return at.fail(format!("there is no part `{part}` above this line; {cure}"));
        };
        let instance = Instance { name, part, placement: Default::default(), scope: Scope::default() };
        if let Some(Instance { name, .. }) =
            self.deck.instances.insert(instance.name.to_lowercase(), instance)
        {
            return at.fail(format!("the instance `{name}` is defined twice; rename one"));
        }
        self.open = Some((Open::Instance, at));
        Ok(Section::Placement)
    }

    fn close(&mut self, expected: Open, keyword: &Keyword) -> Result<Section> {
        if self.open.take_if(|open| open.0 == expected).is_none() {
            return keyword.at.fail(format!("{} has no beginning; remove it, or add that", keyword.shown));
        }
        Ok(Section::None)
    }

    fn expect_closed(&self) -> Result<()> {
        let Some((open, at)) = self.open else { return Ok(()) };
        let name = if open == Open::Part { "PART" } else { "INSTANCE" };
        at.fail(format!("this *{name} never ends; add *END {name}, unless the file was cut short"))
    }
}

fn names_element_type(keyword: &mut Keyword) -> bool {
    keyword.required("TYPE").and_then(|name| ElementType::new(&name, keyword.at)).is_ok()
}

fn set(keyword: &mut Keyword, kind: Kind, parameter: &str) -> Result<Section> {
    let mut set = Definition::new(kind, keyword.required(parameter)?, keyword.at);
    set.instance = keyword.value("INSTANCE")?;
    for for_order_or_display in ["INTERNAL", "UNSORTED"] {
        keyword.flag(for_order_or_display);
    }
    if let Some(elements) = keyword.value("ELSET")? {
        set.lists = Kind::Elements;
        set.members.push((Member::Name(elements), keyword.at));
    }
    Ok(if keyword.flag("GENERATE") { Section::Ranges(set) } else { Section::List(set) })
}

/// The node, and whether a normal follows its coordinates.
fn node(line: &str, at: At) -> Result<(Node, bool)> {
    let mut fields = fields::split(line);
    let number = fields::whole(fields.next().unwrap_or_default(), "the number of a node", at)?;
    let (mut values, mut count) = ([0.0; 6], 0);
    for field in fields {
        values[count.min(5)] = fields::real(field, "a coordinate", at)?;
        count += 1;
    }
    // Decimal commas also give more than three values, but hardly a unit normal.
    let has_normal =
        (4..=6).contains(&count) && (values[3].hypot(values[4]).hypot(values[5]) - 1.0).abs() < 0.01;
    if count == 0 || (count > 3 && !has_normal) {
        return at.fail(format!(
            "node {number} has {count} values; give up to 3 coordinates with decimal points, and at most a unit normal"
        ));
    }
    Ok((Node { number, point: [values[0], values[1], values[2]], at }, has_normal))
}

/// Adds a line to `numbers`, and moves them to the block once the element is whole.
fn element(block: &mut Block, numbers: &mut Vec<u64>, line: &str, at: At) -> Result<()> {
    let is_first_line = numbers.is_empty();
    for field in fields::split(line) {
        numbers.push(fields::whole(field, "the number of an element or of its node", at)?);
    }
    if is_first_line {
        block.elements.push((numbers[0], at));
    }
    let (found, count) = (numbers.len() - 1, block.kind.shape.node_count());
    // CalculiX needs no comma at the end of a long element's first line.
    if found < count && (line.ends_with(',') || count >= 10) {
        return Ok(());
    }
    if found != count && !(block.kind.may_be_oriented && found == count + 1) {
        return wrong_count(block, numbers.len());
    }
    block.kind.reorder(&mut numbers[1..=count]);
    block.nodes.extend(&numbers[1..=count]);
    numbers.clear();
    Ok(())
}

/// Refuses the last element of the block, which has `values` with its own number.
fn wrong_count(block: &Block, values: usize) -> Result<()> {
    let (number, at) = block.elements[block.elements.len() - 1];
    at.fail(format!(
        "element {number} lists {} nodes, but a {} has {}; correct the type, or end a line that goes on with a comma",
        values - 1,
        block.kind.name,
        block.kind.shape.node_count()
    ))
}

fn member(field: &str, at: At) -> Result<Member> {
    field.parse().map(Member::Number).or_else(|_| fields::name(field, at).map(Member::Name))
}

fn range(line: &str, at: At) -> Result<Member> {
    let values = fields::split(line).map(|field| fields::whole(field, "a number of a range", at));
    let (first, last, step) = match values.collect::<Result<Vec<u64>>>()?[..] {
        [first, last] if first <= last => (first, last, 1),
        [first, last, step] if first <= last && step > 0 => (first, last, step),
        _ => {
            return at
                .fail("this is not a range; write its first number, its last, and at most a positive step");
        }
    };
    if (last - first) / step >= LONGEST_RANGE {
        return at.fail(format!(
            "the range from {first} to {last} has more than {LONGEST_RANGE} numbers; end it at the last one in use"
        ));
    }
    Ok(Member::Range { first, last, step })
}
