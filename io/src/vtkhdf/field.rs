//! The values of one quantity at one step.

use super::hdf5::Kind;

/// A named quantity with a value for each point or for each cell.
#[derive(Debug, Clone, Copy)]
pub struct Field<'a> {
    pub(super) name: &'a str,
    pub(super) components: usize,
    pub(super) values: Values<'a>,
}

impl<'a> Field<'a> {
    /// One number for each point or cell.
    pub fn scalars<T: Number>(name: &'a str, values: &'a [T]) -> Self {
        Self { name, components: 1, values: T::wrap(values) }
    }

    /// `N` numbers for each point or cell. ParaView takes six as the tensor xx, yy, zz, xy, yz, xz.
    pub fn vectors<T: Number, const N: usize>(name: &'a str, values: &'a [[T; N]]) -> Self {
        const { assert!(N > 0) };
        Self { name, components: N, values: T::wrap(values.as_flattened()) }
    }

    pub(super) fn kind(&self) -> Kind {
        match self.values {
            Values::F64(_) => Kind::F64,
            Values::F32(_) => Kind::F32,
            Values::I64(_) => Kind::I64,
            Values::I32(_) => Kind::I32,
        }
    }

    pub(super) fn rows(&self) -> usize {
        with_values!(self.values, values => values.len() / self.components)
    }
}

/// The types that a field can hold: `f64`, `f32`, `i64` and `i32`.
pub trait Number: Sized {
    #[doc(hidden)]
    fn wrap(values: &[Self]) -> Values<'_>;
}

#[derive(Debug, Clone, Copy)]
pub enum Values<'a> {
    F64(&'a [f64]),
    F32(&'a [f32]),
    I64(&'a [i64]),
    I32(&'a [i32]),
}

macro_rules! numbers {
    ($($number:ty => $variant:ident),*) => {$(
        impl Number for $number {
            fn wrap(values: &[Self]) -> Values<'_> {
                Values::$variant(values)
            }
        }
    )*};
}
numbers!(f64 => F64, f32 => F32, i64 => I64, i32 => I32);

/// Evaluates `$body` with `$slice` bound to the values, whatever their type.
macro_rules! with_values {
    ($values:expr, $slice:ident => $body:expr) => {
        match $values {
            $crate::vtkhdf::field::Values::F64($slice) => $body,
            $crate::vtkhdf::field::Values::F32($slice) => $body,
            $crate::vtkhdf::field::Values::I64($slice) => $body,
            $crate::vtkhdf::field::Values::I32($slice) => $body,
        }
    };
}
pub(super) use with_values;
