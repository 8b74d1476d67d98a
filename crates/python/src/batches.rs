//! Many pairs in one call, on the workers.

use std::{ops::Range, sync::Arc};

use antidiag_io::{
    comparison::{Command, Comparison},
    notes::Sample,
    pairing::Pairing,
    significance::{Searcher, Significance},
};
use pyo3::prelude::*;

use crate::{
    engine::Engine,
    errors::{Failure, Result},
    hit::{Found, Hit},
    messages::warn,
    notes,
    sequence::Sequence,
    targets::Prepared,
    threads::Interrupt,
};

pub(crate) struct Batch {
    pub(crate) engine: Arc<Engine>,
    /// With the call's filters.
    pub(crate) comparison: Comparison,
    pub(crate) queries: Vec<Arc<Sequence>>,
    pub(crate) targets: Arc<Prepared>,
}

pub(crate) fn letters(sequences: &[Arc<Sequence>]) -> Vec<&[u8]> {
    sequences.iter().map(|sequence| &sequence[..]).collect()
}

impl Batch {
    fn searches(&self, pairing: Pairing) -> Vec<(usize, Range<usize>)> {
        let count = self.targets.sequences.len();
        let ranges = |query: usize| match pairing {
            Pairing::Cross | Pairing::TargetsOuter | Pairing::Mapped => [0..0, 0..count],
            Pairing::Paired => [0..0, query..query + 1],
            Pairing::Later => [0..0, query + 1..count],
            Pairing::Others => [0..query, query + 1..count],
        };
        let all =
            (0..self.queries.len()).flat_map(|query| ranges(query).map(|targets| (query, targets)));
        all.filter(|(_, targets)| !targets.is_empty()).collect()
    }

    fn stream(
        &self,
        pairing: Pairing,
        interrupt: &Interrupt,
        mut take: impl FnMut(antidiag_kernel::Hit),
    ) -> Result<()> {
        let engine = &self.engine;
        let queries = letters(&self.queries);
        let comparison = &Comparison {
            paired: pairing == Pairing::Paired,
            ..self.comparison.clone()
        };
        let mut receive = |hits: Vec<_>| {
            interrupt.stop_if_set();
            hits.into_iter().for_each(&mut take);
            Ok(())
        };
        match comparison.command {
            Command::Map => Err(Failure::value(
                "an aligner in the mode 'map' has only map(), map_all() and prepare()",
            )),
            Command::Search(_) if pairing == Pairing::Paired => Err(Failure::value(
                "the mode 'search' has no align_pairs(); use 'local'",
            )),
            Command::Find(_) if pairing != Pairing::Cross => Err(Failure::value(
                "the mode 'find' needs search(patterns, texts)",
            )),
            Command::Find(_) => {
                let builder = comparison
                    .finder(engine.scoring())
                    .simd(engine.options.simd);
                let builder = engine
                    .options
                    .max_memory
                    .into_iter()
                    .fold(builder, |it, bytes| it.max_memory(bytes));
                builder
                    .build()?
                    .stream(&queries, &letters(&self.targets.sequences), receive)
            }
            _ => {
                let significance =
                    Significance::new(comparison, engine.scoring(), self.targets.database);
                if comparison.max_evalue.is_some() && significance.is_none() {
                    return Err(Significance::missing("max_evalue", engine.scoring()).into());
                }
                let searcher = Searcher {
                    comparison,
                    aligner: &engine.aligner,
                    significance,
                    progress: &|_| interrupt.stop_if_set(),
                };
                searcher.stream(
                    &queries,
                    &self.targets.targets,
                    &self.searches(pairing),
                    &mut receive,
                )
            }
        }
    }

    pub(crate) fn hit(
        &self,
        query: &Arc<Sequence>,
        hit: antidiag_kernel::Hit,
        in_database: bool,
    ) -> Hit {
        let sequences = [query.clone(), self.targets.sequences[hit.target].clone()];
        Hit {
            engine: self.engine.clone(),
            sequences,
            found: Found::of_hit(hit, in_database.then_some(self.targets.database)),
        }
    }

    pub(crate) fn hits(self, py: Python, pairing: Pairing) -> PyResult<Vec<Hit>> {
        let (hits, notes) = self.engine.options.workers.run(py, move |interrupt| {
            let mut hits: Vec<Hit> = Vec::new();
            self.stream(pairing, interrupt, |hit| {
                hits.push(self.hit(&self.queries[hit.query], hit, pairing != Pairing::Paired))
            })?;
            let scores = hits.iter().filter_map(|hit| {
                let [query, target] = hit.found.indices?;
                Some((query, target, hit.found.score))
            });
            let mut notes = notes::on_sequences(&self, || self.searches(pairing), scores);
            notes.extend(notes::on_hits(&self, &hits));
            Ok((hits, notes))
        })?;
        warn(py, notes)?;
        Ok(hits)
    }

    /// A value for every pair, row by row, as the bytes of 64-bit floats.
    pub(crate) fn grid(
        self,
        py: Python,
        value: impl Fn(&antidiag_kernel::Hit) -> f64 + Send + 'static,
    ) -> PyResult<Vec<u8>> {
        if self.comparison.command.is_find() {
            return Err(Failure::value(
                "the mode 'find' has no matrix; use 'edit' with free_ends='target'",
            )
            .into());
        }
        if self.comparison.command.is_search() {
            return Err(Failure::value(
                "the mode 'search' skips pairs, so it has no matrix; use 'local'",
            )
            .into());
        }
        let (bytes, notes) = self.engine.options.workers.run(py, move |interrupt| {
            let mut bytes = Vec::new();
            let width = self.targets.sequences.len();
            let size = (size_of::<f64>() * width).saturating_mul(self.queries.len());
            bytes
                .try_reserve_exact(size)
                .map_err(|_| Failure::value(format!("a matrix of {size} bytes does not fit")))?;
            let mut first_scores = Vec::new();
            self.stream(Pairing::Cross, interrupt, |hit| {
                if hit.query < Sample::QUERIES {
                    first_scores.push((hit.query, hit.target, hit.score));
                }
                bytes.extend(value(&hit).to_ne_bytes())
            })?;
            let pairing = if self.comparison.one_input {
                Pairing::Others
            } else {
                Pairing::Cross
            };
            Ok((
                bytes,
                notes::on_sequences(&self, || self.searches(pairing), first_scores.into_iter()),
            ))
        })?;
        warn(py, notes)?;
        Ok(bytes)
    }
}
