//! Proves as much of each part as the budget allows. A proof that finds a better alignment takes it.
//!
//! Each level is an exact alignment problem, solved under a floor of one more than the score in hand:
//!
//! | Level | Problem | It includes the next, because |
//! |---|---|---|
//! | `Whole` | the whole read, locally, in the whole reference | an alignment of a row's letters is a local one |
//! | `Part` | the row's letters from end to end, in the whole reference | the row's own range is a part of the reference |
//! | `Place` | the row's letters against its range, globally | |
//!
//! These problems know no clip cost. A net is at most its score, so the local optimum also has the best net if it pays
//! none; one that pays some is only `Part`.
//!
//! A level is claimed only for the very letters and score that were solved for. A piece of an optimal path keeps just
//! `Place`: a better path between its two ends would make the whole path better, since gaps that meet never cost more
//! as one. But its letters may well score more elsewhere.

use std::{cmp::Reverse, ops::Range};

use rayon::prelude::*;

use super::{
    budget::Budget,
    part::{Findings, Part, Placed},
    path::Path,
    quality::Evidence,
    read::Read,
    setting::Setting,
    survey::{Survey, survey},
    windows::Sought,
};
use crate::{
    ranges::{compete, shared},
    tasks::{
        planner::Planner,
        task::{Band, Task},
    },
    values::reads::{Proved, ReadType},
};

struct Prover<'p> {
    setting: &'p Setting<'p>,
    read: &'p Read<'p>,
    budget: Budget,
    /// Whether all the read's letters are worth a survey. A short read's search has been one, with seeds of its own.
    surveys_read: bool,
    /// Parts that may still be proved further, the next last.
    open: Vec<Part>,
    done: Vec<Part>,
}

/// The read's parts and then its secondary places, each with what is proved of it; and if there is no part, whether
/// that is proved.
pub(super) struct Proofs {
    pub(super) parts: Vec<Part>,
    pub(super) others: Vec<Part>,
    pub(super) absence: Proved,
}

#[inline]
pub(super) fn prove(setting: &Setting, read: &Read, findings: Findings) -> Proofs {
    let Findings {
        parts,
        others,
        absence,
    } = findings;
    let is_settled = match &parts[..] {
        [] => absence == Proved::Whole,
        parts => parts.iter().all(|part| part.proved == Proved::Whole),
    };
    if is_settled && others.is_empty() {
        return Proofs {
            parts,
            others: Vec::new(),
            absence,
        };
    }
    let mut prover = Prover::new(setting, read, parts);
    let absence = if is_settled {
        absence
    } else {
        prover.prove_parts()
    };
    prover.done.append(&mut prover.open);
    let mut parts = std::mem::take(&mut prover.done);
    // The pair's choice stands, even if another part scores more.
    parts.sort_by_key(|part| {
        let merit = (
            part.evidence.with_mate.is_some(),
            part.placed.net(read),
            part.proved,
        );
        (Reverse(merit), part.placed.span(read).start)
    });
    let others = prover.secondary_rows(&parts, others);
    Proofs {
        parts,
        others,
        absence,
    }
}

impl<'p> Prover<'p> {
    fn new(setting: &'p Setting<'p>, read: &'p Read<'p>, mut parts: Vec<Part>) -> Self {
        parts.sort_by_key(|part| (part.placed.net(read), part.proved));
        let is_short = setting.is_short(read);
        let budget = if is_short {
            Budget::for_short_read(read.len(), setting.effort)
        } else {
            Budget::for_long_read(read.len(), setting.effort)
        };
        let whole = Sought {
            setting,
            planner: &setting.planners.local,
            read,
            span: 0..read.len(),
        };
        Self {
            setting,
            read,
            surveys_read: !is_short || budget.cells.affords(whole.cells_of_scan()),
            budget,
            open: parts,
            done: Vec::new(),
        }
    }

    /// Gives what is proved if there is no part.
    fn prove_parts(&mut self) -> Proved {
        if self.open.is_empty() && self.prove_absence() {
            return Proved::Whole;
        }
        // One of a contig's several blocks is seldom its best local alignment, and a try costs as much as all other proofs.
        let is_worth_trying = self.setting.reads != ReadType::Contigs || self.open.len() == 1;
        if let Some(best) = self.open.pop_if(|_| is_worth_trying) {
            self.prove_whole(best);
        }
        if self.setting.reads == ReadType::Contigs {
            self.prove_each_alone();
        }
        self.prove_open_parts();
        Proved::None
    }

    fn prove_open_parts(&mut self) {
        while let Some(part) = self.open.pop() {
            self.prove_part(part);
        }
    }

