//! The band by anti-diagonals, in lanes of 16 bits.
//!
//! An anti-diagonal meets every other diagonal, so one vector spans 32. In round `r`, lane `k` has row `r - k`: first on
//! the diagonal at offset `2k`, and then on the one at `2k + 1`. Each step thus needs only one shifted vector.

use antidiag_scoring::bases::is_base;
use fearless_simd::{Simd, i16x16, prelude::*};

use super::{BAND_STEP, BestEnd, Clipping};
use crate::{
    model::Uniform,
    scratch::{Scratch, Use},
    simd::{Isa, Lane, dispatch},
};

const LANES: usize = BAND_STEP / 2;
/// A cell outside the table. Arithmetic saturates, so it stays far below any true one.
const OUTSIDE: i16 = i16::MIN;
/// Neither equals any letter, or the other.
const NO_ROW_LETTER: i16 = -1;
const NO_COLUMN_LETTER: i16 = 0;

/// All the scores that pairs of these letters have.
#[derive(Clone, Copy)]
pub(super) struct Scores {
    bases: Uniform,
    /// If the letters must be told apart: that of any pair with one that is no base. A mismatch scores no more.
    unknown: Option<i64>,
}

/// `None` unless those suffice, and every true value stays within half the range of a lane.
pub(super) fn fitting_scores(clipping: &Clipping) -> Option<Scores> {
    let model = clipping.model;
    let pairs = model.best * clipping.query.len() as i64 - model.worst;
    let gaps: i64 = model.gaps.pieces().map(|piece| piece.cost(1)).sum();
    if pairs + gaps + 2 * clipping.clip_cost >= i64::from(i16::MAX / 2) {
        return None;
    }
    let bases = model.plain_scores()?;
    if model
        .uniform_for(clipping.query, clipping.letters_in_band())
        .is_some()
    {
        return Some(Scores {
            bases,
            unknown: None,
        });
    }
    let unknown = model
        .unknown_pairs
        .filter(|&score| score >= bases.different)?;
    Some(Scores {
        bases,
        unknown: Some(unknown),
    })
}

/// H by anti-diagonal.
pub(super) struct Table {
    cells: Scratch<i16>,
    lanes: usize,
}

impl Table {
    #[inline]
    pub(super) fn get(&self, row: usize, offset: usize) -> i64 {
        self.cells[(2 * row + offset) * self.lanes + offset / 2].into()
    }
}

/// What the lanes load. The rows run backwards from that of the last round, and the columns forwards from the band's
/// first. Letters that are outside their sequence match nothing.
struct Edges<'m> {
    query: &'m [i16],
    starts: &'m [i16],
    end_costs: &'m [i16],
    target: &'m [i16],
    /// The highest value that a cell of the column may have.
    ceilings: &'m [i16],
    /// Of two letters that differ, the higher of these is the score.
    different_in_row: &'m [i16],
    different_in_column: &'m [i16],
}

impl<'m> Edges<'m> {
    const ARRAYS: usize = 7;

    #[inline(always)]
    fn new(clipping: &Clipping, scores: Scores, rounds: usize, space: &'m mut [i16]) -> Self {
        let mut arrays = space.chunks_exact_mut(space.len() / Self::ARRAYS);
        let mut filled = |value: i16| {
            let array = arrays.next().expect("the space has room for each");
            array.fill(value);
            array
        };
        let clip_cost = clipping.clip_cost as i16;
        let top = rounds - 1;
        let bottom = top - clipping.query.len();
        let query = filled(NO_ROW_LETTER);
        widen(&mut query[bottom..top], clipping.query.iter().rev());
        let starts = filled(OUTSIDE);
        starts[bottom..top].fill(-clip_cost);
        starts[top] = 0;
        let end_costs = filled(i16::MAX);
        end_costs[bottom..=top].fill(clip_cost);
        end_costs[bottom] = 0;

        let target = filled(NO_COLUMN_LETTER);
        let ceilings = filled(OUTSIDE);
        let letters = clipping.letters_in_band();
        let first = (-clipping.band.low).max(0) as usize;
        widen(&mut target[first + 1..], letters.iter());
        ceilings[first..=first + letters.len()].fill(i16::MAX);

        let different_in_row = filled(scores.bases.different as i16);
        let different_in_column = filled(scores.bases.different as i16);
        if let Some(score) = scores.unknown {
            mark_unknown(
                &mut query[bottom..top],
                &mut different_in_row[bottom..],
                NO_ROW_LETTER,
                score,
            );
            let inside = first + 1..first + 1 + letters.len();
            mark_unknown(
                &mut target[inside],
                &mut different_in_column[first + 1..],
                NO_COLUMN_LETTER,
                score,
            );
        }
        Self {
            query,
            starts,
            end_costs,
            target,
            ceilings,
            different_in_row,
            different_in_column,
        }
    }

