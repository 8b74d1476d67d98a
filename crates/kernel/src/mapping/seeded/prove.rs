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
//! A level is claimed only for the very letters and score that were solved for. A piece of an optimal path keeps just
//! `Place`: a better path between its two ends would make the whole path better, since gaps that meet never cost more
//! as one. But its letters may well score more elsewhere.

use std::ops::Range;

use super::{
    budget::Budget,
    part::{Part, Placed},
    path::Path,
    quality::Evidence,
    read::{Read, shared},
    setting::Setting,
    survey::{Survey, survey},
    windows::Sought,
};
use crate::{
    tasks::{
        planner::Planner,
        task::{Band, Task},
    },
    values::reads::Proved,
};

pub(super) struct Prover<'p> {
    setting: &'p Setting<'p>,
    read: &'p Read<'p>,
    budget: Budget,
    /// Parts that may still be proved further, the next last.
    open: Vec<Part>,
    done: Vec<Part>,
}

impl<'p> Prover<'p> {
    pub(super) fn new(setting: &'p Setting<'p>, read: &'p Read<'p>, mut parts: Vec<Part>) -> Self {
        parts.sort_by_key(|part| part.placed.score);
        Self {
            setting,
            read,
            budget: Budget::for_read(read.len(), setting.effort),
            open: parts,
            done: Vec::new(),
        }
    }

    /// The parts, and if there is none, whether that is proved.
    pub(super) fn run(mut self) -> (Vec<Part>, Proved) {
        if self.open.is_empty() && self.prove_absence() {
            return (Vec::new(), Proved::Whole);
        }
        if let Some(best) = self.open.pop() {
            self.prove_whole(best);
        }
        while let Some(part) = self.open.pop() {
            self.prove_part(part);
        }
        (self.done, Proved::None)
    }

    fn survey(
        &mut self,
        planner: &Planner,
        span: Range<usize>,
        known: Option<&Placed>,
    ) -> Option<Survey> {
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
        let Some(survey) = self.survey(&self.setting.planners.local, 0..self.read.len(), None)
        else {
            return false;
        };
        let Some(found) = &survey.better else {
            return true;
        };
        let evidence = self.weigh(Evidence::default(), None, &survey);
        self.adopt(found, evidence, Proved::Whole);
        // Its rivals are yet to be looked for.
        self.open.append(&mut self.done);
        false
    }

    /// Only the best part can be the read's best alignment.
    fn prove_whole(&mut self, mut part: Part) {
        let Some(survey) = self.survey(
            &self.setting.planners.local,
            0..self.read.len(),
            Some(&part.placed),
        ) else {
            return self.open.push(part);
        };
        let evidence = self.weigh(part.evidence, Some(&part.placed), &survey);
        let Some(better) = &survey.better else {
            return self.done.push(Part {
                evidence,
                proved: Proved::Whole,
                ..part
            });
        };
        // The optimum may run through what parts the rows, such as an inversion. Then no row is the optimum.
        let span = better.span(self.read);
        let overlaps = |other: &Part| shared(&other.placed.span(self.read), &span) > 0;
        let rows = better.as_rows(self.setting, self.read, self.read.threshold);
        if self.open.iter().any(overlaps) || !is_intact(better, &rows) {
            return self.open.push(part);
        }
        if !overlaps(&part) {
            part.proved = part.proved.min(Proved::Part);
            self.open.push(part);
        }
        self.adopt(better, evidence, Proved::Whole);
    }

    fn prove_part(&mut self, part: Part) {
        if part.proved >= Proved::Part {
            return self.done.push(part);
        }
        let span = part.placed.span(self.read);
        let Some(survey) = self.survey(&self.setting.planners.semiglobal, span, Some(&part.placed))
        else {
            return self.prove_place(part);
        };
        let evidence = self.weigh(part.evidence, Some(&part.placed), &survey);
        match &survey.better {
            Some(better) => self.adopt(better, evidence, Proved::Part),
            None => self.done.push(Part {
                evidence,
                proved: Proved::Part,
                ..part
            }),
        }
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

    /// What is known of the best alignment's rivals after a survey.
    fn weigh(&self, before: Evidence, known: Option<&Placed>, survey: &Survey) -> Evidence {
        let best = survey.better.as_ref().or(known);
        let has_stayed = best
            .zip(known)
            .is_some_and(|(best, known)| best.is_same_place(known, self.setting));
        let mut evidence = before;
        if !has_stayed {
            // No chain speaks for the new place, but it has beaten every window's best.
            evidence = Evidence {
                is_complete: survey.rival.is_some(),
                ..Evidence::default()
            };
        }
        evidence.is_complete |= survey.is_complete;
        if let Some((best, rival)) = best.zip(survey.rival) {
            evidence.add_rival(best.score - rival);
        }
        evidence
    }
}

/// Whether an alignment has made one row, with all its letters of the read and all its score.
fn is_intact(placed: &Placed, rows: &[Placed]) -> bool {
    matches!(rows, [only] if only.path.rows() == placed.path.rows() && only.score == placed.score)
}
