//! The names of element types, and the order of their nodes and faces.

use snapback_mesh::Shape::{self, *};

use super::{At, Result};

#[derive(Debug)]
pub(super) struct ElementType {
    /// In capitals.
    pub name: String,
    pub shape: Shape,
    /// A shell, membrane or rigid facet, whose `S1` and `S2` are not edges.
    pub is_sheet: bool,
    /// A beam in space may list one more node, which only turns its section.
    pub may_be_oriented: bool,
}

/// Families whose name goes on with the number of nodes, and then with letters for the formulation.
const SOLIDS: [&str; 7] = ["C3D", "DC3D", "DCC3D", "AC3D", "COH3D", "SC", "F3D"];
const PLANES: [&str; 11] =
    ["CPS", "CPE", "CPEG", "CAX", "CGAX", "DC2D", "DCAX", "AC2D", "ACAX", "COH2D", "COHAX"];
const SHEETS: [&str; 6] = ["S", "DS", "STRI", "M3D", "SFM3D", "R3D"];
const LINES: [&str; 7] = ["T2D", "T3D", "DC1D", "R2D", "RB2D", "RB3D", "RAX"];

impl ElementType {
    pub fn new(name: &str, at: At) -> Result<Self> {
        let name = name.to_uppercase();
        let nodes_in = |families: &[&str]| {
            families.iter().find_map(|family| {
                let rest = name.strip_prefix(family)?;
                rest[..rest.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(rest.len())].parse().ok()
            })
        };
        let refuse = |kind: &str, cure: &str| at.fail(format!("the element type {name} is {kind}; {cure}"));
        let beam: Option<u32> = nodes_in(&["B", "PIPE"]);
        let sheet = nodes_in(&SHEETS);
        let shape = match (nodes_in(&SOLIDS), nodes_in(&PLANES).or(sheet), nodes_in(&LINES), beam) {
            (Some(4), ..) => Tet4,
            (Some(6), ..) => Wedge6,
            (Some(8), ..) => Hex8,
            (Some(10), ..) => Tet10,
            (Some(20), ..) => Hex20,
            (Some(27), ..) => Hex27,
            (Some(5 | 13), ..) => return refuse("a pyramid, which is not supported", "mesh with tetrahedra"),
            (Some(15), ..) => {
                return refuse("a second-order wedge, which is not supported", "use C3D6, C3D10 or C3D20");
            }
            (_, Some(3), ..) => Tri3,
            (_, Some(4), ..) => Quad4,
            // STRI65 has six nodes of five unknowns.
            (_, Some(6 | 65), ..) => Tri6,
            (_, Some(8), ..) => Quad8,
            (_, Some(9), ..) => Quad9,
            (_, _, Some(2), _) | (.., Some(21 | 23 | 31 | 33)) => Line2,
            (_, _, Some(3), _) | (.., Some(22 | 32)) => Line3,
            _ => match name.as_str() {
                "MASS" | "ROTARYI" | "HEATCAP" | "SPRING1" | "DASHPOT1" | "DCOUP2D" | "DCOUP3D" => Point1,
                "SPRING2" | "SPRINGA" | "DASHPOT2" | "DASHPOTA" | "GAPUNI" | "CONN2D2" | "CONN3D2"
                | "FRAME2D" | "FRAME3D" => Line2,
                _ => {
                    return refuse(
                        "not known",
                        "name a type with the same nodes, such as C3D8, CPS4 or T3D2, or remove these elements",
                    );
                }
            },
        };
        Ok(Self { shape, is_sheet: sheet.is_some(), may_be_oriented: matches!(beam, Some(31..=33)), name })
    }

    /// Puts the nodes of an element in [`Shape`]'s order.
    pub fn reorder(&self, nodes: &mut [u64]) {
        match self.shape {
            // The file has the middle between the ends.
            Line3 => nodes.swap(1, 2),
            // The file has the centre, and then the middles of the faces S1 to S6.
            Hex27 => {
                let middles = [26, 24, 23, 25, 21, 22, 20].map(|listed| nodes[listed]);
                nodes[20..].copy_from_slice(&middles);
            }
            _ => {}
        }
    }

    /// For the faces `S1`, `S2`... or the edges `E1`, `E2`..., their places among [`Shape::facets`].
    pub fn facets(&self) -> &'static [usize] {
        match self.shape {
            Line2 | Line3 => &[0, 1],
            Tri3 | Tri6 => &[2, 0, 1],
            Quad4 | Quad8 | Quad9 => &[0, 1, 2, 3],
            Tet4 | Tet10 => &[3, 2, 0, 1],
            Hex8 | Hex20 | Hex27 => &[4, 5, 2, 1, 3, 0],
            Wedge6 => &[0, 1, 2, 3, 4],
            _ => &[],
        }
    }
}
