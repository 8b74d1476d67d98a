//! Chooses a read's parts among its chains.
//!
//! The best chain and those that come close to it are aligned, and the best alignment's pieces become parts. What they
//! leave of the read is then treated in the same way. So no letter of the read is in two parts.

use std::{cmp::Reverse, ops::Range};

use super::{
    anchors::{Lead, Leads},
    fill::Filler,
    limits,
};
use crate::{
    chain::{Anchor, Step},
    mapping::seeded::{
        budget::Allowance,
        part::{Findings, Part, Placed},
        path::{Path, Table},
        quality::{Evidence, HIGHEST_QUALITY},
        read::{Lots, Read},
        setting::Setting,
        split,
    },
    ranges::{between, compete, shared},
    values::reads::{Effort, Proved},
};

/// Those anchors of a chain that lie in one free stretch of the read.
#[derive(Clone)]
struct Candidate<'a> {
    lead: &'a Lead,
    anchors: &'a [Anchor],
    /// On the read as given.
    span: Range<usize>,
    worth: i64,
    /// It settles ties.
    lot: u64,
}

/// Letters of the read as given that are in no part yet, with their candidates, the best last.
struct Stretch<'a> {
    span: Range<usize>,
    candidates: Vec<Candidate<'a>>,
}

/// A candidate that has been aligned.
struct Contender<'a> {
    candidate: Candidate<'a>,
    pieces: Vec<Placed>,
    /// Of them all.
    net: i64,
}

struct Chooser<'a> {
    setting: &'a Setting<'a>,
    read: &'a Read<'a>,
    leads: &'a Leads,
    lots: Lots,
    cells: Allowance,
    /// The alignments that lost.
    others: Vec<Placed>,
}

pub(super) fn parts(setting: &Setting, read: &Read, leads: &Leads) -> Findings {
    let cells = Allowance::for_read(read.len(), limits::FINDING_CELLS, Effort::default());
    let mut chooser = Chooser {
        setting,
        read,
        leads,
        lots: read.lots(),
        cells,
        others: Vec::new(),
    };
    let candidates = leads
        .list
        .iter()
        .map(|lead| chooser.candidate(lead, &lead.anchors));
    let mut free = vec![chooser.stretch(0..read.len(), &Vec::from_iter(candidates))];
    let mut parts = Vec::new();
    while let Some(mut stretch) = free.pop() {
        let found = chooser.best_parts(&mut stretch);
        if !found.is_empty() {
            free.extend(chooser.left_over(&stretch, &found));
            parts.extend(found);
        }
    }
    Findings {
        parts,
        others: chooser.others,
        absence: Proved::None,
    }
}