    /// A chromosome has many parts. Each gets the budget of a read of its length, so that they need not take turns.
    fn prove_each_alone(&mut self) {
        let Self { setting, read, .. } = *self;
        let prove_alone = |part: Part| {
            let mut prover = Prover {
                setting,
                read,
                budget: Budget::for_block(part.placed.path.rows().len(), setting.effort),
                surveys_read: true,
                open: vec![part],
                done: Vec::new(),
            };
            prover.prove_open_parts();
            prover.done
        };
        let parts = std::mem::take(&mut self.open).into_par_iter();
        self.done
            .par_extend(parts.with_max_len(1).flat_map_iter(prove_alone));
    }

    /// The best of the other places for the primary row's letters.
    fn secondary_rows(&mut self, parts: &[Part], mut others: Vec<Placed>) -> Vec<Part> {
        let Self { setting, read, .. } = *self;
        let Some(primary) = parts.first() else {
            return Vec::new();
        };
        let best = primary.placed.net(read);
        let span = primary.placed.span(read);
        others.retain(|other| {
            compete(&other.span(read), &span) && other.net(read) + setting.secondary.within >= best
        });
        others.sort_by_key(|other| Reverse(other.net(read)));
        let mut rows = Vec::new();
        for other in others {
            let is_known = |row: &Part| row.placed.is_same_place(&other, setting);
            if rows.len() == setting.secondary.count || parts.iter().chain(&rows).any(is_known) {
                continue;
            }
            let sides = other.cut_at_origin(setting, read).into_iter();
            let Some(placed) = sides.max_by_key(|side| side.score) else {
                continue;
            };
            let is_optimum = primary.proved == Proved::Whole && placed.net(read) == best;
            let evidence = Evidence::default();
            if is_optimum {
                self.done.push(Part {
                    placed,
                    evidence,
                    proved: Proved::Whole,
                });
            } else {
                self.prove_place(Part {
                    placed,
                    evidence,
                    proved: Proved::None,
                });
            }
            rows.extend(self.done.drain(..).max_by_key(|part| part.placed.score));
        }
        rows
    }

