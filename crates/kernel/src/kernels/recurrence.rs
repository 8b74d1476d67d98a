//! One vector of cells, in the forms that the lane and strip kernels share.
//!
//! A cell takes two values from its left neighbour and two from above, and hands two on in each direction:
//!
//! ```text
//!                down
//!                 |
//!     across -> (i,j) -> across
//!                 |
//!                down
//! ```

use fearless_simd::{Simd, prelude::*};

use crate::{gaps::Piece, model::Model, simd::Lane};

pub(crate) type Vector<S, T> = <T as Lane>::Vector<S>;
pub(crate) type Flow<S, T> = [Vector<S, T>; 2];

pub(crate) struct Gaps<S: Simd, T: Lane> {
    open: Vector<S, T>,
    extend: Vector<S, T>,
    first_letter: Vector<S, T>,
}

impl<S: Simd, T: Lane> Gaps<S, T> {
    #[inline(always)]
    pub(crate) fn new(simd: S, model: &Model) -> Self {
        Self::of(
            simd,
            Piece {
                open: model.gaps.open(),
                extend: model.gaps.extend(),
            },
        )
    }

    /// The piece for short gaps, less the bias that `R` takes off each gap letter.
    #[inline(always)]
    pub(crate) fn short<R: Recurrence>(simd: S, model: &Model) -> Self {
        let short = model.gaps.short().unwrap_or(model.gaps.lower_line());
        Self::of(
            simd,
            Piece {
                extend: short.extend - R::bias(model) / 2,
                ..short
            },
        )
    }

    #[inline(always)]
    fn of(simd: S, Piece { open, extend }: Piece) -> Self {
        Self {
            open: T::splat(simd, open),
            extend: T::splat(simd, extend),
            first_letter: T::splat(simd, open + extend),
        }
    }
}

pub(crate) trait Recurrence: 'static {
    /// Whether `down[0]` is H itself and not a difference. Only such a recurrence can have a floor at zero, or find
    /// a best cell in the middle of the table.
    const ABSOLUTE: bool;
    /// The vectors that a strip's traceback needs of each cell.
    const STORED: usize = if Self::ABSOLUTE { 1 } else { 2 };
    /// Those that a group's needs: its two [`Self::leads`], and H if that is absolute.
    const TRACED: usize = if Self::ABSOLUTE { 3 } else { 2 };

    /// How far a pair of letters is ahead of a deletion and of an insertion, in the cell that these flow into.
    ///
    /// In differences both fit their lanes, as the values do that they are taken from. In absolute scores they may
    /// saturate, but only where a made-up border leaves the gap far behind, which a traceback reads the same way.
    #[inline(always)]
    fn leads<S: Simd, T: Lane>(
        score: Vector<S, T>,
        across: &Flow<S, T>,
        down: &Flow<S, T>,
    ) -> [Vector<S, T>; 2] {
        let paired = if Self::ABSOLUTE {
            across[0].saturating_add(score)
        } else {
            score
        };
        [
            paired.saturating_sub(across[1]),
            paired.saturating_sub(down[1]),
        ]
    }

    /// What is added to every substitution score.
    #[inline(always)]
    fn bias(model: &Model) -> i64 {
        if Self::ABSOLUTE {
            0
        } else {
            2 * model.gaps.extend()
        }
    }

    /// Whether lanes of `T` hold the scoring's values. Local scores can still outgrow them: see [`ceiling`].
    fn fits<T: Lane>(model: &Model) -> bool {
        let room: i64 = T::MAX.into();
        if Self::ABSOLUTE {
            model
                .best
                .max(-model.worst)
                .max(model.gaps.open() + 2 * model.gaps.extend())
                <= room
        } else {
            // See `largest_step` for the range.
            largest_step(model) + 2 * model.gaps.open()
                - (model.worst + 2 * model.gaps.extend()).min(0)
                < room
        }
    }

    fn cell<S: Simd, T: Lane>(
        gaps: &Gaps<S, T>,
        score: Vector<S, T>,
        across: &mut Flow<S, T>,
        down: &mut Flow<S, T>,
    );
}

/// A recurrence that can carry a second deletion and a second insertion state, for short gaps.
pub(crate) trait TwoPieces: Recurrence {
    /// `gaps` has the main piece and the short one. Each of their states flows across and down.
    fn cell_of_two<S: Simd, T: Lane>(
        gaps: &[Gaps<S, T>; 2],
        score: Vector<S, T>,
        flows: [&mut Flow<S, T>; 2],
        short_states: [&mut Vector<S, T>; 2],
    );
}

/// Global and semi-global alignment in differences (Suzuki and Kasahara, 2018), whose range depends on the scoring
/// and not on the lengths. With `extend` added for each row and each column, a gap costs only its opening:
///
/// ```text
/// across = [u, e]    u = H(i,j-1) - H(i-1,j-1)    e = E(i,j) - H(i-1,j-1)
/// down   = [v, f]    v = H(i-1,j) - H(i-1,j-1)    f = F(i,j) - H(i-1,j-1)
/// z = max(s, e, f)   u' = z - v   e' = max(e, z - open) - v   v' = z - u   f' = max(f, z - open) - u
/// ```
pub(crate) struct Differences;

