//! Numbers that carry their derivatives by the opening and the squared slip, so that a law is written only once.

use std::ops::{Add, Div, Mul, Sub};

use super::Separation;

#[derive(Debug, Clone, Copy)]
pub(super) struct Dual {
    pub value: f64,
    pub rates: [f64; 2],
}

impl Dual {
    /// The opening and the squared slip themselves.
    pub fn of(jump: Separation) -> [Self; 2] {
        [
            Self { value: jump.opening, rates: [1.0, 0.0] },
            Self { value: jump.slip_squared, rates: [0.0, 1.0] },
        ]
    }

    /// A function of this number, which here has that value and slope.
    pub fn through(self, value: f64, slope: f64) -> Self {
        Self { value, rates: self.rates.map(|rate| slope * rate) }
    }

    pub fn at_least(self, floor: f64) -> Self {
        if self.value > floor { self } else { floor.into() }
    }

    pub fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        self.through(root, 0.5 / root)
    }

    /// `exp(-self)`.
    pub fn decay(self) -> Self {
        let value = (-self.value).exp();
        self.through(value, -value)
    }

    /// For an exponent of 1 or more.
    pub fn powf(self, exponent: f64) -> Self {
        let lower = self.value.powf(exponent - 1.0);
        self.through(lower * self.value, exponent * lower)
    }
}

impl From<f64> for Dual {
    fn from(value: f64) -> Self {
        Self { value, rates: [0.0; 2] }
    }
}

impl Dual {
    /// A function of two numbers, given as its value and its two slopes.
    #[inline]
    fn with(self, other: Self, function: impl Fn(f64, f64) -> [f64; 3]) -> Self {
        let [value, by_self, by_other] = function(self.value, other.value);
        Self { value, rates: [0, 1].map(|by| by_self * self.rates[by] + by_other * other.rates[by]) }
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $function:expr;)*) => {$(
        impl<T: Into<Dual>> $trait<T> for Dual {
            type Output = Self;

            #[inline]
            fn $method(self, other: T) -> Self {
                const FUNCTION: fn(f64, f64) -> [f64; 3] = $function;
                self.with(other.into(), FUNCTION)
            }
        }
    )*};
}

operators! {
    Add add |a, b| [a + b, 1.0, 1.0];
    Sub sub |a, b| [a - b, 1.0, -1.0];
    Mul mul |a, b| [a * b, b, a];
    Div div |a, b| [a / b, 1.0 / b, -a / (b * b)];
}
