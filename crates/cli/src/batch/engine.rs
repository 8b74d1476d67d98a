//! One job, through the library.

use std::{
    ops::Range,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use antidiag_io::{
    Error as IoError,
    comparison::Comparison,
    input::{Record, Records},
    notes::{Sample, Side, on_identity_table},
    output::Context,
    pairing::Pairing,
    significance::Searcher,
};
use antidiag_kernel::{Aligner, Error, Explanation, Finder, ScoreTable, Strands, Targets};
use anyhow::{Result, ensure};

use super::{
    audit::{Audit, Pairs},
    mapping::MapJob,
    names::InputNames,
    rows::{Deliver, Rows},
};
use crate::{
    jobs::{Job, Jobs},
    notes::{self, MappedReads, PatternsFound},
    reports::Contexts,
    settings::Running,
    status::Status,
};

/// The longest sequence whose table `--show-matrix` prints.
const LONGEST_SHOWN: usize = 100;
/// Of a whole table of scores.
const CELL_BYTES: usize = 8;

enum Tool {
    Aligner(Aligner),
    Finder(Finder),
}

impl Tool {
    fn new(
        context: &Context,
        running: &Running,
        pairing: Pairing,
        explanation: Option<&Explanation>,
    ) -> Result<Self, Error> {
        let comparison = &context.comparison;
        if comparison.command.is_find() {
            let mut builder = comparison
                .finder(&context.scoring)
                .simd(running.simd)
                .max_memory(running.max_memory);
            if pairing != Pairing::TargetsOuter {
                builder = builder.by_pattern();
            }
            if let Some(explanation) = explanation {
                builder = builder.explain(explanation);
            }
            builder.build().map(Self::Finder)
        } else {
            let mut builder = comparison.aligner(&context.scoring).simd(running.simd);
            if running.bounds_index {
                builder = builder.max_memory(running.max_memory);
            }
            if let Some(explanation) = explanation {
                builder = builder.explain(explanation);
            }
            builder.build().map(Self::Aligner)
        }
    }
}

pub(crate) struct Engine<'a> {
    contexts: &'a Contexts,
    /// The main one.
    context: &'a Context,
    tool: Tool,
    pairing: Pairing,
    pub(super) max_memory: usize,
    names: InputNames,
    pub(crate) explanation: Option<Explanation>,
    pub(crate) mapped: MappedReads,
    pub(crate) patterns: PatternsFound,
    pub(crate) audit: Option<Audit>,
}

impl<'a> Engine<'a> {
    pub(crate) fn new(
        contexts: &'a Contexts,
        running: &Running,
        pairing: Pairing,
        [queries, targets]: [String; 2],
    ) -> Result<Self> {
        let context = &contexts.main;
        let explanation = running.explain.then(Explanation::default);
        let tool = Tool::new(context, running, pairing, explanation.as_ref());
        Ok(Self {
            contexts,
            context,
            tool: tool.map_err(IoError::usage)?,
            pairing,
            max_memory: running.max_memory,
            names: InputNames { queries, targets },
            explanation,
            mapped: MappedReads::default(),
            patterns: PatternsFound::default(),
            audit: None,
        })
    }

