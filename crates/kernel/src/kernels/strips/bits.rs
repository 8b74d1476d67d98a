//! Bit-parallel strips for unit costs. A 64-bit word holds the vertical differences of 64 rows in one column.
//!
//! The strip's eight words are staggered along an anti-diagonal and dealt to two vectors, as rows are in
//! [`super::vectors`]. Each word hands the horizontal difference of its last row to the next one.
//!
//! ```text
//!              lane 0  1  2  3
//! vector 0:  word   6  4  2  0  <- top row        word w is in column t - w
//! vector 1:  word   7  5  3  1
//! ```

use std::{marker::PhantomData, ops::Range};

use fearless_simd::{Simd, i64x4, mask64x4, prelude::*, u8x32, u64x4};

use super::{Anchor, Edges, Encoding, Span, StripKernel};
use crate::{
    kernels::words::WordRule,
    model::Letter,
    problem::Problem,
    scratch::{Scratch, Use},
    simd::{Block, Isa, dispatch},
};

const K: usize = 2;
const WORDS: usize = 4 * K;
const ROWS: usize = 64 * WORDS;
/// The bytes of one letter's matching rows.
const ENTRY: usize = size_of::<[Block; K]>();
/// Only 256 are in use. Room for any 16-bit offset spares the inner loop its bounds checks.
const ENTRIES: usize = (1 << 16) / ENTRY + 1;

type Pair<S> = [u64x4<S>; 2];

pub(crate) struct Bits<'a, W> {
    isa: Isa,
    problem: &'a Problem<'a>,
    /// The target, with `WORDS` letters of padding on each side, as offsets in bytes into a strip's `matches`.
    letters: Scratch<u16>,
    /// Each target letter with each query letter that it matches, grouped by the former.
    matching: Scratch<[u8; 2]>,
    /// The target's distinct letters.
    distinct: Scratch<u8>,
    rule: PhantomData<fn(W)>,
}

pub(crate) struct Strip {
    span: Span,
    /// For each byte, the rows that match it.
    matches: Scratch<[Block; K]>,
}

#[derive(Clone)]
pub(crate) struct Front {
    vertical: [[Block; 2]; K],
    carry: [[Block; 2]; K],
}

/// The row that some steps read, and the one that they write.
struct Rows<'a> {
    top: &'a [i8],
    bottom: &'a mut [i8],
}

/// The two bits of a row's cell, each ready to enter lane 3.
static CARRIES: [[[u64; 4]; 2]; 4] = [
    [[0; 4], [0; 4]],
    [[1; 4], [0; 4]],
    [[1; 4], [1; 4]],
    [[0; 4], [0; 4]],
];

fn distinct(letters: &[u8]) -> Scratch<u8> {
    let mut seen = [false; 256];
    let mut list = Scratch::new(Use::Small, 0);
    for &letter in letters {
        seen[usize::from(letter)] = true;
    }
    for letter in (0..=u8::MAX).filter(|&letter| seen[usize::from(letter)]) {
        list.push(letter);
    }
    list
}

/// Each of the target's distinct letters with each query letter that it matches.
fn matching_letters(problem: &Problem, in_target: &[u8]) -> Scratch<[u8; 2]> {
    let model = problem.model;
    let mut matching = Scratch::new(Use::Small, 0);
    let in_query = model.uniform.is_none().then(|| distinct(problem.query));
    for b in in_target {
        // Under uniform scores a letter can match only itself.
        let candidates = in_query.as_deref().unwrap_or(std::slice::from_ref(b));
        for &a in candidates {
            if a.score(*b, model) == model.best {
                matching.push([*b, a]);
            }
        }
    }
    matching
}

fn word_mut(vectors: &mut [Block; K], word: usize) -> &mut u64 {
    &mut vectors[word % K].lanes_mut()[3 - word / K]
}

fn bit(vector: &Block, row: usize) -> i64 {
    (vector.lanes::<u64>()[3 - row / 64 / K] >> (row % 64) & 1) as i64
}

impl<'a, W: WordRule> Bits<'a, W> {
    pub(crate) fn new(isa: Isa, problem: &'a Problem<'a>) -> Self {
        let mut letters = Scratch::new(Use::Letters, problem.n() + 2 * WORDS);
        for (to, &letter) in letters[WORDS..].iter_mut().zip(problem.target) {
            *to = u16::from(letter) * ENTRY as u16;
        }
        let in_target = distinct(problem.target);
        let matching = matching_letters(problem, &in_target);
        Self {
            isa,
            problem,
            letters,
            matching,
            distinct: in_target,
            rule: PhantomData,
        }
    }

