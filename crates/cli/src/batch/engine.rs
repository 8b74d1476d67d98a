//! One job, through the library.

use std::{
    ops::Range,
    sync::atomic::{AtomicU64, Ordering},
};

use antidiag_io::{
    Error as IoError,
    comparison::{Command, Comparison},
    input::{Record, Records},
    output::Context,
    pairing::Pairing,
    significance::Searcher,
};
use antidiag_kernel::{Aligner, Error, Explanation, Finder, ScoreTable, Strands, Targets};
use anyhow::{Result, anyhow, ensure};

use super::rows::{Deliver, Rows};
use crate::{
    jobs::Job,
    notes::{MappedReads, Sample},
    settings::Running,
    status::Status,
};

/// The longest sequence whose table `--show-matrix` prints.
const LONGEST_SHOWN: usize = 100;

enum Tool {
    Aligner(Aligner),
    Finder(Finder),
}

pub(crate) struct Engine<'a> {
    context: &'a Context,
    tool: Tool,
    pairing: Pairing,
    pub(super) max_memory: usize,
    /// What messages call the inputs of the queries and of the targets.
    names: [String; 2],
    pub(crate) explanation: Option<Explanation>,
    pub(crate) mapped: MappedReads,
}

impl<'a> Engine<'a> {
    pub(crate) fn new(
        context: &'a Context,
        running: &Running,
        pairing: Pairing,
        names: [String; 2],
    ) -> Result<Self> {
        let comparison = &context.comparison;
        let explanation = running.explain.then(Explanation::default);
        let simd = running.simd;
        let max_memory = running.max_memory;
        let tool = if comparison.command.is_find() {
            let builder = comparison
                .finder(&context.scoring)
                .simd(simd)
                .max_memory(max_memory);
            let builder = if pairing == Pairing::TargetsOuter {
                builder
            } else {
                builder.by_pattern()
            };
            explanation
                .iter()
                .fold(builder, |builder, it| builder.explain(it))
                .build()
                .map(Tool::Finder)
        } else {
            let builder = comparison
                .aligner(&context.scoring)
                .simd(simd)
                .max_memory(max_memory);
            explanation
                .iter()
                .fold(builder, |builder, it| builder.explain(it))
                .build()
                .map(Tool::Aligner)
        };
        let tool = tool.map_err(IoError::usage)?;
        Ok(Self {
            context,
            tool,
            pairing,
            max_memory,
            names,
            explanation,
            mapped: MappedReads::default(),
        })
    }

