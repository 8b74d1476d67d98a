//! The one module that knows the CPU: instruction sets, dispatch, and the lane types of a 256-bit vector.
//!
//! Memory is laid out in blocks of 256 bits, so that one layout serves all instruction sets. SSE4.2 and NEON hold a block
//! in two registers. Most kernels work on one block at a time; the screen and the bit lanes take two side by side, which
//! AVX-512 holds in one register.

use std::{fmt, str::FromStr};

use bytemuck::{Pod, Zeroable};
use fearless_simd::{Level, Simd as Token, i8x32, i16x16, i32x8, prelude::*, u8x32};

use crate::{costs, values::error::Error};

/// The instruction set that the kernels use. Results are the same for all of them.
///
/// ```
/// use antidiag_kernel::Simd;
///
/// assert!(Simd::available().any(|simd| simd == Simd::Scalar));
/// assert_eq!("sse4".parse(), Ok(Simd::Sse4));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Simd {
    /// The best that this CPU has.
    #[default]
    Auto,
    /// The plain reference code: one cell at a time, and none skipped.
    Scalar,
    /// x86 SSE4.2.
    Sse4,
    /// x86 AVX2.
    Avx2,
    /// x86 AVX-512, as in Ice Lake and Zen 4 or later.
    Avx512,
    /// Arm NEON.
    Neon,
}

const NAMES: [(&str, Simd); 6] = [
    ("auto", Simd::Auto),
    ("scalar", Simd::Scalar),
    ("sse4", Simd::Sse4),
    ("avx2", Simd::Avx2),
    ("avx512", Simd::Avx512),
    ("neon", Simd::Neon),
];

impl Simd {
    /// The choices that this CPU can run, the best last. [`Simd::Auto`] is not among them.
    pub fn available() -> impl Iterator<Item = Self> {
        NAMES[1..]
            .iter()
            .map(|(_, simd)| *simd)
            .filter(|simd| simd.resolve().is_ok())
    }

    /// Proof that the CPU has the instruction set; `None` for scalar code.
    pub(crate) fn resolve(self) -> Result<Option<Isa>, Error> {
        let isa = match self {
            Self::Auto => return Self::available().last().unwrap_or(Self::Scalar).resolve(),
            Self::Scalar => return Ok(None),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Sse4 => Level::new().as_sse4_2().map(Isa::Sse4),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx2 => Level::new().as_avx2().map(Isa::Avx2),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx512 => Level::new().as_avx512().map(Isa::Avx512),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => Level::new().as_neon().map(Isa::Neon),
            _ => None,
        };
        isa.map(Some).ok_or_else(|| self.refusal())
    }

    fn refusal(self) -> Error {
        let needed = match self {
            Self::Avx512 => {
                "the AVX-512 of Ice Lake, Zen 4 or later, with VBMI2 and GFNI; that of Skylake and Cascade Lake is not enough"
            }
            Self::Avx2 => "an x86 CPU with AVX2, FMA and BMI2",
            Self::Sse4 => "an x86 CPU with SSE4.2",
            _ => "a 64-bit Arm CPU",
        };
        Error::Unsupported(format!(
            "this CPU does not have all that {self} needs: {needed}"
        ))
    }
}

impl fmt::Display for Simd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = NAMES.iter().find(|(_, simd)| simd == self);
        f.pad(named.map_or("", |(name, _)| name))
    }
}

impl FromStr for Simd {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = NAMES
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
            .map(|(_, simd)| *simd);
        let known = || NAMES.map(|(known, _)| known).join(", ");
        found.ok_or_else(|| Error::Unsupported(format!("'{name}' is not one of {}", known())))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Isa {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Sse4(fearless_simd::Sse4_2),
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Avx2(fearless_simd::Avx2),
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
}

impl Isa {
    /// Whether a register holds two blocks.
    pub(crate) fn is_wide(self) -> bool {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Self::Avx512(_) = self {
            return true;
        }
        false
    }
}

/// Compiles `$body` once for each instruction set, and runs the one for `$isa`. Every function between the body and
/// the vector operations must be `#[inline(always)]`, or it is compiled without the instruction set and crawls.
macro_rules! dispatch {
    ($isa:expr, $simd:ident => $body:expr) => {
        match $isa {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::simd::Isa::Sse4($simd) => $crate::simd::dispatch!(@with $simd, $body),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::simd::Isa::Avx2($simd) => $crate::simd::dispatch!(@with $simd, $body),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::simd::Isa::Avx512($simd) => $crate::simd::dispatch!(@with $simd, $body),
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Isa::Neon($simd) => $crate::simd::dispatch!(@with $simd, $body),
        }
    };
    (@with $simd:ident, $body:expr) => {
        fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body)
    };
}
pub(crate) use dispatch;

pub(crate) const CACHE_LINE: usize = 64;

/// Asks for a value's cache line without waiting for it. Only x86 has a safe way to.
#[inline(always)]
pub(crate) fn prefetch<T>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = Level::baseline().as_sse2() {
        prefetch_line(sse, std::ptr::from_ref(value).cast());
    }
    let _ = value;
}

/// Asks for the first few cache lines of some letters. The processor follows a longer sequence by itself.
#[inline(always)]
pub(crate) fn prefetch_start(letters: &[u8]) {
    letters
        .iter()
        .step_by(CACHE_LINE)
        .take(costs::PREFETCHED_LINES)
        .chain(letters.last())
        .for_each(prefetch);
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn prefetch_line(_sse: Sse2, address: *const i8) {
        _mm_prefetch::<_MM_HINT_T0>(address);
    }
);

/// One vector in memory.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(32))]
pub(crate) struct Block(pub(crate) [u8; 32]);

