//! What a reader knows of a mesh beyond its nodes, cells and sets.

use std::collections::BTreeMap;

/// What the file of a mesh had to say. It is empty for most meshes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// Where the file's names ignore case: each way to name a set, in lower case, and that set's name.
    pub spellings: BTreeMap<String, String>,
    /// How many of the last cells are faces made for sets, and not cells of the file.
    pub added_faces: usize,
    /// The keywords of the file that were passed over, in their order.
    pub unused_keywords: Vec<String>,
    /// What else the user should know of the reading.
    pub warnings: Vec<String>,
}

impl Origin {
    /// The warnings, after one that lists the unused keywords.
    pub fn all_warnings(&self) -> Vec<String> {
        let unused = (!self.unused_keywords.is_empty()).then(|| {
            format!(
                "these keywords of the mesh file were not used: {}. Materials, supports and loads come from the \
                 model file",
                self.unused_keywords.join(", ")
            )
        });
        unused.into_iter().chain(self.warnings.iter().cloned()).collect()
    }
}