impl<'a> Chooser<'a> {
    fn candidate(&self, lead: &'a Lead, anchors: &'a [Anchor]) -> Candidate<'a> {
        let letters: i64 = anchors.iter().map(|anchor| i64::from(anchor.worth)).sum();
        let step_costs = anchors
            .windows(2)
            .map(|pair| limits::step_cost(Step::between(&pair[0], &pair[1])));
        let rows = anchors[0].row as usize..anchors[anchors.len() - 1].end_row as usize;
        Candidate {
            lead,
            anchors,
            span: self.read.oriented(lead.strand, rows),
            worth: letters - step_costs.sum::<i64>(),
            lot: self
                .lots
                .of(lead.target, lead.strand, anchors[0].column.into()),
        }
    }

    /// A stretch with what these candidates have inside it.
    fn stretch(&self, span: Range<usize>, candidates: &[Candidate<'a>]) -> Stretch<'a> {
        let inside = |candidate: &Candidate<'a>| {
            if shared(&candidate.span, &span) == candidate.span.len() {
                return Some(candidate.clone());
            }
            let rows = self.read.oriented(candidate.lead.strand, span.clone());
            let anchors = within(candidate.anchors, rows);
            (anchors.len() > 1).then(|| self.candidate(candidate.lead, anchors))
        };
        let mut candidates = Vec::from_iter(candidates.iter().filter_map(inside));
        candidates.sort_by_key(|candidate| (candidate.worth, candidate.lot));
        Stretch { span, candidates }
    }

    /// The stretches between the parts that could still hold a row.
    fn left_over(&self, stretch: &Stretch<'a>, parts: &[Part]) -> Vec<Stretch<'a>> {
        let taken = parts.iter().map(|part| part.placed.span(self.read));
        let spans = between(stretch.span.clone(), taken.collect()).into_iter();
        let can_hold_row =
            |span: &Range<usize>| self.setting.perfect(span.len()) >= self.read.threshold;
        spans
            .filter(can_hold_row)
            .map(|span| self.stretch(span, &stretch.candidates))
            .collect()
    }

    /// Tries the candidates, the best first, until one gives parts. Those that it has tried leave the stretch.
    fn best_parts(&mut self, stretch: &mut Stretch<'a>) -> Vec<Part> {
        while let Some(leader) = stretch.candidates.pop().filter(|_| !self.cells.is_spent()) {
            let span = leader.span.clone();
            let mut contenders = self.align_contenders(leader, stretch);
            contenders.sort_by_key(|it| Reverse((it.net, it.candidate.lot)));
            let winner = contenders.remove(0);
            if winner.pieces.is_empty() {
                continue;
            }
            let next_chain = stretch
                .candidates
                .iter()
                .rfind(|other| compete(&other.span, &span));
            let parts = self.parts_of(&winner, &contenders, next_chain);
            if self.setting.secondary.count > 0 {
                let pieces = contenders.iter().flat_map(|loser| &loser.pieces);
                self.others.extend(pieces.cloned());
            }
            // A loser may reach further than the winner, as the two halves of a chimera do that share a repeat.
            stretch
                .candidates
                .extend(contenders.into_iter().map(|loser| loser.candidate));
            return parts;
        }
        Vec::new()
    }

    /// Aligns the leader, and the rivals whose chains are nearly as good.
    fn align_contenders(
        &mut self,
        leader: Candidate<'a>,
        stretch: &mut Stretch<'a>,
    ) -> Vec<Contender<'a>> {
        let seed_length = self.leads.seed_length;
        let secondary = self.setting.secondary;
        let most = limits::MOST_CONTENDERS.saturating_add(secondary.count);
        let is_close = |other: &&Candidate| {
            let behind = leader.worth - other.worth;
            behind * limits::CONTENDING_SHORTFALL < leader.worth
                || limits::quality_of_chain_lead(behind, seed_length) < HIGHEST_QUALITY
                || behind
                    <= limits::chain_lead_of(
                        secondary.within / self.setting.perfect(1),
                        seed_length,
                    )
        };
        let mut contenders = vec![self.align(leader.clone(), stretch)];
        while contenders.len() < most && !self.cells.is_spent() {
            let mut close = stretch.candidates.iter().rev().take_while(is_close);
            let Some(from_end) = close.position(|other| compete(&other.span, &leader.span)) else {
                break;
            };
            let rival = stretch
                .candidates
                .remove(stretch.candidates.len() - 1 - from_end);
            contenders.push(self.align(rival, stretch));
        }
        contenders
    }

    fn align(&mut self, candidate: Candidate<'a>, stretch: &Stretch) -> Contender<'a> {
        let &Lead { target, strand, .. } = candidate.lead;
        let table = self.setting.table(self.read, target, strand);
        let mut filler = Filler {
            setting: self.setting,
            table,
            allowance: &mut self.cells,
        };
        let path = filler.along(
            candidate.anchors,
            self.read.oriented(strand, stretch.span.clone()),
        );
        let breaks = self.inversions(&table, &path, &candidate, stretch);
        let pieces = split::pieces(&table, &path, self.read.threshold, &breaks).into_iter();
        let placed = |piece: split::Piece| Placed {
            target,
            strand,
            path: piece.path,
            score: piece.score,
        };
        let is_allowed = |placed: &Placed| self.setting.allows(placed.net(self.read));
        let pieces = Vec::from_iter(pieces.map(placed).filter(is_allowed));
        Contender {
            candidate,
            net: pieces.iter().map(|piece| piece.net(self.read)).sum(),
            pieces,
        }
    }

    /// The middle rows of the inversions that a path runs through, rising. Each is a chain on the other strand that fills
    /// a hole of this one in both sequences, where the path gains nothing.
    fn inversions(
        &self,
        table: &Table,
        path: &Path,
        own: &Candidate,
        stretch: &Stretch,
    ) -> Vec<usize> {
        let middle_row = |other: &Candidate| {
            let rows = self.read.oriented(own.lead.strand, other.span.clone());
            let after = own
                .anchors
                .partition_point(|anchor| (anchor.row as usize) < rows.start.midpoint(rows.end));
            let hole = own.anchors[..after].last()?.column..own.anchors.get(after)?.end_column;
            let in_hole = hole.contains(&other.anchors[other.anchors.len() / 2].column);
            let in_rows = path.steps().filter(|(cell, _)| rows.contains(&cell.row));
            let gain = || {
                in_rows
                    .map(|(cell, run)| table.score(cell, run))
                    .sum::<i64>()
            };
            (in_hole && gain() <= 0).then(|| rows.start.midpoint(rows.end))
        };
        let is_inverted = |other: &&Candidate| {
            let could_be_row = self.setting.perfect(other.span.len()) >= self.read.threshold;
            other.lead.target == own.lead.target
                && other.lead.strand != own.lead.strand
                && could_be_row
        };
        let mut rows = Vec::from_iter(
            stretch
                .candidates
                .iter()
                .filter(is_inverted)
                .filter_map(middle_row),
        );
        rows.sort_unstable();
        rows
    }

    /// `next_chain` is the best rival that has not been aligned.
    fn parts_of(
        &self,
        winner: &Contender,
        losers: &[Contender],
        next_chain: Option<&Candidate>,
    ) -> Vec<Part> {
        let chain_lead = next_chain.map(|next| winner.candidate.worth - next.worth);
        let of_lead = chain_lead
            .map(|letters| limits::quality_of_chain_lead(letters, self.leads.seed_length));
        let mut parts = Vec::new();
        for placed in &winner.pieces {
            let anchors = within(winner.candidate.anchors, placed.path.rows());
            let complete = anchors
                .iter()
                .filter(|anchor| self.leads.is_complete(placed.strand, anchor));
            let of_seeds = limits::quality_of_seeds(complete.count());
            let mut evidence = Evidence {
                of_seeds: of_lead.map_or(of_seeds, |it| it.min(of_seeds)),
                ..Evidence::default()
            };
            let span = placed.span(self.read);
            let is_elsewhere = |other: &Placed| {
                shared(&other.span(self.read), &span) > 0
                    && !other.is_same_place(placed, self.setting)
            };
            for loser in losers
                .iter()
                .filter(|loser| loser.pieces.iter().any(is_elsewhere))
            {
                evidence.add_rival(winner.net - loser.net);
            }
            let sides = placed.clone().cut_at_origin(self.setting, self.read);
            parts.extend(sides.into_iter().map(|placed| Part {
                placed,
                evidence,
                proved: Proved::None,
            }));
        }
        parts
    }
}

/// Those of a chain's anchors that lie wholly in these rows.
fn within(anchors: &[Anchor], rows: Range<usize>) -> &[Anchor] {
    let from_start =
        &anchors[anchors.partition_point(|anchor| (anchor.row as usize) < rows.start)..];
    &from_start[..from_start.partition_point(|anchor| anchor.end_row as usize <= rows.end)]
}