    /// The inner records as the aligner takes them. `find` prepares nothing.
    pub(super) fn prepare<'t>(&self, letters: &'t [&[u8]]) -> Result<Option<Targets<'t>>> {
        let Tool::Aligner(aligner) = &self.tool else {
            return Ok(None);
        };
        let targets = self
            .context
            .comparison
            .prepare(aligner.scoring().alphabet(), letters);
        Ok(Some(targets.map_err(|error| {
            IoError::usage(error).at(&self.names[1])
        })?))
    }

    /// Whether a pair of the job may need more than one thread's share of the memory.
    pub(super) fn needs_all_memory(&self, job: &Job) -> bool {
        let Tool::Aligner(aligner) = &self.tool else {
            return false;
        };
        let (m, n) = (job.outer.longest(), job.inner.longest());
        let table = if self.context.comparison.all_optimal.is_some() {
            (m + 1).saturating_mul(8 * (n + 1))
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
            let done = done >> u32::from(self.context.strands() == Strands::Both);
            status.advance(
                done.min(cells.saturating_sub(reported.fetch_add(done, Ordering::Relaxed))),
            );
        };
        let tables = match &self.tool {
            Tool::Aligner(aligner)
                if self.context.comparison.all_optimal.is_some()
                    || self.context.style.show_matrix =>
            {
                Some(aligner)
            }
            _ => None,
        };
        let mut rows = Rows::new(self.context, job, self.pairing, tables, deliver);
        let letters = if block.is_none() {
            job.inner.all_letters()
        } else {
            Vec::new()
        };
        let own = if block.is_none() {
            self.prepare(&letters)?
        } else {
            None
        };
        match (&self.tool, block.or(own.as_ref())) {
            (Tool::Finder(finder), _) => self.find(finder, job, &mut rows)?,
            (Tool::Aligner(aligner), Some(targets)) => {
                let comparison = &self.context.comparison;
                let significance = self.context.significance;
                let searcher = Searcher {
                    comparison,
                    aligner,
                    significance,
                    progress: &progress,
                };
                match comparison.command {
                    Command::Map => self.map(searcher, job, targets, &mut rows)?,
                    _ => self
                        .align(searcher, job, targets, tables.is_some(), &mut rows)?
                        .into_iter()
                        .for_each(|it| status.note(it)),
                }
            }
            (Tool::Aligner(_), None) => unreachable!("an aligner's targets are always prepared"),
        }
        status.advance(cells.saturating_sub(reported.into_inner()));
        rows.finish()
    }

    /// Gives the notes on the first job.
    fn align(
        &self,
        searcher: Searcher,
        job: &Job,
        targets: &Targets,
        by_tables: bool,
        rows: &mut Rows,
    ) -> Result<Vec<String>> {
        let records = |query: usize, target: usize| [job.outer.get(query), job.inner.get(target)];
        for (query, some) in job.searches.iter().filter(|_| by_tables) {
            some.clone()
                .try_for_each(|target| self.check_table(records(*query, target)))?;
        }
        let comparison = Comparison {
            score_only: searcher.comparison.score_only || by_tables,
            ..searcher.comparison.clone()
        };
        let mut sample = job.is_first.then(|| Sample::new(job));
        let done = Searcher {
            comparison: &comparison,
            ..searcher
        }
        .stream(
            &job.outer.all_letters(),
            targets,
            &job.searches,
            &mut |hits| {
                sample.iter_mut().for_each(|sample| sample.add(&hits));
                hits.iter().try_for_each(|hit| rows.add(hit))
            },
        );
        done.map_err(|error| self.explain(error, records))?;
        Ok(sample
            .map(|sample| sample.notes(self.context))
            .unwrap_or_default())
    }

    fn map(
        &self,
        searcher: Searcher,
        job: &Job,
        reference: &Targets,
        rows: &mut Rows,
    ) -> Result<()> {
        let batch = searcher
            .comparison
            .batch(searcher.aligner)
            .on_progress(searcher.progress);
        let own = |records| {
            Vec::from_iter(
                job.searches
                    .iter()
                    .map(|(read, _)| Records::get(records, *read)),
            )
        };
        let reads = own(&job.outer);
        let explain = |error: Error| {
            self.explain(error.into(), |read, target| {
                [reads[read], job.inner.get(target)]
            })
        };
        let Some((mates, max_insert)) = job
            .mates
            .as_ref()
            .map(own)
            .zip(searcher.comparison.max_insert)
        else {
            let mappings = batch.map(&reads, reference).map_err(explain)?;
            self.mapped.count(mappings.iter());
            return reads
                .iter()
                .zip(&mappings)
                .try_for_each(|(read, mapping)| rows.add_mapped(&[(*read, mapping)]));
        };
        let mappings = batch
            .map_mates(&reads, &mates, reference, max_insert)
            .map_err(explain)?;
        self.mapped.count(mappings.iter().flatten());
        let mut pairs = reads.iter().zip(&mates).zip(&mappings);
        pairs.try_for_each(|((read, mate), [of_read, of_mate])| {
            rows.add_mapped(&[(*read, of_read), (*mate, of_mate)])
        })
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
            let done = finder.stream(&patterns, &texts, |hits| {
                hits.into_iter().try_for_each(|mut hit| {
                    hit.query = first_pattern + hit.query;
                    hit.target = first_text + hit.target;
                    rows.add(&hit)
                })
            });
            done.map_err(|error| {
                self.explain(error, |pattern, text| [patterns[pattern], texts[text]])
            })?;
        }
        Ok(())
    }

    fn check_table(&self, [query, target]: [Record; 2]) -> Result<()> {
        let [m, n] = [query, target].map(|record| self.context.length(record.letters));
        let pair = || format!("{} has {m} x {n} letters", self.describe([query, target]));
        ensure!(
            !self.context.style.show_matrix || m.max(n) <= LONGEST_SHOWN,
            "{}, and --show-matrix prints up to {LONGEST_SHOWN} x {LONGEST_SHOWN}",
            pair()
        );
        let limit = ScoreTable::MAX_CELLS.min(self.max_memory as u64 / 8);
        ensure!(
            (m as u64 + 1) * (n as u64 + 1) <= limit,
            "{}, and --all-optimal needs its whole table, which may have {limit} cells",
            pair()
        );
        Ok(())
    }

    fn describe(&self, [query, target]: [Record; 2]) -> String {
        format!(
            "'{}' of {} against '{}' of {}",
            query.name, self.names[0], target.name, self.names[1]
        )
    }

    /// Puts names in the place of the library's indices.
    fn explain<'r>(
        &self,
        error: anyhow::Error,
        records: impl Fn(usize, usize) -> [Record<'r>; 2],
    ) -> anyhow::Error {
        match error.downcast_ref() {
            Some(&Error::Memory {
                query,
                target,
                needed,
                ..
            }) => {
                let pair = self.describe(records(query, target));
                let megabytes = needed.div_ceil(1 << 20);
                anyhow!("{pair} does not fit --max-memory; it needs {megabytes}M")
            }
            Some(Error::Unsupported(reason)) => IoError::usage(reason).into(),
            _ => error,
        }
    }
}