    #[inline(always)]
    fn mark_matches<S: Simd>(
        &self,
        simd: S,
        query: &[u8; ROWS],
        real: &[u64; WORDS],
        matches: &mut [[Block; K]],
    ) {
        for &[target_letter, query_letter] in self.matching.iter() {
            for (word, letters) in query.as_chunks::<64>().0.iter().enumerate() {
                let low = u8x32::from_slice(simd, &letters[..32])
                    .simd_eq(query_letter)
                    .to_bitmask();
                let high = u8x32::from_slice(simd, &letters[32..])
                    .simd_eq(query_letter)
                    .to_bitmask();
                *word_mut(&mut matches[usize::from(target_letter)], word) |=
                    (low | high << 32) & real[word];
            }
        }
    }

    #[inline(always)]
    fn steps<S: Simd, const MASKED: bool, const STORE: bool>(
        &self,
        simd: S,
        strip: &Strip,
        front: &mut Front,
        steps: Range<usize>,
        Rows { top, bottom }: Rows,
        table: &mut [Block],
    ) {
        let mut vertical: [Pair<S>; K] = [[u64x4::splat(simd, 0); 2]; K];
        let mut carry = vertical;
        for k in 0..K {
            vertical[k] = [
                front.vertical[k][0].load(simd),
                front.vertical[k][1].load(simd),
            ];
            carry[k] = [front.carry[k][0].load(simd), front.carry[k][1].load(simd)];
        }
        let count = steps.len();
        let letters = &self.letters[steps.start..][..count + WORDS - 1];
        let matches: &[u8] = bytemuck::cast_slice(&strip.matches[..ENTRIES]);
        let top = &top[..count];
        let bottom = &mut bottom[..count];
        let table = &mut table[..if STORE { count * Self::STEP_BLOCKS } else { 0 }];
        let odd_lanes = mask64x4::from_bitmask(simd, 0b1010);
        let upper_lanes = mask64x4::from_bitmask(simd, 0b1100);
        for (at, letters) in (0..count).zip(letters.windows(WORDS)) {
            let entering = &CARRIES[top[at] as usize & 3];
            let shifted = [
                carry[K - 1][0].slide::<1>(u64x4::load_array_ref(simd, &entering[0])),
                carry[K - 1][1].slide::<1>(u64x4::load_array_ref(simd, &entering[1])),
            ];
            for k in (0..K).rev() {
                let mut lanes = [shifted[0]; 4];
                for (lane, vector) in lanes.iter_mut().enumerate() {
                    let offset =
                        usize::from(letters[lane * K + K - 1 - k]) + k * size_of::<Block>();
                    *vector =
                        u8x32::from_slice(simd, &matches[offset..][..size_of::<Block>()]).bitcast();
                }
                let matches = upper_lanes.select(
                    odd_lanes.select(lanes[3], lanes[2]),
                    odd_lanes.select(lanes[1], lanes[0]),
                );
                let before = vertical[k];
                let horizontal = W::column(
                    matches,
                    &mut vertical[k],
                    if k == 0 { shifted } else { carry[k - 1] },
                );
                carry[k] = [horizontal[0] >> 63, horizontal[1] >> 63];
                if MASKED {
                    let words = i64x4::load_array(simd, [3, 2, 1, 0]) * K as i64 + k as i64;
                    let columns = i64x4::splat(simd, (steps.start + at) as i64) - words;
                    let live = columns.simd_gt(strip.span.first as i64)
                        & columns.simd_le(strip.span.last as i64);
                    vertical[k] = [
                        live.select(vertical[k][0], before[0]),
                        live.select(vertical[k][1], before[1]),
                    ];
                }
                if STORE {
                    let stored = &mut table[at * Self::STEP_BLOCKS..];
                    let bits = 1 + usize::from(W::TWO_BITS);
                    for bit in 0..bits {
                        stored[2 * bit * K + k] = Block::of(vertical[k][bit]);
                        stored[(2 * bit + 1) * K + k] = Block::of(horizontal[bit]);
                    }
                }
            }
            let leaving = if W::TWO_BITS {
                carry[K - 1][0] + carry[K - 1][1]
            } else {
                carry[K - 1][0]
            };
            bottom[at] = leaving[0] as i8;
        }
        for k in 0..K {
            front.vertical[k] = [Block::of(vertical[k][0]), Block::of(vertical[k][1])];
            front.carry[k] = [Block::of(carry[k][0]), Block::of(carry[k][1])];
        }
    }
}

