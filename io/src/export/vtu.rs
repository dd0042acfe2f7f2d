//! VTK's XML format, with arrays compressed and in base64.
//!
//! They are inline, since some builds of ParaView with a newer Expat cannot read appended data.

use base64::prelude::{BASE64_STANDARD, Engine};
use bytemuck::{NoUninit, cast_slice};
use rayon::prelude::*;
use zlib_rs::{DeflateConfig, ReturnCode, compress_bound, compress_slice};

use crate::stored::{Array, Cells, Numbers, Place};

/// The bytes that are compressed together.
const BLOCK: usize = 1 << 18;

/// A grid, encoded once for all the steps that lie on it.
pub(super) struct Geometry {
    sizes: String,
    elements: String,
}

impl Geometry {
    pub fn new(grid: &Cells) -> Self {
        Self {
            sizes: format!("NumberOfPoints=\"{}\" NumberOfCells=\"{}\"", grid.points.len(), grid.types.len()),
            elements: format!(
                "<Points>\n{}</Points>\n<Cells>\n{}{}{}</Cells>\n",
                element("Points", "Float64", 3, &grid.points),
                element("connectivity", "Int64", 1, &grid.connectivity),
                element("offsets", "Int64", 1, &grid.offsets[1..]),
                element("types", "UInt8", 1, &grid.types),
            ),
        }
    }

    /// The VTU file of one step.
    pub fn file(&self, on_points: &[Array], on_cells: &[Array]) -> String {
        let (points, cells) = (fields(Place::Points, on_points), fields(Place::Cells, on_cells));
        let piece = format!("<Piece {}>\n{points}{cells}{}</Piece>\n", self.sizes, self.elements);
        document("UnstructuredGrid", &piece)
    }
}

pub(super) fn document(kind: &str, contents: &str) -> String {
    let order = if cfg!(target_endian = "big") { "BigEndian" } else { "LittleEndian" };
    format!(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"{kind}\" version=\"1.0\" byte_order=\"{order}\" \
         header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n<{kind}>\n{contents}</{kind}>\n</VTKFile>\n"
    )
}

fn fields(place: Place, arrays: &[Array]) -> String {
    let elements = arrays.iter().map(|array| match &array.values {
        Numbers::Real(values) => element(&array.name, "Float64", array.components, values),
        Numbers::Whole(values) => element(&array.name, "Int64", array.components, values),
    });
    format!("<{0}>\n{1}</{0}>\n", place.name(), elements.collect::<String>())
}

fn element<T: NoUninit>(name: &str, kind: &str, components: usize, values: &[T]) -> String {
    let bytes: &[u8] = cast_slice(values);
    let blocks: Vec<Vec<u8>> = bytes.par_chunks(BLOCK).map(deflate).collect();
    let sizes = [blocks.len(), BLOCK, bytes.len() % BLOCK].into_iter().chain(blocks.iter().map(Vec::len));
    let header: Vec<u64> = sizes.map(|size| size as u64).collect();
    format!(
        "<DataArray Name=\"{name}\" type=\"{kind}\" NumberOfComponents=\"{components}\" format=\"binary\">\
         {}{}</DataArray>\n",
        BASE64_STANDARD.encode(cast_slice::<u64, u8>(&header)),
        BASE64_STANDARD.encode(blocks.concat())
    )
}

fn deflate(block: &[u8]) -> Vec<u8> {
    let mut buffer = vec![0; compress_bound(block.len())];
    let (compressed, code) = compress_slice(&mut buffer, block, DeflateConfig::new(2));
    assert_eq!(code, ReturnCode::Ok, "the buffer has the size of zlib's own bound");
    compressed.to_vec()
}