    /// The problem of all the read's letters.
    fn of_read(&self) -> &'p Planner {
        match self.setting.clip_cost {
            Some(_) => &self.setting.planners.local,
            None => &self.setting.planners.semiglobal,
        }
    }

    /// The level of that problem's optimum.
    fn level_of(&self, optimum: &Placed) -> Proved {
        if optimum.net(self.read) == optimum.score {
            Proved::Whole
        } else {
            Proved::Part
        }
    }

    fn survey(
        &mut self,
        planner: &Planner,
        span: Range<usize>,
        known: Option<&Placed>,
    ) -> Option<Survey> {
        if span.len() == self.read.len() && !self.surveys_read {
            return None;
        }
        let sought = Sought {
            setting: self.setting,
            planner,
            read: self.read,
            span,
        };
        let to_beat = known.map_or(self.read.threshold - 1, |known| known.score);
        survey(&sought, known, to_beat, &mut self.budget)
    }

    /// Whether no alignment of any part of the read reaches the threshold. If one turns up, it is opened.
    fn prove_absence(&mut self) -> bool {
        let Some(survey) = self.survey(self.of_read(), 0..self.read.len(), None) else {
            return false;
        };
        let Some(found) = &survey.better else {
            return true;
        };
        let evidence = self.weigh_new_place(self.of_read(), 0..self.read.len(), &survey);
        self.adopt(found, evidence, self.level_of(found));
        false
    }

    /// Only the best part can be the read's best alignment.
    fn prove_whole(&mut self, mut part: Part) {
        if part.proved == Proved::Whole || self.level_of(&part.placed) < Proved::Whole {
            return self.open.push(part);
        }
        let Some(survey) = self.survey(self.of_read(), 0..self.read.len(), Some(&part.placed))
        else {
            return self.open.push(part);
        };
        let Some(better) = &survey.better else {
            return self.done.push(Part {
                evidence: survey.add_to(part.evidence, &part.placed),
                proved: Proved::Whole,
                ..part
            });
        };
        // The optimum may run through what parts the rows, such as an inversion. Then no row is the optimum.
        let span = better.span(self.read);
        let overlaps = |other: &Part| shared(&other.placed.span(self.read), &span) > 0;
        let rows = better.as_rows(self.setting, self.read, self.read.threshold);
        let is_preferred =
            better.net(self.read) > part.placed.score && self.may_move(&part, better);
        if !is_preferred || self.open.iter().any(overlaps) || !is_intact(better, &rows) {
            return self.open.push(part);
        }
        let evidence = self.weigh_better(self.of_read(), 0..self.read.len(), &part, &survey);
        if !overlaps(&part) {
            part.proved = part.proved.min(Proved::Part);
            self.open.push(part);
        }
        self.adopt(better, evidence, self.level_of(better));
    }

    fn prove_part(&mut self, part: Part) {
        if part.proved >= Proved::Part {
            return self.done.push(part);
        }
        let span = part.placed.span(self.read);
        let planner = &self.setting.planners.semiglobal;
        let Some(survey) = self.survey(planner, span.clone(), Some(&part.placed)) else {
            return self.prove_place(part);
        };
        match &survey.better {
            Some(better) if self.may_move(&part, better) => {
                let evidence = self.weigh_better(planner, span, &part, &survey);
                self.adopt(better, evidence, Proved::Part)
            }
            Some(_) => self.prove_place(part),
            None => self.done.push(Part {
                evidence: survey.add_to(part.evidence, &part.placed),
                proved: Proved::Part,
                ..part
            }),
        }
    }

    /// A place that was chosen with a mate's is kept.
    fn may_move(&self, part: &Part, better: &Placed) -> bool {
        part.evidence.with_mate.is_none() || better.is_same_place(&part.placed, self.setting)
    }

    /// Every path that beats the score lies within its reach of the two corners, so that band is all there is to fill.
    fn prove_place(&mut self, part: Part) {
        let planner = &self.setting.planners.place;
        let Placed {
            target,
            strand,
            ref path,
            score,
        } = part.placed;
        let table = self.setting.table(self.read, target, strand);
        let mut task = Task::new(&table.query[path.rows()], &table.target[path.columns()]);
        let problem = planner.problem(task.query, task.target);
        if part.proved >= Proved::Place || score >= problem.highest_score() {
            return self.done.push(Part {
                proved: Proved::Place,
                ..part
            });
        }
        task.floor = Some(score + 1);
        task.band = Band::Proven(problem.band.intersection(problem.reach(score + 1)));
        if !self.budget.cells.try_spend(task.cells()) {
            return self.done.push(part);
        }
        let Some(alignment) = self.setting.align(planner, &mut [task]).pop().flatten() else {
            return self.done.push(Part {
                proved: Proved::Place,
                ..part
            });
        };
        let path = Path::of(&alignment, path.start);
        let better = Placed {
            target,
            strand,
            path,
            score: planner.model.units_reaching(alignment.score),
        };
        let rows = better.as_rows(self.setting, self.read, self.read.threshold.min(score));
        self.done.extend(rows.into_iter().map(|placed| Part {
            placed,
            evidence: part.evidence,
            proved: Proved::Place,
        }));
    }

    /// Takes an alignment that is the optimum at a level. If it must be cut, its pieces are opened again. They have fewer
    /// letters of the read each time, or the same with a higher score, so that comes to an end.
    fn adopt(&mut self, optimum: &Placed, evidence: Evidence, level: Proved) {
        let rows = optimum.as_rows(
            self.setting,
            self.read,
            self.read.threshold.min(optimum.score),
        );
        let (list, proved) = if is_intact(optimum, &rows) {
            (&mut self.done, level)
        } else {
            (&mut self.open, Proved::Place)
        };
        list.extend(rows.into_iter().map(|placed| Part {
            placed,
            evidence,
            proved,
        }));
    }

    /// What is known of the rivals of the alignment with which a survey of `span` has beaten a part.
    fn weigh_better(
        &mut self,
        planner: &Planner,
        span: Range<usize>,
        beaten: &Part,
        survey: &Survey,
    ) -> Evidence {
        let better = survey.better.as_ref().expect("the part was beaten");
        if better.is_same_place(&beaten.placed, self.setting) {
            return survey.add_to(beaten.evidence, better);
        }
        self.weigh_new_place(planner, span, survey)
    }

    /// No chain speaks for a place that only a survey has found, but it has beaten every window's best. If none of
    /// those was a rival, a second survey looks for one.
    fn weigh_new_place(
        &mut self,
        planner: &Planner,
        span: Range<usize>,
        survey: &Survey,
    ) -> Evidence {
        let found = survey
            .better
            .as_ref()
            .expect("the survey has found a place");
        let evidence = Evidence {
            is_complete: survey.rival.is_some(),
            ..Evidence::default()
        };
        if evidence.is_complete {
            return survey.add_to(evidence, found);
        }
        let second = self.survey(planner, span, Some(found));
        second.map_or(evidence, |second| second.add_to(evidence, found))
    }
}

/// Whether an alignment has made one row, with all its letters of the read and all its score.
fn is_intact(placed: &Placed, rows: &[Placed]) -> bool {
    matches!(rows, [only] if only.path.rows() == placed.path.rows() && only.score == placed.score)
}