impl<W: WordRule> StripKernel for Bits<'_, W> {
    type Cell = i8;
    type Strip = Strip;
    type Front = Front;
    const ROWS: usize = ROWS;
    const AFFINE: bool = false;
    const STEP_BLOCKS: usize = K * if W::TWO_BITS { 4 } else { 2 };

    #[inline(always)]
    fn lag(row: usize) -> usize {
        row / 64
    }

    fn encoding(&self) -> Encoding {
        Encoding::Differences
    }

    fn begin(&self, span: Span, corner: i64) -> (Strip, Front, Anchor) {
        let problem = self.problem;
        let height = span.bottom - span.top;
        let mut query = [0; ROWS];
        query[ROWS - height..].copy_from_slice(&problem.query[span.top..span.bottom]);
        let real: [u64; WORDS] = std::array::from_fn(|word| {
            u64::MAX.unbounded_shl((ROWS - height).saturating_sub(64 * word) as u32)
        });
        // Rows of padding repeat the top border: they match everything if it is free, else nothing.
        let free_left = span.first == 0 && problem.free.query_start;
        let mut padding = [Block::default(); K];
        let mut left_border = [Block::default(); K];
        for (word, real) in real.into_iter().enumerate() {
            *word_mut(&mut padding, word) = if problem.free.target_start { !real } else { 0 };
            *word_mut(&mut left_border, word) = if W::TWO_BITS {
                real * u64::from(!free_left)
            } else {
                u64::MAX
            };
        }
        let mut matches = Scratch::new(Use::Small, ENTRIES);
        for &letter in self.distinct.iter() {
            matches[usize::from(letter)] = padding;
        }
        dispatch!(self.isa, simd => self.mark_matches(simd, &query, &real, &mut matches));
        let front = Front {
            vertical: left_border.map(|bits| [bits, Block::default()]),
            carry: Default::default(),
        };
        let score = if free_left {
            0
        } else {
            corner - height as i64 * problem.model.gaps.extend()
        };
        let anchor = Anchor {
            column: span.first,
            score,
        };
        (Strip { span, matches }, front, anchor)
    }

    fn run(
        &self,
        strip: &Strip,
        front: &mut Front,
        steps: Range<usize>,
        edges: Edges<i8>,
        mut table: Option<&mut [Block]>,
    ) {
        let Edges {
            top: [top, ..],
            bottom: [bottom, ..],
        } = edges;
        let unmasked_from = (strip.span.first + WORDS).clamp(steps.start, steps.end);
        let unmasked_to = (strip.span.last + 1).clamp(unmasked_from, steps.end);
        for (masked, part) in [
            (true, steps.start..unmasked_from),
            (false, unmasked_from..unmasked_to),
            (true, unmasked_to..steps.end),
        ] {
            let at = part.start - steps.start;
            let rows = Rows {
                top: &top[at..],
                bottom: &mut bottom[at..],
            };
            macro_rules! steps {
                ($masked:literal, $store:literal, $table:expr) => {
                    dispatch!(self.isa, simd => self.steps::<_, $masked, $store>(simd, strip, front, part, rows, $table))
                };
            }
            let stored = table
                .as_mut()
                .map(|table| &mut table[at * Self::STEP_BLOCKS..]);
            match (masked, stored) {
                (true, Some(table)) => steps!(true, true, table),
                (false, Some(table)) => steps!(false, true, table),
                (true, None) => steps!(true, false, &mut []),
                (false, None) => steps!(false, false, &mut []),
            }
        }
    }

    #[inline]
    fn stored(&self, step: &[Block], row: usize) -> [i64; 2] {
        let get = |index: usize| {
            step.get(index * K + row / 64 % K)
                .map_or(0, |vector| bit(vector, row))
        };
        W::differences([get(0), get(2)], [get(1), get(3)])
    }

    fn last_column(&self, front: &Front, row: usize, above: i64, _padding: bool) -> i64 {
        let vertical = front.vertical[row / 64 % K].map(|vector| bit(&vector, row));
        let [step, _] = W::differences(vertical, [0; 2]);
        above + step
    }
}
