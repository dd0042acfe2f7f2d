//! What an input file says of its mesh, in its own numbers and names.

use indexmap::{IndexMap, IndexSet};

use super::At;
use super::element_types::ElementType;
use super::placement::Placement;

#[derive(Default)]
pub(super) struct Deck {
    /// By their names in lower case, as are the instances.
    pub parts: IndexMap<String, Part>,
    pub instances: IndexMap<String, Instance>,
    /// The assembly, or all of a file without parts.
    pub top: Scope,
    pub unused_keywords: IndexSet<String>,
}

pub(super) struct Part {
    pub name: String,
    pub scope: Scope,
}

pub(super) struct Instance {
    pub name: String,
    /// Its place in [`Deck::parts`].
    pub part: usize,
    pub placement: Placement,
    /// What it adds to its part, which may be the whole mesh.
    pub scope: Scope,
}

#[derive(Default)]
pub(super) struct Scope {
    pub nodes: Vec<Node>,
    pub blocks: Vec<Block>,
    pub sets: Vec<Definition>,
}

pub(super) struct Node {
    pub number: u64,
    pub point: [f64; 3],
    pub at: At,
}

/// The elements under one `*ELEMENT`.
pub(super) struct Block {
    pub kind: ElementType,
    pub elements: Vec<(u64, At)>,
    /// The numbers of the nodes of one element after the other, in the order of their shape.
    pub nodes: Vec<u64>,
}

/// Each of these has names of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Nodes,
    Elements,
    Surface,
}

/// One keyword that makes a set or adds to it.
pub(super) struct Definition {
    pub kind: Kind,
    pub name: String,
    /// Whether the members are nodes or elements.
    pub lists: Kind,
    /// The instance that the members belong to, if the keyword names one.
    pub instance: Option<String>,
    pub members: Vec<(Member, At)>,
    /// For a surface of elements, the face of each member. An empty one stands for the free faces.
    pub faces: Vec<String>,
    pub at: At,
}

pub(super) enum Member {
    Number(u64),
    Range {
        first: u64,
        last: u64,
        step: u64,
    },
    /// `SET`, `INSTANCE.SET` or `INSTANCE.NUMBER`.
    Name(String),
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Nodes => "node",
            Self::Elements => "element",
            Self::Surface => "surface",
        }
    }
}

impl Definition {
    pub fn new(kind: Kind, name: String, at: At) -> Self {
        Self { kind, name, lists: kind, instance: None, members: Vec::new(), faces: Vec::new(), at }
    }
}

impl Scope {
    /// The number of nodes and elements.
    pub fn size(&self) -> usize {
        self.nodes.len() + self.blocks.iter().map(|block| block.elements.len()).sum::<usize>()
    }
}