/// The most that u or v can be in a true table.
///
/// Why 8 bits cannot overflow, however long the pair is. Take u, the step from (i-1, j) down to (i, j), with `extend`
/// added; v is alike.
///
/// - An insertion leads there, so u >= -open.
/// - Take the best path to (i, j), and remove query letter i from it. If that letter was inserted, the score does not
///   fall. If it was paired, its partner becomes a deletion, and the score falls by at most `best + open + extend`.
///   Either way the path now ends at (i-1, j), so u <= best + open + 2 * extend, which is this value.
/// - A gap state lies between its cell's H less `open` and that H, so e and f lie in `-2 * open ..= largest_step`.
///
/// A made-up border pays for a gap that a true table may already have opened, once above a cell and once to its left,
/// which adds up to `2 * open`. Beyond a band's edge no gap leads back, so a step can also fall by one mismatch.
/// [`Recurrence::fits`] asks for room for all three. [`crate::sweep`] asserts the range on each row that it hands on.
pub(crate) fn largest_step(model: &Model) -> i64 {
    model.best + 2 * model.gaps.extend() + model.gaps.open()
}

impl Recurrence for Differences {
    const ABSOLUTE: bool = false;

    #[inline(always)]
    fn cell<S: Simd, T: Lane>(
        gaps: &Gaps<S, T>,
        score: Vector<S, T>,
        across: &mut Flow<S, T>,
        down: &mut Flow<S, T>,
    ) {
        let [u, e] = *across;
        let [v, f] = *down;
        let z = score.max(e).max(f);
        let opened = z - gaps.open;
        *across = [z - v, e.max(opened) - v];
        *down = [z - u, f.max(opened) - u];
    }
}

/// The short piece's states lie at most its opening and one extension below H. That is less than the main piece's
/// opening, so they stay in the range of e and f.
impl TwoPieces for Differences {
    #[inline(always)]
    fn cell_of_two<S: Simd, T: Lane>(
        [main, short]: &[Gaps<S, T>; 2],
        score: Vector<S, T>,
        [across, down]: [&mut Flow<S, T>; 2],
        [short_e, short_f]: [&mut Vector<S, T>; 2],
    ) {
        let [u, e] = *across;
        let [v, f] = *down;
        let z = score.max(e).max(*short_e).max(f.max(*short_f));
        let opened = z - main.open;
        let short_opened = z - short.open;
        *across = [z - v, e.max(opened) - v];
        *down = [z - u, f.max(opened) - u];
        *short_e = (*short_e).max(short_opened) - (v + short.extend);
        *short_f = (*short_f).max(short_opened) - (u + short.extend);
    }
}

/// Local alignment in absolute scores: `across = [H(i-1,j-1), E(i,j)]` and `down = [H(i-1,j), F(i,j)]`.
///
/// In 8 and 16 bits zero is the lane's minimum, so that the saturating add is also the floor (Rognes, 2011).
pub(crate) struct Local;

/// The lane value of a local score of 0.
#[inline(always)]
pub(crate) fn zero<T: Lane>() -> i64 {
    if T::SATURATES { T::MIN.into() } else { 0 }
}

/// A local score below this is exact; one that reaches it must be redone in wider lanes.
pub(crate) fn ceiling<T: Lane>() -> i64 {
    T::MAX.into() - zero::<T>()
}

impl Recurrence for Local {
    const ABSOLUTE: bool = true;

    #[inline(always)]
    fn cell<S: Simd, T: Lane>(
        gaps: &Gaps<S, T>,
        score: Vector<S, T>,
        across: &mut Flow<S, T>,
        down: &mut Flow<S, T>,
    ) {
        let [corner, e] = *across;
        let [above, f] = *down;
        let paired = if T::SATURATES {
            corner.saturating_add(score)
        } else {
            (corner + score).max(T::wrap(0))
        };
        let h = paired.max(e).max(f);
        let opened = lower::<S, T>(h, gaps.first_letter);
        *across = [above, lower::<S, T>(e, gaps.extend).max(opened)];
        *down = [h, lower::<S, T>(f, gaps.extend).max(opened)];
    }
}

impl TwoPieces for Local {
    #[inline(always)]
    fn cell_of_two<S: Simd, T: Lane>(
        [main, short]: &[Gaps<S, T>; 2],
        score: Vector<S, T>,
        [across, down]: [&mut Flow<S, T>; 2],
        [short_e, short_f]: [&mut Vector<S, T>; 2],
    ) {
        let [corner, e] = *across;
        let [above, f] = *down;
        let paired = if T::SATURATES {
            corner.saturating_add(score)
        } else {
            (corner + score).max(T::wrap(0))
        };
        let h = paired.max(e).max(*short_e).max(f.max(*short_f));
        let opened = lower::<S, T>(h, main.first_letter);
        let short_opened = lower::<S, T>(h, short.first_letter);
        *across = [above, lower::<S, T>(e, main.extend).max(opened)];
        *down = [h, lower::<S, T>(f, main.extend).max(opened)];
        *short_e = lower::<S, T>(*short_e, short.extend).max(short_opened);
        *short_f = lower::<S, T>(*short_f, short.extend).max(short_opened);
    }
}

#[inline(always)]
fn lower<S: Simd, T: Lane>(value: Vector<S, T>, by: Vector<S, T>) -> Vector<S, T> {
    if T::SATURATES {
        value.saturating_sub(by)
    } else {
        value - by
    }
}