    /// What so many lanes load in one round. With these lengths no load needs a check of its own.
    #[inline(always)]
    fn of_round(&self, row: usize, column: usize, lanes: usize) -> Self {
        let of_rows = |all: &'m [i16]| &all[row..row + lanes];
        let of_columns = |all: &'m [i16]| &all[column..column + lanes + 1];
        Self {
            query: of_rows(self.query),
            starts: of_rows(self.starts),
            end_costs: of_rows(self.end_costs),
            target: of_columns(self.target),
            ceilings: of_columns(self.ceilings),
            different_in_row: of_rows(self.different_in_row),
            different_in_column: of_columns(self.different_in_column),
        }
    }
}

#[inline(always)]
fn mark_unknown(letters: &mut [i16], scores: &mut [i16], stand_in: i16, unknown: i64) {
    for (letter, score) in letters.iter_mut().zip(scores) {
        let is_known = is_base(*letter as u8);
        *score = if is_known { *score } else { unknown as i16 };
        *letter = if is_known { *letter } else { stand_in };
    }
}

#[inline(always)]
fn widen<'l>(lanes: &mut [i16], letters: impl Iterator<Item = &'l u8>) {
    for (lane, &letter) in lanes.iter_mut().zip(letters) {
        *lane = letter.into();
    }
}

/// What one vector's cells hand on.
#[derive(Clone, Copy)]
struct Front<S: Simd, const PIECES: usize> {
    /// On the even diagonals, and on the odd ones.
    h: [i16x16<S>; 2],
    insertions: [i16x16<S>; PIECES],
    deletions: [i16x16<S>; PIECES],
}

/// The table and its best end, if that reaches the floor.
pub(super) fn fill(
    isa: Isa,
    clipping: &Clipping,
    scores: Scores,
    floor: i64,
) -> Option<(Table, BestEnd)> {
    if clipping.letters_in_band().is_empty() {
        return None;
    }
    if clipping.model.gaps.short().is_none() {
        dispatch!(isa, simd => with_pieces::<_, 1>(simd, clipping, scores, floor))
    } else {
        dispatch!(isa, simd => with_pieces::<_, 2>(simd, clipping, scores, floor))
    }
}

#[inline(always)]
fn with_pieces<S: Simd, const PIECES: usize>(
    simd: S,
    clipping: &Clipping,
    scores: Scores,
    floor: i64,
) -> Option<(Table, BestEnd)> {
    let lanes = clipping.band.width() / 2;
    let rounds = clipping.query.len() + lanes;
    let mut space = Scratch::new(Use::Small, Edges::ARRAYS * (rounds + lanes + 1));
    let edges = Edges::new(clipping, scores, rounds, &mut space);
    let mut table = Table {
        cells: Scratch::new(Use::Table, 2 * rounds * lanes),
        lanes,
    };
    let outside = i16x16::splat(simd, OUTSIDE);
    let front = Front {
        h: [outside; 2],
        insertions: [outside; PIECES],
        deletions: [outside; PIECES],
    };
    let cells = &mut table.cells;
    // A few fronts stay in registers.
    let net = match lanes / LANES {
        1 => sweep(simd, clipping, scores, &edges, &mut [front], cells),
        2 if PIECES == 1 => sweep(simd, clipping, scores, &edges, &mut [front; 2], cells),
        3 if PIECES == 1 => sweep(simd, clipping, scores, &edges, &mut [front; 3], cells),
        count => sweep(
            simd,
            clipping,
            scores,
            &edges,
            &mut vec![front; count],
            cells,
        ),
    };
    if i64::from(net) < floor {
        return None;
    }
    let end = locate(simd, clipping, &edges, &table, net);
    Some((table, end))
}

