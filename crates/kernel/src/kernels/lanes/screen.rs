//! Upper bounds on local scores, in about four operations a cell where the exact scores take ten.
//!
//! Pairs of letters are scored exactly. Gaps are not: each square of two rows and two columns has one gap state G, for
//! deletions and insertions alike.
//!
//! ```text
//!              G above             entering = max(G above, G left)
//!            +---------+           opened   = the best of the square's four pairs - (open + extend)
//!   G left   |  a   b  |           H(a)     = max(its pair, entering)
//!            |  c   d  |           H(b), H(c) and H(d) = max(its pair, entering, opened)
//!            +---------+           G        = max(opened, entering - onward)
//! ```
//!
//! Why no real path scores more. A gap of L letters costs `open + L * extend`, and crosses k <= (L + 1) / 2 borders of
//! squares. Here it costs `open + extend` if k is 0 or 1, and `onward <= 2 * extend` for each further border, which is no
//! more. A gap that directly follows another is not opened anew and pays `onward` for its first border too, so `onward`
//! must also be at most `open + extend`.

use fearless_simd::{Simd, prelude::*};

use super::{
    COLUMN_BLOCK, SWEEP,
    scores::{Scores, Visit},
    shape::Shape,
};
use crate::{
    kernels::recurrence::zero,
    problem::Problem,
    scratch::{Scratch, Use},
    simd::{Block, blocks_of, load_blocks},
};

/// The rows and the columns of a square.
const SIDE: usize = 2;

/// Writes the highest bound in each [`COLUMN_BLOCK`] of the table to `peaks`, which has an equal part for each of the `N`
/// blocks in `V`. It fills all the table, whatever the band.
#[inline(always)]
pub(super) fn screen<S: Simd, V: SimdInt<S, Element = i8>, X: Scores, const N: usize>(
    simd: S,
    problems: &[Problem],
    shape: Shape,
    peaks: &mut [Block],
) {
    let gaps = &problems[0].model.gaps;
    let rows = shape.rows.next_multiple_of(SIDE);
    let first_letter = V::splat(simd, (gaps.open() + gaps.extend()) as i8);
    let onward = V::splat(simd, (gaps.extend() + gaps.extend().min(gaps.open())) as i8);
    let floor = V::splat(simd, zero::<i8>() as i8);
    let mut scores = X::new::<S, i8>(simd, problems, rows, 0);
    // For each two rows: the H that lies diagonally before the sweep's first cell in each, and the G to their left.
    let mut column: Scratch<[[Block; N]; SIDE + 1]> = Scratch::new(Use::Row, rows / SIDE);
    column.fill([blocks_of(floor); SIDE + 1]);
    let column = &mut column[..rows / SIDE];
    let mut peak = floor;
    for j in (0..shape.columns).step_by(SWEEP) {
        scores.advance::<S, i8, SWEEP>(simd, problems, j, Visit::Once);
        let view = scores.view::<SWEEP>(rows);
        let mut above = [floor; SWEEP];
        let mut gaps_above = [floor; SWEEP / SIDE];
        if j % COLUMN_BLOCK == 0 {
            peak = floor;
        }
        for (square_row, kept) in column.iter_mut().enumerate() {
            let upper = X::row::<S, V, SWEEP>(simd, &view, SIDE * square_row);
            let lower = X::row::<S, V, SWEEP>(simd, &view, SIDE * square_row + 1);
            let mut corner: V = load_blocks(simd, &kept[0]);
            let mut left: V = load_blocks(simd, &kept[1]);
            let mut gap: V = load_blocks(simd, &kept[2]);
            for (square, gap_above) in gaps_above.iter_mut().enumerate() {
                let first = SIDE * square;
                let second = SIDE * square + 1;
                let entering = gap.max(*gap_above);
                let a = corner.saturating_add(upper[first]);
                let b = above[first].saturating_add(upper[second]);
                let c = left.saturating_add(lower[first]);
                let d = a.max(entering).saturating_add(lower[second]);
                let best = a.max(b).max(c).max(d);
                peak = peak.max(best);
                let opened = best.saturating_sub(first_letter);
                let gapped = entering.max(opened);
                corner = above[second];
                left = b.max(gapped);
                above[first] = c.max(gapped);
                above[second] = d.max(gapped);
                gap = opened.max(entering.saturating_sub(onward));
                *gap_above = gap;
            }
            *kept = [blocks_of(corner), blocks_of(left), blocks_of(gap)];
        }
        let parts = peaks.chunks_exact_mut(peaks.len() / N);
        for (part, block) in parts.zip(blocks_of::<S, V, N>(peak)) {
            part[j / COLUMN_BLOCK] = block;
        }
    }
}