impl Block {
    #[inline(always)]
    pub(crate) fn load<S: Token, V: Bytes<Bytes = u8x32<S>>>(&self, simd: S) -> V {
        V::from_bytes(u8x32::load_array_ref(simd, &self.0))
    }

    #[inline(always)]
    pub(crate) fn of<S: Token, V: Bytes<Bytes = u8x32<S>>>(vector: V) -> Self {
        Self(vector.to_bytes().to_array())
    }

    #[inline(always)]
    pub(crate) fn lanes<T: Pod>(&self) -> &[T] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    #[inline(always)]
    pub(crate) fn lanes_mut<T: Pod>(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(std::slice::from_mut(self))
    }

    #[inline(always)]
    pub(crate) fn splat<T: Pod>(value: T) -> Self {
        let mut block = Self::default();
        block.lanes_mut().fill(value);
        block
    }
}

/// Some blocks as one vector, which must have just their size.
#[inline(always)]
pub(crate) fn load_blocks<S: Token, V: SimdInt<S>>(simd: S, blocks: &[Block]) -> V {
    V::from_bytes(V::ByteVector::from_slice(
        simd,
        bytemuck::cast_slice(blocks),
    ))
}

#[inline(always)]
pub(crate) fn blocks_of<S: Token, V: SimdInt<S>, const N: usize>(vector: V) -> [Block; N] {
    let mut blocks = [Block::default(); N];
    vector
        .to_bytes()
        .store_slice(bytemuck::cast_slice_mut(&mut blocks));
    blocks
}

/// A signed integer that holds scores.
pub(crate) trait Cell: Pod + Ord + Into<i64> + Send + Sync {
    const MIN: Self;
    const MAX: Self;
    /// The low bits of `value`.
    fn wrap(value: i64) -> Self;
}

/// A [`Cell`] that vectors hold.
pub(crate) trait Lane: Cell + fearless_simd::SimdIntElement {
    type Vector<S: Token>: SimdInt<S, Element = Self, ByteVector = u8x32<S>>;
    const LANES: usize = 32 / size_of::<Self>();
    /// Whether saturating arithmetic is a single instruction.
    const SATURATES: bool = size_of::<Self>() <= 2;

    #[inline(always)]
    fn splat<S: Token>(simd: S, value: i64) -> Self::Vector<S> {
        Self::Vector::splat(simd, Self::wrap(value))
    }

    /// The first vector's worth of `cells`, at any alignment.
    #[inline(always)]
    fn load<S: Token>(simd: S, cells: &[Self]) -> Self::Vector<S> {
        Self::Vector::from_slice(simd, &cells[..Self::LANES])
    }
}

macro_rules! cells {
    ($($cell:ty $(: $vector:ident)?),*) => {$(
        impl Cell for $cell {
            const MIN: Self = <$cell>::MIN;
            const MAX: Self = <$cell>::MAX;
            #[inline(always)]
            fn wrap(value: i64) -> Self {
                value as Self
            }
        }
        $(impl Lane for $cell {
            type Vector<S: Token> = $vector<S>;
        })?
    )*};
}
cells!(i8: i8x32, i16: i16x16, i32: i32x8, i64);

/// Transposes a square of `T::LANES` vectors in place.
#[inline(always)]
pub(crate) fn transpose<S: Token, T: Lane>(simd: S, square: &mut [Block]) {
    // Each 128-bit half is a small square of its own. Those are transposed within their halves, which is the cheap
    // kind of shuffle, after the two off the diagonal have been swapped.
    let half = T::LANES / 2;
    let square = &mut square[..T::LANES];
    let mut rows = [[u8x32::splat(simd, 0); 16]; 2];
    for row in 0..half {
        let upper = square[row].load::<S, u8x32<S>>(simd).split();
        let lower = square[half + row].load::<S, u8x32<S>>(simd).split();
        rows[0][row] = upper.0.combine(lower.0);
        rows[1][row] = upper.1.combine(lower.1);
    }
    for (side, rows) in rows.iter().enumerate() {
        let mut rows = *rows;
        for _ in 0..half.ilog2() {
            let before = rows;
            for row in 0..half / 2 {
                (rows[2 * row], rows[2 * row + 1]) =
                    interleave_halves::<S, T>(simd, before[row], before[half / 2 + row]);
            }
        }
        for row in 0..half {
            square[side * half + row] = Block::of(rows[row]);
        }
    }
}

/// Interleaves the lanes of `a` and `b` within each 128-bit half.
#[inline(always)]
fn interleave_halves<S: Token, T: Lane>(simd: S, a: u8x32<S>, b: u8x32<S>) -> (u8x32<S>, u8x32<S>) {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        let (low, high) = unpack(avx2, size_of::<T>(), a.into(), b.into());
        return (low.simd_into(simd), high.simd_into(simd));
    }
    let _ = simd;
    macro_rules! by_halves {
        ($half:ident) => {{
            let (a0, a1) = a.split();
            let (b0, b1) = b.split();
            let first = fearless_simd::$half::from_bytes(a0)
                .interleave(fearless_simd::$half::from_bytes(b0));
            let second = fearless_simd::$half::from_bytes(a1)
                .interleave(fearless_simd::$half::from_bytes(b1));
            (
                first.0.to_bytes().combine(second.0.to_bytes()),
                first.1.to_bytes().combine(second.1.to_bytes()),
            )
        }};
    }
    match size_of::<T>() {
        1 => by_halves!(i8x16),
        2 => by_halves!(i16x8),
        _ => by_halves!(i32x4),
    }
}

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn unpack(_avx2: Avx2, bytes: usize, a: __m256i, b: __m256i) -> (__m256i, __m256i) {
        match bytes {
            1 => (_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)),
            2 => (_mm256_unpacklo_epi16(a, b), _mm256_unpackhi_epi16(a, b)),
            _ => (_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b)),
        }
    }
);