    pub(super) fn on_long_run(&self, first: &Job) -> Option<&'static str> {
        let on_search =
            || notes::before_long_search(self.context, first.cells() as f64 / first.fraction?);
        notes::before_barcodes(self.context, &first.inner).or_else(on_search)
    }

    pub(super) fn letters_of<'t>(&self, block: &'t Records) -> Vec<&'t [u8]> {
        let named = block.iter().map(|record| (record.name, record.letters));
        self.context.comparison.target_letters(named)
    }

    /// If mates are placed together, the first pairs show how they lie.
    pub(super) fn learn_inserts(
        &self,
        jobs: &mut Jobs,
        block: &Arc<Records>,
        reference: &Targets,
    ) -> Result<()> {
        let comparison = &self.context.comparison;
        let (Tool::Aligner(aligner), Some(seeded), true) =
            (&self.tool, comparison.seeded, comparison.joins_mates())
        else {
            return Ok(());
        };
        let [reads, mates] = jobs.first_pairs(block.clone())?;
        let mapper = seeded.mapper(comparison.batch(aligner));
        let learned = comparison.learn_inserts(&mapper, [&reads, &mates], reference);
        let explain = |error: Error| {
            self.names.explain(error.into(), |read, target| {
                [reads[read], block.get(target)]
            })
        };
        self.mapped.set_inserts(learned.map_err(explain)?);
        Ok(())
    }

    /// The inner records as the aligner takes them. `find` prepares nothing.
    pub(super) fn prepare<'t>(
        &self,
        records: &Records,
        letters: &'t [&[u8]],
    ) -> Result<Option<Targets<'t>>> {
        let Tool::Aligner(aligner) = &self.tool else {
            return Ok(None);
        };
        let comparison = &self.context.comparison;
        let saved = records
            .saved()
            .and_then(|file| comparison.prepare_saved(file, letters));
        let targets =
            saved.unwrap_or_else(|| comparison.prepare(aligner.scoring().alphabet(), letters));
        Ok(Some(targets.map_err(|error| {
            IoError::usage(error).at(&self.names.targets)
        })?))
    }

    /// Whether a pair of the job may need more than one thread's share of the memory.
    pub(super) fn needs_all_memory(&self, job: &Job) -> bool {
        let Tool::Aligner(aligner) = &self.tool else {
            return false;
        };
        if self.context.comparison.seeded.is_some() {
            return false;
        }
        let m = job.outer.longest();
        let n = job.inner.longest();
        let table = if self.context.comparison.all_optimal.is_some() {
            (m + 1).saturating_mul(CELL_BYTES * (n + 1))
        } else {
            0
        };
        aligner.memory_needed(m, n).max(table) > self.max_memory / rayon::current_num_threads()
    }

    /// `block` has the job's inner records, if they are prepared already.
    pub(super) fn run(
        &self,
        job: &Job,
        block: Option<&Targets>,
        status: &Status,
        deliver: Deliver,
    ) -> Result<()> {
        let cells = job.cells();
        let reported = AtomicU64::new(0);
        let progress = |done: u64| {
            // The library counts each strand's cells, and the job only one's.
            let done = done >> u32::from(self.context.strands() == Strands::Both);
            let before = reported.fetch_add(done, Ordering::Relaxed);
            status.advance(done.min(cells.saturating_sub(before)));
        };
        let mut rows = Rows::new(
            self.contexts,
            job,
            self.pairing,
            self.table_aligner(),
            deliver,
        );
        let letters = match block {
            Some(_) => None,
            None => Some(job.inner.all_letters()),
        };
        let own = match &letters {
            Some(letters) => self.prepare(&job.inner, letters)?,
            None => None,
        };
        match &self.tool {
            Tool::Finder(finder) => self.find(finder, job, &mut rows)?,
            Tool::Aligner(aligner) => {
                let targets = block
                    .or(own.as_ref())
                    .expect("an aligner's targets are always prepared");
                let searcher = Searcher {
                    comparison: &self.context.comparison,
                    aligner,
                    significance: self.context.significance,
                    progress: &progress,
                };
                if searcher.comparison.command.is_mapping() {
                    let map_job = MapJob {
                        job,
                        reference: targets,
                        names: &self.names,
                        tally: &self.mapped,
                    };
                    map_job.run(searcher, &mut rows)?;
                } else {
                    self.align(searcher, job, targets, status, &mut rows)?;
                }
            }
        }
        status.advance(cells.saturating_sub(reported.into_inner()));
        rows.finish()
    }

    /// The aligner, if rows are written from each pair's whole table.
    fn table_aligner(&self) -> Option<&Aligner> {
        let by_tables =
            self.context.comparison.all_optimal.is_some() || self.context.style.show_matrix;
        match &self.tool {
            Tool::Aligner(aligner) if by_tables => Some(aligner),
            _ => None,
        }
    }

    fn align(
        &self,
        searcher: Searcher,
        job: &Job,
        targets: &Targets,
        status: &Status,
        rows: &mut Rows,
    ) -> Result<()> {
        let records = |query: usize, target: usize| [job.outer.get(query), job.inner.get(target)];
        let by_tables = self.table_aligner().is_some();
        if by_tables {
            for (query, its_targets) in &job.searches {
                for target in its_targets.clone() {
                    self.check_table(records(*query, target))?;
                }
            }
        }
        let comparison = Comparison {
            score_only: searcher.comparison.score_only || by_tables,
            ..searcher.comparison.clone()
        };
        let searcher = Searcher {
            comparison: &comparison,
            ..searcher
        };
        let queries = job.outer.all_letters();
        let sides: [&dyn Side; 2] = [&job.outer, &*job.inner];
        let is_sampled = job.is_first && !comparison.command.is_search();
        let mut sample = is_sampled.then(|| Sample::new(sides, &job.searches, job.cells()));
        let mut audited = Pairs::new();
        let done = searcher.stream(&queries, targets, &job.searches, &mut |hits| {
            if let Some(audit) = &self.audit {
                audit.note(job, &hits, &mut audited);
            }
            if let Some(sample) = &mut sample {
                sample.add(hits.iter().map(|hit| (hit.query, hit.target, hit.score)));
            }
            hits.iter().try_for_each(|hit| rows.add(hit))
        });
        done.map_err(|error| self.names.explain(error, records))?;
        if let Some(audit) = &self.audit {
            let checked = audit.check(job, searcher, targets, &audited);
            checked.map_err(|error| self.names.explain(error.into(), records))?;
        }
        if let Some(sample) = sample {
            let mut notes = sample.notes(&comparison, &self.context.scoring);
            if self.context.style.format.is_grid() {
                notes.extend(on_identity_table(&comparison, &self.context.scoring, sides));
            }
            notes.into_iter().for_each(|note| status.note(note));
        }
        Ok(())
    }

    fn find(&self, finder: &Finder, job: &Job, rows: &mut Rows) -> Result<()> {
        // Neighbouring outer records with the same inner ones are searched as one.
        for rectangle in job.searches.chunk_by(|a, b| a.0 + 1 == b.0 && a.1 == b.1) {
            let (first, inner) = rectangle[0].clone();
            let mut sides = [
                (&job.outer, first..first + rectangle.len()),
                (&*job.inner, inner),
            ];
            if self.pairing == Pairing::TargetsOuter {
                sides.reverse();
            }
            let [first_pattern, first_text] = sides.each_ref().map(|(_, some)| some.start);
            let own = |(records, some): (_, Range<usize>)| {
                Vec::from_iter(some.map(|index| Records::get(records, index)))
            };
            let [patterns, texts] = sides.map(own);
            let mut found = vec![false; patterns.len()];
            let done = finder.stream(&patterns, &texts, |hits| {
                hits.into_iter().try_for_each(|mut hit| {
                    found[hit.query] = true;
                    hit.query += first_pattern;
                    hit.target += first_text;
                    rows.add(&hit)
                })
            });
            done.map_err(|error| {
                self.names
                    .explain(error, |pattern, text| [patterns[pattern], texts[text]])
            })?;
            self.patterns.add(&patterns, &found);
        }
        Ok(())
    }

    fn check_table(&self, [query, target]: [Record; 2]) -> Result<()> {
        let [m, n] = [query, target].map(|record| self.context.length(record.letters));
        let pair = || {
            format!(
                "{} has {m} x {n} letters",
                self.names.describe([query, target])
            )
        };
        ensure!(
            !self.context.style.show_matrix || m.max(n) <= LONGEST_SHOWN,
            "{}, and --show-matrix prints up to {LONGEST_SHOWN} x {LONGEST_SHOWN}",
            pair()
        );
        let limit = ScoreTable::MAX_CELLS.min((self.max_memory / CELL_BYTES) as u64);
        ensure!(
            (m as u64 + 1) * (n as u64 + 1) <= limit,
            "{}, and --all-optimal needs its whole table, which may have {limit} cells",
            pair()
        );
        Ok(())
    }
}
