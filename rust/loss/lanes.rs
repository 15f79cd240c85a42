//! A block of time steps held in SIMD registers, with ordinary operators.
//!
//! Everything is inlined by force: code left outside the dispatched function would lose its
//! instruction set. For the same reason the kernel avoids closures.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Not, Sub};

use pulp::Simd;

use crate::operation::Operation;

/// Independent registers a block, enough to hide the latency of a chain of multiply-adds.
const REGISTERS: usize = 4;

/// A block as it lies in memory.
pub type Row<S> = [<S as Simd>::f64s; REGISTERS];

/// Aligned so that values spilt to the stack do not straddle cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Lanes<S: Simd>(pub S, pub Row<S>);

#[derive(Clone, Copy)]
pub struct Mask<S: Simd>(S, [S::m64s; REGISTERS]);

macro_rules! each {
    ($simd:expr, $method:ident, $($argument:expr),+) => {[
        $simd.$method($($argument.1[0]),+),
        $simd.$method($($argument.1[1]),+),
        $simd.$method($($argument.1[2]),+),
        $simd.$method($($argument.1[3]),+),
    ]};
}

macro_rules! binary {
    ($($name:ident $method:ident $out:ident),+) => {$(
        #[inline(always)]
        pub fn $name(self, other: Self) -> $out<S> {
            $out(self.0, each!(self.0, $method, self, other))
        }
    )+};
}

macro_rules! operators {
    ($type:ident: $($trait:ident $name:ident $method:ident),+) => {$(
        impl<S: Simd> $trait for $type<S> {
            type Output = Self;
            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Self(self.0, each!(self.0, $method, self, other))
            }
        }
    )+};
}

operators!(Lanes: Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);
operators!(Mask: BitAnd bitand and_m64s, BitOr bitor or_m64s);

impl<S: Simd> Lanes<S> {
    pub const COUNT: usize = REGISTERS * S::F64_LANES;

    // What `min` and `max` make of NaN differs between instruction sets.
    binary!(min min_f64s Lanes, max max_f64s Lanes);
    binary!(less less_than_f64s Mask, less_equal less_than_or_equal_f64s Mask);
    binary!(equal equal_f64s Mask);

    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self(simd, [simd.splat_f64s(value); REGISTERS])
    }

    #[inline(always)]
    pub fn load(simd: S, values: &[f64]) -> Self {
        Self(simd, bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[..Self::COUNT])))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0, each!(self.0, abs_f64s, self))
    }

    /// The common operations in SIMD, with the same results as `Operation::apply`.
    #[inline(always)]
    pub fn apply(operation: Operation, a: Self, b: Self) -> Option<Self> {
        let (zero, one) = (Self::splat(a.0, 0.0), Self::splat(a.0, 1.0));
        Some(match operation {
            Operation::Add => a + b,
            Operation::Subtract => a - b,
            Operation::Multiply => a * b,
            Operation::Divide => a / b,
            Operation::Minimum => (a.less(b) | !a.equal(a)).select(a, b),
            Operation::Maximum => (b.less(a) | !a.equal(a)).select(a, b),
            Operation::Negative => a * Self::splat(a.0, -1.0),
            Operation::Absolute => a.abs(),
            Operation::Less => a.less(b).select(one, zero),
            Operation::LessEqual => a.less_equal(b).select(one, zero),
            _ => return None,
        })
    }

    /// Fused on every instruction set, so that all of them round alike.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0, each!(self.0, mul_add_f64s, self, factor, addend))
    }
}

impl<S: Simd> Mask<S> {
    #[inline(always)]
    pub fn select(self, yes: Lanes<S>, no: Lanes<S>) -> Lanes<S> {
        Lanes(self.0, each!(self.0, select_f64s, self, yes, no))
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        let Self(simd, [a, b, c, d]) = self;
        simd.first_true_m64s(simd.or_m64s(simd.or_m64s(a, b), simd.or_m64s(c, d))) < S::F64_LANES
    }

    #[inline(always)]
    pub fn all(self) -> bool {
        !(!self).any()
    }
}

impl<S: Simd> Not for Mask<S> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0, each!(self.0, not_m64s, self))
    }
}

/// Memory for rows that starts on a cache line, since a load across two lines costs double.
#[derive(Default)]
pub struct Arena(Vec<f64>);

impl Arena {
    #[inline(always)]
    pub fn rows<S: Simd>(&mut self, count: usize) -> &mut [Row<S>] {
        let length = count * Lanes::<S>::COUNT;
        self.0.resize(length + 8, 0.0);
        let offset = self.0.as_ptr().align_offset(64).min(8);
        bytemuck::cast_slice_mut(&mut self.0[offset..][..length])
    }
}
