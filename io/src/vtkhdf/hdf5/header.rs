//! The headers of groups and datasets, which are lists of messages.

use serde::{Deserialize, Serialize};

use super::chunk::DEFLATE_LEVEL;
use super::{UNDEFINED, bytes};

const DATASPACE: u16 = 0x01;
const LINK_INFO: u16 = 0x02;
const DATATYPE: u16 = 0x03;
const FILL_VALUE: u16 = 0x05;
const LINK: u16 = 0x06;
const LAYOUT: u16 = 0x08;
const GROUP_INFO: u16 = 0x0A;
const FILTERS: u16 = 0x0B;
const ATTRIBUTE: u16 = 0x0C;

/// A type of number, in the machine's byte order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    F64,
    F32,
    I64,
    I32,
    U8,
}

impl Kind {
    pub(super) fn width(self) -> usize {
        match self {
            Self::F64 | Self::I64 => 8,
            Self::F32 | Self::I32 => 4,
            Self::U8 => 1,
        }
    }

    fn datatype(self) -> Vec<u8> {
        const SIGNED: u8 = 0x08;
        const HIDDEN_BIT: u8 = 0x20;
        let (order, bits) = (u8::from(cfg!(target_endian = "big")), 8 * self.width() as u8);
        let size = bytes![self.width() as u32, 0_u16, u16::from(bits)];
        let integer = |sign: u8| [vec![0x10, order | sign, 0, 0], size.clone()].concat();
        let float = |mantissa: u8, bias: u32| {
            let parts = bytes![mantissa, bits - 1 - mantissa, 0_u8, mantissa, bias];
            [vec![0x11, order | HIDDEN_BIT, bits - 1, 0], size.clone(), parts].concat()
        };
        match self {
            Self::F64 => float(52, 1023),
            Self::F32 => float(23, 127),
            Self::I64 | Self::I32 => integer(SIGNED),
            Self::U8 => integer(0),
        }
    }
}

pub enum Attribute<'a> {
    Integer(i64),
    Integers(&'a [i64]),
    /// ASCII of exactly its length.
    Text(&'a str),
}

impl Attribute<'_> {
    fn message(&self, name: &str) -> Vec<u8> {
        let (datatype, shape, data) = match *self {
            Self::Integer(number) => (Kind::I64.datatype(), vec![], number.to_ne_bytes().to_vec()),
            Self::Integers(numbers) => {
                (Kind::I64.datatype(), vec![numbers.len() as u64], bytemuck::cast_slice(numbers).to_vec())
            }
            Self::Text(text) => (bytes![0x13_u8, 1_u8, 0_u16, text.len() as u32], vec![], text.into()),
        };
        let parts = [format!("{name}\0").into_bytes(), datatype, dataspace(&shape, &shape)];
        let [name, datatype, space] = parts.each_ref().map(|part| part.len() as u16);
        [bytes![1_u8, 0_u8, name, datatype, space], parts.map(padded).concat(), data].concat()
    }
}

/// The header of a group, given the names and addresses of its members.
pub fn group(members: &[(&str, u64)], attributes: &[(&str, Attribute)]) -> Vec<u8> {
    // The flags say that the name has a length of two bytes, and is UTF-8.
    let link = |&(name, address): &(&str, u64)| {
        (LINK, [bytes![1_u8, 0x11_u8, 1_u8, name.len() as u16], name.into(), bytes![address]].concat())
    };
    let attributes = attributes.iter().map(|(name, value)| (ATTRIBUTE, value.message(name)));
    let start = [(LINK_INFO, bytes![0_u16, UNDEFINED, UNDEFINED]), (GROUP_INFO, vec![0, 0])];
    header(start.into_iter().chain(members.iter().map(link)).chain(attributes).collect())
}

/// The header of a dataset whose chunks the B-tree at `index` leads to.
pub(super) fn dataset(kind: Kind, shape: &[u64], chunk: &[u32], index: u64, is_compressed: bool) -> Vec<u8> {
    let width = kind.width() as u32;
    let mut layout = bytes![3_u8, 2_u8, chunk.len() as u8 + 1, index];
    layout.extend(chunk.iter().chain([&width]).flat_map(|length| length.to_le_bytes()));
    let mut messages = vec![
        (DATASPACE, dataspace(shape, &[&[UNDEFINED], &shape[1..]].concat())),
        (DATATYPE, kind.datatype()),
        (FILL_VALUE, vec![2, 3, 2, 0]),
        (LAYOUT, layout),
    ];
    if is_compressed {
        // Each has no name, is optional, and has one parameter.
        let filter = |number: u16, parameter: u32| bytes![number, 0_u16, 1_u16, 1_u16, parameter, 0_u32];
        let (shuffle, deflate) = (filter(2, width), filter(1, DEFLATE_LEVEL.into()));
        messages.push((FILTERS, [padded(vec![1, 2]), shuffle, deflate].concat()));
    }
    header(messages)
}

fn dataspace(shape: &[u64], limits: &[u64]) -> Vec<u8> {
    let mut message = padded(vec![1, shape.len() as u8, u8::from(!limits.is_empty())]);
    message.extend(shape.iter().chain(limits).flat_map(|length| length.to_le_bytes()));
    message
}

fn header(messages: Vec<(u16, Vec<u8>)>) -> Vec<u8> {
    let (count, mut body) = (messages.len() as u16, Vec::new());
    for (kind, message) in messages {
        let message = padded(message);
        body.extend(bytes![kind, message.len() as u16, 0_u32]);
        body.extend(message);
    }
    // Version 1, with one link to it.
    [padded(bytes![1_u8, 0_u8, count, 1_u32, body.len() as u32]), body].concat()
}

fn padded(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}
