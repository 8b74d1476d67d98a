//! The proof against every alignment that has a few differences.

use antidiag_scoring::{Alphabet, Scoring};
use fastrand::Rng;

use super::*;
use crate::model::slots_in;

const MOST_EVENTS: usize = 3;
const DELETIONS: [usize; 4] = [1, 2, 5, 30];

/// An alignment from its first row down to `row`.
#[derive(Clone, Copy, Default)]
struct Prefix {
    row: usize,
    events: usize,
    loss: i64,
    /// A bit for each seed.
    broken: u32,
    diagonal: i64,
    lowest: i64,
    highest: i64,
}

struct Case {
    m: usize,
    losses: Losses,
    proof: Proof,
}

impl Case {
    /// The seeds that have a letter in these rows, or for an empty range letters on both sides of it.
    fn seeds_in(&self, rows: std::ops::Range<usize>) -> u32 {
        let layout = self.proof.layout;
        let meets = |&seed: &usize| {
            layout.start_of(seed) < rows.end && rows.start < layout.start_of(seed) + layout.length
        };
        (0..layout.count)
            .filter(meets)
            .fold(0, |seeds, seed| seeds | 1 << seed)
    }

    fn after(&self, prefix: Prefix, rows: std::ops::Range<usize>, loss: i64, shift: i64) -> Prefix {
        let diagonal = prefix.diagonal + shift;
        Prefix {
            row: rows.end,
            events: prefix.events + 1,
            loss: prefix.loss + loss,
            broken: prefix.broken | self.seeds_in(rows),
            diagonal,
            lowest: prefix.lowest.min(diagonal),
            highest: prefix.highest.max(diagonal),
        }
    }

    fn check(&self, whole: Prefix) {
        let broken = whole.broken.count_ones() as usize;
        assert!(self.proof.least_loss(broken) <= whole.loss);
        assert!(broken <= self.proof.most_broken(whole.loss));
        for known in 0..=broken {
            assert!((whole.highest - whole.lowest) as usize <= self.proof.drift(whole.loss, known));
        }
    }

    /// Checks the prefix with matches to the end, and with each further event. Gives the number of alignments.
    fn check_continuations(&self, prefix: Prefix) -> usize {
        let Losses {
            gain,
            gaps,
            substitution,
            clipped,
            clip_cost,
            ..
        } = self.losses;
        self.check(prefix);
        let mut count = 1;
        for row in (prefix.row..self.m).filter(|_| prefix.events < MOST_EVENTS) {
            let mut next = vec![self.after(prefix, row..row + 1, substitution, 0)];
            next.extend(
                DELETIONS
                    .map(|length| self.after(prefix, row..row, gaps.cost(length), length as i64)),
            );
            for length in 1..=self.m - row {
                let unpaired = gain * length as i64;
                next.push(self.after(
                    prefix,
                    row..row + length,
                    gaps.cost(length) + unpaired,
                    -(length as i64),
                ));
                if clipped[0] && row == 0 || clipped[1] && row + length == self.m {
                    next.push(self.after(prefix, row..row + length, unpaired + clip_cost, 0));
                }
            }
            count += next
                .into_iter()
                .map(|next| self.check_continuations(next))
                .sum::<usize>();
        }
        count
    }
}

fn random_case(rng: &mut Rng) -> Option<Case> {
    let open = rng.i32(0..8);
    let extend = rng.i32(1..4);
    let mut builder = Scoring::builder(Alphabet::Dna)
        .match_score(rng.i32(0..4))
        .mismatch(rng.i32(1..9));
    builder = builder.gap_open(open).gap_extend(extend);
    if rng.bool() {
        builder = builder.second_gap_piece(open + rng.i32(1..9), 1);
    }
    let free = FreeEnds {
        query_start: rng.bool(),
        query_end: rng.bool(),
        ..FreeEnds::TARGET
    };
    let losses = Losses::new(&Model::new(builder.build().ok()?), free, slots_in(&[])).ok()?;
    let losses = losses.with_clip_cost(rng.i64(-3..6).max(0));
    let m = rng.usize(8..18);
    let length = rng.usize(1..6);
    let layout = Layout::new(m, length, rng.usize(1..=m / length), rng.usize(..4));
    Some(Case {
        m,
        losses,
        proof: Proof::new(&losses, layout)?,
    })
}

#[test]
fn no_alignment_breaks_more_seeds_or_drifts_further_than_its_loss_allows() {
    let rng = &mut Rng::with_seed(1);
    let cases = Vec::from_iter((0..120).filter_map(|_| random_case(rng)));
    let alignments: usize = cases
        .iter()
        .map(|case| case.check_continuations(Prefix::default()))
        .sum();
    assert!(
        cases.len() > 60 && alignments > 1_000_000,
        "{} cases, {alignments} alignments",
        cases.len()
    );
}
