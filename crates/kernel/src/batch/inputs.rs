//! What a batch is of, and the way between the sequences as given and the letters that a pair aligns.
//!
//! The kernels know nothing of strands, frames or circles. A pair gets one [`View`] of its sequences, and its
//! alignment is taken back to the sequences as given only when it is filtered or reported.

use std::ops::Range;

use antidiag_scoring::{GeneticCode, Score};

use super::{
    pair::{Pair, PairId, State},
    selection::Selection,
};
use crate::{
    reference::targets::Targets,
    tasks::planner::Planner,
    values::{
        alignment::{Alignment, narrow},
        error::Role,
        frames::{CODON, View},
        hit::Hit,
        strand::Strand,
        strands::Stranded,
    },
};

#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub(crate) planner: &'a Planner,
    pub(crate) selection: Selection,
    pub(crate) queries: &'a Stranded<'a>,
    pub(crate) targets: &'a Targets<'a>,
    /// For each query, a score below which the caller will drop its hits. It may be empty.
    pub(crate) hopeless_below: &'a [Score],
}

impl<'a> Inputs<'a> {
    /// The number of the targets in some ranges, and of their letters.
    #[inline]
    pub(crate) fn size(&self, ranges: &[Range<usize>]) -> (usize, usize) {
        let count = ranges.iter().map(Range::len).sum();
        (
            count,
            ranges
                .iter()
                .map(|range| self.targets.positions(range.clone()).len())
                .sum(),
        )
    }

    #[inline]
    fn translated(&self) -> Option<(Role, GeneticCode)> {
        let of_queries = self
            .queries
            .frames
            .as_ref()
            .map(|frames| (Role::Query, frames.code));
        of_queries.or(self
            .targets
            .frames
            .as_ref()
            .map(|frames| (Role::Target, frames.code)))
    }

    /// The query and the target that a pair aligns.
    #[inline(always)]
    pub(crate) fn letters(
        &self,
        PairId {
            query,
            target,
            view,
            ..
        }: PairId,
    ) -> [&'a [u8]; 2] {
        match (&self.queries.frames, &self.targets.frames) {
            (None, None) => [
                self.queries.get(query, view.strand),
                self.targets.sequence(target),
            ],
            (Some(frames), _) => [frames.get(query, view), self.targets.sequence(target)],
            (None, Some(frames)) => [
                self.queries.get(query, Strand::Forward),
                frames.get(target, view),
            ],
        }
    }

    /// The least score, in the model's units, that a kept alignment of this query can have.
    #[inline]
    pub(crate) fn threshold(&self, query: usize) -> Option<i64> {
        let of_caller = self.hopeless_below.get(query);
        let in_units = of_caller.map(|&score| self.planner.model.units_reaching(score));
        self.selected_threshold(query).max(in_units)
    }

    #[inline]
    fn selected_threshold(&self, query: usize) -> Option<i64> {
        let Some(frames) = &self.queries.frames else {
            return self
                .selection
                .threshold(self.planner, self.queries.get(query, Strand::Forward));
        };
        // The perfect score of DNA is that of its best frame.
        let of_frame = |view| {
            self.selection
                .stated_threshold(self.planner, frames.get(query, view))
        };
        self.selection.views().map(of_frame).max().flatten()
    }

    /// Whether a pair's alignment passes the filters.
    #[inline]
    pub(crate) fn keeps(&self, id: PairId, alignment: &Alignment) -> bool {
        match self.translated().is_some() || self.targets.are_circles() {
            true => self.selection.keeps(&self.as_given(id, alignment.clone())),
            false => self.selection.keeps(alignment),
        }
    }

    #[inline(always)]
    pub(crate) fn as_given(&self, id: PairId, alignment: Alignment) -> Alignment {
        match self.selection.translated || self.targets.are_circles() {
            true => self.off_frames_and_turns(id, alignment),
            false => alignment.on_strand(id.view.strand),
        }
    }

    fn off_frames_and_turns(&self, id: PairId, mut alignment: Alignment) -> Alignment {
        alignment.translated = self.translated();
        match alignment.translated {
            None => alignment = alignment.on_strand(id.view.strand),
            Some((side, _)) => {
                let length = self.written_length(id, side);
                let range = if side == Role::Query {
                    &mut alignment.query
                } else {
                    &mut alignment.target
                };
                *range = narrow(
                    id.view
                        .bases_of(range.start as usize..range.end as usize, length),
                );
                alignment.strand = id.view.strand;
                alignment.lengths[side as usize] = length as u32;
            }
        }
        self.targets
            .turn(id.target)
            .into_iter()
            .fold(alignment, Alignment::on_circle)
    }

    /// The rows and the columns of a pair's table that share letters with an alignment as given. On a circle there
    /// are columns for each turn.
    pub(crate) fn footprints(
        &self,
        id: PairId,
        given: &Alignment,
    ) -> impl Iterator<Item = [Range<usize>; 2]> {
        let in_view = move |side: Role, range: Range<usize>| match self.translated() {
            Some((dna, _)) if dna == side => id
                .view
                .residues_touching(range, self.written_length(id, side)),
            None if side == Role::Query => id
                .view
                .strand
                .oriented(range, self.written_length(id, side)),
            _ => range,
        };
        let turn = self.targets.turn(id.target);
        let written = self.written_length(id, Role::Target);
        let shifts = [
            Some(0),
            turn.map(|turn| turn as isize),
            turn.map(|turn| -(turn as isize)),
        ];
        shifts.into_iter().flatten().map(move |shift| {
            let moved = |position: usize| position.saturating_add_signed(shift).min(written);
            let target = moved(given.target_range().start)..moved(given.target_range().end);
            [
                in_view(Role::Query, given.query_range()),
                in_view(Role::Target, target),
            ]
        })
    }

    /// Before any translation; a circle's is that of two turns.
    fn written_length(&self, id: PairId, side: Role) -> usize {
        match side {
            Role::Query => self.queries.get(id.query, Strand::Forward).len(),
            Role::Target => self.targets.sequence(id.target).len(),
        }
    }

    #[inline(always)]
    pub(crate) fn take_hit(&self, pair: &mut Pair) -> Hit {
        match pair.take_state() {
            State::Aligned(_, alignment) => self.hit(
                pair.id,
                alignment.score,
                Some(self.as_given(pair.id, alignment)),
            ),
            State::Scored(end) if self.selection.score_only => self.scored_hit(pair.id, end.score),
            _ => unreachable!("a winner is scored, and aligned if that is wanted"),
        }
    }

    #[inline(always)]
    pub(crate) fn scored_hit(&self, id: PairId, score: i64) -> Hit {
        self.hit(id, self.planner.model.to_score(score), None)
    }

    /// The alignment must be as given.
    #[inline(always)]
    pub(crate) fn hit(&self, id: PairId, score: Score, alignment: Option<Alignment>) -> Hit {
        let frame = self.translated().map(|(side, _)| match &alignment {
            // A circle's frames are counted on one turn.
            Some(it) if side == Role::Target && self.targets.are_circles() => {
                let before = match id.view.strand {
                    Strand::Forward => it.target_range().start,
                    Strand::Reverse => (CODON + 1) * it.target_length() - it.target_range().end,
                };
                View {
                    shift: (before % CODON) as u8,
                    ..id.view
                }
                .frame()
            }
            _ => id.view.frame(),
        });
        let alignment = alignment.filter(|_| !self.selection.score_only);
        Hit {
            query: id.query,
            target: id.target,
            strand: id.view.strand,
            frame,
            score,
            alignment,
        }
    }
}
