//! The coefficients of a linear theory: GF(2) for xor, ℤ for a group.

use dashu_int::ops::{BitTest, DivRem, ExtendedGcd, UnsignedAbs};

use crate::kernel::{Count, product};

/// Its default is zero.
pub trait Ring: Clone + Default + std::fmt::Debug + 'static {
    /// Whether this is GF(2), where rows can be packed into bits and entries cannot grow.
    const IS_BINARY: bool;

    fn one() -> Self;
    fn from_count(count: Count) -> Self;
    fn into_count(self) -> Count;
    fn is_zero(&self) -> bool;
    /// The number of bits in the magnitude. The units are the elements of length 1.
    fn length(&self) -> usize;
    fn add(&mut self, other: Self);
    fn times(&self, other: &Self) -> Self;
    fn negated(self) -> Self;
    /// A quotient, and the remainder of least magnitude; of two such, the positive one.
    fn divide(self, divisor: &Self) -> (Self, Self);
    /// `[g, s, t]` with g = gcd(self, other) = s·self + t·other.
    fn bezout(&self, other: &Self) -> [Self; 3];
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Bit(bool);

impl Ring for Bit {
    const IS_BINARY: bool = true;

    #[inline]
    fn one() -> Self {
        Self(true)
    }

    #[inline]
    fn from_count(count: Count) -> Self {
        Self(count.bit(0))
    }

    #[inline]
    fn into_count(self) -> Count {
        u8::from(self.0).into()
    }

    #[inline]
    fn is_zero(&self) -> bool {
        !self.0
    }

    #[inline]
    fn length(&self) -> usize {
        self.0.into()
    }

    #[inline]
    fn add(&mut self, other: Self) {
        self.0 ^= other.0;
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        Self(self.0 & other.0)
    }

    #[inline]
    fn negated(self) -> Self {
        self
    }

    #[inline]
    fn divide(self, _one: &Self) -> (Self, Self) {
        (self, Self(false))
    }

    fn bezout(&self, other: &Self) -> [Self; 3] {
        [Self(self.0 | other.0), *self, Self(!self.0)]
    }
}

impl Ring for Count {
    const IS_BINARY: bool = false;

    #[inline]
    fn one() -> Self {
        Self::ONE
    }

    #[inline]
    fn from_count(count: Count) -> Self {
        count
    }

    #[inline]
    fn into_count(self) -> Count {
        self
    }

    #[inline]
    fn is_zero(&self) -> bool {
        Count::is_zero(self)
    }

    #[inline]
    fn length(&self) -> usize {
        let (_, words) = self.as_sign_words();
        words
            .last()
            .map_or(0, |top| words.len() * size_of_val(top) * 8 - top.leading_zeros() as usize)
    }

    #[inline]
    fn add(&mut self, other: Self) {
        *self += other;
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        product(self, other)
    }

    #[inline]
    fn negated(self) -> Self {
        -self
    }

    #[inline]
    fn divide(self, divisor: &Self) -> (Self, Self) {
        if divisor.length() == 1 {
            return (self * divisor.sign(), Self::ZERO);
        }
        let (quotient, remainder) = self.div_rem(divisor);
        let (twice, whole) = ((&remainder).unsigned_abs() << 1, divisor.unsigned_abs());
        if twice < whole || (twice == whole && remainder > Self::ZERO) {
            (quotient, remainder)
        } else if remainder.sign() == divisor.sign() {
            (quotient + 1, remainder - divisor)
        } else {
            (quotient - 1, remainder + divisor)
        }
    }

    fn bezout(&self, other: &Self) -> [Self; 3] {
        let (divisor, s, t) = self.gcd_ext(other);
        [divisor.into(), s, t]
    }
}