/// Fills the cells, and gives the highest net.
#[inline(always)]
fn sweep<S: Simd, const PIECES: usize>(
    simd: S,
    clipping: &Clipping,
    scores: Scores,
    edges: &Edges,
    fronts: &mut [Front<S, PIECES>],
    cells: &mut [i16],
) -> i16 {
    let splat = |value: i64| i16x16::splat(simd, value as i16);
    let outside = i16x16::splat(simd, OUTSIDE);
    let identical = splat(scores.bases.identical);
    let mut first_letter = [outside; PIECES];
    let mut next_letter = [outside; PIECES];
    for (number, piece) in clipping.model.gaps.pieces().enumerate().take(PIECES) {
        first_letter[number] = splat(piece.cost(1));
        next_letter[number] = splat(piece.extend);
    }
    let lanes = fronts.len() * LANES;
    let rounds = cells.len() / (2 * lanes);
    let mut best = outside;
    for (round, cells) in cells.chunks_exact_mut(2 * lanes).enumerate() {
        let edges = edges.of_round(rounds - 1 - round, round, lanes);
        for parity in 0..2 {
            let mut deletions_before = [outside; PIECES];
            for number in 0..fronts.len() {
                let lane = number * LANES;
                let column = lane + parity;
                let insertions_after = fronts
                    .get(number + 1)
                    .map_or([outside; PIECES], |next| next.insertions);
                let front = &mut fronts[number];
                let deletions = front.deletions;

                let same = i16::load(simd, &edges.query[lane..])
                    .simd_eq(i16::load(simd, &edges.target[column..]));
                let different = i16::load(simd, &edges.different_in_row[lane..])
                    .max(i16::load(simd, &edges.different_in_column[column..]));
                let paired = front.h[parity].saturating_add(same.select(identical, different));
                let mut h = paired.max(i16::load(simd, &edges.starts[lane..]));
                for piece in 0..PIECES {
                    if parity == 0 {
                        front.deletions[piece] =
                            deletions_before[piece].slide::<{ LANES - 1 }>(deletions[piece]);
                    } else {
                        front.insertions[piece] =
                            front.insertions[piece].slide::<1>(insertions_after[piece]);
                    }
                    h = h.max(front.insertions[piece]).max(front.deletions[piece]);
                }
                h = h.min(i16::load(simd, &edges.ceilings[column..]));
                for piece in 0..PIECES {
                    let opened = h.saturating_sub(first_letter[piece]);
                    front.insertions[piece] =
                        opened.max(front.insertions[piece].saturating_sub(next_letter[piece]));
                    front.deletions[piece] =
                        opened.max(front.deletions[piece].saturating_sub(next_letter[piece]));
                }
                deletions_before = deletions;
                front.h[parity] = h;
                h.store_slice(&mut cells[parity * lanes + lane..][..LANES]);
                best = best.max(h.saturating_sub(i16::load(simd, &edges.end_costs[lane..])));
            }
        }
    }
    best.reduce_max()
}

#[inline(always)]
fn locate<S: Simd>(
    simd: S,
    clipping: &Clipping,
    edges: &Edges,
    table: &Table,
    net: i16,
) -> BestEnd {
    let m = clipping.query.len();
    let lanes = table.lanes;
    let rounds = m + lanes;
    let mut last_row = 0;
    // A round has no row beyond its own number.
    for round in (0..rounds).rev() {
        if round <= last_row || last_row == m {
            break;
        }
        for lane in (0..lanes).step_by(LANES) {
            let even = i16::load(simd, &table.cells[2 * round * lanes + lane..]);
            let odd = i16::load(simd, &table.cells[(2 * round + 1) * lanes + lane..]);
            let end_costs = i16::load(simd, &edges.end_costs[rounds - 1 - round + lane..]);
            let ends = even
                .max(odd)
                .saturating_sub(end_costs)
                .simd_eq(i16x16::splat(simd, net));
            if ends.any_true() {
                last_row = last_row.max(round - lane - ends.to_bitmask().trailing_zeros() as usize);
            }
        }
    }
    let h = i64::from(net) + clipping.end_cost(last_row);
    let offset = (0..2 * lanes).find(|&offset| table.get(last_row, offset) == h);
    BestEnd {
        row: last_row,
        offset: offset.expect("the row has the best net"),
        net: net.into(),
    }
}
